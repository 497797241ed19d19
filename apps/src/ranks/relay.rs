//! The launcher's own standard input and output, which it relays to rank 0 through pipes.
//!
//! They are found through /proc, and so only where rank 0 runs on the launcher's host. Elsewhere, what would
//! go wrong unnoticed is refused.

use crate::failure::{Result, usage};
use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::time::Duration;

const LAUNCHERS: [&str; 5] = ["mpirun", "mpiexec", "orterun", "prterun", "prte"];
/// What starts the ranks of a host for a launcher.
const DAEMONS: [&str; 4] = ["orted", "prted", "hydra_pmi_proxy", "slurmstepd"];
/// No launcher says when it has written what it was given.
const RELAY_TIME: Duration = Duration::from_millis(50);

/// Folders in /proc.
struct Ancestors {
    /// Of the process that was started for this rank: this one, or a script.
    rank: PathBuf,
    /// Of the launcher, if it is on this host.
    launcher: Option<PathBuf>,
}

fn ancestors() -> Option<Ancestors> {
    let parent = |process: &PathBuf| {
        let status = fs::read_to_string(process.join("status")).ok()?;
        Some(PathBuf::from("/proc").join(status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim()))
    };
    let is_among = |names: &[&str], process: &PathBuf| {
        let name = fs::read_to_string(process.join("comm")).unwrap_or_default();
        name.trim().split('.').next().is_some_and(|name| names.contains(&name))
    };
    let relays = |process: &PathBuf| is_among(&LAUNCHERS, process) || is_among(&DAEMONS, process);
    let all: Vec<_> = std::iter::successors(Some(PathBuf::from("/proc/self")), parent).collect();
    let (own, above) = all.split_at(all.iter().position(relays)?);
    let top = above.iter().take_while(|process| relays(process)).last();
    Some(Ancestors {
        rank: own.last()?.clone(),
        launcher: top.filter(|process| is_among(&LAUNCHERS, process)).cloned(),
    })
}

impl Ancestors {
    /// Whether one of this process's descriptors leads to the launcher. A script may have replaced it.
    fn relays(&self, descriptor: &str) -> bool {
        let own = PathBuf::from("/proc/self").join(descriptor);
        let is_channel = |end: &PathBuf| end.starts_with("/dev/pts") || end.is_relative();
        let end = fs::read_link(own).ok().filter(is_channel);
        end.is_some() && end == fs::read_link(self.rank.join(descriptor)).ok()
    }
}

/// If the launcher's input is a file, reads that directly. A state then skips the rows that it has, where a
/// pipe's would be taken for new ones.
pub fn bypass_input() -> Result {
    let pipe = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let ancestors = ancestors();
    if pipe.metadata()?.is_file() || ancestors.as_ref().is_some_and(|found| !found.relays("fd/0")) {
        return Ok(());
    }
    let Some(input) = ancestors.and_then(|found| found.launcher).map(|launcher| launcher.join("fd/0")) else {
        return usage(
            "rank 0 cannot see whether the launcher's standard input is a file, which --state would apply \
             twice: name it with --stream FILE, or use --stream /dev/stdin for a pipe of new updates",
        );
    };
    if input.is_file() {
        nix::unistd::dup2_stdin(File::open(input)?).map_err(io::Error::from)?;
        // The launcher may still write to the pipe.
        std::mem::forget(pipe);
    }
    Ok(())
}

/// Refuses to print where [`check_output`] cannot look. MPICH notices a failed write itself, but Open MPI
/// drops the rest without a word.
pub fn require_checked_output() -> Result {
    let is_open_mpi = std::env::var_os("OMPI_COMM_WORLD_SIZE").is_some();
    if is_open_mpi && ancestors().is_some_and(|found| found.launcher.is_none() && found.relays("fd/1")) {
        return usage(
            "rank 0 is not on mpirun's host, so rows would be lost unnoticed if mpirun's standard output is \
             full: name a file, as in --output FILE, or name /dev/stdout to print all the same",
        );
    }
    Ok(())
}

/// Fails if the launcher's standard output is full.
pub fn check_output() -> Result {
    let launcher = ancestors().and_then(|found| found.launcher);
    let Some(output) = launcher.map(|launcher| launcher.join("fd/1")) else { return Ok(()) };
    let is_full = match fs::metadata(&output) {
        Ok(file) if file.is_file() => {
            std::thread::sleep(RELAY_TIME);
            nix::sys::statvfs::statvfs(&output)
                .is_ok_and(|disk| disk.blocks() > 0 && disk.blocks_available() == 0)
        }
        Ok(device) => fs::metadata("/dev/full").is_ok_and(|full| full.rdev() == device.rdev()),
        Err(_) => false,
    };
    if is_full && !fs::metadata("/proc/self/fd/1").is_ok_and(|own| own.is_file()) {
        let message = "the launcher's standard output has no room left, so rows are lost: use --output FILE";
        return Err(io::Error::new(io::ErrorKind::StorageFull, message).into());
    }
    Ok(())
}
