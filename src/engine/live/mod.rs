//! The facade of event mode.

mod desk;
mod durable;

use super::front::{Front, missing_sources};
use super::{Algorithm, Change, Engine, Options, Query, Refused, Report};
use crate::event::{Hub, PendingSnapshot, Running};
use crate::node::{Alert, Trigger};
use crate::query::Member;
use crate::{Batch, Error, Name, Result, Value};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, select};
use desk::Desk;
use parking_lot::Mutex;
use std::sync::Arc;
use std::thread::JoinHandle;

/// An engine in event mode: updates take effect as they arrive, with no batches and no barrier.
///
/// All calls take `&self`, so several threads can each submit a stream, or read while others submit.
///
/// An addition only ever improves selective values. A deletion that cuts a key edge leaves values too
/// good until a short repair, which follows by itself within milliseconds. So does the rest of a change
/// that would cost the threads more than a repair does. [`settle`](Self::settle)
/// and [`snapshot`](Self::snapshot) give exact results whatever has been deleted.
///
/// ```
/// use graphfly::algorithm::Bfs;
/// use graphfly::{Batch, Engine, Options, Value};
///
/// let live = Engine::new(Options::new())?.into_live()?;
/// let level = live.attach(Bfs::new([1]))?;
/// live.submit(Batch::new().add(1, 2).add(2, 3))?;
/// let before = live.snapshot();
/// live.submit(Batch::new().add(1, 3))?;
///
/// live.settle();
/// assert_eq!(live.value(level, 3), Some(Value::Count(1)));
/// assert_eq!(before.wait().rows().last().unwrap().1, [Value::Count(2)]);
/// # Ok::<(), graphfly::Error>(())
/// ```
///
/// # Panics
/// If an algorithm or a callback panics on one of the engine's threads, the next call that waits for
/// them panics too.
#[doc(alias = "event")]
pub struct Live {
    options: Options,
    hub: Arc<Hub>,
    desk: Arc<Mutex<Desk>>,
    threads: Option<Threads>,
}

struct Threads {
    running: Running,
    /// Starts a repair whenever one is wanted, until the sender is dropped.
    repairer: (Sender<()>, JoinHandle<()>),
}

fn refuse_unless_live<'a>(mut members: impl Iterator<Item = &'a Member>, columns: &[String]) -> Result<()> {
    if members.all(|member| member.handler.is_some()) {
        return Ok(());
    }
    Err(Error::Options(format!("event mode cannot compute {}: use batch mode", columns.join(", "))))
}

impl Engine {
    /// Whether [`Engine::into_live`] would accept the attached algorithms: all selective ones, `reach`,
    /// `colour`, `degree` and event algorithms.
    pub fn can_go_live(&self) -> bool {
        self.node.members.iter().all(|member| member.handler.is_some())
    }

    /// Switches to event mode, on the same store and with the same queries, triggers and feed.
    ///
    /// Fails, and drops the engine, unless it [`can_go_live`](Self::can_go_live).
    /// [`try_into_live`](Self::try_into_live) gives it back.
    pub fn into_live(self) -> Result<Live> {
        Ok(self.try_into_live()?)
    }

    /// As [`into_live`](Self::into_live), but a refusal holds the engine.
    ///
    /// ```
    /// use graphfly::{Batch, Engine, Options, algorithm::PageRank};
    ///
    /// let mut engine = Engine::new(Options::new())?;
    /// engine.attach(PageRank::new())?;
    /// engine.apply(Batch::new().add(1, 2))?;
    /// let engine = *engine.try_into_live().unwrap_err().engine;
    /// assert_eq!(engine.edge_count(), 1);
    /// # Ok::<(), graphfly::Error>(())
    /// ```
    pub fn try_into_live(mut self) -> Result<Live, Refused> {
        let (handover, (stop, stopped)) = (bounded(1), bounded::<()>(0));
        let repairer = self.guarded(Self::prepare_for_events).and_then(|()| {
            let repair =
                move || handover.1.iter().take(1).for_each(|parts| repair_when_wanted(parts, &stopped));
            Ok(std::thread::Builder::new().name("graphfly-repair".into()).spawn(repair)?)
        });
        let repairer = match repairer {
            Ok(thread) => (stop, thread),
            Err(error) => return Err(Refused::new(self, error)),
        };
        let Engine { options, front, node, .. } = self;
        let running = match Running::start(node) {
            Ok(running) => running,
            Err((node, error)) => return Err(Refused::new(Engine::from_parts(options, front, *node), error)),
        };
        let (hub, desk) = (running.hub.clone(), Arc::new(Mutex::new(Desk::new(front))));
        hub.lend(&mut hub.graph.write());
        desk.lock().pause(&hub, false, |_, _| {});
        drop(handover.0.send((hub.clone(), desk.clone(), running.repair_wanted.clone())));
        Ok(Live { options, hub, desk, threads: Some(Threads { running, repairer }) })
    }

    fn prepare_for_events(&mut self) -> Result<()> {
        for query in &self.node.queries {
            refuse_unless_live(
                query.members.iter().map(|&member| &self.node.members[member]),
                &query.columns,
            )?;
        }
        self.catch_up_state()?;
        if self.node.members.iter().any(|member| member.fresh) {
            self.node.solve();
            self.front.tend_layout(&mut self.node, self.front.batch == 0);
        }
        Ok(())
    }
}

