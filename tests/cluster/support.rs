//! Starting a Manager and its Workers.

use crate::common::{Checked, Setup};
use crate::loopback::Loopback;
use graphfly::verify::Rules;
use graphfly::{BuiltIn, Engine, Name};
use std::collections::HashMap;
use std::sync::Arc;
use std::thread::JoinHandle;

pub struct Workers(Vec<JoinHandle<()>>, pub Loopback);

impl Workers {
    pub fn dismiss(self, manager: Engine) {
        manager.dismiss();
        self.0.into_iter().for_each(|worker| worker.join().unwrap());
    }
}

/// The Manager's engine, with the Workers serving it. `prepare` attaches the algorithms on each.
pub fn start(setup: &Setup, ranks: usize, prepare: impl Fn(&mut Engine)) -> (Engine, Workers) {
    let transports = Loopback::connect(ranks);
    let network = transports[0].clone();
    let mut engines = transports.into_iter().map(|transport| {
        let mut engine = Engine::on_transport(setup.options(), Arc::new(transport)).unwrap();
        prepare(&mut engine);
        engine
    });
    let manager = engines.next().unwrap();
    (
        manager,
        Workers(engines.map(|engine| std::thread::spawn(|| engine.serve().unwrap())).collect(), network),
    )
}

/// Runs `test` on a Manager that is still loading, with those of the algorithms that run across ranks.
pub fn across<T>(
    ranks: usize,
    setup: &Setup,
    algorithms: &[BuiltIn],
    test: impl FnOnce(&mut Checked) -> T,
) -> T {
    let algorithms = Vec::from_iter(algorithms.iter().filter(|algorithm| algorithm.entry.ranks).cloned());
    let mut checked = Checked::new(setup, &algorithms);
    let workers;
    (checked.engine, workers) = start(setup, ranks, |engine| {
        algorithms.iter().for_each(|algorithm| _ = algorithm.attach(engine).unwrap())
    });
    let result = test(&mut checked);
    workers.dismiss(checked.engine);
    result
}

/// Tiny flows on 2, 3 or 5 ranks of 1 or 2 threads. For half of the seeds they move at every chance.
pub fn random(seed: u64, rules: Rules) -> (usize, Setup) {
    let mut setup = Setup::random(seed, rules);
    let mut rng = fastrand::Rng::with_seed(seed);
    setup.threads = rng.usize(1..=2);
    setup.tuning.restless = rng.bool();
    setup.tuning.pack_size = [1, 3, 64][rng.usize(..3)];
    ([2, 3, 3, 5][rng.usize(..4)], setup)
}

/// The cut ratio and the imbalance, counted from the verifier's copy of the graph.
pub fn recount(checked: &Checked, ranks: usize) -> (f64, f64) {
    let owner = |vertex: Name| (vertex.clone(), checked.engine.owner(&vertex).unwrap());
    let owners: HashMap<Name, usize> = checked.reference.vertices().into_iter().map(owner).collect();
    let (mut loads, mut cut) = (vec![0.0; ranks], 0.0);
    owners.values().for_each(|&owner| loads[owner] += 4.0);
    for (from, to, _) in checked.reference.edges() {
        cut += f64::from(owners[&from] != owners[&to]);
        loads[owners[&from]] += 1.0;
        loads[owners[&to]] += 1.0;
    }
    let mean = loads.iter().sum::<f64>() / (ranks - 1) as f64;
    (cut / checked.reference.edge_count().max(1) as f64, loads.into_iter().fold(0.0, f64::max) / mean)
}
