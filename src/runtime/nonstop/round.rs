//! An analysis's thread, and the results that it publishes.

use super::log::Log;
use crate::solver::{Analysis, Id, Logged, View};
use crate::store::{NameTable, SharedStore};
use crate::{Change, Name, Result, Value};
use hashbrown::HashMap;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The result of an analysis's latest round.
pub struct Round {
    analysis: Box<dyn Analysis>,
    view: View,
    width: usize,
    number: u64,
    positions: (u64, u64),
    duration: Duration,
    /// What [`Round::changes`] has given out, once it has been called.
    published: Option<HashMap<Name, Vec<Value>>>,
    /// The vertices that it has yet to look at, unless that is all of them, and those that have left.
    unpublished: Option<Vec<Id>>,
    departed: Vec<(u64, Name)>,
}

impl Round {
    /// How many rounds came before this one.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The stream position at which the round began. The result reflects every update up to it.
    pub fn start(&self) -> u64 {
        self.positions.0
    }

    /// The stream position by which it had ended. The result reflects no update after it.
    pub fn end(&self) -> u64 {
        self.positions.1
    }

    /// Whether no update arrived meanwhile and the analysis has converged, so that the result is exact.
    pub fn is_exact(&self) -> bool {
        self.start() == self.end() && self.analysis.has_converged()
    }

    /// Fails if the analysis has given up on converging, as PageRank does at a damping too near 1. No round
    /// is then exact until the graph changes.
    pub fn check(&self) -> Result<()> {
        self.analysis.failure().map_or(Ok(()), |reason| Err(crate::Error::Algorithm(reason)))
    }

    /// Whether the round started afresh: as the first, or as too many updates had arrived to catch up with.
    pub fn restarted(&self) -> bool {
        self.view.entries().is_none()
    }

    /// For an iterative analysis, how far the round moved the result: for PageRank, in total.
    pub fn residual(&self) -> Option<f64> {
        self.analysis.residual()
    }

    /// How long the round took.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// The number of vertices at the round's start.
    pub fn vertex_count(&self) -> u64 {
        self.view.vertex_count() as u64
    }

    /// The result columns.
    pub fn columns(&self) -> Vec<String> {
        self.analysis.columns()
    }

    /// The sources that have been in no round so far.
    pub fn missing_sources(&self) -> Vec<Name> {
        self.analysis.missing_sources()
    }

    fn in_order(&self, vertices: impl Iterator<Item = Id>) -> Vec<(u64, Id)> {
        let present = vertices.filter(|&vertex| self.view.contains(vertex));
        let mut places: Vec<_> = present.map(|vertex| (self.view.order(vertex.0), vertex)).collect();
        places.sort_unstable();
        places.dedup();
        places
    }

    fn row(&self, (order, vertex): (u64, Id)) -> (Name, Vec<Value>) {
        let mut row = Vec::with_capacity(self.width);
        self.analysis.read(&self.view, vertex, &mut row);
        row.resize(self.width, Value::Empty);
        (self.view.name_table.name(order), row)
    }

