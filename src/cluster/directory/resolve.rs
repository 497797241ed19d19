//! Resolving a batch's slices on all Workers at once, with the outcome that one process would have.
//!
//! It takes two exchanges, and for a batch with new names two more and a claim to the Manager for flows.

use super::mentions::{Answering, FIRST, LATER, ask, for_each_mention};
use super::request::records;
use super::state::Directory;
use crate::checkpoint::Put;
use crate::name::TEXT;
use crate::parallel::{MANAGER, Unpacker, pack, packed};
use crate::store::{Birth, Edit, NIL, Slot};
use crate::worker::{Mutation, SourceIndex, SourceMark, Worker};
use crate::{Batch, Op};

/// What only this rank knows of a batch, beside what it is to route.
#[derive(Default)]
pub(super) struct Findings {
    pub marks: Vec<SourceMark>,
    pub deaths: Vec<Slot>,
    pub ignored: u64,
    pub has_weights: bool,
}

/// Starts a Worker's message to the Manager, if that is a claim.
pub(super) const CLAIM: u8 = 1;

pub(super) fn resolve(local: &mut Worker, directory: &mut Directory, slice: &Batch) -> Findings {
    let (ranks, homes, mut findings) = (local.ranks.without_manager(), directory.homes, Findings::default());
    let mut questions = vec![Vec::new(); ranks.count()];
    let asked = ask(homes, slice, &mut questions);
    let (questions, mut answering) = (ranks.exchange(questions), Answering::default());
    let mut answers = vec![Vec::new(); ranks.count()];
    for asker in homes.in_turn(directory.resolved.first) {
        answers[asker] = answering.answer(directory, asker, &questions[asker]);
    }
    drop(questions);
    let (answers, has_births) =
        ranks.exchange_with(answers, u8::from(!answering.newcomers.is_empty()), u8::max);
    let mut slots = Vec::from_iter(take_in_order(&answers, asked.iter()));
    if has_births != 0 {
        let notices = admit(local, directory, slice, (&asked, &mut slots), &mut findings);
        let owed = bind(directory, &mut answering, &ranks.exchange(notices), &mut findings);
        let owed = ranks.exchange(owed);
        let (waiting, homes): (Vec<_>, Vec<u16>) =
            slots.iter_mut().zip(asked).filter(|(slot, _)| **slot == LATER).unzip();
        waiting.into_iter().zip(take_in_order(&owed, homes.iter())).for_each(|(slot, answer)| *slot = answer);
    }
    for (key, slot, order) in answering.removed {
        let is_back = directory.names.slot(&key).is_some();
        let name = homes.name(ranks.rank, key);
        findings.deaths.push(slot);
        directory.resolved.gone_texts.extend(name.as_text().map(|_| order));
        directory.published.note_removal(name.as_integer().unwrap_or(order), name, is_back);
    }
    make_edits(directory, slice, &slots, &mut findings);
    findings
}

/// The next answer of each of `homes`.
fn take_in_order<'a>(
    answers: &'a [Vec<u8>],
    homes: impl Iterator<Item = &'a u16>,
) -> impl Iterator<Item = Slot> {
    let mut unread = Vec::from_iter(answers.iter().map(|answers| answers.as_chunks().0.iter()));
    homes.map(move |&home| unread[usize::from(home)].next().map_or(NIL, |bytes| Slot::from_ne_bytes(*bytes)))
}

/// Makes the vertices whose first mentions are in this slice, and returns what each rank is to be told of them.
fn admit(
    local: &mut Worker,
    directory: &mut Directory,
    slice: &Batch,
    (asked, slots): (&[u16], &mut [Slot]),
    findings: &mut Findings,
) -> Vec<Vec<u8>> {
    let (mut firsts, mut at) = (Vec::new(), 0);
    for_each_mention(slice, |_, code| {
        firsts.extend((slots[at] == FIRST).then_some((at, code)));
        at += 1;
    });
    let texts = firsts.iter().filter(|&&(_, code)| code >= TEXT).count();
    let mut text = claim(local, directory, firsts.len(), texts);
    let Directory { sources, free, resolved, homes, .. } = directory;
    let sources = sources.get_or_insert_with(|| SourceIndex::of(&local.data));
    let mut notices = vec![(Vec::<Slot>::new(), Vec::<u64>::new(), Vec::<u8>::new()); local.ranks.count()];
    for (at, code) in firsts {
        let slot = free.as_mut().and_then(Vec::pop).expect("enough have been claimed");
        let (home, mut order) = (&mut notices[usize::from(asked[at])], code);
        home.0.push(slot);
        if code >= TEXT {
            (order, text) = (text, text + 1);
            home.1.push(order);
            let keeper = &mut notices[homes.of_number(order)].2;
            keeper.number(order - TEXT);
            keeper.text(slice.text(code));
        }
        findings.marks.extend(sources.marks(&slice.name(code), order));
        resolved.births.push(Birth { order, slot, padding: 0 });
        slots[at] = slot;
    }
    let parcel = |(slots, orders, texts): (Vec<Slot>, Vec<u64>, Vec<u8>)| {
        let mut parcel = Vec::new();
        if !slots.is_empty() || !texts.is_empty() {
            pack(&mut parcel, &slots);
            pack(&mut parcel, &orders);
            parcel.extend(texts);
        }
        parcel
    };
    notices.into_iter().map(parcel).collect()
}

