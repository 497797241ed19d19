//! The side of a service that a front holds. No call waits for the run.

use super::answer::{Answer, Json, Refusal};
use super::events::{Cursor, Events, Unread};
use super::graph::Question;
use super::rates::History;
use super::receipts::Receipts;
use super::results;
use crate::algorithm::Parameter;
use crate::checkpoint::Bookmarked;
use crate::io::{ReadOptions, Updates, shown};
use crate::registry::Kind;
use crate::worker::Snapshot;
use crate::{Batch, BuiltIn, Name, Order, Query, Report, Result, StateDir};
use crossbeam_channel::{Receiver, Sender, bounded};
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

/// The most questions, and the most posted batches, that may wait for the run.
const MOST_WAITING: usize = 256;
const MOST_POSTED_UPDATES: usize = 1_000_000;
/// The name of their bookmark in a state.
const RECEIPTS: &str = "posted";

pub(super) type Reply = Box<dyn FnOnce(Answer) + Send>;

/// Asks a run from any thread. Clones ask the same one.
#[derive(Clone, Default)]
pub struct Service(pub(super) Arc<Shared>);

/// A sequence of events.
#[derive(Clone, Copy, PartialEq)]
pub enum Feed {
    /// The rows that each batch changed.
    Changes,
    /// The vertices that have come to meet a condition.
    Alerts,
}

/// The run as of its last batch.
#[derive(Clone, Copy, Default)]
#[allow(missing_docs)]
pub struct Status {
    pub batch: u64,
    pub position: u64,
    pub vertices: u64,
    pub edges: u64,
    /// Those of this run alone.
    pub alerts: u64,
    pub skipped: u64,
    pub last_batch: Option<SystemTime>,
}

pub(in crate::pipeline) struct Post {
    pub updates: Batch,
    pub(super) key: Option<Arc<str>>,
    pub(super) checksum: u32,
    pub(super) notes: Vec<String>,
    pub(super) reply: Reply,
}

pub(super) struct Description {
    pub columns: Vec<&'static str>,
    kinds: Vec<Kind>,
    /// The first column of each algorithm that has paths, and its place among the algorithms.
    pub paths: Vec<(&'static str, usize)>,
    /// How posted rows are read, if the run takes any.
    pub posting: Option<ReadOptions>,
}

/// The results that are being given out.
pub(super) struct Published {
    /// None across ranks.
    pub snapshot: Option<Arc<Snapshot>>,
    pub batch: u64,
    pub position: u64,
    pub vertices: u64,
    pub edges: u64,
}

#[derive(Default)]
pub(super) struct Waiting {
    pub questions: VecDeque<(Question, Reply)>,
    pub posts: VecDeque<Post>,
    pub is_open: bool,
}

pub(super) struct Wake(pub Sender<()>, pub Receiver<()>);

impl Default for Wake {
    fn default() -> Self {
        let (sender, receiver) = bounded(1);
        Wake(sender, receiver)
    }
}

#[derive(Default)]
pub(super) struct Shared {
    pub description: OnceLock<Description>,
    /// One for each column.
    pub queries: OnceLock<Vec<Query>>,
    pub published: Mutex<Option<Published>>,
    pub waiting: Mutex<Waiting>,
    pub wake: Wake,
    pub progress: Mutex<(Status, History)>,
    pub receipts: Arc<Mutex<Receipts>>,
    /// Whether a client has asked for changes. Listing them slows a batch, so it begins only then.
    pub lists_changes: AtomicBool,
    feeds: [Mutex<Events>; 2],
    /// The batch that an alert belongs to.
    open_batch: AtomicU64,
    on_event: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

fn not_running() -> Refusal {
    Refusal::Unavailable("the graph is being loaded, or the run is ending".into())
}

impl Service {
    pub(super) fn description(&self) -> Result<&Description, Refusal> {
        self.0.description.get().ok_or_else(not_running)
    }

    fn snapshot(&self) -> Result<Arc<Snapshot>, Refusal> {
        self.0
            .published
            .lock()
            .as_ref()
            .and_then(|published| published.snapshot.clone())
            .ok_or_else(not_running)
    }

    /// Whether Workers hold the results, so that [`Service::vertices`] and [`Service::top`] must be asked as questions.
    pub fn is_spread(&self) -> bool {
        self.0.published.lock().as_ref().is_some_and(|published| published.snapshot.is_none())
    }

