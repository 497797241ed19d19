//! A layout across ranks: the Manager sees only groups of vertices, and puts those in order.

use crate::cluster::{Group, Grouping, Survey, Workers};
use crate::store::{Slot, Store};
use hashbrown::HashMap;

/// About how many edges a layout is judged by.
const SAMPLE: u64 = 10_000;
/// What keeping an edge in one flow is worth, beside keeping it on one Worker.
const FLOW_WORTH: f64 = 0.25;
/// From this locality on, cells are not worth growing.
const AMPLE: f64 = 1.05;
/// What a layout must gain in locality to be worth moving every edge.
const LEAST_GAIN: f64 = 0.05;

struct Layout {
    grouping: Grouping,
    /// Each group's id and first slot.
    starts: Vec<[u32; 2]>,
    owners: Vec<u16>,
    locality: f64,
}

/// Lays the graph out in vertex order or by cells, if either keeps more edges together, or if a flow is too heavy
/// to be placed well. Says whether it did.
pub(crate) fn improve(workers: &mut Workers) -> bool {
    let stride = workers.local.store.edges / SAMPLE + 1;
    let (flows, store) = (workers.survey(Grouping::Flows, stride).unwrap_or_default(), &workers.local.store);
    let sample = flows.sample.iter().map(|ends| ends.map(|flow| flow << store.shape.shift));
    let present = locality(store, sample, store.owners());
    let mut least = if has_heavy_flow(workers, &flows.groups) { 0.0 } else { present + LEAST_GAIN };
    let mut best = None;
    for grouping in [Grouping::Order, Grouping::Cells] {
        let Some(survey) = (grouping == Grouping::Order || least < AMPLE)
            .then(|| workers.survey(grouping, stride))
            .flatten()
        else {
            continue;
        };
        let layout = plan(workers, grouping, survey);
        if layout.locality > least {
            (least, best) = (layout.locality, Some(layout));
        }
    }
    let is_better = best.is_some();
    match best {
        Some(Layout { grouping, starts, owners, .. }) => workers.regroup(grouping, &starts, owners),
        None => workers.regroup(Grouping::Flows, &[], Vec::new()),
    }
    is_better
}

/// Whether one has over half of a Worker's share of the load, and several times that of most flows.
fn has_heavy_flow(workers: &Workers, flows: &[Group]) -> bool {
    let total: u64 = flows.iter().map(|flow| flow.load).sum();
    let parts = (2 * workers.local.ranks.managed().len()).min(flows.len() / 4) as u64;
    flows.iter().any(|flow| flow.load * parts > total)
}

/// Only closes the gaps.
pub(crate) fn compact(workers: &mut Workers) {
    let survey = workers.survey(Grouping::Flows, workers.local.store.edges + 1).unwrap_or_default();
    let Layout { grouping, starts, owners, .. } = plan(workers, Grouping::Flows, survey);
    workers.regroup(grouping, &starts, owners);
}

/// The share of edges that stay on one Worker, and something for the share that stay in one flow.
fn locality(store: &Store, edges: impl ExactSizeIterator<Item = [Slot; 2]>, owners: &[u16]) -> f64 {
    let count = edges.len();
    let kept = edges.map(|ends| ends.map(|end| store.shape.flow(end)));
    let worth =
        |[from, to]: [usize; 2]| f64::from(owners[from] == owners[to]) + FLOW_WORTH * f64::from(from == to);
    kept.map(worth).sum::<f64>() / count.max(1) as f64
}

/// Fills flows with the groups, and deals those to the Workers in unbroken stretches of about equal load.
fn plan(workers: &Workers, grouping: Grouping, Survey { groups, sample, links }: Survey) -> Layout {
    let (store, count) = (&workers.local.store, workers.local.ranks.count() as u64 - 1);
    let groups = if links.is_empty() { groups } else { breadth_first(&groups, &links) };
    let (size, total) =
        (store.shape.flow_size() as u32, groups.iter().map(|group| group.load).sum::<u64>() + 1);
    let (mut starts, mut middles, mut owners) = (Vec::new(), HashMap::new(), vec![1]);
    let (mut next, mut before) = (size, 0);
    for Group { id, vertices, load } in groups {
        starts.push([id, next]);
        middles.insert(id, next + vertices / 2);
        // A flow goes by the load up to its first slot.
        for first in (next.next_multiple_of(size)..next + vertices).step_by(size as usize) {
            let load = before + load * u64::from(first - next) / u64::from(vertices);
            owners.push(1 + (load * count / total) as u16);
        }
        (next, before) = (next + vertices, before + load);
    }
    let locality = locality(store, sample.iter().map(|ends| ends.map(|id| middles[&id])), &owners);
    Layout { grouping, starts, owners, locality }
}

/// The groups in the order of a search over `links`, from one end of each component to the other.
fn breadth_first(groups: &[Group], links: &[[u32; 2]]) -> Vec<Group> {
    let mut neighbours = vec![Vec::new(); groups.len()];
    for link in links {
        let [first, second] = link.map(|id| groups.partition_point(|group| group.id < id));
        neighbours[first].push(second);
        neighbours[second].push(first);
    }
    neighbours.iter_mut().for_each(|neighbours| neighbours.sort_unstable());
    let (mut searches, mut ordered) = (vec![0; groups.len()], Vec::new());
    for start in 0..groups.len() {
        if searches[start] > 0 {
            continue;
        }
        let mut search = |start: usize, number: u8| {
            let (mut queue, mut next) = (vec![start], 0);
            searches[start] = number;
            while let Some(&at) = queue.get(next) {
                let is_new = |&&other: &&usize| std::mem::replace(&mut searches[other], number) != number;
                queue.extend(neighbours[at].iter().filter(is_new));
                next += 1;
            }
            queue
        };
        let end = search(start, 1).pop().unwrap_or(start);
        ordered.extend(search(end, 2).into_iter().map(|at| groups[at]));
    }
    ordered
}
