//! The library's facade.

mod catalogue;
mod contents;
mod durable;
mod feed;
mod front;
mod intake;
mod layout;
mod live;
mod nonstop;
mod options;
mod ranks;
mod report;
mod results;

pub use catalogue::Algorithm;
pub use durable::{Redelivery, Replayed};
pub use live::Live;
pub use nonstop::NonStop;
pub use options::Options;
pub use ranks::Spread;
pub(crate) use ranks::Steward;
pub use report::Report;

use crate::node::{Alert, Node, Trigger};
use crate::parallel::{Crew, Ranks};
use crate::store::{Shape, Store};
use crate::{Batch, Change, Error, Name, Result};
use front::Front;
use std::time::Instant;

/// An algorithm that has been attached to an engine. It stands for that algorithm in any mode of the
/// same engine, and means nothing to another, which gives no value for it and refuses to change it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Query {
    engine: u64,
    index: usize,
}

/// An engine that could not switch to another mode, and why.
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct Refused {
    /// The engine, with its graph and its queries.
    pub engine: Box<Engine>,
    /// The reason.
    pub error: Error,
}

impl Refused {
    fn new(engine: Engine, error: Error) -> Self {
        Refused { engine: Box::new(engine), error }
    }
}

impl From<Refused> for Error {
    fn from(refused: Refused) -> Error {
        refused.error
    }
}

/// A graph, and results on it that are exact after every batch of updates.
///
/// See the [crate's documentation](crate) for an example.
///
/// A panic in an algorithm or a callback passes through the call that ran it. If it is caught, the results
/// mean nothing, and every call that would change or save them fails. A [state](Self::keep_state) is whole.
pub struct Engine {
    pub(crate) options: Options,
    pub(crate) front: Front,
    pub(crate) node: Node,
    /// What has been done since the last report.
    pending: Report,
    changes: Vec<Change>,
    /// Set while algorithms and callbacks run, and so left set by a panic.
    is_poisoned: bool,
}

impl Engine {
    /// An empty graph without algorithms. Fails if an option is out of range or threads cannot be started.
    pub fn new(options: Options) -> Result<Engine> {
        Engine::among(options, Ranks::default())
    }

    pub(crate) fn among(options: Options, ranks: Ranks) -> Result<Engine> {
        options.check()?;
        let Options { undirected, multi, tuning, tunes_process, .. } = options;
        let shape = Shape { undirected, multi, shift: tuning.flow_size.ilog2() };
        let threads =
            options.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let front = Front::new(&options, shape);
        let mut store = Store::new(shape, threads, ranks.rank, ranks.count());
        store.wants_huge_pages = tunes_process;
        let node = Node::new(
            store,
            Crew::new(threads, tunes_process)?,
            ranks,
            tuning,
            front.intake.names.spelling.clone(),
        );
        Ok(Engine::from_parts(options, front, node))
    }

    fn from_parts(options: Options, front: Front, node: Node) -> Engine {
        Engine { options, front, node, pending: Report::default(), changes: Vec::new(), is_poisoned: false }
    }

    fn check_poison(&self) -> Result<()> {
        if self.is_poisoned {
            return Err(Error::Algorithm(
                "an algorithm or a callback has panicked, so this engine's results are lost".into(),
            ));
        }
        Ok(())
    }

