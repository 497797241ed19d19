//! An engine whose queries, triggers and feed come and go. Nothing here knows Python.

use crate::error::refuse;
use graphfly::io::shown;
use graphfly::pipeline::{Pipeline, RunRecord};
use graphfly::registry::{Kind, Parameter, Trend};
use graphfly::verify::Rules;
use graphfly::{
    Alert, Batch, BuiltIn, Engine, Name, Options, Query, Report, Result, TriggerId, Value, Verifier,
};
use parking_lot::Mutex;
use serde_json::{Map, Value as Json, json};
use std::path::PathBuf;
use std::sync::{Arc, Weak};

#[derive(Clone)]
pub struct Column {
    /// The command's, with a number if another column has that: `distance_2`.
    pub name: String,
    pub engine_name: String,
    pub query: Query,
    pub is_numeric: bool,
    /// Whether it can hold a fraction or an infinity, even if it has none now.
    pub is_real: bool,
    /// Whether its values come along paths from sources.
    pub has_paths: bool,
}

struct Attached {
    algorithm: BuiltIn,
    columns: Vec<Column>,
}

/// Alerts, each with the key of its callback.
pub type Raised = Vec<(u64, Alert)>;

pub struct Graph {
    pub engine: Engine,
    pub rules: Rules,
    /// What each checkpoint says of the run.
    pub record: Arc<Mutex<RunRecord>>,
    /// Whether a checkpoint has anything to add. A state that was only read is left as it is.
    pub is_changed: bool,
    pub needs_layout: bool,
    attached: Vec<Attached>,
    triggers: Vec<(u64, TriggerId)>,
    raised: Arc<Mutex<Raised>>,
    /// The feed runs while a stream holds this.
    subscription: Option<Weak<()>>,
}

