//! The conditions of `--where`, each on its column of one table.

use super::columns::{Places, Role};
use super::field::Record;
use super::filter::Filter;
use super::preview::{Preview, position};
use super::times::clock_for;
use crate::io::text::number::Comma;
use crate::io::text::{Fault, Reporter};
use crate::io::time::Clock;

/// Each condition with its column, and a clock for any dates in that.
pub(super) struct Selection(Vec<(Filter, usize, Clock)>);

impl Selection {
    /// A condition names a column by its header, or else by its role.
    pub fn new(preview: &Preview, places: &Places, report: &mut Reporter) -> Result<Selection, Fault> {
        let mut found = Vec::new();
        for (index, filter) in preview.options.filters.iter().enumerate() {
            let by_role = || {
                Role::ALL.into_iter().find(|role| role.name() == filter.column).and_then(|role| places[role])
            };
            let Some(at) =
                preview.header.and_then(|header| position(header, &filter.column)).or_else(by_role)
            else {
                let cure = match preview.header {
                    Some(_) => format!("the columns are {}", preview.listed()),
                    None => format!("without a header, name one of {}", places.listed(places.width())),
                };
                filter.without_column(&cure, preview.rows.is_empty() && preview.header.is_none(), report)?;
                continue;
            };
            let cells = Vec::from_iter(preview.values(at).filter(|_| filter.compares_times()));
            found.push((filter.clone(), at, clock_for(preview, at, &cells).0));
            report.found.filtered_by.push(index);
        }
        Ok(Selection(found))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&(_, at, _)| at)
    }

    /// A removal often has nothing but its ends. It is not held back by a column that it leaves empty.
    #[inline]
    pub fn admits(&mut self, record: &impl Record, is_removal: bool, comma: Comma) -> Result<bool, Fault> {
        for (filter, at, clock) in &mut self.0 {
            let field = record.field(*at);
            if !(is_removal && field.is_empty() || filter.holds(field, comma, clock)?) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
