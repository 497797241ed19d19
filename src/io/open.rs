//! Opens any input, as far as it takes to tell text from columns.

use super::columnar::{self, Table};
use super::records::Purpose;
use super::source::{Origin, Signature, Unpacked, unpack};
use super::text::{Lines, Reporter, shown};
use super::{Format, ReadOptions};
use crate::Result;
use std::path::PathBuf;

pub(super) struct Content {
    /// Empty if there is a table. It still makes the errors and notes.
    pub input: Lines,
    pub table: Option<(Format, Box<dyn Table>)>,
    /// The name that may tell the format: the member's, in an archive.
    pub path: PathBuf,
}

pub(super) fn open(origin: Origin, purpose: Purpose, options: &ReadOptions) -> Result<Content> {
    let (source, name, path) = match origin {
        Origin::Input(source) => (Some(source), source.name.as_str(), source.path.clone()),
        Origin::Bytes(_, name) => (None, name, name.into()),
    };
    let mut report = Reporter::new(name, options);
    let Unpacked { mut bytes, signature, layers, member } =
        unpack(origin, options.member.as_deref(), !purpose.is_list())
            .map_err(|error| report.failure(0, &error.to_string()))?;
    match (&member, &options.member) {
        (Some(member), None) => {
            report.remark(0, &format!("reading `{}`; --member picks another", shown(member)))
        }
        (None, Some(_)) if !options.shares_member => {
            return Err(report.failure(0, "this is no archive, so --member does not apply"));
        }
        _ => {}
    }
    let mut table = None;
    if signature != Signature::Text {
        let (file, packed) =
            (source.filter(|_| layers.is_empty()), std::mem::replace(&mut bytes, Box::new(std::io::empty())));
        table = Some(columnar::open(signature, file, packed).map_err(|cause| report.failure(0, &cause))?);
        report.counts_rows = true;
    }
    let path = member.as_ref().map_or(path, PathBuf::from);
    (report.found.layers, report.found.member) = (layers, member);
    let mut input = Lines::new(bytes, report, options)?;
    input.stop = source.filter(|source| source.is_live()).map(|_| options.stop.clone());
    Ok(Content { input, table, path })
}

#[cfg(feature = "arrow")]
impl Content {
    pub fn of_arrow(
        batches: impl arrow_array::RecordBatchReader + Send + 'static,
        name: &str,
        options: &ReadOptions,
    ) -> Result<Content> {
        let schema = batches.schema();
        let table = columnar::ArrowTable::new(&schema, batches.map(|batch| batch.map_err(shown)));
        let input = Lines::new(Box::new(std::io::empty()), Reporter::new(name, options), options)?;
        Ok(Content { input, table: Some((Format::Arrow, Box::new(table))), path: name.into() })
    }
}
