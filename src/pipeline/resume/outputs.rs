//! Where the changes, the alerts and the statistics go. With a state, their files are continued.
//!
//! The keys and signatures of marks are stored, so their wording is part of the state's format.

use super::file::{ContinuedFile, find_mark};
use super::repeats::Written;
use crate::checkpoint::Marks;
use crate::io::{Output, TableFormat, shown};
use crate::manager::Redelivery;
use crate::pipeline::config::{Fault, Pipeline};
use crate::pipeline::kafka::{self, Address, is_kafka, table_format};
use crate::{Error, Result, StateDir};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// The mark of a checkpoint that was written before the first alerts.
const FIRST_ALERTS_DUE: &str = "--alerts due";

/// By default, plain files that are emptied.
#[derive(Default)]
pub struct Outputs {
    changes: Option<Arc<Continued>>,
    alerts: Option<Arc<Continued>>,
    /// Whether the vertices that met a condition from the start have been alerted, by any run. The sink sets it.
    pub has_alerted: Arc<AtomicBool>,
    pub(super) resumes: bool,
}

/// An output whose place is marked in each checkpoint.
struct Continued {
    /// The key of its mark.
    option: &'static str,
    /// All that decides what its rows are.
    signature: String,
    redelivery: Redelivery,
    /// None for a pipe or a terminal.
    path: Option<PathBuf>,
    mark: Option<u64>,
    file: OnceLock<ContinuedFile>,
    fault: Option<Fault>,
}

fn cannot_write(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", shown(path.display())))
}

impl Continued {
    fn plan(
        option: &'static str,
        path: Option<&Path>,
        signature: String,
        state: &StateDir,
        pipeline: &Pipeline,
    ) -> Result<Arc<Self>> {
        let path = path.filter(|path| Output::is_regular(path) && !is_kafka(path));
        let is_same = state.mark(option) == Some(&signature);
        let mark = state.mark(&format!("{option} file")).filter(|_| is_same);
        let mark = path.zip(mark).and_then(|(path, mark)| find_mark(path, mark));
        let redelivery = match path {
            None if is_same => Redelivery::Last,
            Some(_) if mark.is_some() => Redelivery::All,
            Some(path) if state.held().is_some() && path.metadata().is_ok_and(|file| file.len() > 0) => {
                let why = match state.mark(option).filter(|_| !is_same) {
                    Some(before) => {
                        format!("the state's rows are {}, not {}", shown(before), shown(signature))
                    }
                    None => "it is not the file that the state was writing".into(),
                };
                return Err(Error::Input(format!(
                    "{option} {} cannot be continued: {why}; move it away to start a new one",
                    shown(path.display())
                )));
            }
            _ => Redelivery::Anew,
        };
        let (path, file, fault) = (path.map(PathBuf::from), OnceLock::new(), pipeline.fault.clone());
        Ok(Arc::new(Continued { option, signature, redelivery, path, mark, file, fault }))
    }

    fn open(&self) -> Result<Option<ContinuedFile>> {
        let Some(path) = &self.path else { return Ok(None) };
        let file = ContinuedFile::open(path, self.mark, self.fault.clone());
        let file = file.map_err(|error| cannot_write(path, error))?;
        Ok(Some(self.file.get_or_init(|| file).clone()))
    }

    fn with_file<T>(&self, work: impl FnOnce(&ContinuedFile) -> io::Result<T>) -> io::Result<Option<T>> {
        let open = self.path.as_ref().zip(self.file.get());
        open.map(|(path, file)| work(file).map_err(|error| cannot_write(path, error))).transpose()
    }
}

