//! Records that name their own fields, as in JSON and GML. Any of them may bring a new column.

use super::columns::{Purpose, Role};
use super::field::{Field, Record};
use super::mapping::Mapping;
use super::preview::{Preview, chosen_headers, position};
use crate::io::text::{Cells, Fault, Reporter, shown};
use crate::io::{ReadOptions, Weights};
use crate::{Batch, Op, Result};
use hashbrown::HashMap;

/// Further keys are passed over, as are longer ones. They are data, and no names of columns.
const MAX_KEYS: usize = 10_000;
const MAX_KEY: usize = 1 << 10;

/// The keys seen so far, each of which is a column.
#[derive(Default)]
pub(in crate::io) struct Keys {
    names: Vec<String>,
    columns: HashMap<String, usize>,
}

impl Keys {
    pub fn is_too_long(key: &str) -> bool {
        key.len() > MAX_KEY
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub fn known(&self, key: &str) -> Option<usize> {
        self.columns.get(key).copied()
    }

    pub fn column(&mut self, key: &str) -> Option<usize> {
        if let Some(&column) = self.columns.get(key) {
            return Some(column);
        } else if self.names.len() == MAX_KEYS || Keys::is_too_long(key) {
            return None;
        }
        self.columns.insert(key.into(), self.names.len());
        self.names.push(key.into());
        Some(self.names.len() - 1)
    }
}

#[derive(Clone, Default)]
pub(in crate::io) struct KeyedRecord {
    /// Each value's column, and whether it is nested.
    columns: Vec<(usize, bool)>,
    values: Cells,
}

impl KeyedRecord {
    pub fn clear(&mut self) {
        self.columns.clear();
        self.values.clear();
    }

    /// The bytes that it takes, roughly.
    pub fn size(&self) -> usize {
        self.values.size() + 24 * self.columns.len()
    }

    /// Of two values in one column the later counts. `None` is a nested one.
    pub fn set(&mut self, column: Option<usize>, value: Option<&str>) {
        if let Some(column) = column {
            self.columns.push((column, value.is_none()));
            self.values.push(value.unwrap_or_default());
        }
    }
}

impl Record for KeyedRecord {
    fn field(&self, column: usize) -> Field<'_> {
        match self.columns.iter().rposition(|own| own.0 == column) {
            None => Field::Absent,
            Some(at) if self.columns[at].1 => Field::Nested,
            Some(at) => Field::Text(self.values.get(at)),
        }
    }

    fn cells(&self, count: usize) -> Cells {
        let mut cells = vec![""; count];
        for (&(column, is_nested), value) in
            self.columns.iter().zip(self.values.iter()).filter(|(own, _)| own.0 < count)
        {
            cells[column] = if is_nested { "[...]" } else { value };
        }
        cells.into_iter().collect()
    }
}

pub(in crate::io) struct KeyedMapping {
    pub mapping: Mapping,
    /// The keys that the mapping knows.
    header: Cells,
}

impl KeyedMapping {
    /// Judges the columns by the `first` records, which start on `line`. Unless they are `all` that there
    /// are, a column that the user names may be yet to come.
    pub fn new(
        keys: &mut Keys,
        (first, are_all): (&[&KeyedRecord], bool),
        line: u64,
        purpose: Purpose,
        options: &ReadOptions,
        report: &mut Reporter,
    ) -> Result<KeyedMapping> {
        let mut header: Cells = keys.names.iter().collect();
        let chosen = chosen_headers(options)
            .iter()
            .filter(|(role, name)| !role.is_end() && name != "_")
            .map(|(_, name)| name);
        let tested = options.filters.iter().map(|filter| &filter.column);
        let tested = tested.filter(|name| !["src", "dst", "weight", "time", "op"].contains(&name.as_str()));
        for name in chosen.chain(tested).filter(|_| !are_all && !purpose.is_list()) {
            let is_optional =
                options.filters.iter().any(|filter| filter.is_optional && filter.column == *name);
            if !is_optional && position(&header, name).is_none() && keys.column(name).is_some() {
                header.push(name);
                report.remark(line, &format!("the first rows have no `{}`; check its spelling", shown(name)));
            }
        }
        let rows: Vec<_> = first.iter().map(|record| record.cells(header.len())).collect();
        let mapping =
            Mapping::named(&Preview { header: Some(&header), rows: &rows, line, purpose, options }, report)?;
        Ok(KeyedMapping { mapping, header })
    }

    /// As [`Mapping::push_as`], with a note on an edge that lacks the weight of others.
    pub fn push_as(
        &mut self,
        op: Op,
        record: &KeyedRecord,
        line: u64,
        batch: &mut Batch,
        report: &mut Reporter,
    ) -> Result<(), Fault> {
        let weight = self.mapping.roles.places[Role::Weight]
            .filter(|_| op == Op::Add && self.mapping.options.weights == Weights::Check);
        if weight.is_some_and(|at| record.field(at) == Field::Absent) {
            report.note("unweighted", line, || {
                "this edge has no weight, though others have; such edges get the default".into()
            });
        }
        self.mapping.push_as(op, record, line, batch, report)
    }

    /// Takes in the keys that `record` is the first to have.
    #[inline]
    pub fn follow(&mut self, keys: &Keys, record: &KeyedRecord, line: u64, report: &mut Reporter) {
        if self.header.len() < keys.names.len() {
            let (rows, options) = (&[record.cells(keys.names.len())], &self.mapping.options.clone());
            for name in &keys.names[self.header.len()..] {
                self.header.push(name);
                let preview = Preview {
                    header: Some(&self.header),
                    rows,
                    line,
                    purpose: self.mapping.purpose,
                    options,
                };
                self.mapping.add_column(&preview, report);
            }
        }
    }
}
