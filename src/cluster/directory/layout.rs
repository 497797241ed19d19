//! Laying out across ranks. The Workers put their vertices into groups of up to about a flow's size, the
//! Manager orders the groups, and the Workers order the vertices in each.

use super::cells;
use super::request::{Request, request};
use super::rows::in_vertex_order;
use super::state::Directory;
use crate::cluster::flow_table::VERTEX_LOAD;
use crate::cluster::migration;
use crate::cluster::workers::Workers;
use crate::parallel::{MANAGER, Unpacker, pack, packed};
use crate::store::{MmapVec, NIL, Slot};
use crate::worker::Worker;
use bytemuck::{Contiguous, Pod, Zeroable};
use hashbrown::HashMap;

/// How many vertices are sampled for each stretch of vertex order.
const SAMPLES: usize = 4;

#[derive(Clone, Copy, PartialEq, Contiguous)]
#[repr(u8)]
pub(crate) enum Grouping {
    /// The present flows.
    Flows,
    /// Stretches of vertex order.
    Order,
    /// Trees of neighbours.
    Cells,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Group {
    pub id: u32,
    pub vertices: u32,
    pub load: u64,
}

#[derive(Default)]
pub(crate) struct Survey {
    /// By id.
    pub groups: Vec<Group>,
    /// The groups at the ends of some edges.
    pub sample: Vec<[u32; 2]>,
    /// The pairs of cells that edges join.
    pub links: Vec<[u32; 2]>,
}

impl Workers {
    /// Has the Workers group their vertices, and sample one edge in `stride`. None if the graph has no such groups.
    pub fn survey(&mut self, grouping: Grouping, stride: u64) -> Option<Survey> {
        let bounds = if grouping == Grouping::Order { self.bounds_in_vertex_order() } else { Vec::new() };
        request(&self.local, Request::Survey, |_, message| {
            pack(message, &[[grouping.into_integer().into(), stride]]);
            pack(message, &bounds);
        });
        group(&self.local, self.directory.get_mut(), grouping, stride, &bounds)?;
        let (ranks, mut survey, mut groups) = (&self.local.ranks, Survey::default(), HashMap::new());
        for message in ranks.managed().map(|rank| ranks.receive(rank)) {
            let mut message = Unpacker(&message);
            message.iter().for_each(|group| add(&mut groups, group));
            survey.sample.append(&mut message.array());
            survey.links.append(&mut message.array());
        }
        survey.groups = groups.into_values().collect();
        survey.groups.sort_unstable_by_key(|group| group.id);
        Some(survey)
    }

    /// Places that cut vertex order into stretches of about a flow.
    fn bounds_in_vertex_order(&self) -> Vec<u64> {
        request(&self.local, Request::SampleOrder, |_, _| {});
        let ranks = &self.local.ranks;
        let mut sample =
            Vec::from_iter(ranks.managed().flat_map(|rank| Unpacker(&ranks.receive(rank)).array::<u64>()));
        sample.sort_unstable();
        sample.into_iter().step_by(SAMPLES).collect()
    }

