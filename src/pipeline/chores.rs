//! What a run does between batches: answering a service, and saving bookmarks.
//!
//! While updates are waiting, the service gets at most a tenth of the time. So no reader holds ingest up for
//! longer than that, and its answers may be some batches old.

use super::service::{Answering, Post};
use super::session::Session;
use crate::Result;
use crate::engine::Access;
use crate::io::Stop;
use crossbeam_channel::{Receiver, never};
use std::time::{Duration, Instant};

/// After a turn of the service, ingest runs for this many times as long.
const INGEST_PER_TURN: u32 = 9;
/// A stream that has been silent for this long has no updates waiting.
const SILENCE: Duration = Duration::from_millis(2);
/// How often an idle run looks at its stop and its bookmarks.
const TICK: Duration = Duration::from_millis(100);

pub(super) struct Chores {
    answering: Option<Answering>,
    has_any: bool,
    stop: Stop,
    wake: Receiver<()>,
    next_turn: Instant,
    /// When the stream last gave a batch.
    last_batch: Instant,
}

impl Chores {
    /// The first results must have been computed.
    pub fn start(session: &mut Session) -> Chores {
        let (pipeline, now) = (session.pipeline, Instant::now());
        let start = |service| Answering::start(service, &mut session.engine, pipeline.min_change);
        let answering = pipeline.service.as_ref().map(start);
        answering.iter().for_each(|_| session.host.serving());
        let wake = answering.as_ref().map_or_else(never, Answering::wake);
        let (stop, has_any) = (pipeline.reader.reading.stop.clone(), pipeline.has_chores());
        Chores { answering, has_any, stop, wake, next_turn: now, last_batch: now }
    }

    pub fn outlasts_streams(&self) -> bool {
        self.answering.is_some() && !self.stop.is_requested()
    }

    /// Has a message when something has been asked or posted.
    pub fn wake(&self) -> &Receiver<()> {
        &self.wake
    }

    /// Until when the run may wait for its streams.
    pub fn deadline(&self) -> Option<Instant> {
        match &self.answering {
            Some(answering) if answering.has_posts() => Some(self.last_batch),
            Some(answering) if answering.is_held_up() => Some(Instant::now() + SILENCE / 4),
            Some(answering) if answering.has_work() => Some(self.next_turn.min(self.last_batch + SILENCE)),
            _ => self.has_any.then(|| Instant::now() + TICK),
        }
    }

    /// The next posted batch that is to be applied, and then [concluded](Self::conclude).
    pub fn next_post(&mut self) -> Option<Post> {
        self.answering.as_mut()?.next_post()
    }

    /// Fails if the run cannot go on after this outcome.
    pub fn conclude(&mut self, post: Post, outcome: Result<()>) -> Result<()> {
        self.answering.as_mut().expect("a service takes the posts").conclude(post, outcome)
    }

    pub fn after_batch(&mut self, engine: &mut impl Access) {
        if self.answering.as_ref().is_some_and(|answering| !answering.takes_posts()) {
            self.take_turn(engine, false);
            self.last_batch = Instant::now();
        }
    }

    pub fn when_idle(&mut self, engine: &mut impl Access) -> Result<()> {
        let has_posts = self.answering.as_ref().is_some_and(Answering::has_posts);
        self.take_turn(engine, !has_posts && self.last_batch.elapsed() >= SILENCE);
        engine.save_bookmarks()
    }

    fn take_turn(&mut self, engine: &mut impl Access, is_idle: bool) {
        let Some(answering) = self.answering.as_mut().filter(|answering| answering.has_work()) else {
            return;
        };
        let started = Instant::now();
        if is_idle || started >= self.next_turn {
            answering.take_turn(engine);
            self.next_turn = Instant::now() + started.elapsed() * INGEST_PER_TURN;
        }
    }
}
