//! The communities, with the sums that modularity is made of.

use crate::solver::simple::{row_length, sides};
use crate::solver::trees::Trees;
use crate::store::{Delta, Effect, NIL, Slot, Store};

/// What an edge counts for. Each has two ends, whatever its direction.
#[derive(Clone, Copy)]
pub(super) struct Weighing {
    pub is_weighted: bool,
    /// Only ratios matter, so weights are scaled to keep their sums and squares finite.
    pub scale: f64,
}

impl Weighing {
    pub fn scaled_for(self, store: &Store) -> Self {
        let mut greatest: f64 = 0.0;
        for flow in store.local_flows().filter(|_| self.is_weighted) {
            store.for_each_edge_of(flow, |_, _, weight| greatest = greatest.max(weight));
        }
        Weighing { scale: if greatest > 0.0 { (1.0 / greatest).min(f64::MAX) } else { 1.0 }, ..self }
    }

    /// An undirected self-loop is one entry for both ends.
    #[inline]
    fn of(self, store: &Store, at: Slot, other: Slot, weight: f64) -> f64 {
        let ends = if store.shape.undirected && at == other { 2.0 } else { 1.0 };
        ends * if self.is_weighted { weight.abs() * self.scale } else { 1.0 }
    }

    /// Visits the far end and the weight of each end of an edge at a vertex.
    #[inline]
    pub fn each_end(self, store: &Store, vertex: Slot, mut visit: impl FnMut(Slot, f64)) {
        for &side in sides(store) {
            let row = store.row(side, vertex);
            if self.is_weighted { row } else { row.unweighted() }
                .for_each(|other, weight| visit(other, self.of(store, vertex, other, weight)));
        }
    }

