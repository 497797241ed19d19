//! The side of a service that the run holds: it publishes snapshots, and answers what has been waiting.

use super::answer::{Answer, Json, Refusal};
use super::graph::{Question, best_path, neighbours};
use super::handle::{Post, Published, Reply, Service, Status};
use super::receipts::Receipt;
use super::results;
use crate::cluster::Workers;
use crate::engine::Access;
use crate::io::shown;
use crate::manager::Manager;
use crate::store::NIL;
use crate::{Engine, Error, Result, ResultHandle};
use crossbeam_channel::Receiver;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// A turn takes no further question after this long.
const TURN: Duration = Duration::from_millis(1);

pub(in crate::pipeline) struct Answering {
    service: Service,
    /// None across ranks.
    results: Option<ResultHandle>,
    min_change: f64,
    /// The batch of the published results.
    published: u64,
    /// Whether a reader of older results kept the last turn from publishing.
    is_held_up: bool,
    /// These wait for their batch to be published, so that whoever posted it then reads it.
    acknowledgements: Vec<(Reply, Vec<u8>)>,
}

impl Answering {
    pub fn start(service: &Service, engine: &mut Engine, min_change: f64) -> Answering {
        let (results, shared, batch) =
            (engine.workers.are_local().then(|| engine.result_handle()), &service.0, engine.batch_number());
        engine.manager.publisher.snapshots.iter_mut().for_each(|snapshots| snapshots.is_paced = true);
        let plans = engine.workers.local.queries.iter();
        let queries = plans.flat_map(|plan| (0..plan.columns.len()).map(|column| plan.query.column(column)));
        shared.queries.get_or_init(|| queries.collect());
        let (position, vertices, edges) = (engine.position(), engine.vertex_count(), engine.edge_count());
        let snapshot = results.as_ref().map(ResultHandle::latest);
        *shared.published.lock() = Some(Published { snapshot, batch, position, vertices, edges });
        *shared.progress.lock() =
            (Status { batch, position, vertices, edges, ..Status::default() }, Default::default());
        service.expect_batch(batch + 1);
        shared.waiting.lock().is_open = true;
        let (service, acknowledgements) = (service.clone(), Vec::new());
        Answering { service, results, min_change, published: batch, is_held_up: false, acknowledgements }
    }

    pub fn wake(&self) -> Receiver<()> {
        self.service.0.wake.1.clone()
    }

    fn status(&self) -> Status {
        self.service.0.progress.lock().0
    }

    pub fn takes_posts(&self) -> bool {
        self.service.takes_updates().is_ok()
    }

    pub fn has_posts(&self) -> bool {
        !self.service.0.waiting.lock().posts.is_empty()
    }

    fn has_questions(&self) -> bool {
        !self.service.0.waiting.lock().questions.is_empty()
    }

    pub fn has_work(&self) -> bool {
        self.published != self.status().batch || !self.acknowledgements.is_empty() || self.has_questions()
    }

    /// Whether the only work is to publish, which has to wait for a reader.
    pub fn is_held_up(&self) -> bool {
        self.is_held_up && !self.has_questions()
    }

    pub fn take_turn(&mut self, engine: &mut impl Access) {
        engine.exact(|manager, workers| {
            self.publish(manager, workers);
            let (started, shared) = (Instant::now(), &self.service.0);
            let next = || shared.waiting.lock().questions.pop_front();
            while let Some((question, reply)) = (started.elapsed() < TURN).then(next).flatten() {
                reply(self.answer(manager, workers, question));
            }
        });
    }

    fn publish(&mut self, manager: &mut Manager, workers: &Workers) {
        let (batch, position, store) = (manager.batch, manager.position, &workers.local.store);
        let snapshots = manager.publisher.paced_snapshots();
        self.is_held_up =
            self.published != batch && snapshots.as_ref().is_some_and(|snapshots| snapshots.is_held());
        if self.published != batch && !self.is_held_up {
            snapshots
                .into_iter()
                .for_each(|snapshots| _ = snapshots.publish(&workers.local, position, batch));
            let (snapshot, vertices, edges) =
                (self.results.as_ref().map(ResultHandle::latest), store.vertices, store.edges);
            *self.service.0.published.lock() = Some(Published { snapshot, batch, position, vertices, edges });
            self.published = batch;
        }
        if !self.is_held_up {
            self.acknowledge();
        }
    }

    fn acknowledge(&mut self) {
        self.acknowledgements.drain(..).for_each(|(reply, answer)| reply(Ok(answer)));
    }

