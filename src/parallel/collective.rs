//! The steps that all ranks take together.
//!
//! Each goes up a tree of the ranks and down again, so it costs two messages a rank, and beyond those only the
//! ranks that have mail for each other exchange any. The tree carries who has mail for whom, and mail between
//! neighbours in it travels along. The Manager is a leaf.

use super::{Ranks, Unpacker, pack};
use bytemuck::Pod;

/// The most children of a rank.
const FAN_OUT: usize = 4;

/// A sender and a receiver.
type Pair = [u16; 2];

/// Places in the tree count from rank 1, its root.
#[derive(Clone, Copy)]
struct Tree {
    ranks: usize,
    /// How many places there are. The Manager's is the last, if it has one.
    size: usize,
}

impl Tree {
    fn place(self, rank: usize) -> usize {
        (rank + self.ranks - 1) % self.ranks
    }

    fn parent(self, rank: usize) -> Option<usize> {
        self.place(rank).checked_sub(1).map(|place| place / FAN_OUT + 1)
    }

    fn children(self, rank: usize) -> impl Iterator<Item = usize> {
        let first = self.place(rank) * FAN_OUT + 1;
        (first..self.size.min(first + FAN_OUT)).map(move |place| (place + 1) % self.ranks)
    }

    fn is_under(self, rank: usize, top: usize) -> bool {
        std::iter::successors(Some(rank), |&rank| self.parent(rank)).any(|rank| rank == top)
    }
}

/// The rest follows the mail, which then need not be copied.
fn seal<S: Pod>(mut mail: Vec<u8>, status: S, pairs: &[Pair]) -> Vec<u8> {
    let length = mail.len();
    pack(&mut mail, &[status]);
    pack(&mut mail, pairs);
    mail.extend_from_slice(&((mail.len() - length) as u32).to_ne_bytes());
    mail
}

fn unseal<S: Pod>(mut message: Vec<u8>) -> (Vec<u8>, S, Vec<Pair>) {
    let (rest, seal) = message.split_last_chunk().expect("the message is sealed");
    let length = rest.len() - u32::from_ne_bytes(*seal) as usize;
    let mut rest = Unpacker(&message[length..]);
    let (status, pairs) = (rest.one(), rest.array());
    message.truncate(length);
    (message, status, pairs)
}

impl Ranks {
    /// Gives each rank its message unless that is empty, and merges the `status` of all. Returns what each
    /// sent to this one, and the merged status, which is the same on every rank.
    pub fn exchange_with<S: Pod>(
        &self,
        mut messages: Vec<Vec<u8>>,
        mut status: S,
        merge: impl Fn(S, S) -> S,
    ) -> (Vec<Vec<u8>>, S) {
        if !self.is_cluster() {
            return (messages, status);
        }
        self.count_round();
        let tree = Tree { ranks: self.count(), size: self.count() - usize::from(self.skips_manager) };
        let (rank, mut pairs) = (self.rank, Vec::<Pair>::new());
        let mut received = vec![Vec::new(); self.count()];
        received[rank] = std::mem::take(&mut messages[rank]);
        for to in (1..self.count()).map(|offset| (rank + offset) % self.count()) {
            if !messages[to].is_empty() && tree.parent(rank) != Some(to) && tree.parent(to) != Some(rank) {
                self.send(to, std::mem::take(&mut messages[to]));
                pairs.push([rank as u16, to as u16]);
            }
        }
        for child in tree.children(rank) {
            let (theirs, below);
            (received[child], theirs, below) = unseal(self.receive(child));
            status = merge(status, theirs);
            pairs.extend(below);
        }
        if let Some(parent) = tree.parent(rank) {
            let outward: Vec<_> =
                pairs.extract_if(.., |&mut [_, to]| !tree.is_under(to.into(), rank)).collect();
            self.send(parent, seal(std::mem::take(&mut messages[parent]), status, &outward));
            let inward;
            (received[parent], status, inward) = unseal(self.receive(parent));
            pairs.extend(inward);
        }
        for child in tree.children(rank) {
            let theirs: Vec<_> =
                pairs.extract_if(.., |&mut [_, to]| tree.is_under(to.into(), child)).collect();
            self.send(child, seal(std::mem::take(&mut messages[child]), status, &theirs));
        }
        pairs.into_iter().for_each(|[from, _]| received[usize::from(from)] = self.receive(from.into()));
        self.flush();
        (received, status)
    }

