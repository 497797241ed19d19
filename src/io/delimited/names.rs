//! Names as they are typed: their limits, and the ways in which two that look alike can differ.

use crate::Batch;
use crate::io::ReadOptions;
use crate::io::text::number::is_integer;
use crate::io::text::{Fault, MAX_NAME, Reporter, is_invisible, shown};
use crate::name::TEXT;

/// A name's code in `batch`, if the name is within the limits.
pub(in crate::io) fn name_code(name: &str, options: &ReadOptions, batch: &mut Batch) -> Result<u64, Fault> {
    if name.len() > MAX_NAME {
        return Err(Fault::long_name());
    }
    let code = batch.code(name);
    if options.graphbolt && code >= TEXT {
        let problem = format!("`{}` is not a vertex number", shown(name));
        return Err(Fault::new(problem, "GraphBolt's flags need integer ids; use GraphFly's own for names"));
    }
    Ok(code)
}

/// Notes a text name that may have been meant as another vertex.
pub(super) fn question_name(name: &str, among_integers: bool, line: u64, report: &mut Reporter) {
    let is_hidden = |c: char| is_invisible(c) || ('\u{300}'..='\u{36f}').contains(&c);
    let is_nearly_a_number =
        name.strip_suffix(".0").or(name.strip_suffix([',', ';'])).is_some_and(is_integer);
    if name.starts_with(['#', '%']) {
        report.note("comment", line, || {
            format!(
                "a row that starts with a name like `{}` is a comment, unless the name is quoted",
                shown(name)
            )
        });
    } else if among_integers || is_nearly_a_number {
        report.note("text", line, || format!("`{}` is read as a name, not as a number", shown(name)));
    } else if !name.is_ascii() && name.contains(is_hidden) {
        report.note("hidden", line, || {
            format!(
                "`{}` has an invisible character or a separate accent; names must match exactly",
                shown(name)
            )
        });
    }
}
