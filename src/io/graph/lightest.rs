//! Of the parallel arcs in a shortest-path file, the lightest counts, where an engine would keep the last.

use crate::io::text::Reporter;
use crate::io::{ReadOptions, Repeats};
use crate::update::Row;
use hashbrown::HashMap;

/// A vertex's first arcs are chained, which keeps a road network's lookups in the cache. Others are hashed.
const MAX_CHAIN: usize = 8;
const NONE: u32 = u32::MAX;

struct Arc {
    to: u32,
    next: u32,
    least: f64,
}

pub(super) struct Lightest {
    /// The latest arc of each vertex's chain.
    chains: Vec<u32>,
    hashed: HashMap<(u32, u32), u32>,
    arcs: Vec<Arc>,
    is_undirected: bool,
    /// Whether heavier arcs are kept where they can be put first, in case the engine has parallel edges.
    keeps_heavier: bool,
}

impl Lightest {
    pub fn new(options: &ReadOptions) -> Self {
        let (chains, hashed, arcs) = Default::default();
        Lightest {
            chains,
            hashed,
            arcs,
            is_undirected: options.undirected,
            keeps_heavier: options.repeats == Repeats::Unknown,
        }
    }

    /// The index of the row's pair, and whether that is new.
    #[inline]
    fn find(&mut self, row: &Row) -> (usize, bool) {
        let swaps = self.is_undirected && row.from > row.to;
        let (from, to) =
            if swaps { (row.to as u32, row.from as u32) } else { (row.from as u32, row.to as u32) };
        if from as usize >= self.chains.len() {
            self.chains.resize(from as usize + 1, NONE);
        }
        let (chain, new) = (&mut self.chains[from as usize], self.arcs.len() as u32);
        let (mut at, mut length) = (*chain, 0);
        while let Some(arc) = self.arcs.get(at as usize) {
            if arc.to == to {
                return (at as usize, false);
            }
            (at, length) = (arc.next, length + 1);
        }
        let next = match length {
            ..MAX_CHAIN => std::mem::replace(chain, new),
            _ => match *self.hashed.entry((from, to)).or_insert(new) {
                at if at != new => return (at as usize, false),
                _ => NONE,
            },
        };
        self.arcs.push(Arc { to, next, least: row.weight });
        (new as usize, true)
    }

    /// Rewrites a chunk, so that the last row of each pair so far has its least weight.
    pub fn apply(&mut self, rows: &mut Vec<Row>, report: &mut Reporter) {
        // Where the last row is of each pair that is new in this chunk.
        let (first, mut places, mut kept) = (self.arcs.len(), Vec::new(), 0);
        for at in 0..rows.len() {
            let mut row = rows[at];
            let (arc, is_new) = self.find(&row);
            if is_new {
                places.push(kept);
            } else {
                report.note("parallel", 0, || {
                    "some arcs are parallel, and the lightest counts, unless a run has --multi".into()
                });
                let before = self.arcs[arc].least;
                self.arcs[arc].least = before.min(row.weight);
                match arc.checked_sub(first).map(|new| &mut places[new]) {
                    Some(place) if self.keeps_heavier => {
                        (rows[*place].weight, row.weight) = (before.max(row.weight), before.min(row.weight));
                        *place = kept;
                    }
                    Some(place) => {
                        rows[*place].weight = before.min(row.weight);
                        continue;
                    }
                    None if row.weight > before => continue,
                    None => {}
                }
            }
            rows[kept] = row;
            kept += 1;
        }
        rows.truncate(kept);
    }
}