    /// Gives each rank its message, and returns what each sent to this one.
    pub fn exchange(&self, messages: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        self.exchange_with(messages, (), |(), ()| ()).0
    }

    /// Gives each rank its items, and returns all that came for this one, in rank order.
    pub fn exchange_items<T: Pod>(&self, items: &[Vec<T>]) -> Vec<T> {
        if !self.is_cluster() {
            return items[0].clone();
        }
        let messages =
            self.exchange(items.iter().map(|items| bytemuck::cast_slice(items).to_vec()).collect());
        let items = messages.iter().flat_map(|message| message.chunks_exact(size_of::<T>()));
        items.map(bytemuck::pod_read_unaligned).collect()
    }

    /// Gives each item to the rank that `to` names, and returns all that came for this one, in rank order.
    pub fn scatter<T: Pod>(&self, items: impl Iterator<Item = T>, to: impl Fn(&T) -> usize) -> Vec<T> {
        if !self.is_cluster() {
            return items.collect();
        }
        let mut by_rank = vec![Vec::new(); self.count()];
        items.for_each(|item| by_rank[to(&item)].push(item));
        self.exchange_items(&by_rank)
    }

    /// Puts each question to the rank that `to` names, and returns the answers in the same order.
    pub fn ask<Q: Pod, A: Pod>(
        &self,
        questions: &[Q],
        to: impl Fn(&Q) -> usize,
        answer: impl Fn(Q) -> A,
    ) -> Vec<A> {
        self.ask_together(questions, to, |questions| questions.into_iter().map(answer).collect())
    }

    /// The same, where a rank answers all that it is asked at once.
    pub fn ask_together<Q: Pod, A: Pod>(
        &self,
        questions: &[Q],
        to: impl Fn(&Q) -> usize,
        answer: impl FnOnce(Vec<Q>) -> Vec<A>,
    ) -> Vec<A> {
        let mut parcels = vec![Vec::new(); self.count()];
        questions
            .iter()
            .for_each(|question| parcels[to(question)].extend_from_slice(bytemuck::bytes_of(question)));
        let parcels = self.exchange(parcels);
        let counts = Vec::from_iter(parcels.iter().map(|parcel| parcel.len() / size_of::<Q>()));
        let asked = parcels.iter().flat_map(|parcel| parcel.chunks_exact(size_of::<Q>()));
        let asked = asked.map(bytemuck::pod_read_unaligned).collect();
        drop(parcels);
        let answers = answer(asked);
        let mut rest = &answers[..];
        let parcel = |count| bytemuck::cast_slice(rest.split_off(..count).unwrap_or_default()).to_vec();
        let parcels = self.exchange(counts.into_iter().map(parcel).collect());
        let mut unread = Vec::from_iter(parcels.iter().map(|parcel| parcel.chunks_exact(size_of::<A>())));
        questions
            .iter()
            .filter_map(|question| unread[to(question)].next())
            .map(bytemuck::pod_read_unaligned)
            .collect()
    }

    /// Merges every rank's `mine`, so that all come to the same decision.
    #[inline]
    pub fn reduce<T: Pod>(&self, mine: T, merge: impl Fn(T, T) -> T) -> T {
        if self.is_cluster() {
            self.exchange_with(vec![Vec::new(); self.count()], mine, merge).1
        } else {
            mine
        }
    }

    #[inline]
    pub fn sum(&self, mine: u64) -> u64 {
        self.reduce(mine, |a, b| a + b)
    }

    pub fn greatest(&self, mine: [u64; 2]) -> [u64; 2] {
        self.reduce(mine, |a, b| [a[0].max(b[0]), a[1].max(b[1])])
    }
}