    /// The counts after the last batch, which the other answers may be yet to reach.
    pub fn progress(&self) -> Status {
        Status { alerts: self.0.feeds[Feed::Alerts as usize].lock().count(), ..self.0.progress.lock().0 }
    }

    /// The columns, the graph's size and the rates, with those of each of the last `seconds`.
    pub fn status(&self, seconds: u64) -> Answer {
        let Description { columns, kinds, paths, posting } = self.description()?;
        let published = self.0.published.lock();
        let Published { batch, position, vertices, edges, .. } =
            published.as_ref().ok_or_else(not_running)?;
        let json = Json::begin(*batch, *position).data("vertices", vertices).data("edges", edges);
        drop(published);
        let numeric =
            columns.iter().zip(kinds).filter(|(_, kind)| kind.is_numeric()).map(|(column, _)| column);
        let json = json.data("columns", columns).data("numeric", &Vec::from_iter(numeric));
        let json = json.data("paths", &Vec::from_iter(paths.iter().map(|(column, _)| column)));
        let (present, recent) = {
            let history = &self.0.progress.lock().1;
            (history.present(), history.recent(seconds))
        };
        Ok(json
            .data("takes_updates", &posting.is_some())
            .data("rates", &present)
            .data("history", &recent)
            .end())
    }

    /// The rows of those of `names` that exist.
    pub fn vertices(&self, names: &[Name]) -> Answer {
        let snapshot = self.snapshot()?;
        let rows = names.iter().filter_map(|name| Some((name.clone(), snapshot.row(name)?))).collect();
        results::vertices(
            Json::begin(snapshot.batch, snapshot.position),
            &self.description()?.columns,
            names,
            rows,
        )
    }

    /// The first rows by a column, which by default is the first numeric one. It reads every vertex.
    pub fn top(&self, column: Option<&str>, count: usize, order: Order) -> Answer {
        let (snapshot, query) = (self.snapshot()?, self.ranked_by(column)?);
        Ok(results::top(&snapshot, &self.description()?.columns, query, count, order))
    }

    pub(super) fn ranked_by(&self, column: Option<&str>) -> Result<Query, Refusal> {
        let Description { columns, kinds, .. } = self.description()?;
        let place = match column {
            Some(column) => columns.iter().position(|own| *own == column),
            None => kinds.iter().position(|kind| kind.is_numeric()).or(Some(0)),
        };
        let Some(&query) = place.and_then(|place| self.0.queries.get()?.get(place)) else {
            let (column, known) = (shown(column.unwrap_or_default()), columns.join(", "));
            return Err(Refusal::Invalid(format!("there is no column `{column}`: the columns are {known}")));
        };
        Ok(query)
    }

    /// `reply` is called between two batches, or dropped if the run ends first.
    pub fn ask(
        &self,
        question: Question,
        reply: impl FnOnce(Answer) + Send + 'static,
    ) -> Result<(), Refusal> {
        self.enqueue(|waiting| &mut waiting.questions, (question, Box::new(reply) as Reply))
    }

    /// Whether updates may be posted.
    pub fn takes_updates(&self) -> Result<&ReadOptions, Refusal> {
        let refusal =
            || Refusal::Conflict("this run takes its updates from a stream, so none can be posted".into());
        self.description()?.posting.as_ref().ok_or_else(refusal)
    }

    /// Reads `body` as one batch, and has the run apply that unless it has seen `key` before.
    pub fn post(
        &self,
        body: Vec<u8>,
        key: Option<&str>,
        reply: impl FnOnce(Answer) + Send + 'static,
    ) -> Result<(), Refusal> {
        let (notes, checksum, mut updates) =
            (Arc::new(Mutex::new(Vec::new())), crc32fast::hash(&body), Batch::new());
        let noted = notes.clone();
        let note = Arc::new(move |note: &str| noted.lock().push(note.to_owned()));
        let options = ReadOptions { skip_errors: false, notes: Some(note), ..self.takes_updates()?.clone() };
        // No flag lets a part of a body be applied.
        let invalid = |error: crate::Error| {
            Refusal::Invalid(error.to_string().replace(", or pass --on-error skip", ""))
        };
        let mut rows = Updates::from_text(body, "body", &options).map_err(invalid)?;
        while rows.read(&mut updates, MOST_POSTED_UPDATES + 1).map_err(invalid)?
            && updates.len() <= MOST_POSTED_UPDATES
        {}
        if updates.len() > MOST_POSTED_UPDATES {
            return Err(Refusal::TooLarge("a batch may have a million updates at most".into()));
        }
        let notes = std::mem::take(&mut *notes.lock());
        let post = Post { updates, key: key.map(Into::into), checksum, notes, reply: Box::new(reply) };
        self.enqueue(|waiting| &mut waiting.posts, post)
    }

