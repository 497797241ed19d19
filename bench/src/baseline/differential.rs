//! differential-dataflow's own BFS. Each worker feeds its share of the edges and updates.

use crate::job::Phase;
use crate::workload::{Edge, Update};
use anyhow::{Result, anyhow};
use differential_dataflow::algorithms::graphs::bfs::bfs;
use differential_dataflow::input::Input;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};
use timely::dataflow::operators::probe::Handle;

/// What one phase took, and how it changed the levels.
#[derive(Default)]
pub struct Outcome {
    pub batches: Vec<Duration>,
    /// A vertex, a level, and 1 if the vertex took that level or -1 if it left it.
    pub changes: Vec<(u32, u32, isize)>,
}

/// One outcome per phase. The first one's changes include the initial levels.
pub fn run(
    edges: Vec<Edge>,
    updates: Vec<Update>,
    phases: Vec<Phase>,
    source: u32,
    threads: usize,
) -> Result<Vec<Outcome>> {
    let workers = timely::execute(timely::Config::process(threads), move |worker| {
        let (index, peers) = (worker.index(), worker.peers());
        let changes = Rc::new(RefCell::new(Vec::new()));
        let probe = Handle::new();
        let mut graph = worker.dataflow::<u64, _, _>(|scope| {
            let (_, roots) = scope.new_collection_from((index == 0).then_some(source));
            let (input, edges) = scope.new_collection::<Edge, isize>();
            let changes = Rc::clone(&changes);
            bfs(edges, roots)
                .inspect(move |&((vertex, level), _, sign)| changes.borrow_mut().push((vertex, level, sign)))
                .probe_with(&probe);
            input
        });
        let mut epoch = |rows: &mut dyn Iterator<Item = (Edge, isize)>| {
            let start = Instant::now();
            rows.skip(index).step_by(peers).for_each(|(edge, sign)| graph.update(edge, sign));
            graph.advance_to(graph.time() + 1);
            graph.flush();
            worker.step_while(|| probe.less_than(graph.time()));
            start.elapsed()
        };
        epoch(&mut edges.iter().map(|&edge| (edge, 1)));

        let mut rows =
            updates.iter().map(|update| ((update.from, update.to), if update.add { 1 } else { -1 }));
        let mut outcomes = Vec::new();
        for phase in &phases {
            let batches = (0..phase.count).map(|_| epoch(&mut rows.by_ref().take(phase.size))).collect();
            outcomes.push(Outcome { batches, changes: changes.take() });
        }
        outcomes
    });

    // The workers finish each batch together, so the first one's clock serves for all.
    let mut workers = workers.map_err(|error| anyhow!(error))?.join().into_iter();
    let mut outcomes = workers.next().expect("there is a worker").map_err(|error| anyhow!(error))?;
    for other in workers {
        for (outcome, other) in outcomes.iter_mut().zip(other.map_err(|error| anyhow!(error))?) {
            outcome.changes.extend(other.changes);
        }
    }
    Ok(outcomes)
}
