//! `--state`: resuming a run together with its streams and its output files.
//!
//! Whatever can be refused is refused in [`Keeper::open`], before any file is changed.

mod faults;
mod ledger;
mod outlets;
mod repeats;
mod settings;

pub use outlets::Outlets;

use crate::console::{Console, counted};
use crate::failure::{Failure, Result, shown};
use crate::mode::Mode;
use crate::plan::Plan;
use faults::Faults;
use graphfly::internal::{Consumed, Replayed};
use graphfly::io::Stream;
use graphfly::{Engine, StateDir};
use std::path::Path;

/// By default, of no state.
#[derive(Default)]
pub struct Keeper {
    /// Until the engine has taken it.
    directory: Option<StateDir>,
    pub outlets: Outlets,
}

impl Keeper {
    /// Locks and checks the directory, if `plan` has one, and moves `streams` past what it holds.
    pub fn open(plan: &Plan, engine: &Engine, streams: &mut [Stream], console: &Console) -> Result<Keeper> {
        let running = &plan.options.running;
        let Some(path) = &running.state else { return Ok(Keeper::default()) };
        let faults = Faults::from_environment()?;
        let mut directory = StateDir::open(path)?.with_hook({
            let faults = faults.clone();
            move |_, _| faults.next()
        });
        // An event run asks for each checkpoint itself, once its outputs have caught up.
        let every = if plan.mode() == Mode::Event { Some(usize::MAX) } else { running.checkpoint_every };
        if let Some(batches) = every {
            directory = directory.checkpoint_every(batches as u64);
        }
        directory.add_settings(settings::of(plan)?);
        engine.check_state(&directory)?;
        let outlets = Outlets::plan(plan, &directory, &faults)?;
        if let Some((batch, held)) = directory.held() {
            let mut notes = directory.remarks().to_vec();
            let updates = counted(held.iter().map(|held| held.updates).sum::<u64>(), "update", "updates");
            notes.push(format!("resuming from {}, which holds {updates}", shown(path.display())));
            for (index, (stream, name)) in streams.iter_mut().zip(&plan.options.updates.stream).enumerate() {
                notes.extend(catch_up(stream, name, batch, held.get(index).copied().unwrap_or_default())?);
            }
            notes.iter().for_each(|note| console.note(note));
        }
        directory.mark_with(outlets.marker());
        Ok(Keeper { directory: Some(directory), outlets })
    }

    /// Whether there is an earlier run to take up, in place of loading the graph.
    pub fn resumes(&self) -> bool {
        self.outlets.resumes
    }

    /// Gives the engine its state, and resumes that if there is an earlier run.
    pub fn start(
        &mut self,
        engine: &mut Engine,
        visit: impl FnMut(&mut Engine, Replayed) -> Result,
    ) -> Result {
        if let Some(directory) = self.directory.take() {
            let (changes, alerts) = self.outlets.redelivery();
            engine.keep_state_with(directory, changes, alerts, visit)?;
        }
        Ok(())
    }
}

/// Passes over the updates that are `held`, if they can be read again. Otherwise returns a note.
fn catch_up(stream: &mut Stream, name: &Path, batch: u64, held: Consumed) -> Result<Option<String>> {
    let (name, mut found) = (shown(name.display()), Consumed::default());
    let count = counted(held.updates, "update", "updates");
    if stream.is_live() {
        stream.pass_over(0, batch, |_| {})?;
        return Ok(Some(format!("--stream {name} is a pipe: send only what follows its first {count}")));
    }
    stream.pass_over(held.updates, batch, |updates| found.add(updates))?;
    let difference = if found == held {
        return Ok(None);
    } else if crate::interrupt::stop().is_requested() {
        return Err(Failure::Interrupted);
    } else if found.updates < held.updates {
        format!("it has only {} of them", found.updates)
    } else {
        "it begins with others".into()
    };
    Err(Failure::Input(format!(
        "{name} is a different stream: the state holds {count}, and {difference}; \
         pass the same file, which may have grown at its end, or send new updates through a pipe"
    )))
}
