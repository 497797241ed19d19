//! Seeded runs with every kind of algorithm, name and update, and a reader of what they publish.

use graphfly::algorithm::Priority;
use graphfly::internal::Tuning;
use graphfly::pipeline::Mode;
use graphfly::verify::{Graph, Rules};
use graphfly::{Alert, Batch, BuiltIn, Change, Engine, Name, Options, Result, StateDir, Trigger, Value};
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub const MIN_CHANGE: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
pub enum Mix {
    /// Those that event mode has.
    Live,
    /// All whose results are the same in any run.
    Exact,
    All,
}

pub struct Scenario {
    pub seed: u64,
    pub mix: Mix,
    pub rules: Rules,
    pub initial: Batch,
    pub batches: Vec<Batch>,
}

fn name(rng: &mut fastrand::Rng) -> Name {
    match rng.u64(..30) {
        id @ ..20 => id.into(),
        id @ ..22 => (id << 57).into(),
        id => format!("v{id}").into(),
    }
}

fn sources() -> Vec<Name> {
    vec![0.into(), "v25".into()]
}

fn seeds() -> Vec<(Name, String)> {
    vec![(1.into(), "red".into()), ("v26".into(), "blue".into())]
}

impl Scenario {
    pub fn new(seed: u64, mix: Mix, batches: usize) -> Self {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let window = (seed % 3 == 2).then(|| Duration::from_micros(80));
        let weight_cap = rng.bool().then_some(5);
        let rules =
            Rules { undirected: rng.bool(), multi: rng.bool(), weight_cap, window, ..Rules::default() };
        let (mut pairs, mut clock, mut initial) = (Vec::new(), 0, Batch::new());
        for _ in 0..40 {
            pairs.push((name(rng), name(rng)));
            initial.add(&pairs[pairs.len() - 1].0, &pairs[pairs.len() - 1].1);
        }
        let mut batch = |_| {
            let mut batch = Batch::new();
            for _ in 0..[0, 1, 5, 12, 12, 300][rng.usize(..6)] {
                let (old, new) = (pairs[rng.usize(..pairs.len())].clone(), (name(rng), name(rng)));
                match rng.u32(..20) {
                    0 => batch.remove_vertex(new.0),
                    1 => batch.add_vertex(new.0),
                    2..9 => batch.delete(old.0, old.1),
                    9..14 => batch.add(&new.0, &new.1),
                    _ => batch.add_weighted(&new.0, &new.1, [0.0, 1.0, 2.0, 0.25, 300.0][rng.usize(..5)]),
                };
                pairs.extend(batch.iter().last().map(|update| (update.from, update.to)));
                clock += rng.i64(..3).rem_euclid(3);
                if window.is_some() {
                    batch.at(clock - rng.i64(0..10));
                }
            }
            batch
        };
        Scenario { seed, mix, rules, initial, batches: (0..batches).map(&mut batch).collect() }
    }

    fn tasks(&self) -> Vec<BuiltIn> {
        let named = |name| BuiltIn::named(name).unwrap();
        let by_hash = self.mix == Mix::Exact || self.seed.is_multiple_of(2);
        let priority = if by_hash { Priority::Hash } else { Priority::Degree };
        // Tests read the distance from the first column.
        let live = BuiltIn::all().filter(|task| task.entry.runs_in(Mode::Event) && task.name() != "sssp");
        let live = [named("sssp")].into_iter().chain(live);
        let mut tasks: Vec<_> = live.map(|task| task.sources(sources()).priority(priority)).collect();
        if self.mix != Mix::Live {
            tasks.extend([named("communities").iterations(3), named("pagerank").iterations(4)]);
        }
        if self.mix == Mix::All {
            tasks.extend([named("pagerank"), named("lp").seeds(seeds())]);
        }
        tasks
    }

    /// `variant` chooses the threads and the flow size, on which no state depends.
    pub fn options(&self, variant: u64) -> Options {
        let mut tuning = Tuning::default();
        (tuning.flow_size, tuning.parallel_from) = (2 << (variant % 4), [0, 3000][variant as usize % 2]);
        Options::from_plain(&self.rules, Some(1 + variant as usize % 3 / 2)).tuning(tuning)
    }

    pub fn attach(&self, mut engine: Engine) -> Engine {
        self.tasks().iter().for_each(|task| _ = task.attach(&mut engine).unwrap());
        engine
    }

    pub fn engine(&self, variant: u64) -> Engine {
        self.attach(Engine::new(self.options(variant)).unwrap())
    }

