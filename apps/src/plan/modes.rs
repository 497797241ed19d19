//! What a mode cannot run is refused, with the modes that can.

use crate::cli::Request;
use crate::failure::{Failure, Result, shown};
use crate::mode::Mode::{self, Batch, Event, Nonstop};
use crate::paths::{Named, is_standard};
use clap::ValueEnum;
use graphfly::io::same_file;

/// Options that only some modes take, by their long names.
const OWN_OPTIONS: &[(&str, &[Mode])] = &[
    ("snapshot-every", &[Event]),
    ("snapshots", &[Event]),
    ("batch-time", &[Batch, Nonstop]),
    ("iterations", &[Batch]),
    ("state", &[Batch, Event]),
];

pub fn check(request: &Request) -> Result {
    let (mode, streams) = (request.options.running.mode, &request.options.updates.stream);
    let refuse = |what: String, able: &[Mode]| {
        let able: Vec<_> = able.iter().map(Mode::to_string).collect();
        Failure::usage(format!("{mode} cannot {what}: use {}", able.join(" or ")))
    };
    if let Some(&algorithm) = request.algorithms.iter().find(|&&algorithm| !mode.runs(algorithm)) {
        let runs_all = |mode: &Mode| request.algorithms.iter().all(|&algorithm| mode.runs(algorithm));
        let able: Vec<_> = Mode::value_variants().iter().copied().filter(runs_all).collect();
        return refuse(format!("run {algorithm}"), &able);
    }
    if let Some((option, able)) =
        OWN_OPTIONS.iter().find(|(option, able)| request.has(option) && !able.contains(&mode))
    {
        return refuse(format!("take --{option}"), able);
    }
    if streams.len() > 1 && mode != Event {
        return refuse("read more than one --stream".into(), &[Event]);
    }
    // Two readers of one FIFO would tear its rows apart.
    match streams.iter().enumerate().find(|&(at, path)| !is_standard(path) && streams[..at].contains(path)) {
        Some((_, path)) => Failure::usage(format!("--stream {} is named twice", shown(path.display()))),
        None => Ok(()),
    }
}

/// Refuses a run in which a snapshot could take the place of one of its other `files`.
pub fn spare_from_snapshots<'a>(request: &Request, files: impl Iterator<Item = &'a Named<'a>>) -> Result {
    let outputs = &request.options.outputs;
    let Some((folder, every)) = outputs.snapshots.as_deref().zip(outputs.snapshot_every) else {
        return Ok(());
    };
    if is_standard(folder) {
        return Failure::usage("--snapshots needs a directory, and cannot use standard output");
    }
    for (option, path) in files.filter_map(|&(option, path)| Some((option, path?))) {
        let position = path.file_stem().and_then(|stem| stem.to_str()?.parse::<usize>().ok());
        let position = position.filter(|&position| position > 0 && position % every == 0);
        let snapshot = position.map(|position| folder.join(format!("{position}.tsv")));
        if snapshot.is_some_and(|snapshot| snapshot == path || same_file(path, &snapshot)) {
            return Failure::usage(format!(
                "--snapshots would overwrite {}, which is also given as {option}: choose another directory",
                shown(path.display())
            ));
        }
    }
    Ok(())
}