    /// Each end that a batch has changed, its far end, and the weight gained.
    pub fn changes(self, store: &Store, delta: &Delta) -> impl Iterator<Item = (Slot, Slot, f64)> {
        let all = delta.changes().chain(delta.replaced.iter().filter(move |_| self.is_weighted));
        all.filter_map(move |change| {
            let weight = self.of(store, change.at, change.other, change.weight);
            match change.effect {
                Effect::Removed => Some((change.at, change.other, -weight)),
                Effect::Added => Some((change.at, change.other, weight)),
                Effect::Reweighted if self.is_weighted => Some((change.at, change.other, weight)),
                _ => None,
            }
        })
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Community {
    /// What users see. 0 until it has been given one.
    pub id: u64,
    pub size: u32,
    /// That of its spanning tree. It may have left since.
    pub root: Slot,
    /// The weight of its members' ends of edges.
    pub volume: f64,
}

#[derive(Default)]
pub(super) struct Partition {
    /// Each slot's index into `communities`. 0 is that of no vertex.
    pub of: Vec<u32>,
    pub volumes: Vec<f64>,
    pub communities: Vec<Community>,
    pub unused: Vec<u32>,
    /// Those opened since ids were last given out.
    pub opened: Vec<u32>,
    pub trees: Trees,
    /// The weight of all ends of edges, and of those whose edge is inside a community.
    pub volume: f64,
    pub inside: f64,
    /// The sum of the squares of the communities' volumes.
    squares: f64,
}

impl Partition {
    /// `labels` are below the number of slots.
    pub fn new(store: &Store, weighing: Weighing, labels: Vec<u32>, vertices: &[Slot]) -> Self {
        let trees = Trees::new(store, sides(store), sides(store));
        let mut this = Partition { trees, communities: vec![Community::default()], ..Partition::default() };
        let mut indices = vec![0; store.slots()];
        this.fit(store);
        for &vertex in vertices {
            let (label, mut volume) = (labels[vertex as usize], 0.0);
            if indices[label as usize] == 0 {
                indices[label as usize] = this.open();
            }
            weighing.each_end(store, vertex, |other, weight| {
                volume += weight;
                this.inside += if labels[other as usize] == label { weight } else { 0.0 };
            });
            this.place(vertex, indices[label as usize]);
            this.add_volume(vertex, volume);
            let root = &mut this.communities[indices[label as usize] as usize].root;
            if row_length(store, vertex) >= row_length(store, *root) {
                *root = vertex;
            }
        }
        let mut roots = Vec::from_iter(this.communities[1..].iter().map(|community| community.root));
        roots.iter().for_each(|&root| this.trees.make_root(root));
        this.trees.grow(store, &this.of, &mut roots);
        let apart = vertices.iter().copied().filter(|&vertex| !this.trees.is_attached(vertex)).collect();
        this.divide(store, apart, |_, _| {});
        this
    }

    pub fn fit(&mut self, store: &Store) {
        self.of.resize(store.slots(), 0);
        self.volumes.resize(store.slots(), 0.0);
        self.trees.fit(store);
    }

    pub fn modularity(&self, resolution: f64) -> f64 {
        if self.volume > 0.0 {
            (self.inside - resolution * self.squares / self.volume) / self.volume
        } else {
            0.0
        }
    }

    /// An empty community.
    pub fn open(&mut self) -> u32 {
        let index = self.unused.pop().unwrap_or(self.communities.len() as u32);
        self.communities.extend((index as usize == self.communities.len()).then(Community::default));
        self.opened.push(index);
        index
    }

    fn grow(&mut self, community: u32, members: i32, volume: f64) {
        let community = &mut self.communities[community as usize];
        self.squares -= community.volume * community.volume;
        community.size = community.size.wrapping_add_signed(members);
        community.volume = if community.size == 0 { 0.0 } else { community.volume + volume };
        self.squares += community.volume * community.volume;
    }

    pub fn add_volume(&mut self, vertex: Slot, weight: f64) {
        self.volumes[vertex as usize] += weight;
        self.volume += weight;
        self.grow(self.of[vertex as usize], 0, weight);
    }

    /// Moves a vertex to a community, or with 0 removes it. The caller sees to `inside` and the trees.
    pub fn place(&mut self, vertex: Slot, new: u32) {
        let (old, volume) =
            (std::mem::replace(&mut self.of[vertex as usize], new), self.volumes[vertex as usize]);
        for (community, sign) in [(old, -1), (new, 1)].into_iter().filter(|&(community, _)| community != 0) {
            self.grow(community, sign, f64::from(sign) * volume);
        }
        self.volumes[vertex as usize] = if new == 0 { 0.0 } else { volume };
    }

    /// Makes a community of each connected part among vertices that no tree reaches. Tells `leaves` of each
    /// vertex that thereby leaves one.
    pub fn divide(&mut self, store: &Store, mut apart: Vec<Slot>, mut leaves: impl FnMut(Slot, u32)) {
        let has_root = |this: &Self, index: u32| {
            let root = this.communities[index as usize].root;
            root != NIL && this.of[root as usize] == index && this.trees.is_root(root)
        };
        apart.sort_by_cached_key(|&vertex| std::cmp::Reverse(row_length(store, vertex)));
        for root in apart {
            if self.trees.is_attached(root) {
                continue;
            }
            let (old, mut part) = (self.of[root as usize], vec![root]);
            let new = if has_root(self, old) { self.open() } else { old };
            self.trees.make_root(root);
            self.trees.grow(store, &self.of, &mut part);
            self.communities[new as usize].root = root;
            for vertex in part.into_iter().filter(|_| new != old) {
                leaves(vertex, old);
                self.place(vertex, new);
            }
        }
    }

    /// The members of a vertex's community that are connected to it.
    pub fn members_around(&self, store: &Store, vertex: Slot) -> Vec<Slot> {
        let (mut members, mut seen, mut next) = (vec![vertex], hashbrown::HashSet::<Slot>::from([vertex]), 0);
        while let Some(&member) = members.get(next) {
            let around = sides(store).iter().flat_map(|&side| store.row(side, member).padded());
            members.extend(
                around.filter(|&other| {
                    self.of[other as usize] == self.of[vertex as usize] && seen.insert(other)
                }),
            );
            next += 1;
        }
        members
    }
}
