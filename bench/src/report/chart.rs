//! The charts, as SVG. Each is None until its figures have been measured.

use super::batch::{BASELINES, TARGETS, speed_up};
use super::experiments::{deletion_rows, nanos_per_update, size_rows};
use super::figure::{Figure, digits};
use super::table::{grouped, title};
use crate::contender::Contender::{self, Graphfly, Plain};
use crate::results::Results;
use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const OURS: RGBColor = RGBColor(31, 111, 180);
const THEIRS: RGBColor = RGBColor(217, 119, 6);
const GRID: RGBColor = RGBColor(228, 228, 228);
const FONT: (&str, u32) = ("sans-serif", 17);
const CAPTION: (&str, u32) = ("sans-serif", 21);

fn svg(
    height: u32,
    draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Result<()>,
) -> Result<Option<String>> {
    let mut text = String::new();
    {
        let area = SVGBackend::with_string(&mut text, (800, height)).into_drawing_area();
        area.fill(&WHITE)?;
        draw(&area)?;
        area.present()?;
    }
    Ok(Some(text))
}

/// A bar for each row of the batch table: against the peers if any ran, or else the baselines.
pub fn speed_ups(results: &Results) -> Result<Option<String>> {
    let against = |others: &[Contender]| -> Vec<(String, f64)> {
        TARGETS
            .iter()
            .rev()
            .filter_map(|(row, _)| Some((title(row), speed_up(results, row, others)?.value)))
            .collect()
    };
    let choices = [("peer", against(&Contender::PEERS)), ("baseline", against(&BASELINES))];
    let Some((whom, bars)) = choices.into_iter().find(|(_, bars)| !bars.is_empty()) else { return Ok(None) };
    let (least, most) =
        bars.iter().fold((1.0f64, 10.0f64), |(least, most), bar| (least.min(bar.1), most.max(bar.1)));

    svg(100 + 28 * bars.len() as u32, |area| {
        let mut chart = ChartBuilder::on(area)
            .caption(format!("GraphFly's speed-up over the fastest {whom} (log scale)"), CAPTION)
            .margin(15)
            .x_label_area_size(30)
            .y_label_area_size(290)
            .build_cartesian_2d((least..most * 1.8).log_scale(), 0.0..bars.len() as f64)?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_y_mesh().disable_y_axis().bold_line_style(GRID).light_line_style(TRANSPARENT);
        mesh.label_style(FONT).x_label_formatter(&|factor| format!("{factor}x")).draw()?;
        let label = |side| TextStyle::from(FONT.into_font()).pos(Pos::new(side, VPos::Center));
        for (at, (name, factor)) in bars.iter().enumerate() {
            let middle = at as f64 + 0.5;
            let colour = if *factor >= 1.0 { OURS } else { THEIRS };
            chart.draw_series([Rectangle::new(
                [(1.0, middle - 0.35), (*factor, middle + 0.35)],
                colour.filled(),
            )])?;
            let (start, end) =
                (chart.backend_coord(&(least, middle)), chart.backend_coord(&(factor.max(1.0), middle)));
            area.draw_text(name, &label(HPos::Right), (start.0 - 8, start.1))?;
            area.draw_text(&format!("{}x", digits(*factor)), &label(HPos::Left), (end.0 + 6, end.1))?;
        }
        Ok(())
    })
}

pub fn deletions(results: &Results) -> Result<Option<String>> {
    let rows = deletion_rows().map(|(share, row)| (format!("{share}%"), row));
    lines("Milliseconds a batch, by share of deletions", &rows, |row, contender| results.time(row, contender))
}

pub fn sizes(results: &Results) -> Result<Option<String>> {
    let rows = size_rows().map(|(size, row)| (grouped(size), row));
    lines("Nanoseconds an update, by batch size", &rows, |row, contender| {
        nanos_per_update(results, row, contender)
    })
}

/// GraphFly and the plain baseline over some labelled rows.
fn lines(
    caption: &str,
    rows: &[(String, String)],
    figure: impl Fn(&str, Contender) -> Option<Figure>,
) -> Result<Option<String>> {
    let points = |contender| -> Option<Vec<(usize, f64)>> {
        rows.iter().enumerate().map(|(at, (_, row))| Some((at, figure(row, contender)?.value))).collect()
    };
    let (Some(ours), Some(plain)) = (points(Graphfly), points(Plain)) else { return Ok(None) };
    let top = ours.iter().chain(&plain).map(|point| point.1).fold(0.0, f64::max);

    svg(360, |area| {
        let mut chart = ChartBuilder::on(area)
            .caption(caption, CAPTION)
            .margin(15)
            .margin_right(45)
            .x_label_area_size(30)
            .y_label_area_size(60)
            .build_cartesian_2d(0..rows.len() - 1, 0.0..top * 1.3)?;
        let mut mesh = chart.configure_mesh();
        mesh.bold_line_style(GRID).light_line_style(TRANSPARENT).label_style(FONT).y_labels(6);
        mesh.x_labels(rows.len()).x_label_formatter(&|&at| rows[at].0.clone()).draw()?;
        for (name, points, colour) in [("GraphFly", ours, OURS), ("plain", plain, THEIRS)] {
            let line = LineSeries::new(points, colour.filled().stroke_width(2)).point_size(3);
            let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2));
            chart.draw_series(line)?.label(name).legend(key);
        }
        Ok(chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperRight)
            .label_font(FONT)
            .draw()?)
    })
}