impl Graph {
    pub fn new(rules: Rules, threads: Option<usize>, spill: Option<PathBuf>) -> Result<Graph> {
        let engine =
            Engine::new(spill.into_iter().fold(Options::from_plain(&rules, threads), Options::spill))?;
        let (record, is_changed, needs_layout, attached, triggers, raised, subscription) = Default::default();
        Ok(Graph {
            engine,
            rules,
            record,
            is_changed,
            needs_layout,
            attached,
            triggers,
            raised,
            subscription,
        })
    }

    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.attached.iter().flat_map(|attached| &attached.columns)
    }

    /// Where a column is in the engine's rows.
    pub fn position(&self, column: &Column) -> Result<usize> {
        let found = self.columns().position(|own| own.query == column.query);
        found.map_or_else(|| refuse(format!("`{}` has been detached", column.name)), Ok)
    }

    /// Visits the first `limit` vertices, with their values in `columns`.
    pub fn for_each_row(
        &self,
        columns: &[Column],
        limit: Option<usize>,
        mut visit: impl FnMut(&Name, &mut dyn Iterator<Item = Value>),
    ) -> Result<()> {
        let places = columns.iter().map(|column| self.position(column)).collect::<Result<Vec<_>>>()?;
        let mut room = limit.unwrap_or(usize::MAX);
        // The only error is that of having seen enough.
        let _: Result<(), ()> = self.engine.try_for_each_row(|vertex, row| {
            room = room.checked_sub(1).ok_or(())?;
            visit(vertex, &mut places.iter().map(|&at| row[at].clone()));
            Ok(())
        });
        Ok(())
    }

    fn algorithms(&self) -> Vec<BuiltIn> {
        self.attached.iter().map(|attached| attached.algorithm.clone()).collect()
    }

    /// Adds an algorithm without computing it.
    pub fn add_algorithm(&mut self, algorithm: BuiltIn) -> Result<Vec<Column>> {
        let query = algorithm.attach(&mut self.engine)?;
        let column = |(at, engine_name): (usize, String)| {
            let numbered = (2..).map(|number| format!("{engine_name}_{number}"));
            let mut names = std::iter::once(engine_name.clone()).chain(numbered);
            let name = names.find(|name| self.columns().all(|other| other.name != *name)).unwrap_or_default();
            let kind = algorithm.columns().find(|own| own.name == engine_name).map(|own| own.kind);
            let is_real = match kind {
                Some(Kind::Number(Trend::Falls { from })) => from.is_some_and(f64::is_infinite),
                kind => kind == Some(Kind::Approximate),
            };
            let has_paths = algorithm.entry.takes(Parameter::Source) && kind != Some(Kind::Approximate);
            let is_numeric = kind.is_some_and(Kind::is_numeric);
            Column { name, engine_name, query: query.column(at), is_numeric, is_real, has_paths }
        };
        let added = self.engine.columns().into_iter().skip(self.columns().count());
        let columns: Vec<_> = added.enumerate().map(column).collect();
        self.attached.push(Attached { algorithm, columns: columns.clone() });
        self.record.lock().algorithms = self.algorithms();
        Ok(columns)
    }

    /// The columns of the algorithm `name` with the parameters `given`, which is computed unless it is there.
    pub fn attach(&mut self, name: &str, given: Map<String, Json>) -> Result<Vec<Column>> {
        let algorithm: BuiltIn = serde_json::from_value(json!({"name": name, "parameters": given}))
            .or_else(|error| refuse(format!("{name}: {error}")))?;
        // The command gives each algorithm of a run the parameters of all.
        let relevant = |one: &BuiltIn| {
            let all = json!(one.parameters);
            (one.name(), Vec::from_iter(given.keys().map(|key| all[key].clone())))
        };
        if let Some(same) =
            self.attached.iter().find(|other| relevant(&other.algorithm) == relevant(&algorithm))
        {
            return Ok(same.columns.clone());
        }
        Pipeline { algorithms: vec![algorithm.clone()], ..Pipeline::default() }.check()?;
        let columns = self.add_algorithm(algorithm)?;
        match self.compute() {
            Ok(_) => Ok(columns),
            Err(error) => self.detach(&columns[0]).and(Err(error)),
        }
    }

    /// Drops the algorithm that has this column, if that is still there.
    pub fn detach(&mut self, column: &Column) -> Result<()> {
        let query = column.query.column(0);
        if self.attached.extract_if(.., |attached| attached.columns[0].query == query).count() == 0 {
            return Ok(());
        }
        self.record.lock().algorithms = self.algorithms();
        self.engine.detach(query)?;
        self.compute().map(drop)
    }

    pub fn compute(&mut self) -> Result<Report> {
        self.is_changed = true;
        self.engine.compute_in_place()
    }

    #[inline]
    pub fn apply(&mut self, batch: &Batch) -> Result<Report> {
        if self.subscription.take_if(|streams| streams.strong_count() == 0).is_some() {
            self.engine.stop_tracking_changes();
        }
        // Put off until now, so that it suits all algorithms and costs nothing where no update comes.
        if std::mem::take(&mut self.needs_layout) {
            self.engine.compute()?;
        }
        self.is_changed = true;
        self.engine.apply(batch)
    }

    /// Has each batch list what it changes from now on, for as long as what this returns is kept.
    pub fn subscribe(&mut self, min_change: f64) -> Result<Arc<()>> {
        self.engine.track_changes(min_change);
        self.compute()?;
        let subscription = self.subscription.as_ref().and_then(Weak::upgrade).unwrap_or_default();
        self.subscription = Some(Arc::downgrade(&subscription));
        Ok(subscription)
    }

    /// Arms a trigger, and if they are `initial` raises the alerts of the vertices that meet it now.
    pub fn when(&mut self, key: u64, condition: &str, watch: Option<Vec<Name>>, initial: bool) -> Result<()> {
        let condition = condition.trim();
        let end = condition.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(condition.len());
        let named = self.attached.iter().find_map(|attached| {
            Some((attached, attached.columns.iter().find(|column| column.name == condition[..end])?))
        });
        let (algorithms, text) = match named {
            Some((owner, column)) => {
                (vec![owner.algorithm.clone()], format!("{}{}", column.engine_name, &condition[end..]))
            }
            None if self.attached.is_empty() => {
                return refuse(format!("when `{}`: call an algorithm first", shown(condition)));
            }
            None => (self.algorithms(), condition.into()),
        };
        let pipeline = Pipeline { algorithms, when: vec![text], ..Pipeline::default() };
        let (name, mut trigger) = pipeline.triggers()?.remove(0);
        let by_alias = || self.columns().find(|column| column.engine_name == name);
        let Some(column) = named.map(|(_, column)| column).or_else(by_alias).cloned() else {
            return refuse(format!("there is no column `{name}`"));
        };
        if let Some(vertices) = watch {
            trigger = trigger.watch(vertices);
        }
        let (id, raised) = (trigger.id(), self.raised.clone());
        self.engine.alert_on(column.query, trigger, move |alert| {
            let mut alert = alert.clone();
            alert.column.clone_from(&column.name);
            raised.lock().push((key, alert));
        })?;
        self.triggers.push((key, id));
        self.compute()?;
        self.raised.lock().retain(|alert| initial || alert.0 != key);
        Ok(())
    }

    pub fn cancel(&mut self, key: u64) {
        for (_, id) in self.triggers.extract_if(.., |trigger| trigger.0 == key) {
            self.engine.detach_trigger(id);
        }
    }

    #[inline]
    pub fn take_alerts(&mut self) -> Raised {
        std::mem::take(&mut self.raised.lock())
    }

    pub fn checkpoint(&mut self) -> Result<()> {
        if self.is_changed {
            self.engine.checkpoint()?;
        }
        self.is_changed = false;
        Ok(())
    }

    pub fn verify(&self) -> Result<()> {
        let mut verifier = Verifier::new(&Options::from_plain(&self.rules, None), self.algorithms());
        verifier.apply(&self.engine.contents());
        verifier.check(self.engine.rows())
    }
}
