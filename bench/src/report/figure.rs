//! A measured number that remembers how far it can be trusted.

use crate::contender::Contender;
use crate::results::{Results, Sample, median};
use std::ops::Div;

/// A median of fewer runs than this shows their number.
const ENOUGH_RUNS: usize = 5;

#[derive(Clone, Copy)]
pub struct Figure {
    pub value: f64,
    runs: usize,
    /// Of the first and last sample. None for a ratio of figures that were not measured in turns.
    sittings: Option<[u64; 2]>,
}

impl Figure {
    pub fn of(samples: &[Sample], field: impl Fn(&Sample) -> f64) -> Option<Self> {
        let sittings = Some([samples.first()?.sitting, samples.last()?.sitting]);
        Some(Figure { value: median(samples.iter().map(field))?, runs: samples.len(), sittings })
    }

    fn mark(self) -> &'static str {
        if self.sittings.is_none() { " †" } else { "" }
    }
}

impl Div for Figure {
    type Output = Figure;

    fn div(self, other: Figure) -> Figure {
        let shared = |ours: &[u64; 2]| other.sittings.iter().flatten().any(|theirs| ours.contains(theirs));
        let sittings = self.sittings.filter(shared);
        Figure { value: self.value / other.value, runs: self.runs.min(other.runs), sittings }
    }
}

impl Results {
    /// The samples of a row under each name by which these contenders ran.
    pub(super) fn series(
        &self,
        row: &str,
        contenders: &[Contender],
    ) -> impl Iterator<Item = (&String, &Vec<Sample>)> {
        self.rows.get(row).into_iter().flatten().filter(|(name, _)| contenders.contains(&Contender::of(name)))
    }

    /// The least of these contenders' medians.
    pub(super) fn least(
        &self,
        row: &str,
        contenders: &[Contender],
        field: impl Fn(&Sample) -> f64,
    ) -> Option<Figure> {
        let medians = self.series(row, contenders).filter_map(|(_, samples)| Figure::of(samples, &field));
        medians.min_by(|a, b| a.value.total_cmp(&b.value))
    }

    pub(super) fn time(&self, row: &str, contender: Contender) -> Option<Figure> {
        self.least(row, &[contender], Sample::total_ms)
    }

    pub(super) fn compute(&self, row: &str, contender: Contender) -> Option<Figure> {
        self.least(row, &[contender], |sample| sample.compute_ms)
    }
}

pub fn ratio(above: Option<Figure>, below: Option<Figure>) -> Option<Figure> {
    Some(above? / below?)
}

/// To three significant digits, or whole.
pub fn digits(value: f64) -> String {
    let decimals = if value.is_normal() { (2.0 - value.abs().log10().floor()).max(0.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

pub fn number(figure: Option<Figure>) -> String {
    figure.map_or_else(String::new, |figure| match figure.runs {
        runs @ ..ENOUGH_RUNS => format!("{} ({runs})", digits(figure.value)),
        _ => digits(figure.value),
    })
}

pub fn times(ratio: Option<Figure>) -> String {
    ratio.map_or_else(String::new, |ratio| format!("{}x{}", digits(ratio.value), ratio.mark()))
}

/// The two sides of a ratio of times.
pub fn sides(above: Option<Figure>, below: Option<Figure>) -> String {
    format!("ms: {} over {}", number(above), number(below))
}

/// A target, and whether it was met.
pub fn verdict(target: String, met: Option<bool>) -> String {
    match met {
        Some(true) => format!("{target}: met"),
        Some(false) => format!("{target}: **missed**"),
        None => target,
    }
}

pub fn at_least(figure: Option<Figure>, target: f64) -> String {
    verdict(format!("≥ {target}x"), figure.map(|figure| figure.value >= target))
}

pub fn at_most(figure: Option<Figure>, target: f64, unit: &str) -> String {
    verdict(format!("≤ {target}{unit}"), figure.map(|figure| figure.value <= target))
}