/// Has the Manager give out flows, so that this rank has a free slot for each of its `births`, and places in
/// vertex order for its `texts`. Returns the first of those.
fn claim(local: &mut Worker, directory: &mut Directory, births: usize, texts: usize) -> u64 {
    let Worker { store, ranks, .. } = &*local;
    let free = directory.free.get_or_insert_with(|| {
        let slots = store.local_flows().flat_map(|flow| store.shape.slots(flow));
        let mut free = Vec::from_iter(slots.filter(|&slot| !store.is_vertex(slot)));
        free.reverse();
        free
    });
    let mut message = packed(&[CLAIM]);
    pack(&mut message, &[[births.saturating_sub(free.len()).div_ceil(store.shape.flow_size()), texts]]);
    ranks.send(MANAGER, message);
    let message = ranks.receive(MANAGER);
    let mut message = Unpacker(&message);
    let (first_text, owners): (u64, Vec<u16>) = (message.one(), message.array());
    let (shape, known) = (store.shape, store.flows());
    add_flows(local, &owners);
    let own = (known..local.store.flows()).filter(|&flow| local.store.is_local_flow(flow));
    free.splice(0..0, Vec::from_iter(own.flat_map(|flow| shape.slots(flow))).into_iter().rev());
    first_text
}

/// The Manager's answer to all Workers' `claims`, which are in the order of their slices. Moves `next_text` on.
pub(super) fn grant(local: &mut Worker, claims: &[(usize, Vec<u8>)], next_text: &mut u64) {
    let (mut owners, mut starts) = (Vec::new(), Vec::new());
    for (rank, claim) in claims {
        let mut claim = Unpacker(claim);
        let (_, [flows, texts]): (u8, [usize; 2]) = (claim.one(), claim.one());
        owners.extend(std::iter::repeat_n(*rank as u16, flows));
        starts.push((*rank, *next_text));
        *next_text += texts as u64;
    }
    for (rank, start) in starts {
        let mut message = packed(&[start]);
        pack(&mut message, &owners);
        local.ranks.send(rank, message);
    }
    add_flows(local, &owners);
}

pub(super) fn add_flows(local: &mut Worker, owners: &[u16]) {
    let known = local.store.flows();
    local.make_room(&Mutation { flows: known + owners.len(), ..Mutation::default() });
    (known..).zip(owners).for_each(|(flow, &owner)| local.store.set_owner(flow, owner));
}

/// Gives a home's newcomers the slots that they have been given, and returns the answers that it owes.
fn bind(
    directory: &mut Directory,
    answering: &mut Answering,
    notices: &[Vec<u8>],
    findings: &mut Findings,
) -> Vec<Vec<u8>> {
    let mut unread = Vec::new();
    for notice in notices {
        let mut notice = Unpacker(notice);
        unread.push((!notice.0.is_empty()).then(|| (notice.iter::<Slot>(), notice.iter::<u64>())));
        keep_texts(directory, notice.0);
    }
    let mut slots = Vec::with_capacity(answering.newcomers.len());
    for newcomer in answering.newcomers.drain(..) {
        let (new_slots, orders) = unread[newcomer.maker].as_mut().expect("its maker has sent a notice");
        let (slot, order) =
            (new_slots.next().unwrap_or(NIL), newcomer.key.as_text().and_then(|_| orders.next()));
        if newcomer.has_left {
            findings.deaths.push(slot);
            directory.resolved.gone_texts.extend(order);
        } else {
            directory.names.bind_at(&newcomer.key, slot, order.unwrap_or_default());
        }
        slots.push(slot);
    }
    let mut owed = vec![Vec::new(); notices.len()];
    for &(asker, index) in &answering.owed {
        owed[usize::from(asker)].extend_from_slice(&slots[index as usize].to_ne_bytes());
    }
    owed
}

/// Takes in texts, each after its serial number.
pub(super) fn keep_texts(directory: &Directory, texts: &[u8]) {
    for (serial, text) in records(texts, |bytes| Ok((bytes.number()?, bytes.text()?))) {
        directory.texts.insert_text(TEXT + serial, text);
    }
}

fn make_edits(directory: &mut Directory, slice: &Batch, slots: &[Slot], findings: &mut Findings) {
    let (edits, mut slots) = (&mut directory.resolved.edits, slots.iter().copied());
    edits.reserve(slice.len());
    for row in &slice.rows {
        let is_edge = matches!(row.op, Op::Add | Op::Delete);
        let from = slots.next().unwrap_or(NIL);
        let to = if is_edge { slots.next().unwrap_or(NIL) } else { from };
        findings.has_weights |= !row.weight.is_nan();
        if from == NIL || to == NIL {
            findings.ignored += 1;
        } else if is_edge {
            let (weight, delete) = (directory.default_weight.of_row(row), row.op == Op::Delete);
            edits.push(Edit { from, to, weight, delete: delete.into() });
        }
    }
}
