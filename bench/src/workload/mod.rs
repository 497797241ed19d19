//! Workloads: an initial graph `NAME.adj`, its updates `NAME.stream`, and a vertex `NAME.source`.
//!
//! Every update is valid, no batch touches an edge twice, and no deleted edge comes back.
//! Peers and baselines rely on that.

mod generate;
mod read;
mod write;

pub use generate::{Generated, rmat, road, split};
pub use read::{Updates, declared_vertices, read_edges};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use std::path::PathBuf;
use std::process::Command;

pub type Edge = (u32, u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Update {
    pub add: bool,
    pub from: u32,
    pub to: u32,
}

/// The updates as a batch for the engine.
pub fn fill(batch: &mut graphfly::Batch, updates: &[Update]) {
    batch.clear();
    for &Update { add, from, to } in updates {
        if add {
            batch.add(from, to)
        } else {
            batch.delete(from, to)
        };
    }
}

/// Small workloads, which are for checking the harness, have streams this many times shorter.
pub const SHRINK: usize = 1000;

/// The files of one workload.
pub struct Files {
    pub graph: PathBuf,
    pub stream: PathBuf,
    source: PathBuf,
}

impl Files {
    pub fn source(&self) -> Result<u32> {
        let context = || format!("{} must hold one vertex number", self.source.display());
        std::fs::read_to_string(&self.source).with_context(context)?.trim().parse().with_context(context)
    }
}

/// The folder of workloads.
#[derive(Args)]
pub struct Store {
    /// Holds NAME.adj, NAME.stream and NAME.source; a missing workload is generated there
    #[arg(long = "workloads", value_name = "DIR", default_value = "target/bench/workloads")]
    folder: PathBuf,
    /// The cnr-2000 edge list; without it or its workload, the cnr rows are left out
    #[arg(long, value_name = "FILE")]
    cnr: Option<PathBuf>,
    /// The edge list of a social graph, from which `generate slashdot` cuts its workload
    #[arg(long, value_name = "FILE")]
    slashdot: Option<PathBuf>,
    /// That of a road network, for `generate ny`
    #[arg(long, value_name = "FILE")]
    ny: Option<PathBuf>,
    /// Tiny workloads and batches, to check the harness in seconds
    #[arg(long)]
    pub small: bool,
}

impl Store {
    fn files(&self, name: &str) -> Files {
        let prefix = if self.small { "small-" } else { "" };
        let path = |extension: &str| self.folder.join(format!("{prefix}{name}.{extension}"));
        Files { graph: path("adj"), stream: path("stream"), source: path("source") }
    }

    /// The workload, generated if need be. None if it needs a graph that was not given.
    pub fn provide(&self, name: &str) -> Result<Option<Files>> {
        let files = self.files(name);
        if [&files.graph, &files.stream, &files.source].iter().all(|path| path.exists()) {
            return Ok(Some(files));
        }
        if name == "cnr" && self.cnr.is_none() {
            eprintln!("note: a row on cnr is left out; --cnr names its edge list");
            return Ok(None);
        }
        // In another process, as Linux counts a parent's peak memory into that of its later children.
        let mut command = Command::new(std::env::current_exe()?);
        command
            .args(["generate", name, "--workloads"])
            .arg(&self.folder)
            .args(self.small.then_some("--small"));
        command.args(self.cnr.iter().flat_map(|list| ["--cnr".as_ref(), list.as_os_str()]));
        ensure!(command.status()?.success(), "the workload {name} could not be generated");
        Ok(Some(files))
    }

    pub fn generate(&self, name: &str) -> Result<()> {
        let (shrink, fewer_bits, side) = if self.small { (SHRINK, 9, 40) } else { (1, 0, 1000) };
        let million = 1_000_000 / shrink;
        let rmat_with = |scale: u32, deletions| split(rmat(scale - fewer_bits), 0.5, million, deletions);
        let cut = |list: &Option<PathBuf>, loaded, updates| -> Result<Generated> {
            let mut edges = Vec::new();
            let list = list
                .as_ref()
                .with_context(|| format!("{name} is cut from an edge list: name it with --{name}"))?;
            read_edges(list, |edge| edges.push(edge)).map(|()| split(edges, loaded, updates, 0.1))
        };
        let generated = match name {
            "rmat20" => rmat_with(20, 0.1),
            "rmat20d20" => rmat_with(20, 0.2),
            "rmat20d30" => rmat_with(20, 0.3),
            "rmat20d40" => rmat_with(20, 0.4),
            "rmat20d" => rmat_with(20, 0.5),
            "rmat23" => rmat_with(23, 0.1),
            // Half a grid falls apart into islands, so roads start fuller.
            "road" => split(road(side), 0.8, million / 2, 0.1),
            "cnr" => cut(&self.cnr, 0.7, million / 2)?,
            "slashdot" => cut(&self.slashdot, 0.7, million / 5)?,
            "ny" => cut(&self.ny, 0.95, million * 3 / 100)?,
            "path" => generate::path(10 * million, million / 2),
            "star" => generate::star(10 * million),
            "growth" => generate::growth(rmat(20 - fewer_bits), 8 * million),
            _ => bail!("there is no workload named {name}"),
        };
        std::fs::create_dir_all(&self.folder)
            .and_then(|()| write::write(&generated, &self.files(name)))
            .with_context(|| format!("cannot write the workload {name} in {}", self.folder.display()))
    }
}