    /// Every vertex with its values, in vertex order.
    pub fn rows(&self) -> impl Iterator<Item = (Name, Vec<Value>)> + '_ {
        self.in_order(self.view.vertices()).into_iter().map(|place| self.row(place))
    }

    /// The vertices whose results differ from when this was last called, in vertex order; at first, all.
    /// A rank counts as changed once it has moved by more than the relative `min_change`.
    pub fn changes(&mut self, min_change: f64) -> Vec<Change> {
        let mut published = self.published.take().unwrap_or_default();
        let places = match self.unpublished.replace(Vec::new()) {
            Some(vertices) => self.in_order(vertices.into_iter()),
            None => self.in_order(self.view.vertices()),
        };
        let mut gone: HashMap<Name, u64> =
            self.departed.drain(..).map(|(order, name)| (name, order)).collect();
        let slack: Vec<f64> =
            self.analysis.approximate().iter().map(|&is| if is { min_change } else { 0.0 }).collect();
        let mut changes = Vec::new();
        for place in places {
            let (vertex, row) = self.row(place);
            gone.remove(&vertex);
            let is_same = |old: &Vec<Value>| {
                old.iter().zip(&row).zip(&slack).all(|((old, new), &slack)| old.is_within(slack, new))
            };
            if !published.get(&vertex).is_some_and(is_same) {
                published.insert(vertex.clone(), row.clone());
                changes.push((place.0, Change { vertex, values: Some(row) }));
            }
        }
        let removed = gone.into_iter().filter(|(vertex, _)| published.remove(vertex).is_some());
        changes.extend(removed.map(|(vertex, order)| (order, Change { vertex, values: None })));
        self.published = Some(published);
        changes.sort_unstable_by_key(|&(order, _)| order);
        changes.into_iter().map(|(_, change)| change).collect()
    }

    fn run(&mut self, log: &Log, mut publish: impl FnMut(&mut Round)) {
        for number in 0.. {
            let Some((start, batches)) = log.next_round(number == 0) else { break };
            let started = Instant::now();
            self.view.advance(start, batches, |order, name| {
                if self.published.as_ref().is_some_and(|published| published.contains_key(&name)) {
                    self.departed.push((order, name));
                }
            });
            self.analysis.round(&self.view);
            (self.number, self.positions, self.duration) =
                (number, (start, self.view.begun()), started.elapsed());
            self.note_unpublished();
            publish(self);
            log.end_round(start, self.analysis.has_converged() || self.check().is_err(), self.end() > start);
        }
        // Ingest forgets a removed vertex's name once no analysis is running that knew it.
        self.view.name_table = Arc::new(NameTable::clone(&self.view.name_table));
    }

    fn note_unpublished(&mut self) {
        let Some(mut unpublished) = self.unpublished.take() else { return };
        if let (Some(changed), Some(log)) = (self.analysis.changed(), self.view.log()) {
            unpublished.extend_from_slice(changed);
            unpublished.extend(log.filter_map(|change| {
                if let Logged::VertexAdded(vertex) = change { Some(vertex) } else { None }
            }));
            self.unpublished = Some(unpublished).filter(|vertices| vertices.len() <= self.view.bound());
        }
    }
}

/// An analysis that is running. Dropping this detaches it.
pub struct Attached {
    log: Arc<Log>,
    thread: Option<JoinHandle<Round>>,
}

/// Marks the log even if the analysis panics, so that nobody waits for it.
struct EndGuard(Arc<Log>);

impl Drop for EndGuard {
    fn drop(&mut self) {
        self.0.mark_ended();
    }
}

impl Attached {
    pub(crate) fn start(
        analysis: Box<dyn Analysis>,
        shared: Arc<SharedStore>,
        log: Arc<Log>,
        publish: impl FnMut(&mut Round) + Send + 'static,
        probe: Option<Box<dyn Fn() + Send>>,
    ) -> Result<Attached> {
        let (view, width, guard) =
            (View::new(shared, probe), analysis.columns().len(), EndGuard(log.clone()));
        let (number, positions, duration, published, unpublished, departed) = Default::default();
        let mut round =
            Round { analysis, view, width, number, positions, duration, published, unpublished, departed };
        let thread = std::thread::Builder::new().name("graphfly-analysis".into()).spawn(move || {
            round.run(&guard.0, publish);
            drop(guard);
            round
        })?;
        Ok(Attached { log, thread: Some(thread) })
    }

    /// Waits for an exact round that has all the updates submitted so far, detaches, and returns it.
    /// That takes a moment in which no update arrives. If none can be exact, [`Round::check`] says why.
    ///
    /// # Panics
    /// If the analysis or its callback has panicked.
    pub fn finish(self) -> Round {
        self.end(true)
    }

    /// Detaches after the present round, and returns that.
    ///
    /// # Panics
    /// If the analysis or its callback has panicked.
    pub fn detach(self) -> Round {
        self.end(false)
    }

    fn end(mut self, when_exact: bool) -> Round {
        self.log.close(when_exact);
        let thread = self.thread.take().expect("only ending takes the thread");
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Attached {
    fn drop(&mut self) {
        self.log.close(false);
        self.thread.take().into_iter().for_each(|thread| drop(thread.join()));
    }
}
