//! Where `--changes`, `--alerts` and `--stats` go. With a state, their files are continued.

use super::faults::Faults;
use super::ledger::{Ledger, find_mark};
use super::repeats::Written;
use crate::failure::{Failure, Result, shown};
use crate::plan::Plan;
use graphfly::StateDir;
use graphfly::internal::{Marks, Redelivery};
use graphfly::io::{Output, TableFormat};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// The mark of a checkpoint that was written before the first alerts.
const FIRST_ALERTS_DUE: &str = "--alerts due";

/// By default, plain files that are emptied.
#[derive(Default)]
pub struct Outlets {
    changes: Option<Arc<Outlet>>,
    alerts: Option<Arc<Outlet>>,
    written: Written,
    /// Whether the vertices that met a condition from the start have been alerted, by any run.
    has_alerted: Arc<AtomicBool>,
    has_state: bool,
    pub(super) resumes: bool,
}

struct Outlet {
    /// The option, which is also the key of its mark.
    option: &'static str,
    /// All that decides what its rows are.
    recipe: String,
    redelivery: Redelivery,
    /// None for a pipe or a terminal.
    path: Option<PathBuf>,
    mark: Option<u64>,
    ledger: OnceLock<Ledger>,
    faults: Faults,
}

fn cannot_write(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", shown(path.display())))
}

impl Outlet {
    fn plan(
        option: &'static str,
        path: Option<&Path>,
        recipe: String,
        state: &StateDir,
        faults: &Faults,
    ) -> Result<Arc<Self>> {
        let path = path.filter(|path| Output::is_regular(path));
        let is_same = state.mark(option) == Some(&recipe);
        let mark = state.mark(&format!("{option} file")).filter(|_| is_same);
        let mark = path.zip(mark).and_then(|(path, mark)| find_mark(path, mark));
        let redelivery = match path {
            None if is_same => Redelivery::Last,
            Some(_) if mark.is_some() => Redelivery::All,
            Some(path) if state.held().is_some() && path.metadata().is_ok_and(|file| file.len() > 0) => {
                let why = match state.mark(option).filter(|_| !is_same) {
                    Some(before) => format!("the state's rows are {}, not {}", shown(before), shown(recipe)),
                    None => "it is not the file that the state was writing".into(),
                };
                return Err(Failure::Input(format!(
                    "{option} {} cannot be continued: {why}; move it away to start a new one",
                    shown(path.display())
                )));
            }
            _ => Redelivery::Anew,
        };
        let (path, ledger, faults) = (path.map(PathBuf::from), OnceLock::new(), faults.clone());
        Ok(Arc::new(Outlet { option, recipe, redelivery, path, mark, ledger, faults }))
    }

    fn open(&self) -> Result<Option<Ledger>> {
        let Some(path) = &self.path else { return Ok(None) };
        let ledger = Ledger::open(path, self.mark, self.faults.clone());
        let ledger = ledger.map_err(|error| cannot_write(path, error))?;
        Ok(Some(self.ledger.get_or_init(|| ledger).clone()))
    }

    fn with_ledger<T>(&self, work: impl FnOnce(&Ledger) -> io::Result<T>) -> io::Result<Option<T>> {
        let open = self.path.as_ref().zip(self.ledger.get());
        open.map(|(path, ledger)| work(ledger).map_err(|error| cannot_write(path, error))).transpose()
    }
}

