//! GraphBolt's single-dash flags, which no common parser reads.

use crate::failure::{Result, usage};
use crate::flags::values;
use graphfly::io::shown;
use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

/// Those that GraphBolt has programs for. Each has a binary of its own here too.
pub const ALGORITHMS: [&str; 6] = ["bfs", "sssp", "sswp", "cc", "pagerank", "lp"];

/// As the help lists them.
pub const FLAGS: &str = "-source -streamPath -nEdges -numberOfUpdateBatches -outputFile -seedsFile -s -simple \
    -fixedBatchSize -enforceEdgeValidity -debug -nWorkers -maxIters -epsilon -weight_cap -modVal";

/// The flags as typed. Scripts give every program the same ones, so none is refused for not applying.
#[derive(Default)]
pub struct Flags {
    pub source: Option<u64>,
    pub stream: Option<PathBuf>,
    pub batch: Option<usize>,
    pub batches: Option<u64>,
    pub output: Option<OsString>,
    pub seeds: Option<PathBuf>,
    pub symmetric: bool,
    pub simple: bool,
    pub fixed_batch_size: bool,
    pub enforce_validity: bool,
    pub debug: bool,
    pub workers: Option<usize>,
    pub rounds: Option<usize>,
    pub weight_cap: Option<usize>,
    pub mod_val: Option<f64>,
}

impl Flags {
    /// Takes GraphBolt's flags out of `words`, if there are any.
    pub fn extract(words: &mut Vec<OsString>) -> Result<Option<Self>> {
        let mut flags: Option<Flags> = None;
        let mut at = 1;
        while words.get(at).is_some_and(|word| word != "--") {
            let Some(flag) = FLAGS.split(' ').find(|flag| words[at] == *flag) else {
                at += 1;
                continue;
            };
            words.remove(at);
            let flags = flags.get_or_insert_default();
            if let Some(switch) = flags.switch(flag) {
                *switch = true;
            } else if at == words.len() {
                return usage(format!("{flag} needs a value"));
            } else {
                let value = words.remove(at);
                flags
                    .set(flag, &value)
                    .or_else(|why| usage(format!("{flag} {}: {why}", shown(value.display()))))?;
            }
        }
        Ok(flags)
    }

    /// Whether updates that change nothing are replaced by later ones, until the batch is full.
    pub fn tops_up(&self) -> bool {
        self.fixed_batch_size && (self.enforce_validity || self.simple)
    }

    /// None if a value follows the flag.
    fn switch(&mut self, flag: &str) -> Option<&mut bool> {
        match flag {
            "-s" => Some(&mut self.symmetric),
            "-simple" => Some(&mut self.simple),
            "-fixedBatchSize" => Some(&mut self.fixed_batch_size),
            "-enforceEdgeValidity" => Some(&mut self.enforce_validity),
            "-debug" => Some(&mut self.debug),
            _ => None,
        }
    }

    fn set(&mut self, flag: &str, value: &OsString) -> std::result::Result<(), String> {
        let text = &*value.to_string_lossy();
        match flag {
            "-source" => self.source = Some(whole(text)?),
            "-streamPath" => self.stream = Some(value.into()),
            "-nEdges" => self.batch = Some(values::at_least_one(text)?),
            "-numberOfUpdateBatches" => self.batches = Some(whole(text)?),
            "-outputFile" => self.output = Some(value.clone()),
            "-seedsFile" => self.seeds = Some(value.into()),
            "-nWorkers" => self.workers = Some(values::threads(text)?),
            "-maxIters" => self.rounds = Some(whole(text)?),
            "-weight_cap" => self.weight_cap = Some(values::at_least_one(text)?),
            "-modVal" => self.mod_val = Some(values::positive(text)?),
            // -epsilon allows small changes to be dropped, and we drop none.
            _ => _ = values::not_negative(text)?,
        }
        Ok(())
    }
}

fn whole<T: FromStr>(text: &str) -> std::result::Result<T, String> {
    text.parse().map_err(|_| "expected a whole number".into())
}
