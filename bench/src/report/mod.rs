//! Turns the samples into tables and charts.

mod batch;
mod bounds;
mod chart;
mod experiments;
mod figure;
mod modes;
mod table;

use crate::results::Results;
use anyhow::{Context, Result};
use std::fs;
use std::path::Path;
use table::Table;

struct Section {
    /// Names the section's marks in a page, and its chart's file.
    name: &'static str,
    caption: &'static str,
    table: fn(&Results) -> Table,
    chart: fn(&Results) -> Result<Option<String>>,
}

impl Section {
    const fn new(name: &'static str, caption: &'static str, table: fn(&Results) -> Table) -> Self {
        Section { name, caption, table, chart: |_| Ok(None) }
    }
}

const SECTIONS: [Section; 10] = [
    Section {
        chart: chart::speed_ups,
        ..Section::new("peers", "Beside the peers, ms a batch", batch::peers)
    },
    Section::new("baselines", "Beside our baselines, ms a batch", batch::baselines),
    Section::new("bounds", "Bounds", bounds::bounds),
    Section::new("scratch", "Beside computing from scratch, ms of computing", bounds::scratch),
    Section {
        chart: chart::deletions,
        ..Section::new("deletions", "Deletions, ms a batch", experiments::deletions)
    },
    Section { chart: chart::sizes, ..Section::new("sizes", "Batch sizes", experiments::sizes) },
    Section::new("design", "Time without a part of the design, over time with it", experiments::design),
    Section::new("scale", "Scale", experiments::scale),
    Section::new("percentiles", "Percentiles of batch time, ms", experiments::percentiles),
    Section::new("modes", "Event mode, colouring and non-stop mode", modes::modes),
];

/// All the tables that have figures.
pub fn text(results: &Results) -> String {
    let mut text = format!("{}. (N): a median of only N runs. †: not measured in turns.\n", results.setting);
    for section in SECTIONS {
        let table = (section.table)(results);
        if !table.is_empty() {
            text += &format!("\n{}\n\n{table}", section.caption);
        }
    }
    text
}

/// Rewrites what lies between each `<!-- NAME -->` and the next `<!-- end -->`, and draws the charts.
/// A page takes only the sections that it has marks for.
pub fn publish(results: &Results, page: &Path) -> Result<()> {
    let context = || format!("cannot update {}", page.display());
    let mut text = fs::read_to_string(page).with_context(context)?;
    replace(&mut text, "setting", &format!("Measured on {}.\n", results.setting)).with_context(context)?;
    let mut charts = Vec::new();
    for Section { name, caption, table, chart } in SECTIONS {
        if !text.contains(&format!("<!-- {name} -->")) {
            continue;
        }
        let table = table(results).without_targets();
        let mut body = if table.is_empty() { "Not measured.\n".into() } else { table.to_string() };
        if let Some(svg) = chart(results)? {
            body += &format!("\n![{caption}](charts/{name}.svg)\n");
            charts.push((name, svg));
        }
        replace(&mut text, name, &body).with_context(context)?;
    }
    let folder = page.with_file_name("charts");
    for (name, svg) in charts {
        fs::create_dir_all(&folder)
            .and_then(|()| fs::write(folder.join(format!("{name}.svg")), svg))
            .with_context(context)?;
    }
    fs::write(page, text).with_context(context)
}

fn replace(text: &mut String, name: &str, body: &str) -> Result<()> {
    let mark = format!("<!-- {name} -->");
    let start = text.find(&mark).with_context(|| format!("it lacks the mark {mark}"))? + mark.len();
    let next = text[start..].find("<!--").map(|length| start + length);
    let end = next.filter(|&end| text[end..].starts_with("<!-- end -->"));
    text.replace_range(
        start..end.with_context(|| format!("{mark} lacks its <!-- end -->"))?,
        &format!("\n\n{body}\n"),
    );
    Ok(())
}
