//! Checks on the files that a run or a tool names, made before any is touched.

use super::message::shown;
use super::write::{Output, same_file};
use crate::{Error, Result};
use std::fmt::Display;
use std::path::Path;

/// A path, if it was given, with the option or argument that gave it.
type Named<'a, S> = (S, Option<&'a Path>);

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Refuses an output that would overwrite an input or another output, and two uses of one `-`.
pub fn check_distinct<S: Display>(inputs: &[Named<S>], outputs: &[Named<S>]) -> Result<()> {
    for (side, files) in [("input", inputs), ("output", outputs)] {
        let mut standard = given(files).filter(|(_, path)| is_standard(path));
        if let (Some((first, _)), Some((second, _))) = (standard.next(), standard.next()) {
            return Err(Error::Options(format!("{first} and {second} cannot both use standard {side}")));
        }
    }
    let files = || given(outputs).filter(|(_, path)| !is_standard(path));
    for (at, (option, path)) in files().enumerate() {
        let mut others = given(inputs).chain(files().take(at));
        if let Some((other, _)) = others.find(|(_, other)| same_file(other, path)) {
            let path = shown(path.display());
            return Err(Error::Options(format!(
                "{option} would overwrite {path}, which is also given as {other}: choose another path"
            )));
        }
    }
    Ok(())
}

/// Fails now, not after hours of work, if a result cannot be written to `path`.
pub fn check_writable(path: &Path) -> Result<()> {
    // Opening a FIFO would wait for its reader, and closing it would end the reader's input.
    let special = path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
    if !special && !is_standard(path) {
        Output::create(path)?;
    }
    Ok(())
}

fn given<'a, S>(files: &'a [Named<S>]) -> impl Iterator<Item = (&'a S, &'a Path)> {
    files.iter().filter_map(|(option, path)| Some((option, (*path)?)))
}