    /// Runs `work`, which a panic would leave half done.
    #[inline]
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.check_poison()?;
        self.is_poisoned = true;
        let result = work(self);
        self.is_poisoned = false;
        result
    }

    /// Adds an algorithm. Its results are there after the next [`apply`](Self::apply) or
    /// [`compute`](Self::compute).
    ///
    /// Fails if its settings are out of range, or if it reads weights and an edge's is unusable.
    pub fn attach<Kind>(&mut self, algorithm: impl Algorithm<Kind>) -> Result<Query> {
        self.check_poison()?;
        self.front.attach(&mut self.node, algorithm.assemble()?)
    }

    /// Gives a selective query, or `reach`, one more source from the next computation on. Fails for
    /// any other query.
    pub fn add_source(&mut self, query: Query, source: impl Into<Name>) -> Result<()> {
        self.check_poison()?;
        self.front.add_source(&mut self.node, query, source.into())
    }

    /// Takes in a part of the initial graph, without computing anything. Parts of about 100,000
    /// updates load fastest. Results mean nothing until [`compute`](Self::compute). It is refused
    /// as [`apply`](Self::apply) is.
    pub fn load(&mut self, batch: &Batch) -> Result<()> {
        self.check_poison()?;
        let started = Instant::now();
        self.change_graph(batch, true)?;
        self.front.planner.lose_track(self.node.delta.tally.changed());
        self.node.put_off();
        self.front.outrun_state();
        self.front.intake.release_departed();
        self.pending.update_time += started.elapsed();
        Ok(())
    }

    /// Computes the results for what has been loaded or attached, and lays the graph out to suit them.
    pub fn compute(&mut self) -> Result<Report> {
        self.guarded(|engine| {
            let is_done = engine.catch_up_state()?;
            let started = Instant::now();
            if !is_done {
                engine.node.solve();
            }
            let report = engine.conclude(started, engine.front.batch == 0 && !is_done)?;
            engine.log_changes(report)
        })
    }

    /// Applies a batch of updates in order, and brings every result up to date.
    ///
    /// A batch costs about what it changes, and never much more than computing from scratch. If it is
    /// refused, for a weight that an attached algorithm cannot use, none of it is applied. If an
    /// algorithm cannot meet its tolerance, that is an [`Error::Algorithm`].
    pub fn apply(&mut self, batch: &Batch) -> Result<Report> {
        self.guarded(|engine| match engine.front.journal {
            Some(_) => engine.apply_durably(batch),
            None => engine.advance(batch).and_then(|updated| engine.conclude(updated, false)),
        })
    }

    /// Applies a batch and solves, but reports nothing. Returns when solving began.
    #[inline]
    fn advance(&mut self, batch: &Batch) -> Result<Instant> {
        let started = Instant::now();
        // Entering the pool once keeps its threads awake from one phase to the next.
        let updated = if self.is_for_threads(batch) && !self.node.ranks.is_cluster() {
            self.node.crew.clone().keep_awake(|| self.update_and_solve(batch))
        } else {
            self.update_and_solve(batch)
        }?;
        self.pending.update_time += updated - started;
        self.front.batch += 1;
        self.front.position += batch.len() as u64;
        Ok(updated)
    }

    fn is_for_threads(&self, batch: &Batch) -> bool {
        batch.len() >= self.node.tuning.parallel_from
    }

    /// Returns when the graph was changed and solving began.
    fn update_and_solve(&mut self, batch: &Batch) -> Result<Instant> {
        self.change_graph(batch, false)?;
        let (updated, in_parallel, planner) =
            (Instant::now(), self.is_for_threads(batch), &mut self.front.planner);
        if planner.count(&self.node.delta) {
            self.node.solve_beside(in_parallel, |delta| self.pending.layout_time += planner.follow(delta));
        } else {
            self.node.solve();
        }
        Ok(updated)
    }

    fn change_graph(&mut self, batch: &Batch, is_loading: bool) -> Result<()> {
        let crew = self.is_for_threads(batch).then_some(&*self.node.crew);
        self.front.intake.resolve(batch, crew)?;
        if let Some(steward) = self.front.steward.as_mut().filter(|_| !is_loading) {
            steward.before_batch(&mut self.node, &self.front.intake.step);
        }
        self.front.note_departures(&self.node, 0);
        self.node.apply(&self.front.intake.step);
        self.pending.count(self.node.delta.tally);
        Ok(())
    }

    fn conclude(&mut self, solving_since: Instant, is_first: bool) -> Result<Report> {
        let Engine { front, node, .. } = self;
        front.intake.release_departed();
        if let Err(error) = node.check_solved() {
            (self.changes, self.pending) = Default::default();
            return Err(error);
        }
        self.changes = front.publish(node);
        let solved = Instant::now();
        let laying_out =
            if front.tend_layout(node, is_first) { solved.elapsed() } else { Default::default() };
        if let Some(steward) = &mut front.steward {
            let started = Instant::now();
            self.pending.spread = Some(steward.after_batch(node));
            self.pending.update_time += started.elapsed();
        }
        let pending = std::mem::take(&mut self.pending);
        Ok(Report {
            batch: front.batch,
            ignored: pending.ignored + std::mem::take(&mut front.intake.ignored),
            vertices: node.store.vertices,
            edges: node.store.edges,
            flows_run: std::mem::take(&mut node.outcome.flows_run),
            restarted: std::mem::take(&mut node.outcome.restarted),
            work: std::mem::take(&mut node.outcome.work),
            update_time: pending.update_time + laying_out,
            compute_time: pending.compute_time + (solved - solving_since),
            layout_time: pending.layout_time + laying_out,
            ..pending
        })
    }

    /// Keeps a feed of [`changes`](Self::changes), whose first instalment lists every vertex.
    ///
    /// Replaying the feed gives the present results: exactly, or for the reals of accumulative
    /// algorithms to within the relative `min_change`.
    pub fn track_changes(&mut self, min_change: f64) {
        self.front.track_changes(&mut self.node, min_change);
    }

    /// The vertices whose results the last batch changed, in vertex order.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// After each batch, calls `callback` for every vertex that has come to meet the trigger's
    /// condition. One that meets it already is reported after the next. Fails if no query has the
    /// trigger's column.
    pub fn alert(&mut self, trigger: Trigger, callback: impl FnMut(&Alert) + Send + 'static) -> Result<()> {
        self.node.arm(trigger, Box::new(callback))?;
        Front::start_tracking(&mut self.node);
        Ok(())
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (f.debug_struct("Engine").field("options", &self.options).field("columns", &self.columns()))
            .field("vertices", &self.vertex_count())
            .field("edges", &self.edge_count())
            .finish_non_exhaustive()
    }
}
