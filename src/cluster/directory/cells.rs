//! Cutting a graph that lies on many ranks into small trees: breadth-first search from random roots at once, which
//! gives each vertex to the nearest (a graph Voronoi diagram; Erwig, Networks 36, 2000).

use crate::algorithm::scramble;
use crate::store::{MmapVec, NIL, Slot};
use crate::worker::Worker;
use hashbrown::HashSet;

/// A flow takes about this many cells.
const CELLS_IN_A_FLOW: usize = 16;
/// Cells of this size take several steps to grow, if the graph has any locality.
const TELLING_SIZE: u64 = 64;

/// Each local vertex's cell, named by its root, and the pairs of cells that edges join. None if one step would
/// scan a quarter of the edges: hubs then swallow the graph.
pub(super) fn grow(Worker { store, ranks, .. }: &Worker) -> Option<(MmapVec<Slot>, Vec<[Slot; 2]>)> {
    let size = (store.shape.flow_size() / CELLS_IN_A_FLOW).max(4) as u64;
    let (mut cells, mut links, sides) = (MmapVec::sparse(), HashSet::new(), store.shape.downstream(true));
    cells.grow(store.slots());
    let is_root = |&vertex: &Slot| {
        scramble(store.order.get(vertex)).is_multiple_of(size) && store.degree_over(sides, vertex) > 0
    };
    let mut frontier = Vec::from_iter(store.local_vertices().filter(is_root));
    frontier.iter().for_each(|&root| cells[root as usize] = root);
    for _ in 0..4 * size {
        let ends = ranks.sum(frontier.iter().map(|&vertex| store.degree_over(sides, vertex) as u64).sum());
        if ends == 0 {
            break;
        } else if size >= TELLING_SIZE && ends > store.edges / 2 {
            return None;
        }
        let offers = frontier.iter().flat_map(|&vertex| {
            let cell = cells[vertex as usize];
            sides.iter().flat_map(move |&side| store.row(side, vertex).neighbours()).map(move |to| [to, cell])
        });
        let offers = ranks.scatter(offers, |&[to, _]| store.owner(to));
        frontier.clear();
        for [vertex, cell] in offers {
            match cells[vertex as usize] {
                NIL => {
                    cells[vertex as usize] = cell;
                    frontier.push(vertex);
                }
                own if own < cell => _ = links.insert([own, cell]),
                _ => {}
            }
        }
    }
    // What no root has reached stays together as its flows have it.
    for flow in store.local_flows() {
        let rest = Vec::from_iter(store.vertices_of(flow).filter(|&vertex| cells[vertex as usize] == NIL));
        rest.iter().for_each(|&vertex| cells[vertex as usize] = rest[0]);
    }
    Some((cells, links.into_iter().collect()))
}
