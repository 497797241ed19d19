//! Runs a cell in turns with its references, until it keeps its bounds or has had its tries.

use crate::cell::{Cell, Commands, Mode, Stream};
use crate::inputs::name;
use crate::judge::{Bound, Breach, finished, judge, least};
use crate::process::{self, Ending, Limits, Run};
use anyhow::Result;
use std::collections::HashMap;

/// A cell that does not finish this often is not tried again.
const CUT_OFFS: usize = 2;

pub struct Measurer<'a> {
    pub commands: Commands<'a>,
    pub bounds: &'a [Bound],
    pub tries: usize,
    /// What no run may exceed.
    pub limits: Limits,
    /// A run of each command so far, so that cells share their references.
    pub known: HashMap<Vec<String>, Run>,
}

/// The runs of one cell and of its references.
#[derive(Default)]
struct Trial {
    own: Vec<Run>,
    /// In non-stop mode, with a round for each batch.
    paced: Vec<Run>,
    /// From scratch, on the graph at its largest.
    largest: Vec<Run>,
    /// From scratch, on the graph as a batch left it, by the batch's number.
    after: HashMap<usize, Vec<Run>>,
    /// In batch mode on one thread, or for a far corner on a tenth of the graph.
    beside: Vec<Run>,
}

impl Measurer<'_> {
    pub fn accepts(&mut self, cell: Cell) -> Result<bool> {
        let run = self.run(self.commands.probe(cell)?, self.limits, false)?;
        Ok(cell.mode == Mode::Batch || !matches!(run.ending, Ending::Refused(_)))
    }

    /// The chosen bounds that apply to a cell.
    pub fn bounds_of(&self, cell: Cell) -> Vec<Bound> {
        let applies = |bound: &Bound| match bound {
            Bound::Corner => cell.stream == Stream::Corner,
            Bound::Stream => cell.stream != Stream::Corner && !cell.is_serial(),
            Bound::Batch | Bound::Memory => cell.stream != Stream::Corner,
        };
        self.bounds.iter().copied().filter(applies).collect()
    }

    /// What the cell breaks, in words.
    pub fn check(&mut self, cell: Cell) -> Result<Vec<String>> {
        let (mut trial, mut suspect, mut found) = (Trial::default(), self.bounds_of(cell), Vec::new());
        for attempt in 0..self.tries {
            self.take_turn(cell, &mut trial, &suspect, attempt > 0)?;
            found.clear();
            for &bound in &suspect {
                found.extend(self.breach(cell, &mut trial, bound, attempt)?);
            }
            let has_finished = finished(&trial.own).next().is_some();
            if has_finished {
                suspect = found.iter().map(|breach| breach.bound).collect();
            }
            if suspect.is_empty() || !has_finished && trial.own.len() >= CUT_OFFS {
                break;
            }
        }
        let mut words: Vec<String> = found.iter().map(|breach| describe(breach, &trial.own)).collect();
        for runs in [&trial.own, &trial.paced] {
            if words.is_empty() && finished(runs).next().is_none() {
                words.extend(runs.last().map(ending));
            }
        }
        Ok(words)
    }

    /// Runs the references that the `suspect` bounds need, and then the cell.
    fn take_turn(&mut self, cell: Cell, trial: &mut Trial, suspect: &[Bound], again: bool) -> Result<()> {
        let (mut limits, is_paced) = (self.limits, cell.mode == Mode::Nonstop);
        if cell.stream == Stream::Corner {
            let small = self.commands.streaming(Cell { size: cell.size / 10, ..cell })?;
            trial.beside.push(process::run(small, limits, is_paced)?);
            trial.own.push(process::run(self.commands.streaming(cell)?, limits, is_paced)?);
            return Ok(());
        }
        let is_needed = suspect.iter().any(|&bound| bound != Bound::Stream);
        trial.largest.push(self.scratch(cell, None, again && is_needed)?);
        let silence_ms = cut_off_ms(&trial.largest[trial.largest.len() - 1]);
        if !cell.is_serial() {
            let serial = self.commands.streaming(cell.serial())?;
            let again = again && suspect.contains(&Bound::Stream);
            let serial = self.run(serial, Limits { silence_ms, ..limits }, again)?;
            limits.whole_ms = limits.whole_ms.min(cut_off_ms(&serial));
            trial.beside.push(serial);
        }
        // The other modes may rightly do all their work just before their last line.
        if cell.mode == Mode::Batch {
            limits.silence_ms = silence_ms;
        }
        if is_paced && suspect.contains(&Bound::Batch) {
            trial.paced.push(process::run(self.commands.streaming(cell)?, self.limits, true)?);
        }
        trial.own.push(self.run(self.commands.streaming(cell)?, limits, again)?);
        Ok(())
    }

    fn breach(
        &mut self,
        cell: Cell,
        trial: &mut Trial,
        bound: Bound,
        attempt: usize,
    ) -> Result<Option<Breach>> {
        let references = match bound {
            Bound::Batch | Bound::Memory => &trial.largest,
            Bound::Stream | Bound::Corner => &trial.beside,
        };
        let runs =
            if bound == Bound::Batch && cell.mode == Mode::Nonstop { &trial.paced } else { &trial.own };
        let Some(breach) = judge(bound, cell.mode, runs, references) else { return Ok(None) };
        // Fewer edges can make more work. A first miss is mostly noise, and not worth writing a graph for.
        let is_of_a_batch = (bound, cell.mode) == (Bound::Batch, Mode::Batch);
        if !is_of_a_batch || breach.figure.is_infinite() || attempt == 0 && self.tries > 1 {
            return Ok(Some(breach));
        }
        // A batch that is excused is set aside, so that it hides no other.
        let mut own = trial.own.clone();
        while let Some(breach) = judge(bound, cell.mode, &own, references) {
            let batch = breach.batch;
            let after = trial.after.entry(batch).or_default();
            after.push(self.scratch(cell, Some(batch), !after.is_empty())?);
            let scratch_ms = least(after, |run| run.lines[0].compute_ms);
            if scratch_ms.is_infinite() || bound.allowed(scratch_ms) < breach.figure {
                let reference = breach.reference.max(if scratch_ms.is_finite() { scratch_ms } else { 0.0 });
                return Ok(Some(Breach { reference, ..breach }));
            }
            own.iter_mut().filter_map(|run| run.lines.get_mut(batch)).for_each(|line| line.compute_ms = 0.0);
        }
        Ok(None)
    }

    /// A run from scratch. Where that blows up on several threads, the one on one thread stands in.
    fn scratch(&mut self, cell: Cell, after: Option<usize>, again: bool) -> Result<Run> {
        let (own, serial) =
            (self.commands.scratch(cell, after)?, self.commands.scratch(cell.serial(), after)?);
        if own == serial {
            return self.run(own, self.limits, again);
        }
        let serial = self.run(serial, self.limits, false)?;
        let whole_ms = self.limits.whole_ms.min(cut_off_ms(&serial));
        let run = self.run(own, Limits { whole_ms, ..self.limits }, again)?;
        Ok(if run.ending == Ending::Finished { run } else { serial })
    }

    /// The known run of a command, unless there is none or it is wanted `again`.
    fn run(&mut self, words: Vec<String>, limits: Limits, again: bool) -> Result<Run> {
        if let Some(run) = self.known.get(&words).filter(|_| !again) {
            return Ok(run.clone());
        }
        let run = process::run(words.clone(), limits, false)?;
        // A slow reference would excuse other cells, so the fastest is kept.
        let rank = |run: &Run| (run.ending != Ending::Finished, run.wall_ms);
        if self.known.get(&words).is_none_or(|known| rank(&run) < rank(known)) {
            self.known.insert(words, run.clone());
        }
        Ok(run)
    }
}

/// How long to wait for something that may take about three times as long as the reference.
fn cut_off_ms(reference: &Run) -> f64 {
    4.0 * reference.wall_ms + 500.0
}

fn describe(&Breach { bound, figure, reference, batch }: &Breach, runs: &[Run]) -> String {
    let unit = if bound == Bound::Memory { "MB" } else { "ms" };
    let place = if bound == Bound::Batch { format!(" #{batch}") } else { String::new() };
    let bound = name(bound);
    match runs.last().filter(|_| figure.is_infinite()) {
        Some(run) => format!("{bound}: {} against {reference:.2} {unit}", ending(run)),
        None => {
            format!("{bound}{place}: {figure:.2} against {reference:.2} {unit}, {:.1}x", figure / reference)
        }
    }
}

fn ending(run: &Run) -> String {
    match &run.ending {
        Ending::Finished => "finished".into(),
        Ending::Stalled | Ending::Overdue => format!("cut off after {:.0} ms", run.wall_ms),
        Ending::OutOfMemory => "out of memory".into(),
        Ending::Refused(reason) | Ending::Failed(reason) => reason.clone(),
    }
}