    fn answer(&self, manager: &mut Manager, workers: &mut Workers, question: Question) -> Answer {
        let json = Json::begin(manager.batch, manager.position);
        match question {
            Question::Vertices(names) => {
                let found = names.iter().cloned().zip(workers.find_slots(&names));
                let (found, slots): (Vec<_>, Vec<_>) = found.filter(|&(_, slot)| slot != NIL).unzip();
                let rows = found.into_iter().zip(workers.values(&slots)).collect();
                results::vertices(json, &self.service.description()?.columns, &names, rows)
            }
            Question::Top(column, count, order) => {
                let query = self.service.ranked_by(column.as_deref())?;
                let column = workers.local.results().column_of(query).expect("a run keeps its columns");
                let rows = workers.fetch_rows(false).flatten();
                let rows = rows.map(|row| (row.values[column].clone(), row.order, (row.name, row.values)));
                Ok(json
                    .rows("rows", &self.service.description()?.columns, results::first(rows, count, order))
                    .end())
            }
            Question::Neighbours { vertex, offset, limit } => {
                neighbours(manager, workers, &vertex, offset, limit)
            }
            Question::Path { vertex, column } => {
                let paths = &self.service.description()?.paths;
                match paths.iter().find(|(own, _)| column.as_deref().is_none_or(|column| column == *own)) {
                    Some(&(_, query)) => best_path(manager, workers, &vertex, query),
                    None if paths.is_empty() => {
                        Err(Refusal::Invalid("no algorithm of this run has paths".into()))
                    }
                    None => Err(Refusal::Invalid(format!(
                        "`{}` is no column with paths: choose {}",
                        shown(column.unwrap_or_default()),
                        Vec::from_iter(paths.iter().map(|(own, _)| *own)).join(" or ")
                    ))),
                }
            }
            Question::Changes => {
                let Manager { publisher, resolver, position, batch, .. } = manager;
                if publisher.feed.is_none() {
                    publisher.start_feed(workers, self.min_change);
                    // The first instalment lists every vertex, and is no change.
                    publisher.publish(workers, &resolver.names, *position, *batch);
                }
                self.service.0.lists_changes.store(true, Relaxed);
                Ok(json.end())
            }
        }
    }

    /// The next posted batch that is to be applied. Those before it that need not be are answered.
    pub fn next_post(&mut self) -> Option<Post> {
        loop {
            let post = self.service.0.waiting.lock().posts.pop_front()?;
            let (Status { batch, position, .. }, updates) = (self.status(), post.updates.len() as u64);
            let receipt = Receipt {
                batch: batch + u64::from(updates > 0),
                position: position + updates,
                updates,
                checksum: post.checksum,
            };
            let mut receipts = self.service.0.receipts.lock();
            match post.key.as_deref().and_then(|key| receipts.get(key)) {
                Some(earlier) if earlier.checksum != post.checksum => {
                    let problem = format!("this key came with other updates, in batch {}", earlier.batch);
                    (post.reply)(Err(Refusal::Conflict(format!("{problem}: give each batch its own"))));
                }
                Some(earlier) => {
                    self.acknowledgements.push((post.reply, acknowledgement(earlier, true, &post.notes)))
                }
                None if updates == 0 => {
                    self.acknowledgements.push((post.reply, acknowledgement(receipt, false, &post.notes)))
                }
                None => {
                    receipts.expected = post.key.clone().map(|key| (key, receipt));
                    return Some(post);
                }
            }
        }
    }

    /// Fails if the run cannot go on after this outcome of applying a posted batch.
    pub fn conclude(&mut self, post: Post, outcome: Result<()>) -> Result<()> {
        let mut receipts = self.service.0.receipts.lock();
        let Err(error) = outcome else {
            receipts.confirm();
            let (Status { batch, position, .. }, updates) = (self.status(), post.updates.len() as u64);
            let receipt = Receipt { batch, position, updates, checksum: post.checksum };
            self.acknowledgements.push((post.reply, acknowledgement(receipt, false, &post.notes)));
            return Ok(());
        };
        receipts.expected = None;
        // The engine refuses these before it changes anything.
        let is_refused = matches!(error, Error::Input(_) | Error::Weight { .. });
        (post.reply)(Err(if is_refused { Refusal::Invalid } else { Refusal::Failed }(error.to_string())));
        if is_refused { Ok(()) } else { Err(error) }
    }
}

fn acknowledgement(receipt: Receipt, is_repeat: bool, notes: &[String]) -> Vec<u8> {
    let json = Json::begin(receipt.batch, receipt.position).data("updates", &receipt.updates);
    json.data("repeated", &is_repeat).data("notes", &notes).end()
}

impl Drop for Answering {
    fn drop(&mut self) {
        *self.service.0.published.lock() = None;
        drop(std::mem::take(&mut *self.service.0.waiting.lock()));
        self.acknowledge();
    }
}
