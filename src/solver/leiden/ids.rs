//! The ids that users see. Each goes to the community that now has most of the vertices that had it.

use super::partition::{Community, Partition};
use crate::store::{Slot, Store, Table};
use hashbrown::{HashMap, HashSet};
use std::cmp::Reverse;

#[derive(Default)]
pub(super) struct Ids {
    /// The greatest so far. 0 is that of a vertex that has none yet.
    last: u64,
}

/// For each slot, the first slot with the same id, or itself.
pub(super) fn communities(store: &Store, ids: &Table) -> Vec<u32> {
    let mut firsts = HashMap::new();
    let label = |slot| match ids.get(slot) {
        id if id == 0 || !store.is_vertex(slot) => slot,
        id => *firsts.entry(id).or_insert(slot),
    };
    (0..store.slots() as Slot).map(label).collect()
}

impl Ids {
    /// Gives ids to the communities that vertices have `moved` to or have `left`, and frees those that are empty.
    /// Returns the vertices that have a new id.
    pub fn assign(
        &mut self,
        store: &Store,
        partition: &mut Partition,
        ids: &Table,
        moved: &[Slot],
        left: &[u32],
    ) -> Vec<Slot> {
        let mut shares = HashMap::<(u64, u32), u32>::new();
        let mut arrivals: HashMap<u32, u32> =
            left.iter().chain(&partition.opened).map(|&community| (community, 0)).collect();
        for &vertex in moved {
            let (id, community) = (ids.get(vertex), partition.of[vertex as usize]);
            *shares.entry((id, community)).or_default() += 1;
            *arrivals.entry(community).or_default() += 1;
            self.last = self.last.max(id);
        }
        arrivals.remove(&0);
        for (&index, &arrived) in &arrivals {
            let Community { id, size, .. } = partition.communities[index as usize];
            *shares.entry((id, index)).or_default() += size - arrived;
        }
        let mut shares = Vec::from_iter(shares.into_iter().filter(|&((id, _), count)| id != 0 && count > 0));
        shares.sort_unstable_by_key(|&(pair, count)| (Reverse(count), pair));
        let (mut taken, mut given) = (HashSet::new(), HashMap::new());
        for ((id, index), _) in shares {
            if !given.contains_key(&index) && taken.insert(id) {
                given.insert(index, id);
            }
        }

        // New ids go to the largest first.
        let (mut touched, mut renamed) = (Vec::from_iter(arrivals), moved.to_vec());
        touched
            .sort_unstable_by_key(|&(index, _)| (Reverse(partition.communities[index as usize].size), index));
        for (index, arrived) in touched {
            let Community { id: old, size, root, .. } = partition.communities[index as usize];
            if size == 0 {
                partition.communities[index as usize] = Community::default();
                partition.unused.push(index);
                continue;
            }
            let id = given.get(&index).copied().unwrap_or_else(|| self.new_id());
            partition.communities[index as usize].id = id;
            if id != old && size > arrived {
                renamed.extend(partition.members_around(store, root));
            }
        }
        partition.opened = Vec::new();
        renamed.retain(|&vertex| {
            let (old, new) =
                (ids.get(vertex), partition.communities[partition.of[vertex as usize] as usize].id);
            ids.set(vertex, new);
            old != new
        });
        renamed
    }

    fn new_id(&mut self) -> u64 {
        self.last = self.last.wrapping_add(1).max(1);
        self.last
    }
}
