//! Taking a mix through its stages, from engine to engine and from mode to mode.

use crate::Verdict;
use crate::alerts::Interval;
use crate::coverage::{Coverage, Reached, Renumbered, renumbered};
use crate::mix::{Mix, Mode, Process, Stage, Then};
use crate::modes::{run_events, run_nonstop};
use crate::oracle::Oracle;
use crate::support::{Workers, start};
use graphfly::{Batch, Engine, StateDir};
use proptest::prelude::*;
use tempfile::TempDir;

struct Run<'a> {
    mix: &'a Mix,
    process: &'a Process,
    /// None only while another mode has it.
    engine: Option<Engine>,
    workers: Option<Workers>,
    state: Option<TempDir>,
    oracle: Oracle,
    /// Whether this engine has applied a batch in batch mode.
    has_applied: bool,
    /// Whether the log may hold updates of event mode, all of whose alerts are raised again.
    has_logged_events: bool,
    coverage: Coverage,
}

pub fn run(mix: &Mix) -> Verdict<Coverage> {
    // In memory where that is to be had, as every batch is synced.
    let state = mix.is_durable.then(|| tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()));
    let mut run = Run {
        mix,
        process: &mix.process,
        engine: None,
        workers: None,
        state: state.transpose()?,
        oracle: Oracle::new(mix),
        has_applied: false,
        has_logged_events: false,
        coverage: Coverage::default(),
    };
    let verdict = run.all_stages();
    run.stop();
    run.oracle.triggers.iter().for_each(|trigger| run.coverage.count(Reached::Alert, trigger.count));
    match verdict {
        Ok(()) => Ok(run.coverage),
        Err(fault) => Err(TestCaseError::fail(format!("after {} updates: {fault}", run.oracle.position))),
    }
}

impl<'a> Run<'a> {
    fn all_stages(&mut self) -> Verdict {
        prop_assert!(!self.start()?, "a new state was resumed");
        self.engine.as_mut().unwrap().load(&self.mix.graph)?;
        self.compute()?;
        for Stage { resume, mode, batches } in &self.mix.stages {
            if let Some((checkpoints, process)) = resume {
                self.resume(*checkpoints, process)?;
            }
            match mode {
                Mode::Batch => batches.iter().try_for_each(|(batch, _)| self.apply(batch))?,
                Mode::Event => self.in_event_mode(batches)?,
                Mode::NonStop => self.in_nonstop_mode(batches)?,
            }
        }
        // Whatever is yet to be published.
        self.apply(&Batch::new())
    }

    fn engine(&mut self) -> &mut Engine {
        self.engine.as_mut().unwrap()
    }

    /// Says whether it resumed a state.
    fn start(&mut self) -> Verdict<bool> {
        let (setup, algorithms) = (self.process.setup(&self.mix.rules), &self.oracle.algorithms);
        let engine = if self.process.ranks > 1 {
            let (manager, workers) = start(&setup, self.process.ranks, |engine| algorithms.attach_to(engine));
            self.workers = Some(workers);
            self.engine.insert(manager)
        } else {
            let engine = self.engine.insert(Engine::new(setup.options())?);
            algorithms.attach_to(engine);
            engine
        };
        self.mix.outputs.min_change.into_iter().for_each(|min_change| engine.track_changes(min_change));
        self.oracle.triggers.iter().for_each(|trigger| trigger.listen_to(engine));
        let Some(folder) = &self.state else { return Ok(false) };
        let state = self
            .process
            .checkpoint_every
            .into_iter()
            .fold(StateDir::open(folder)?, StateDir::checkpoint_every);
        Ok(engine.keep_state(state)?)
    }

    fn stop(&mut self) {
        if let (Some(manager), Some(workers)) = (self.engine.take(), self.workers.take()) {
            workers.dismiss(manager);
        }
    }

    fn resume(&mut self, checkpoints: bool, process: &'a Process) -> Verdict {
        if checkpoints {
            self.engine().checkpoint()?;
            self.has_logged_events = false;
        }
        self.stop();
        self.process = process;
        prop_assert!(self.start()?, "the state was not resumed");
        self.coverage
            .count(if checkpoints { Reached::ResumedFromCheckpoint } else { Reached::ResumedFromLog }, true);
        self.coverage.count(Reached::ResumedAcrossRanks, process.ranks > 1);

        let (engine, oracle) = (self.engine.as_ref().unwrap(), &mut self.oracle);
        let (rows, is_after_batch) =
            (oracle.check_engine(engine)?, std::mem::take(&mut self.has_applied) && !self.has_logged_events);
        match &mut oracle.feed {
            Some(feed) if checkpoints => feed.read(engine.changes())?,
            Some(feed) => feed.read_again(engine.changes()),
            None => {}
        }
        let mut triggers = oracle.triggers.iter_mut();
        triggers.try_for_each(|trigger| {
            trigger.after_resuming(&rows, oracle.position, checkpoints, is_after_batch)
        })
    }

    fn compute(&mut self) -> Verdict {
        self.engine().compute()?;
        self.oracle.check_batch(self.engine.as_ref().unwrap())
    }

    fn apply(&mut self, batch: &Batch) -> Verdict {
        let engine = self.engine.as_mut().unwrap();
        let (before, report) = (engine.flows(), engine.apply(batch)?);
        self.oracle.apply(batch, &mut Interval::default());
        self.oracle.check_batch(engine)?;
        self.has_applied = true;
        self.coverage.count(Reached::Restart, report.restarted && !self.process.tuning.always_restart);
        self.coverage.count(Reached::Migration, report.spread.is_some_and(|spread| spread.migrations() > 0));
        if self.mix.rules.window.is_none() {
            // A layout may keep the order too, but none begins on so few edges.
            let (moved, is_sparse) =
                (renumbered(&before, &engine.flows(), [batch]), report.edges <= report.vertices);
            self.coverage.count(Reached::Layout, moved == Renumbered::Reordered);
            self.coverage.count(Reached::CompactionInBatchMode, moved == Renumbered::InOrder && is_sparse);
        }
        Ok(())
    }

    fn in_event_mode(&mut self, batches: &[(Batch, Then)]) -> Verdict {
        let (before, live) = (self.engine().flows(), self.engine.take().unwrap().into_live()?);
        let unsettled = run_events(&live, batches, &mut self.oracle, &mut self.coverage);
        let (engine, unsettled) = (self.engine.insert(live.into_batch()), unsettled?);
        let rows = self.oracle.check_engine(engine)?;
        self.oracle.check_alerts(&rows, unsettled)?;
        self.has_logged_events = true;
        self.coverage.count(
            if self.process.ranks > 1 { Reached::EventModeAcrossRanks } else { Reached::EventMode },
            true,
        );
        if self.mix.rules.window.is_none() {
            let moved = renumbered(&before, &engine.flows(), batches.iter().map(|(batch, _)| batch));
            self.coverage.count(Reached::CompactionInEventMode, moved == Renumbered::InOrder);
        }
        Ok(())
    }

    fn in_nonstop_mode(&mut self, batches: &[(Batch, Then)]) -> Verdict {
        let ingest = self.engine.take().unwrap().into_nonstop()?;
        run_nonstop(&ingest, batches, &mut self.oracle, self.mix.outputs.min_change.unwrap_or(0.0))?;
        self.engine = Some(ingest.into_batch());
        self.coverage.count(Reached::NonStopMode, true);
        self.compute()
    }
}