impl Outlets {
    /// Decides how each output goes on, without opening any.
    pub(super) fn plan(plan: &Plan, state: &StateDir, faults: &Faults) -> Result<Outlets> {
        let outputs = &plan.options.outputs;
        let changes = outputs.changes.as_deref().map(|path| {
            let recipe = match TableFormat::from_path(path) {
                TableFormat::Tsv => "TSV",
                TableFormat::Csv if outputs.raw_names => "CSV with raw names",
                TableFormat::Csv => "CSV",
                TableFormat::JsonLines => "JSON Lines",
            };
            Outlet::plan("--changes", Some(path), recipe.into(), state, faults)
        });
        let alerts = (!outputs.when.is_empty()).then(|| {
            let when = outputs.when.iter().map(|condition| format!("--when '{condition}'"));
            let recipe: Vec<_> =
                when.chain(outputs.watch.iter().map(|name| format!("--watch '{name}'"))).collect();
            Outlet::plan(
                "--alerts",
                outputs.alerts.as_deref(),
                format!("of {}", recipe.join(" ")),
                state,
                faults,
            )
        });
        let (changes, alerts) = (changes.transpose()?, alerts.transpose()?);
        let has_alerted = alerts.as_ref().is_some_and(|outlet| outlet.redelivery != Redelivery::Anew)
            && state.mark(FIRST_ALERTS_DUE).is_none();
        Ok(Outlets {
            changes,
            alerts,
            has_alerted: Arc::new(has_alerted.into()),
            written: Written::default(),
            has_state: true,
            resumes: state.held().is_some(),
        })
    }

    fn each(&self) -> impl Iterator<Item = &Arc<Outlet>> {
        self.changes.iter().chain(&self.alerts)
    }

    /// For the changes, and for the alerts.
    pub(super) fn redelivery(&self) -> (Redelivery, Redelivery) {
        let of = |outlet: &Option<Arc<Outlet>>| outlet.as_ref().map(|outlet| outlet.redelivery);
        (of(&self.changes).unwrap_or(Redelivery::Anew), of(&self.alerts).unwrap_or(Redelivery::Last))
    }

    /// What records, at a checkpoint, how far the files have come. All their rows must have been flushed.
    pub(super) fn marker(&self) -> impl FnMut() -> io::Result<Marks> + use<> {
        let outlets: Vec<_> = self.each().cloned().collect();
        let has_alerted = self.alerts.is_some().then(|| self.has_alerted.clone());
        move || {
            let mut marks = Marks::new();
            if has_alerted.as_ref().is_some_and(|has_alerted| !has_alerted.load(Relaxed)) {
                marks.insert(FIRST_ALERTS_DUE.into(), String::new());
            }
            for outlet in &outlets {
                marks.insert(outlet.option.into(), outlet.recipe.clone());
                marks.extend(
                    outlet.with_ledger(Ledger::mark)?.map(|mark| (format!("{} file", outlet.option), mark)),
                );
            }
            Ok(marks)
        }
    }

    pub fn has_state(&self) -> bool {
        self.has_state
    }

    /// At the start, whether an earlier run has delivered the alerts up to the checkpoint. To be set
    /// once this run has delivered its first.
    pub fn has_alerted(&self) -> Arc<AtomicBool> {
        self.has_alerted.clone()
    }

    /// The output, and whether its header is there already.
    pub fn changes(&self, path: &Path) -> Result<(Output, bool)> {
        let Some(outlet) = &self.changes else { return Ok((Output::live(path)?, false)) };
        let output =
            outlet.open()?.map_or_else(|| Output::live(path), |ledger| Output::through(path, ledger))?;
        Ok((output, outlet.mark > Some(0)))
    }

    pub fn alerts(&self, path: &Path) -> Result<Output> {
        let Some(ledger) = self.alerts.as_ref().map_or(Ok(None), |outlet| outlet.open())? else {
            return Ok(Output::live(path)?);
        };
        self.written.add(&ledger.keep_lines()?);
        Ok(Output::through(path, self.written.filter(ledger))?)
    }

    pub fn stats(&self, path: &Path) -> Result<Output> {
        Ok(if self.resumes { Output::append(path) } else { Output::live(path) }?)
    }

    /// Takes note that all which resuming has raised again, up to `position`, has been flushed.
    pub fn have_caught_up(&self, position: u64) {
        self.written.forget_until(position);
    }

    pub fn close(&self) -> Result {
        Ok(self.each().try_for_each(|outlet| outlet.with_ledger(Ledger::close).map(drop))?)
    }
}
