//! The final result, whole or cut down by `--top`.

use super::rows::Rows;
use crate::failure::Result;
use crate::plan::Plan;
use graphfly::io::{Output, Table, TableFormat, TableOptions};
use graphfly::{Name, Value};

pub fn write(plan: &Plan, results: &dyn Rows) -> Result {
    let Some(path) = &plan.result else { return Ok(()) };
    let options = TableOptions { raw_names: plan.options.outputs.raw_names, ..TableOptions::default() };
    let mut table =
        Table::new(Output::create(path)?, TableFormat::from_path(path), &plan.columns(), options)?;
    match plan.top {
        Some((count, column)) => highest(results, count, column)
            .iter()
            .try_for_each(|(_, name, values)| table.row(name, values))?,
        None => results.visit(&mut |name, values| table.row(name, values))?,
    }
    Ok(table.into_inner().finish()?)
}

/// The `count` rows highest in `column`, ties in vertex order, holding at most twice as many.
fn highest(results: &dyn Rows, count: usize, column: usize) -> Vec<(f64, Name, Vec<Value>)> {
    let prune = |rows: &mut Vec<(f64, Name, Vec<Value>)>| {
        rows.sort_by(|a, b| b.0.total_cmp(&a.0));
        rows.truncate(count);
    };
    let mut rows = Vec::new();
    let mut floor = None;
    let _ = results.visit(&mut |name, values| {
        let key = values[column].as_f64().unwrap_or(f64::NEG_INFINITY);
        if floor.is_none_or(|floor| key > floor) {
            rows.push((key, name.clone(), values.to_vec()));
            if rows.len() == count.saturating_mul(2) {
                prune(&mut rows);
                floor = rows.last().map(|row| row.0);
            }
        }
        Ok(())
    });
    prune(&mut rows);
    rows
}