impl Outputs {
    /// Decides how each output goes on, without opening any.
    pub(super) fn plan(pipeline: &Pipeline, state: &StateDir) -> Result<Outputs> {
        let changes = pipeline.changes.as_deref().map(|path| {
            let signature = match table_format(path) {
                TableFormat::Tsv => "TSV",
                TableFormat::Csv if pipeline.raw_names => "CSV with raw names",
                TableFormat::Csv => "CSV",
                TableFormat::JsonLines => "JSON Lines",
                TableFormat::Parquet => "Parquet",
            };
            Continued::plan("--changes", Some(path), signature.into(), state, pipeline)
        });
        let alerts = (!pipeline.when.is_empty()).then(|| {
            let when = pipeline.when.iter().map(|condition| format!(" --when '{condition}'"));
            let watch = pipeline.watch.iter().map(|name| format!(" --watch '{name}'"));
            let signature = format!("of{}", String::from_iter(when.chain(watch)));
            Continued::plan("--alerts", pipeline.alerts.as_deref(), signature, state, pipeline)
        });
        let (changes, alerts) = (changes.transpose()?, alerts.transpose()?);
        let has_alerted = alerts.as_ref().is_some_and(|output| output.redelivery != Redelivery::Anew)
            && state.mark(FIRST_ALERTS_DUE).is_none();
        let (has_alerted, resumes) = (Arc::new(has_alerted.into()), state.held().is_some());
        Ok(Outputs { changes, alerts, has_alerted, resumes })
    }

    fn each(&self) -> impl Iterator<Item = &Arc<Continued>> {
        self.changes.iter().chain(&self.alerts)
    }

    /// For the changes, and for the alerts.
    pub(super) fn redelivery(&self) -> (Redelivery, Redelivery) {
        let of = |output: &Option<Arc<Continued>>| output.as_ref().map(|output| output.redelivery);
        (of(&self.changes).unwrap_or(Redelivery::Anew), of(&self.alerts).unwrap_or(Redelivery::Last))
    }

    /// What records, at a checkpoint, how far the files have come. All their rows must have been flushed.
    pub(super) fn marker(&self) -> impl FnMut() -> io::Result<Marks> + use<> {
        let outputs: Vec<_> = self.each().cloned().collect();
        let has_alerted = self.alerts.is_some().then(|| self.has_alerted.clone());
        move || {
            let mut marks = Marks::new();
            if has_alerted.as_ref().is_some_and(|has_alerted| !has_alerted.load(Relaxed)) {
                marks.insert(FIRST_ALERTS_DUE.into(), String::new());
            }
            for output in &outputs {
                marks.insert(output.option.into(), output.signature.clone());
                let mark = output.with_file(ContinuedFile::mark)?;
                marks.extend(mark.map(|mark| (format!("{} file", output.option), mark)));
            }
            Ok(marks)
        }
    }

    /// The output, and whether its header is there already.
    pub fn changes(&self, pipeline: &Pipeline, path: &Path) -> Result<(Output, bool)> {
        if let Some(address) = Address::parse(path)? {
            return Ok((kafka::open(pipeline, address)?, false));
        } else if TableFormat::from_path(path) == TableFormat::Parquet {
            return Ok((Output::create(path)?, false));
        }
        let Some(continued) = &self.changes else { return Ok((Output::live(path)?, false)) };
        let output =
            continued.open()?.map_or_else(|| Output::live(path), |file| Output::through(path, file))?;
        Ok((output, continued.mark > Some(0)))
    }

    /// The output, and the alerts that it has beyond its mark.
    pub fn alerts(&self, pipeline: &Pipeline, path: &Path) -> Result<(Output, Written)> {
        if let Some(address) = Address::parse(path)? {
            return Ok((kafka::open(pipeline, address)?, Written::default()));
        }
        let Some(file) = self.alerts.as_ref().map_or(Ok(None), |output| output.open())? else {
            return Ok((Output::live(path)?, Written::default()));
        };
        let written = Written::of(&file.keep_lines()?);
        Ok((Output::through(path, file)?, written))
    }

    pub fn stats(&self, path: &Path) -> Result<Output> {
        if self.resumes { Output::append(path) } else { Output::live(path) }
    }

    pub fn close(&self) -> Result<()> {
        Ok(self.each().try_for_each(|output| output.with_file(ContinuedFile::close).map(drop))?)
    }
}
