//! Reads JSON Lines as updates.

use super::object::{Kind, Object};
use crate::io::records::{KeyedMapping, Keys, Purpose, Record, Role, chosen_headers};
use crate::io::text::{Fault, Lines, Peek, Reporter, Sample, is_comment};
use crate::io::{Columns, ReadOptions, Repeats};
use crate::{Batch, Op, Result};

/// Whether a line starts as a row of JSON Lines does.
pub(in crate::io) fn is_object(line: &str) -> bool {
    line.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub(in crate::io) struct JsonLines {
    keys: Keys,
    /// `None` for a file without any object.
    columns: Option<KeyedMapping>,
    extras: Vec<String>,
    object: Object,
    text: String,
}

impl JsonLines {
    pub fn new(
        sample: &Sample,
        purpose: Purpose,
        options: &ReadOptions,
        report: &mut Reporter,
    ) -> Result<Self> {
        let named = chosen_headers(options)
            .iter()
            .map(|(_, name)| name)
            .chain(options.filters.iter().map(|filter| &filter.column));
        let extras: Vec<_> = named.filter(|name| name.starts_with("source.")).cloned().collect();
        let (mut keys, mut objects, mut fault) = (Keys::default(), Vec::new(), None);
        for line in &sample.lines {
            let mut object = Object::default();
            match object.parse(&line.text, &mut keys, &extras) {
                Ok(()) => objects.extend((object.kind != Kind::Nothing).then_some(object)),
                Err(cause) => fault = fault.or_else(|| Some(report.error(line.number, &line.text, cause))),
            }
        }
        let mut options = options.clone();
        if objects.iter().any(|object| object.is_wrapped) {
            let unwrap = |name: &mut String| {
                *name = ["payload.", "after.", "before."]
                    .iter()
                    .fold(&**name, |name, lead| name.strip_prefix(lead).unwrap_or(name))
                    .into()
            };
            options.columns.iter_mut().flat_map(Columns::names_mut).for_each(unwrap);
            options.filters.iter_mut().for_each(|filter| unwrap(&mut filter.column));
        }
        options.has_envelopes = objects.iter().any(|object| object.kind != Kind::Row);
        if options.has_envelopes && keys.known("ts_ms").is_some() {
            // A deleted row's own time is that of its creation, and would sort the deletion too early.
            options.columns = Some(Columns::or_named(options.columns.take(), &[(Role::Time, "ts_ms")]));
        }
        let first: Vec<_> = objects.iter().map(|object| &object.row).collect();
        let line = sample.lines.first().map_or(1, |line| line.number);
        if let Some(fault) = document(&keys).filter(|_| first.len() == 1 && sample.whole) {
            return Err(report.error(line, "", fault));
        }
        let columns = match fault {
            Some(error) if first.is_empty() => return Err(error),
            None if first.is_empty() && sample.whole => None,
            _ => Some(KeyedMapping::new(&mut keys, (&first, sample.whole), line, purpose, &options, report)?),
        };
        Ok(JsonLines { keys, columns, extras, object: Object::default(), text: String::new() })
    }

    pub fn weighted(&self) -> bool {
        self.columns.as_ref().is_some_and(|columns| columns.mapping.is_weighted())
    }

    /// As [`RowParser::read`](crate::io::delimited::RowParser::read).
    pub fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize, eager: bool) -> Result<bool> {
        let Some(columns) = &mut self.columns else { return Ok(false) };
        let mut text_bytes = 0;
        while batch.len() < limit && text_bytes / 256 <= limit {
            let end = match input.peek(0, !eager || batch.is_empty())? {
                Peek::Line(end) => end,
                Peek::TooLong => {
                    input.reject_long_line()?;
                    continue;
                }
                Peek::Pending => break,
                Peek::End => {
                    columns.mapping.finish(&mut input.report);
                    return Ok(false);
                }
            };
            let line = input.number;
            input.text(0..end, line, &mut self.text);
            input.advance(end + 1, 1);
            text_bytes += end;
            if !self.text.trim().is_empty() && !is_comment(&self.text) {
                let parsed = self.object.parse(&self.text, &mut self.keys, &self.extras);
                let pushed = parsed.and_then(|()| {
                    columns.follow(&self.keys, &self.object.row, line, &mut input.report);
                    push(&self.object, columns, line, batch, &mut input.report)
                });
                pushed.or_else(|fault| input.report.reject(line, &self.text, fault))?;
            }
        }
        Ok(true)
    }
}

/// Refuses one object that holds a whole table or graph. It would pass for a row.
fn document(keys: &Keys) -> Option<Fault> {
    let has = |key: &str| keys.known(key).is_some();
    let cure = if has("nodes") && (has("links") || has("edges")) {
        "write one edge to a line, as `jq -c '(.links // .edges)[]'` does"
    } else if keys.names().filter(|key| key.ends_with(".0")).count() > 1 {
        "write one edge to a line, as pandas does with orient='records', lines=True"
    } else {
        return None;
    };
    Some(Fault::new("this is one JSON document, and JSON is read only as JSON Lines", cure))
}

fn push(
    object: &Object,
    columns: &mut KeyedMapping,
    line: u64,
    batch: &mut Batch,
    report: &mut Reporter,
) -> Result<(), Fault> {
    let (Object { kind, row, before, .. }, mapping) = (object, &mut columns.mapping);
    if *kind == Kind::Nothing {
        return Ok(());
    }
    let ends = [Role::Source, Role::Target].map(|end| mapping.roles.places[end]);
    let (op, is_multi) =
        (mapping.operation(row, line, report)?, mapping.options.repeats == Repeats::Parallel);
    if *kind == Kind::Change && op == Some(Op::Delete) && ends.iter().any(|&at| row.field_at(at).is_empty()) {
        let cure = "have the database log whole rows, as REPLICA IDENTITY FULL does in PostgreSQL";
        return Err(Fault::new("`before` lacks the ends of the deleted edge", cure));
    } else if *kind == Kind::Replacement && ends.iter().any(|&at| before.field_at(at).is_empty()) {
        report.note("before", line, || {
            "`before` lacks the edge's ends, so an update cannot delete the edge that it replaces".into()
        });
    } else if *kind == Kind::Replacement {
        // Otherwise adding the pair again replaces it.
        let stays =
            op.is_none() || is_multi || ends.iter().any(|&at| before.field_at(at) != row.field_at(at));
        if stays && mapping.selects_deletion(before)? {
            mapping.check_purpose(Op::Delete)?;
            mapping.push_as(Op::Delete, before, line, batch, report)?;
        }
    }
    op.map_or(Ok(()), |op| columns.push_as(op, row, line, batch, report))
}