    /// Compares the results with the verifier's after so many batches.
    #[track_caller]
    pub fn check(&self, engine: &Engine, batches: usize) {
        let mut graph = Graph::new(self.rules.clone());
        [&self.initial].into_iter().chain(&self.batches[..batches]).for_each(|batch| _ = graph.apply(batch));
        let position: usize = self.batches[..batches].iter().map(Batch::len).sum();
        assert_eq!(engine.position(), position as u64, "seed {}", self.seed);
        assert_eq!(engine.edge_count(), graph.edge_count() as u64, "seed {}", self.seed);
        if let Err(mismatch) = graph.check(&self.tasks(), engine.rows()) {
            panic!("seed {}, after {batches} batches: {mismatch}", self.seed);
        }
    }

    /// Starts or resumes as a user would, and stops once `last` batches are in.
    pub fn run(&self, state: Option<StateDir>, variant: u64, last: usize, reader: &Reader) -> Result<Engine> {
        self.run_on(self.engine(variant), state, last, reader)
    }

    pub fn run_on(
        &self,
        mut engine: Engine,
        state: Option<StateDir>,
        last: usize,
        reader: &Reader,
    ) -> Result<Engine> {
        reader.follow(&mut engine);
        if !state.map_or(Ok(false), |state| engine.keep_state(state))? {
            engine.load(&self.initial)?;
            engine.compute()?;
        }
        reader.take(&engine);
        for batch in self.batches.iter().take(last).skip(engine.batch_number() as usize) {
            engine.apply(batch)?;
            reader.take(&engine);
        }
        Ok(engine)
    }
}

/// What has been published for each batch.
#[derive(Debug, Default, PartialEq)]
pub struct Transcript {
    pub changes: BTreeMap<u64, Vec<Change>>,
    pub alerts: BTreeMap<u64, Vec<Alert>>,
}

/// Outlives any number of runs, and passes over a batch that it is told of again.
#[derive(Default)]
pub struct Reader {
    pub transcript: Mutex<Transcript>,
    pub view: Mutex<HashMap<Name, Vec<Value>>>,
    pub alerts: Arc<Mutex<Vec<Alert>>>,
}

impl Reader {
    pub fn follow(&self, engine: &mut Engine) {
        engine.track_changes(MIN_CHANGE);
        let alerts = self.alerts.clone();
        alerts.lock().unwrap().clear();
        let near = Trigger::new("distance", |distance: &Value| distance.as_f64() < Some(3.0));
        engine.alert(near, move |alert| alerts.lock().unwrap().push(alert.clone())).unwrap();
    }

    pub fn take(&self, engine: &Engine) {
        let (transcript, batch) = (&mut *self.transcript.lock().unwrap(), engine.batch_number());
        transcript.changes.entry(batch).or_insert(engine.changes().to_vec());
        transcript.alerts.entry(batch).or_insert(std::mem::take(&mut self.alerts.lock().unwrap()));
        self.replay(engine.changes());
    }

    pub fn replay(&self, changes: &[Change]) {
        let view = &mut *self.view.lock().unwrap();
        for change in changes {
            match &change.values {
                Some(values) => view.insert(change.vertex.clone(), values.clone()),
                None => view.remove(&change.vertex),
            };
        }
    }

    pub fn last_batch(&self) -> Option<u64> {
        self.transcript.lock().unwrap().changes.keys().last().copied()
    }

    #[track_caller]
    pub fn assert_same_as(&self, other: &Reader, context: &str) {
        let (ours, theirs) = (self.transcript.lock().unwrap(), other.transcript.lock().unwrap());
        assert_eq!(ours.changes.len(), theirs.changes.len(), "{context}");
        for (batch, changes) in &theirs.changes {
            assert_eq!(&ours.changes[batch], changes, "{context}, batch {batch}");
            assert_eq!(ours.alerts[batch], theirs.alerts[batch], "{context}, batch {batch}");
        }
    }

    /// Checks that replaying the feed has given the engine's results.
    #[track_caller]
    pub fn assert_sees(&self, engine: &Engine, context: &str) {
        let view = self.view.lock().unwrap();
        assert_eq!(view.len() as u64, engine.vertex_count(), "{context}");
        for (vertex, row) in engine.rows() {
            for (seen, value) in view[&vertex].iter().zip(&row) {
                let is_close = |(a, b): (f64, f64)| (a - b).abs() <= MIN_CHANGE * b;
                let is_close = seen.as_f64().zip(value.as_f64()).is_some_and(is_close);
                assert!(
                    seen == value || is_close,
                    "{context}: {vertex} is {value}, but the feed says {seen}"
                );
            }
        }
    }
}
