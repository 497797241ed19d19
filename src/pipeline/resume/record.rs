//! What a state records of its run, so that a front can open it without being told what it holds.

use super::{catch_up, settings};
use crate::algorithm::Parameter;
use crate::checkpoint::{Consumed, Marks, Settings};
use crate::io::{Stream, parse_duration};
use crate::pipeline::config::Pipeline;
use crate::verify::Rules;
use crate::{BuiltIn, Engine, Result, StateDir};
use serde::{Deserialize, Serialize};
use std::io;
use std::path::Path;

const MARK: &str = "run";

/// The fields' names are part of the state's format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct RunRecord {
    /// In the order of their columns.
    pub algorithms: Vec<BuiltIn>,
    /// The rows of the initial graph, if that was no file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub table: Option<Consumed>,
}

impl RunRecord {
    pub(super) fn add_to(&self, mut marks: Marks) -> io::Result<Marks> {
        marks.insert(MARK.into(), serde_json::to_string(self)?);
        Ok(marks)
    }

    /// For a state without a record. Resuming refuses it if the parameters were not the defaults.
    fn guess(settings: &Settings) -> RunRecord {
        let columns = settings.get("columns").into_iter().flat_map(|columns| columns.split(", "));
        let owner = |column| BuiltIn::all().find(|one| one.entry.columns[0].name == column);
        let with_sources = |(one, number): (BuiltIn, usize)| {
            let listed = settings.get(&format!("sources of algorithm {number}"));
            let sources = listed.and_then(|list| serde_json::from_str::<Vec<String>>(list).ok());
            let takes_them = one.entry.takes(Parameter::Source);
            one.sources(sources.filter(|_| takes_them).unwrap_or_default())
        };
        RunRecord { algorithms: columns.filter_map(owner).zip(1..).map(with_sources).collect(), table: None }
    }
}

#[doc(hidden)]
impl StateDir {
    /// The run that it holds, if any, and the options of that run's engine.
    pub fn recorded(&self) -> Option<(RunRecord, Rules)> {
        let settings = &self.saved.as_ref()?.head.settings;
        let record = self.mark(MARK).and_then(|record| serde_json::from_str(record).ok());
        let setting = |key| settings.get(key).map(String::as_str);
        let rules = Rules {
            undirected: setting("direction") == Some("undirected"),
            multi: setting("parallel edges") == Some("kept"),
            weight_cap: setting("weight cap").and_then(|cap| cap.parse().ok()),
            graphbolt_weights: None,
            window: setting("window").and_then(|span| parse_duration(span).ok()),
        };
        Some((record.unwrap_or_else(|| RunRecord::guess(settings)), rules))
    }

    /// Has each checkpoint hold what `record` gives. An earlier run must have had the graph file of
    /// `pipeline`, if there is one, and otherwise its settings for reading are kept.
    pub fn recording(
        mut self,
        pipeline: Option<&Pipeline>,
        record: impl Fn() -> RunRecord + Send + Sync + 'static,
    ) -> Result<StateDir> {
        let earlier = self.saved.iter().flat_map(|saved| saved.head.settings.clone());
        let is_kept = |key: &str| match pipeline {
            Some(_) => key == "--batch-time",
            None => key == "GRAPH" || key.starts_with("--"),
        };
        self.settings = earlier.filter(|(key, _)| is_kept(key)).collect();
        self.settings.extend(pipeline.map(settings::of).transpose()?.into_iter().flatten());
        self.marker = Some(Box::new(move || record().add_to(Marks::new())));
        Ok(self)
    }
}

#[doc(hidden)]
impl Engine {
    /// The updates that its state holds.
    pub fn held(&self) -> Consumed {
        self.manager.journal.as_ref().map(|journal| journal.first_stream()).unwrap_or_default()
    }
}

#[doc(hidden)]
impl Pipeline {
    /// Moves `stream` past the updates that a state holds, or fails if it does not begin with them.
    pub fn pass_over(&self, held: Consumed, stream: &mut Stream, name: &Path) -> Result<()> {
        catch_up(self, stream, name, 0, held).map(|note| note.iter().for_each(|note| self.note(note)))
    }
}
