//! The bounds, as functions of the runs of a cell and of its reference.
//!
//! Noise only adds time, so of several runs the least figure counts, on both sides.

use crate::cell::Mode;
use crate::process::{Ending, Run};
use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Bound {
    /// A batch computes for at most 1.5 times the time from scratch, plus 1 ms
    Batch,
    /// A run needs at most twice the memory of one from scratch, plus 32 MB
    Memory,
    /// A stream takes at most 3 times its time in batch mode on one thread, plus 10 ms
    Stream,
    /// A far change costs at most twice what it does in a tenth of the graph, plus 0.05 ms
    Corner,
}

impl Bound {
    pub fn allowed(self, reference: f64) -> f64 {
        match self {
            Self::Batch => 1.5 * reference + 1.0,
            // The peak is the process's, which holds the stream's rows as well as the repair.
            Self::Memory => 2.0 * reference + 32.0,
            // Starting threads costs more than a short stream does.
            Self::Stream => 3.0 * reference + 10.0,
            // A larger graph misses the cache more often.
            Self::Corner => 2.0 * reference + 0.05,
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Breach {
    pub bound: Bound,
    /// Infinite if no run finished.
    pub figure: f64,
    pub reference: f64,
    /// The number of the slowest batch.
    pub batch: usize,
}

/// Holds the `runs` of a cell to a bound. There is no verdict if the reference has no figure.
pub fn judge(bound: Bound, mode: Mode, runs: &[Run], references: &[Run]) -> Option<Breach> {
    let (batch, slowest_ms) = slowest(mode, runs);
    let (figure, reference) = match bound {
        Bound::Batch => (slowest_ms, least(references, scratch_ms)),
        Bound::Memory => (least(runs, |run| run.peak_mb), least(references, |run| run.peak_mb)),
        Bound::Stream => (least(runs, stream_ms), least(references, stream_ms)),
        Bound::Corner => (change_ms(mode, runs), change_ms(mode, references)),
    };
    // A run that ended early breaks the bound that its ending points to, and says nothing of the others.
    let is_explained = |run: &Run| match run.ending {
        Ending::Stalled => bound == Bound::Batch,
        Ending::Overdue => bound == Bound::Stream,
        Ending::OutOfMemory => bound == Bound::Memory,
        _ => false,
    };
    let is_known = figure.is_finite() || runs.iter().any(is_explained);
    (is_known && figure > bound.allowed(reference)).then_some(Breach { bound, figure, reference, batch })
}

pub fn finished(runs: &[Run]) -> impl Iterator<Item = &Run> {
    runs.iter().filter(|run| run.ending == Ending::Finished)
}

/// Infinite if no run finished.
pub fn least(runs: &[Run], figure: impl Fn(&Run) -> f64) -> f64 {
    finished(runs).map(figure).fold(f64::INFINITY, f64::min)
}

/// The number and the computing time of the slowest batch after batch 0.
fn slowest(mode: Mode, runs: &[Run]) -> (usize, f64) {
    let by_time = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
    let of_run = |run: &Run| {
        let time = |batch: usize| match mode {
            Mode::Batch => least(runs, |run| run.lines.get(batch).map_or(0.0, |line| line.compute_ms)),
            // In the other modes, the same line stands for other work in each run.
            _ => run.lines[batch].compute_ms,
        };
        (1..run.lines.len()).map(|batch| (batch, time(batch))).max_by(by_time).unwrap_or((0, 0.0))
    };
    finished(runs).map(of_run).min_by(by_time).unwrap_or((0, f64::INFINITY))
}

/// A run without a stream has one line, except that non-stop PageRank has one for each round on its way.
fn scratch_ms(run: &Run) -> f64 {
    run.lines.iter().map(|line| line.compute_ms).sum()
}

/// All but loading. The first computation counts, as it too can blow up on two threads.
fn stream_ms(run: &Run) -> f64 {
    (run.wall_ms - run.lines[0].update_ms).max(0.0)
}

/// The mean cost of a batch, or in the other modes of a repair or round. The first two set things up.
fn change_ms(mode: Mode, runs: &[Run]) -> f64 {
    least(runs, |run| {
        let costs = run.lines.iter().skip(1).filter_map(|line| match mode {
            Mode::Batch => Some(line.update_ms + line.compute_ms),
            // PageRank takes many rounds over its first result.
            _ if line.start == Some(0) => None,
            _ => (line.compute_ms > 0.0).then_some(line.compute_ms),
        });
        let costs: Vec<f64> = costs.collect();
        let counted = if costs.len() > 2 { &costs[2..] } else { &costs[..] };
        // A run without a repair or round has no figure.
        if counted.is_empty() { f64::INFINITY } else { counted.iter().sum::<f64>() / counted.len() as f64 }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::Line;

    fn computing(times: &[f64]) -> Run {
        let lines = times.iter().map(|&compute_ms| Line { compute_ms, ..Line::default() }).collect();
        Run { lines, ..Run::default() }
    }

    fn figure(bound: Bound, mode: Mode, runs: &[Run], references: &[Run]) -> Option<f64> {
        judge(bound, mode, runs, references).map(|breach| breach.figure)
    }

    #[test]
    fn a_batch_may_take_half_as_long_again_as_the_fastest_run_from_scratch_and_a_millisecond() {
        let scratch = [computing(&[40.0]), computing(&[10.0])];
        assert_eq!(figure(Bound::Batch, Mode::Batch, &[computing(&[99.0, 16.0])], &scratch), None);
        assert_eq!(figure(Bound::Batch, Mode::Batch, &[computing(&[9.0, 16.5])], &scratch), Some(16.5));
    }

    #[test]
    fn only_batch_mode_takes_the_least_time_of_each_batch() {
        let runs = [computing(&[10.0, 50.0, 2.0]), computing(&[10.0, 3.0, 60.0])];
        assert_eq!(slowest(Mode::Batch, &runs), (1, 3.0));
        assert_eq!(figure(Bound::Batch, Mode::Event, &runs, &[computing(&[10.0])]), Some(50.0));
    }

    #[test]
    fn loading_does_not_hide_a_slow_stream() {
        let run = |wall_ms| {
            [Run {
                wall_ms,
                lines: vec![Line { update_ms: 500.0, compute_ms: 1.0, start: None }],
                ..Run::default()
            }]
        };
        assert_eq!(figure(Bound::Stream, Mode::Event, &run(570.0), &run(520.0)), None);
        assert_eq!(figure(Bound::Stream, Mode::Event, &run(571.0), &run(520.0)), Some(71.0));
    }

    #[test]
    fn memory_may_double() {
        let run = |peak_mb| [Run { peak_mb, ..computing(&[1.0]) }];
        assert_eq!(figure(Bound::Memory, Mode::Batch, &run(232.0), &run(100.0)), None);
        assert_eq!(figure(Bound::Memory, Mode::Batch, &run(233.0), &run(100.0)), Some(233.0));
    }

    #[test]
    fn a_far_change_must_not_cost_in_step_with_the_graph() {
        let small = [computing(&[1.0, 1.0, 1.0, 0.25, 0.25])];
        assert_eq!(
            figure(Bound::Corner, Mode::Batch, &[computing(&[9.0, 9.0, 9.0, 0.5, 0.5])], &small),
            None
        );
        let large = [computing(&[9.0, 9.0, 9.0, 0.0, 2.5, 0.0])];
        assert_eq!(figure(Bound::Corner, Mode::Event, &large, &small), Some(2.5));
        assert_eq!(figure(Bound::Corner, Mode::Nonstop, &large, &[computing(&[1.0])]), None);
    }

    #[test]
    fn a_run_that_was_cut_off_breaks_its_own_bound_unless_another_finished() {
        let (stalled, scratch) = (Run { ending: Ending::Stalled, ..Run::default() }, [computing(&[10.0])]);
        let runs = [stalled, computing(&[10.0, 1.0])];
        assert_eq!(figure(Bound::Batch, Mode::Batch, &runs[..1], &scratch), Some(f64::INFINITY));
        assert_eq!(figure(Bound::Memory, Mode::Batch, &runs[..1], &scratch), None);
        assert_eq!(figure(Bound::Batch, Mode::Batch, &runs, &scratch), None);
    }
}