    fn enqueue<T>(&self, queue: fn(&mut Waiting) -> &mut VecDeque<T>, item: T) -> Result<(), Refusal> {
        let mut waiting = self.0.waiting.lock();
        if !waiting.is_open {
            return Err(not_running());
        } else if queue(&mut waiting).len() >= MOST_WAITING {
            return Err(Refusal::Unavailable(format!("{MOST_WAITING} such requests are waiting already")));
        }
        queue(&mut waiting).push_back(item);
        // A full channel means that the run will wake already.
        let _ = self.0.wake.0.try_send(());
        Ok(())
    }

    /// Has `notify` called, on the run's threads, whenever a feed has grown.
    pub fn on_event(&self, notify: impl Fn() + Send + Sync + 'static) {
        self.0.on_event.get_or_init(|| Box::new(notify));
    }

    /// The place after the event of this id, or else before the `recent` latest. Changes are listed only once
    /// [`Question::Changes`] has been asked.
    pub fn cursor(&self, feed: Feed, last_id: Option<&str>, recent: u64) -> Result<Cursor, Refusal> {
        self.0.feeds[feed as usize].lock().cursor(last_id, recent)
    }

    /// Moves `cursor` over some of the events after it. Fails if the next is no longer kept.
    pub fn read(&self, feed: Feed, cursor: &mut Cursor) -> Result<Unread, Refusal> {
        self.0.feeds[feed as usize].lock().read(cursor)
    }
}

/// What the run tells it.
impl Service {
    pub(in crate::pipeline) fn describe(&self, algorithms: &[BuiltIn], posting: Option<ReadOptions>) {
        let (columns, kinds) =
            algorithms.iter().flat_map(BuiltIn::columns).map(|own| (&own.name[..], own.kind)).unzip();
        let has_paths = |(_, own): &(usize, &BuiltIn)| {
            own.entry.takes(Parameter::Paths) || own.entry.columns[0].kind == Kind::Sources
        };
        let paths = algorithms
            .iter()
            .enumerate()
            .filter(has_paths)
            .map(|(at, own)| (&own.entry.columns[0].name[..], at));
        self.0.description.get_or_init(|| Description { columns, kinds, paths: paths.collect(), posting });
    }

    pub(in crate::pipeline) fn keep_receipts(&self, state: &mut StateDir) -> Result<()> {
        self.0.receipts.lock().restore(state.bookmark(RECEIPTS))?;
        state.sources.push(Bookmarked {
            name: RECEIPTS.into(),
            stream: 0,
            bookmarker: Box::new(self.0.receipts.clone()),
        });
        Ok(())
    }

    pub(in crate::pipeline) fn expect_batch(&self, batch: u64) {
        self.0.open_batch.store(batch, Relaxed);
    }

    pub(in crate::pipeline) fn count(&self, report: &Report, position: u64) {
        let (status, history) = &mut *self.0.progress.lock();
        if report.batch > 0 {
            history.add(position - status.position, report.update_time + report.compute_time);
        }
        let Report { batch, vertices, edges, .. } = *report;
        *status = Status { batch, position, vertices, edges, last_batch: Some(SystemTime::now()), ..*status };
        self.expect_batch(batch + 1);
    }

    pub(in crate::pipeline) fn count_skipped(&self, rows: u64) {
        self.0.progress.lock().0.skipped = rows;
    }

    pub(in crate::pipeline) fn add_changes(&self, events: impl FnOnce() -> Vec<Vec<u8>>) {
        if self.0.lists_changes.load(Relaxed) {
            self.add(Feed::Changes, events());
        }
    }

    /// Each of `lines` is an object, which gains its batch.
    pub(in crate::pipeline) fn add_alerts(&self, lines: &[u8]) {
        let start = format!("{{\"batch\":{},", self.0.open_batch.load(Relaxed));
        let objects = lines.split(|&byte| byte == b'\n').filter_map(|line| line.strip_prefix(b"{"));
        self.add(Feed::Alerts, objects.map(|fields| [start.as_bytes(), fields].concat()).collect());
    }

    fn add(&self, feed: Feed, events: Vec<Vec<u8>>) {
        if !events.is_empty() {
            self.0.feeds[feed as usize].lock().add(events);
            self.0.on_event.get().into_iter().for_each(|notify| notify());
        }
    }
}