/// Repairs whenever that is wanted and due, until `stopped` is closed.
fn repair_when_wanted(
    (hub, desk, wanted): (Arc<Hub>, Arc<Mutex<Desk>>, Receiver<()>),
    stopped: &Receiver<()>,
) {
    hub.guard(|| {
        while select! { recv(wanted) -> _ => true, recv(stopped) -> _ => false } {
            while hub.is_repair_wanted() {
                let mut desk = desk.lock();
                if desk.repairs_at_reports {
                    return;
                }
                desk.repair_if_due(&hub);
                let next = desk.next_repair;
                drop(desk);
                if stopped.recv_deadline(next) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
        }
    });
}

impl Live {
    /// Sends updates on their way, in order, and returns without waiting for their effects. It waits
    /// only while the threads are too far behind.
    ///
    /// If the batch is refused, for a weight that an attached algorithm cannot use, none of it is sent.
    pub fn submit(&self, batch: &Batch) -> Result<()> {
        self.submit_from(0, batch)
    }

    /// Waits until every result is exact for all that has been submitted.
    pub fn settle(&self) {
        self.desk.lock().pause(&self.hub, false, |_, node| node.mirror());
    }

    /// Starts collecting the exact results for all that has been submitted, while later updates flow on.
    ///
    /// It waits for an earlier snapshot to be complete, and copies the vertices' values. If updates since
    /// the last repair included a deletion, or weights that an algorithm reads, it settles them first.
    pub fn snapshot(&self) -> PendingSnapshot {
        let mut desk = self.desk.lock();
        if desk.may_need_repair || self.hub.is_repair_wanted() {
            desk.pause(&self.hub, false, |_, _| {});
        }
        self.hub.start_snapshot(desk.front.position)
    }

    /// Adds an algorithm in mid-stream. The stream waits while it is computed for the graph so far.
    pub fn attach<Kind>(&self, algorithm: impl Algorithm<Kind>) -> Result<Query> {
        let parts = algorithm.assemble()?;
        refuse_unless_live(parts.members.iter().map(|(member, _)| member), &parts.columns)?;
        let mut desk = self.desk.lock();
        let query = desk.pause(&self.hub, false, |front, node| front.attach(node, parts))?;
        desk.checkpoint(&self.hub).map(|()| query)
    }

    /// Gives a selective query, or `reach`, one more source in mid-stream.
    pub fn add_source(&self, query: Query, source: impl Into<Name>) -> Result<()> {
        let mut desk = self.desk.lock();
        desk.pause(&self.hub, false, |front, node| front.add_source(node, query, source.into()))?;
        desk.checkpoint(&self.hub)
    }

    /// Calls `callback` as soon as a vertex comes to meet the trigger's condition, and now for those that do.
    ///
    /// While edges are only added, a condition that stays true as a selective value improves fires once
    /// for a vertex, and never falsely. Between a deletion and its repair it may fire on a value that
    /// rests on the deleted edge. The callback runs on the engine's threads, and must not call this engine.
    pub fn alert(&self, trigger: Trigger, callback: impl FnMut(&Alert) + Send + 'static) -> Result<()> {
        self.desk.lock().pause(&self.hub, false, |_, node| {
            node.arm(trigger, Box::new(callback))?;
            Front::start_tracking(node);
            Ok(())
        })
    }

    /// Keeps a feed of [`changes`](Self::changes), whose first instalment lists every vertex.
    pub fn track_changes(&self) {
        self.desk.lock().pause(&self.hub, false, |front, node| front.track_changes(node, 0.0));
    }

    /// The vertices whose values differ from when this was last called, as they are now, in vertex order.
    /// It does not wait: replaying the feed gives exact results when it was last read after settling.
    ///
    /// It fails only if a [state](Engine::keep_state) cannot record them.
    pub fn changes(&self) -> Result<Vec<Change>> {
        let mut desk = self.desk.lock();
        let changes = desk.changes(&self.hub);
        desk.front.log_changes(&changes).map(|()| changes)
    }

    /// What has been done since this was last called, which is numbered as a batch. It does not wait.
    /// `update_time` is the time spent in [`submit`](Self::submit), and `compute_time` in repairs.
    pub fn report(&self) -> Report {
        self.desk.lock().report(&self.hub)
    }

    /// From now on, repairs that nobody asks for are made only in [`report`](Self::report). That suits a
    /// caller who looks at the results only then, and no batch then pays for more than one.
    #[doc(hidden)]
    pub fn repair_only_at_reports(&self) {
        self.desk.lock().repairs_at_reports = true;
    }

    /// A vertex's value in a query's first column, as it is at this moment.
    pub fn value(&self, query: Query, vertex: impl Into<Name>) -> Option<Value> {
        let desk = self.desk.lock();
        self.hub
            .graph
            .read()
            .node
            .results()
            .value(desk.front.index(query)?, desk.front.intake.names.slot(&vertex.into())?)
    }

    /// The result columns of all queries, in the order in which they were attached.
    pub fn columns(&self) -> Vec<String> {
        self.hub.graph.read().node.results().columns()
    }

    /// The number of updates taken in.
    pub fn position(&self) -> u64 {
        self.desk.lock().front.position
    }

    /// The sources that have never been vertices.
    pub fn missing_sources(&self) -> Vec<Name> {
        missing_sources(&self.hub.graph.read().node)
    }

    /// Settles, and switches to batch mode on the same store.
    pub fn into_batch(mut self) -> Engine {
        self.stop();
        self.hub.pass_on_failure();
        let (options, hub, desk) = (self.options.clone(), self.hub.clone(), self.desk.clone());
        drop(self);
        let desk = Arc::into_inner(desk).expect("the repairer has ended").into_inner();
        Engine::from_parts(options, desk.front, hub.into_node())
    }

    fn stop(&mut self) {
        let Some(Threads { running, repairer: (stop, repairer) }) = self.threads.take() else { return };
        drop(stop);
        drop(repairer.join());
        if !self.hub.has_failed() {
            self.hub.guard(|| self.desk.lock().pause(&self.hub, true, |_, _| {}));
        }
        drop(running);
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.stop();
    }
}
