//! What a sink is shown.

use crate::nonstop::Round;
use crate::pipeline::result::Rows;
use crate::{Batch, Change, Engine, Live, Report, Result, Verifier};
use std::borrow::Cow;
use std::time::Duration;

/// An engine whose Workers may hold a batch's changes.
pub trait Instalment {
    fn parts(&self) -> Box<dyn Iterator<Item = Vec<Change>> + '_>;
}

impl Instalment for Engine {
    fn parts(&self) -> Box<dyn Iterator<Item = Vec<Change>> + '_> {
        Box::new(self.fetch_changes())
    }
}

impl Instalment for Live {
    fn parts(&self) -> Box<dyn Iterator<Item = Vec<Change>> + '_> {
        Box::new(self.fetch_changes())
    }
}

/// A batch that has just been computed.
pub struct BatchResult<'a> {
    pub changes: &'a [Change],
    /// Where the changes may be instead.
    pub engine: Option<&'a dyn Instalment>,
    /// All results, if they are exact and at hand.
    pub exact: Option<&'a dyn Rows>,
    pub report: &'a Report,
    pub read_time: Duration,
    /// The results reflect no update after this position.
    pub position: u64,
    /// In non-stop mode, the round that stands in for the batch.
    pub round: Option<&'a Round>,
}

impl<'a> BatchResult<'a> {
    /// Shows it to each sink in turn, until one fails.
    pub fn publish(&self, sinks: &mut [Box<dyn Sink>]) -> Result<()> {
        sinks.iter_mut().try_for_each(|sink| sink.batch(self))
    }

    /// The changes, a bounded part at a time if Workers hold them. No part is empty.
    pub fn parts(&self) -> impl Iterator<Item = Cow<'a, [Change]>> {
        let fetched = self.engine.into_iter().flat_map(Instalment::parts).map(Cow::Owned);
        [Cow::Borrowed(self.changes)].into_iter().chain(fetched).filter(|part| !part.is_empty())
    }

    pub fn of(engine: &'a Engine, report: &'a Report, read_time: Duration) -> Self {
        let (changes, position) = (engine.held_changes(), engine.position());
        BatchResult {
            changes,
            engine: Some(engine),
            exact: Some(engine),
            report,
            read_time,
            position,
            round: None,
        }
    }
}

/// Follows a run batch by batch.
pub trait Sink: Send {
    /// Sees all updates that the engine accepts, those of the initial graph included.
    fn applied(&mut self, _updates: &Batch) {}

    fn batch(&mut self, result: &BatchResult) -> Result<()>;

    /// Sees the engine as its checkpoint had it, when resuming begins.
    fn restored(&mut self, _: &Engine) {}

    /// Sees each step of resuming, with any rows that the feed reported for it. Nothing may be held
    /// back, since a checkpoint can follow.
    fn replayed(&mut self, _batch: u64, _changes: &[Change]) -> Result<()> {
        Ok(())
    }

    /// Sees the engine after the last such result.
    fn replay_ended(&mut self, _: &Engine) -> Result<()> {
        Ok(())
    }

    /// Sees a resumed engine, in place of batch 0. `result` has what the earlier run had yet to report.
    fn resumed(&mut self, _: &Engine, result: &BatchResult) -> Result<()> {
        self.batch(result)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }

    fn as_verifier(&self) -> Option<&Verifier> {
        None
    }
}
