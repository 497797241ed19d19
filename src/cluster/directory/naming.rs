//! Between names and slots, by asking the ranks that know. Every rank makes each call, most with no questions.

use super::request::{Request, records, request};
use super::state::Directory;
use crate::Name;
use crate::checkpoint::Put;
use crate::cluster::workers::Workers;
use crate::name::TEXT;
use crate::parallel::{Unpacker, pack};
use crate::solver::Paths;
use crate::store::{NIL, NameTable, Slot, VACANT};
use crate::worker::Worker;

impl Workers {
    /// The slot of each name, or `NIL`.
    pub fn find_slots(&self, names: &[Name]) -> Vec<Slot> {
        request(&self.local, Request::FindSlots, |_, _| {});
        slots_of(&self.local, &self.directory.lock(), names)
    }

    /// The place in vertex order of each vertex.
    pub fn orders(&self, slots: &[Slot]) -> Vec<u64> {
        if self.are_local() {
            return slots.iter().map(|&slot| self.local.store.order.get(slot)).collect();
        }
        slots.chunks(1 << 15).flat_map(|slots| self.names(slots)).map(|(order, _)| order).collect()
    }

    /// The place in vertex order and the name of each vertex.
    pub fn names(&self, slots: &[Slot]) -> Vec<(u64, Name)> {
        if self.are_local() {
            let results = self.local.results();
            return slots.iter().map(|&slot| (results.order.get(slot), results.name(slot))).collect();
        }
        request(&self.local, Request::FindNames, |_, _| {});
        names_of(&self.local, &self.directory.lock(), slots)
    }

    /// The vertices along an instance's key edges to each of `ends`, from the one where its value began.
    pub fn find_paths(&self, instance: usize, ends: &[Slot]) -> Vec<Option<Vec<Name>>> {
        request(&self.local, Request::FindPaths, |_, message| pack(message, &[instance]));
        paths_to(&self.local, &self.directory.lock(), instance, ends)
    }
}

pub(super) fn slots_of(Worker { ranks, .. }: &Worker, directory: &Directory, names: &[Name]) -> Vec<Slot> {
    let (mut questions, mut asked) = (vec![Vec::new(); ranks.count()], Vec::new());
    for (home, key) in names.iter().map(|name| directory.homes.of_name(name)) {
        questions[home].name(&key);
        asked.push(home);
    }
    let answer = |keys: &Vec<u8>| {
        let slots = records(keys, |bytes| bytes.name()).map(|key| directory.names.slot(&key).unwrap_or(NIL));
        slots.flat_map(Slot::to_ne_bytes).collect()
    };
    let answers = ranks.exchange(ranks.exchange(questions).iter().map(answer).collect());
    let mut unread = Vec::from_iter(answers.iter().map(|answers| answers.as_chunks().0.iter()));
    asked
        .into_iter()
        .map(|home| unread[home].next().map_or(NIL, |&bytes| Slot::from_ne_bytes(bytes)))
        .collect()
}

/// The place is `VACANT` for a slot without a vertex.
pub(super) fn names_of(local: &Worker, directory: &Directory, slots: &[Slot]) -> Vec<(u64, Name)> {
    let (store, texts) = (&local.store, NameTable::default());
    let orders = local.ranks.ask(slots, |&slot| store.owner(slot), |slot| store.order.get(slot));
    fetch_texts(local, directory, orders.iter().copied(), &texts);
    orders.into_iter().map(|order| (order, texts.name(order))).collect()
}

/// Puts the texts at some places in vertex order into `texts`.
pub(super) fn fetch_texts(
    Worker { ranks, .. }: &Worker,
    directory: &Directory,
    orders: impl IntoIterator<Item = u64>,
    texts: &NameTable,
) {
    let mut orders = Vec::from_iter(orders.into_iter().filter(|order| (TEXT..VACANT).contains(order)));
    orders.sort_unstable();
    orders.dedup();
    let mut questions = vec![Vec::new(); ranks.count()];
    orders.iter().for_each(|&order| questions[directory.homes.of_number(order)].number(order - TEXT));
    let (questions, has_any) = ranks.exchange_with(questions, u8::from(!orders.is_empty()), u8::max);
    if has_any == 0 {
        return;
    }
    let answer = |serials: &Vec<u8>| {
        let mut answers = Vec::new();
        for serial in records(serials, |bytes| bytes.number()) {
            answers.number(serial);
            answers.text(directory.texts.name(TEXT + serial).as_text().unwrap_or_default());
        }
        answers
    };
    for answers in ranks.exchange(questions.iter().map(answer).collect()) {
        let answers = records(&answers, |bytes| Ok((bytes.number()?, bytes.text()?)));
        answers.for_each(|(serial, text)| texts.insert_text(TEXT + serial, text));
    }
}

/// In each round, every path is followed for as long as it stays on one rank.
pub(super) fn paths_to(
    local: &Worker,
    directory: &Directory,
    instance: usize,
    ends: &[Slot],
) -> Vec<Option<Vec<Name>>> {
    let Worker { store, ranks, .. } = local;
    let (mut paths, mut open) =
        (vec![Some(Vec::new()); ends.len()], Vec::from_iter((0..).zip(ends.iter().copied())));
    loop {
        let mut questions = vec![Vec::new(); ranks.count()];
        for &(path, at) in &open {
            questions[store.owner(at)].extend_from_slice(bytemuck::bytes_of::<[u32; 2]>(&[path, at]));
        }
        let (questions, has_any) = ranks.exchange_with(questions, u8::from(!open.is_empty()), u8::max);
        if has_any == 0 {
            break;
        }
        let answer = |questions: &Vec<u8>| {
            let mut answers = Vec::new();
            for [path, at] in questions.chunks_exact(8).map(bytemuck::pod_read_unaligned::<[u32; 2]>) {
                let (orders, next) = stretch_from(local, instance, at).unwrap_or_default();
                pack(&mut answers, &[[path, next]]);
                pack(&mut answers, &orders);
            }
            answers
        };
        open.clear();
        for answers in ranks.exchange(questions.iter().map(answer).collect()) {
            let mut answers = Unpacker(&answers);
            while !answers.0.is_empty() {
                let ([number, next], orders): ([u32; 2], Vec<u64>) = (answers.one(), answers.array());
                let path = &mut paths[number as usize];
                path.take_if(|path| orders.is_empty() || path.len() >= store.slots());
                path.iter_mut().for_each(|path| path.extend_from_slice(&orders));
                open.extend((path.is_some() && next != NIL).then_some((number, next)));
            }
        }
    }
    let texts = NameTable::default();
    fetch_texts(local, directory, paths.iter().flatten().flatten().copied(), &texts);
    let named = |path: Vec<u64>| path.into_iter().rev().map(|order| texts.name(order)).collect();
    paths.into_iter().map(|path| path.map(named)).collect()
}

/// The places in vertex order along this rank's key edges from `at` up, and the slot that comes next.
fn stretch_from(
    Worker { store, data, .. }: &Worker,
    instance: usize,
    mut at: Slot,
) -> Option<(Vec<u64>, Slot)> {
    let (paths, mut orders) = (Paths::of(&data[instance]), Vec::new());
    while at != NIL && store.is_local(at) {
        // Between `load` and `compute`, key edges may lead anywhere.
        if !store.is_vertex(at) || !paths.is_reached(at) || orders.len() >= store.slots() {
            return None;
        }
        orders.push(store.order.get(at));
        at = paths.link(at).parent;
    }
    Some((orders, at))
}
