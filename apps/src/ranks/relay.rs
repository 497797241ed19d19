//! The launcher's own standard input and output, which it relays to rank 0 through pipes.
//!
//! They are found through /proc, and so only where rank 0 runs on the launcher's host.

use crate::failure::Result;
use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::time::Duration;

const LAUNCHERS: [&str; 6] = ["mpirun", "mpiexec", "orterun", "prterun", "prte", "hydra_pmi_proxy"];
/// Neither launcher says when it has written what it was given.
const RELAY_TIME: Duration = Duration::from_millis(50);

/// The folders in /proc of the process that the launcher started for this rank, and of the launcher.
fn rank_and_launcher() -> Option<[PathBuf; 2]> {
    let parent = |process: &PathBuf| {
        let status = fs::read_to_string(process.join("status")).ok()?;
        Some(PathBuf::from("/proc").join(status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim()))
    };
    let is_launcher = |process: &PathBuf| {
        let name = fs::read_to_string(process.join("comm")).unwrap_or_default();
        name.trim().split('.').next().is_some_and(|name| LAUNCHERS.contains(&name))
    };
    let ancestors: Vec<_> = std::iter::successors(Some(PathBuf::from("/proc/self")), parent).collect();
    let (own, above) = ancestors.split_at(ancestors.iter().position(is_launcher)?);
    Some([own.last()?.clone(), above.iter().take_while(|process| is_launcher(process)).last()?.clone()])
}

/// The file that the launcher is copying to this process's standard input, opened afresh.
fn relayed_file() -> Option<File> {
    let [given, input] = rank_and_launcher()?.map(|process| process.join("fd/0"));
    // A script may have given this process another input.
    let pipe =
        fs::read_link("/proc/self/fd/0").ok().filter(|end| end.to_string_lossy().starts_with("pipe:"))?;
    (fs::read_link(given).ok()? == pipe && input.is_file()).then(|| File::open(input).ok())?
}

/// Reads such a file directly. A state then skips the rows that it has, where a pipe's would be taken for new ones.
pub fn bypass_input() -> Result {
    if let Some(file) = relayed_file() {
        // The launcher may still write to the pipe.
        std::mem::forget(io::stdin().as_fd().try_clone_to_owned()?);
        nix::unistd::dup2_stdin(file).map_err(io::Error::from)?;
    }
    Ok(())
}

/// Fails if the launcher's standard output is full, as it then drops the rest without a word.
pub fn check_output() -> Result {
    let Some(output) = rank_and_launcher().map(|[_, launcher]| launcher.join("fd/1")) else { return Ok(()) };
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
