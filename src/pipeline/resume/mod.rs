//! Resuming a run together with its streams and its output files.
//!
//! Whatever can be refused is refused in [`Resume::open`], before any file is changed.

mod file;
mod outputs;
mod record;
mod repeats;
mod settings;

pub use outputs::Outputs;
pub use record::RunRecord;
pub use repeats::Written;

use super::config::Pipeline;
use super::sources;
use crate::checkpoint::Consumed;
use crate::io::{Stream, counted, shown};
use crate::manager::Replayed;
use crate::registry::Mode;
use crate::{Engine, Error, Result, StateDir};
use std::path::Path;

/// A run's state directory, and the outputs that go with it. The default is a run without a state.
#[derive(Default)]
pub struct Resume {
    /// Until the engine has taken it.
    directory: Option<StateDir>,
    pub outputs: Outputs,
}

impl Resume {
    /// Locks and checks the directory, if there is one, and moves `streams` past what it holds.
    pub fn open(pipeline: &Pipeline, engine: &Engine, streams: &mut [Stream]) -> Result<Resume> {
        let Some(path) = &pipeline.state else {
            start_sources(pipeline, streams, None)?;
            return Ok(Resume::default());
        };
        let mut directory = StateDir::open(path)?;
        if let Some(fault) = pipeline.fault.clone() {
            directory = directory.with_hook(move |_, _| fault());
        }
        // An event run asks for each checkpoint itself, once its outputs have caught up.
        let every = if pipeline.mode == Mode::Event { Some(u64::MAX) } else { pipeline.checkpoint_every };
        if let Some(batches) = every {
            directory = directory.checkpoint_every(batches);
        }
        (directory.settings, directory.weights_count) = (settings::of(pipeline)?, pipeline.weights_count());
        engine.check_state(&directory)?;
        let outputs = Outputs::plan(pipeline, &directory)?;
        if let Some((batch, held)) = directory.held() {
            let mut notes = directory.remarks().to_vec();
            let updates = counted(held.iter().map(|held| held.updates).sum::<u64>(), "update", "updates");
            notes.push(format!("resuming from {}, which holds {updates}", shown(path.display())));
            for (index, (stream, name)) in streams.iter_mut().zip(&pipeline.streams).enumerate() {
                let held = held.get(index).copied().unwrap_or_default();
                match pipeline.is_live_source(name) {
                    true => stream.pass_over(0, batch, |_| {})?,
                    false => notes.extend(catch_up(pipeline, stream, name, batch, held)?),
                }
            }
            notes.iter().for_each(|note| pipeline.note(note));
        }
        start_sources(pipeline, streams, Some(&mut directory))?;
        let table = directory.recorded().and_then(|(earlier, _)| earlier.table);
        let (record, mut marks) =
            (RunRecord { algorithms: pipeline.algorithms.clone(), table }, outputs.marker());
        directory.marker = Some(Box::new(move || record.add_to(marks()?)));
        Ok(Resume { directory: Some(directory), outputs })
    }

    /// Whether there is an earlier run to take up, in place of loading the graph.
    pub fn has_earlier_run(&self) -> bool {
        self.outputs.resumes
    }

    /// Gives the engine its state, and resumes that if there is an earlier run.
    pub fn start(
        &mut self,
        engine: &mut Engine,
        visit: impl FnMut(&mut Engine, Replayed) -> Result<()>,
    ) -> Result<()> {
        if let Some(directory) = self.directory.take() {
            let (changes, alerts) = self.outputs.redelivery();
            engine.keep_state_with(directory, changes, alerts, visit)?;
        }
        Ok(())
    }
}

/// Starts the live sources, and the taking of posted updates, from where a state has them.
fn start_sources(
    pipeline: &Pipeline,
    streams: &mut [Stream],
    mut state: Option<&mut StateDir>,
) -> Result<()> {
    for (number, stream) in streams.iter_mut().enumerate() {
        sources::start(pipeline, number, stream, state.as_deref_mut())?;
    }
    let posting = pipeline.service.as_ref().filter(|_| streams.is_empty());
    posting.zip(state).map_or(Ok(()), |(service, state)| service.keep_receipts(state))
}

/// Passes over the updates that are `held`, if they can be read again. Otherwise returns a note.
fn catch_up(
    pipeline: &Pipeline,
    stream: &mut Stream,
    name: &Path,
    batch: u64,
    held: Consumed,
) -> Result<Option<String>> {
    let (name, mut found) = (shown(name.display()), Consumed::default());
    let count = counted(held.updates, "update", "updates");
    if stream.is_live() {
        stream.pass_over(0, batch, |_| {})?;
        return Ok(Some(format!("--stream {name} is a pipe: send only what follows its first {count}")));
    }
    stream.pass_over(held.updates, batch, |updates| found.add_with(updates, pipeline.weights_count()))?;
    let difference = if found == held {
        return Ok(None);
    } else if pipeline.reader.reading.stop.is_requested() {
        return Err(Error::Stopped);
    } else if found.updates < held.updates {
        format!("it has only {} of them", found.updates)
    } else {
        "it begins with others".into()
    };
    Err(Error::Input(format!(
        "{name} is a different stream: the state holds {count}, and {difference}; \
         pass the same file, which may have grown at its end, or send new updates through a pipe"
    )))
}