    /// Lays the graph out by a grouping that has been surveyed. `starts` has each group's id and first slot, and
    /// `owners` the rank of each new flow. Without those, it only ends the surveys.
    pub fn regroup(&mut self, grouping: Grouping, starts: &[[u32; 2]], owners: Vec<u16>) {
        let (local, directory) = (&mut self.local, self.directory.get_mut());
        let mut by_rank = vec![Vec::new(); local.ranks.count()];
        starts.iter().for_each(|&start| by_rank[directory.homes.of_number(start[0].into())].push(start));
        request(local, Request::Regroup, |rank, message| {
            pack(message, &[grouping.into_integer()]);
            pack(message, &by_rank[rank]);
            pack(message, &owners);
        });
        regroup(local, directory, grouping.into_integer(), Vec::new(), owners);
    }
}

fn add(groups: &mut HashMap<u32, Group>, Group { id, vertices, load }: Group) {
    let group = groups.entry(id).or_default();
    *group = Group { id, vertices: group.vertices + vertices, load: group.load + load };
}

pub(super) fn sample_order(local: &Worker) {
    let Worker { store, ranks, .. } = local;
    let stride = (store.shape.flow_size() / SAMPLES).max(1);
    // Each rank starts elsewhere, or those with scattered vertices would all pick the same places.
    let sorted = in_vertex_order(local, store.local_vertices().collect());
    let sample = sorted.into_iter().skip(stride * ranks.rank / ranks.count()).step_by(stride);
    ranks.send(MANAGER, packed(&Vec::from_iter(sample.map(|vertex| store.order.get(vertex)))));
}

pub(super) fn survey(local: &Worker, directory: &mut Directory, mut message: Unpacker) {
    let ([grouping, stride], bounds): ([u64; 2], Vec<u64>) = (message.one(), message.array());
    let grouping = Grouping::from_integer(grouping as u8).expect("all ranks run one binary");
    if let Some(findings) = group(local, directory, grouping, stride, &bounds) {
        local.ranks.send(MANAGER, findings);
    }
}

/// Groups this rank's vertices, and returns what the Manager is to know.
fn group(
    local: &Worker,
    directory: &mut Directory,
    grouping: Grouping,
    stride: u64,
    bounds: &[u64],
) -> Option<Vec<u8>> {
    let Worker { store, ranks, .. } = local;
    let by = |group: &dyn Fn(Slot) -> usize| {
        let mut ids = MmapVec::sparse();
        ids.grow(store.slots());
        store.local_vertices().for_each(|vertex| ids[vertex as usize] = group(vertex) as u32);
        (ids, Vec::new())
    };
    let (ids, links) = match grouping {
        Grouping::Flows => by(&|vertex| store.shape.flow(vertex)),
        Grouping::Order => by(&|vertex| bounds.partition_point(|&bound| bound <= store.order.get(vertex))),
        Grouping::Cells => cells::grow(local)?,
    };
    let mut groups = HashMap::new();
    for vertex in store.local_vertices() {
        let load = VERTEX_LOAD + store.degree_over(store.shape.downstream(true), vertex) as u64;
        add(&mut groups, Group { id: ids[vertex as usize], vertices: 1, load });
    }
    let mut findings = packed(&Vec::from_iter(groups.into_values()));
    let ends = store.sample_edges(stride).into_flattened();
    pack(&mut findings, &ranks.ask(&ends, |&end| store.owner(end), |end| ids[end as usize]));
    pack(&mut findings, &links);
    directory.groups[usize::from(grouping.into_integer())] = ids;
    Some(findings)
}

/// `starts` are those of the groups that this rank orders. Says whether there is a new layout.
pub(super) fn regroup(
    local: &mut Worker,
    directory: &mut Directory,
    grouping: u8,
    starts: Vec<[u32; 2]>,
    owners: Vec<u16>,
) -> bool {
    let groups = std::mem::take(&mut directory.groups);
    if owners.is_empty() {
        return false;
    }
    let (Worker { store, ranks, .. }, ids) = (&*local, &groups[usize::from(grouping)]);
    let keeps_slots = grouping == Grouping::Flows.into_integer();
    let key = |vertex: Slot| if keeps_slots { vertex.into() } else { store.order.get(vertex) };
    let members =
        Vec::from_iter(store.local_vertices().map(|vertex| [ids[vertex as usize].into(), key(vertex)]));
    drop(groups);
    let place = |members: Vec<[u64; 2]>| {
        let mut next =
            HashMap::<_, _>::from_iter(starts.into_iter().map(|[id, start]| (u64::from(id), start)));
        let (mut sorted, mut slots) = (Vec::from_iter(0..members.len() as u32), vec![NIL; members.len()]);
        sorted.sort_unstable_by_key(|&at| members[at as usize]);
        for at in sorted {
            let next = next.entry(members[at as usize][0]).or_default();
            (slots[at as usize], *next) = (*next, *next + 1);
        }
        slots
    };
    let placed = ranks.ask_together(&members, |&[id, _]| directory.homes.of_number(id), place);
    drop(members);
    let mut new_slots = MmapVec::sparse();
    new_slots.grow(store.slots());
    store.local_vertices().zip(placed).for_each(|(old, new)| new_slots[old as usize] = new);

    let mut named = Vec::new();
    directory.names.replace_slots(|old| {
        named.push(old);
        old
    });
    let mut answers = ranks.ask(&named, |&old| store.owner(old), |old| new_slots[old as usize]).into_iter();
    directory.names.replace_slots(|_| answers.next().unwrap_or(NIL));
    let own = store
        .local_flows()
        .flat_map(|flow| store.shape.slots(flow))
        .map(|old| new_slots[old as usize])
        .collect();
    drop((named, answers, new_slots));
    migration::renumber(local, own, owners);
    directory.note_moves();
    true
}
