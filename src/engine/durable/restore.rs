//! Reading a checkpoint into an empty engine, on any number of ranks.

use super::{meaning, restore_edges};
use crate::checkpoint::{FrameFile, Head, Kind, Saved, ensure, read_rows, read_updates};
use crate::engine::Change;
use crate::engine::front::Front;
use crate::name::TEXT;
use crate::node::{Mark, Node, Step};
use crate::store::{NIL, Slot};
use crate::{Batch, Op, Result};
use hashbrown::HashSet;

/// Restores the graph and the results, and returns the slot of each stored vertex.
pub(super) fn checkpoint(front: &mut Front, node: &mut Node, saved: &Saved) -> Result<Vec<Slot>> {
    let Saved { head, checkpoint: file, .. } = saved;
    let (crew, shape, is_cluster) = (node.crew.clone(), node.store.shape, node.ranks.is_cluster());
    let checks_weights = front.intake.checks_weights;
    let (slots, degrees) = {
        let mut name = || vertices(front, node, head, file);
        let survey = || restore_edges::survey(file, head, shape, checks_weights);
        // Ranks are spoken to from the caller's thread alone.
        if is_cluster { (name(), survey()) } else { crew.install(|| rayon::join(name, survey)) }
    };
    let (slots, degrees) = (slots?, degrees?);
    if is_cluster {
        restore_edges::send(node, file, &slots)?;
    } else {
        crew.install(|| restore_edges::build(node, file, &slots, &degrees))?;
    }
    drop(degrees);
    results(node, head, file, &slots)?;
    window(front, head, file)?;
    front.planner.accept(&node.store);
    front.intake.has_seen_weights = head.weighted;
    (front.batch, front.position) = (head.batch, head.streams.iter().map(|stream| stream.updates).sum());
    Ok(slots)
}

fn vertices(front: &mut Front, node: &mut Node, head: &Head, file: &FrameFile) -> Result<Vec<Slot>> {
    let (names, mut serials) = (&mut front.intake.names, HashSet::new());
    let (mut slots, mut step) = (Vec::with_capacity(head.vertices as usize), Step::default());
    if !names.has_room_for(head.vertices) {
        return Err(file.damaged("it has too many vertices"));
    }
    step.marks = source_marks(node, head).ok_or_else(|| file.damaged("its sources do not match"))?;
    let mut admit = |step: &mut Step, flows, vertices: usize| {
        (step.flows, step.vertices) = (flows, vertices as u64);
        node.apply(step);
        node.put_off();
        step.births.clear();
        step.marks.clear();
    };
    admit(&mut step, names.flows(), 0);
    file.each(Kind::Vertices, |mut bytes| {
        while bytes.has_more() {
            let name = bytes.name()?;
            if name.as_text().is_some() {
                let serial = bytes.number()?;
                ensure(serial < head.texts && serials.insert(serial), "a vertex is out of order")?;
                names.next_text = TEXT + serial;
            }
            ensure(names.slot(&name).is_none() && (slots.len() as u64) < head.vertices, "a vertex too many")?;
            step.births.push(names.bind(name, NIL));
            slots.extend(step.births.last().map(|birth| birth.slot));
        }
        admit(&mut step, names.flows(), names.count());
        Ok(())
    })?;
    names.next_text = TEXT + head.texts;
    if slots.len() as u64 != head.vertices {
        return Err(file.damaged("it lacks vertices"));
    }
    Ok(slots)
}

fn source_marks(node: &Node, head: &Head) -> Option<Vec<Mark>> {
    let members = meaning::members(node);
    let counts = members.iter().map(|&(member, _)| node.states[member].sources.names.len());
    let marks = members.iter().zip(&head.members).flat_map(|(&(member, _), stored)| {
        let places = stored.sources.iter().zip(0..);
        places.filter_map(move |(&place, source)| Some(Mark { order: place?, member: member as u32, source }))
    });
    counts.eq(head.members.iter().map(|stored| stored.sources.len())).then(|| marks.collect())
}

fn results(node: &mut Node, head: &Head, file: &FrameFile, slots: &[Slot]) -> Result<()> {
    let members = meaning::members(node);
    let mut unread = vec![slots.iter(); members.len()];
    file.each(Kind::Values, |mut bytes| {
        let number = bytes.index(members.len())?;
        let (member, meaning) = members[number];
        while let Some(&slot) = bytes.has_more().then(|| unread[number].next()).flatten() {
            meaning.read(&node.states[member], slot, slots, &mut bytes)?;
        }
        ensure(!bytes.has_more(), "a value too many")
    })?;
    if unread.iter().any(|rest| rest.len() > 0) {
        return Err(file.damaged("its results are incomplete"));
    }
    if !meaning::are_sound(node, slots) {
        // The graph is whole, and every member is still waiting to be computed from it.
        node.solve();
        return Ok(());
    }
    node.resume();
    for (&(member, _), stored) in members.iter().zip(&head.members) {
        // Adding up in another order rounds differently, and results should read exactly as they did.
        let (total, stored) = (&mut node.states[member].total, f64::from_bits(stored.scale));
        if (stored - *total).abs() <= 1e-12 * *total {
            *total = stored;
        }
    }
    Ok(())
}

fn window(front: &mut Front, head: &Head, file: &FrameFile) -> Result<()> {
    let Some(window) = &mut front.intake.window else { return Ok(()) };
    let mut contents = Batch::new();
    window.restore(head.clock, &contents);
    file.each(Kind::Window, |bytes| {
        read_updates(bytes, &mut contents)?;
        let adds = contents.rows.iter().all(|row| matches!(row.op, Op::Add | Op::AddVertex));
        ensure(adds, "its window holds a deletion")?;
        window.restore(head.clock, &contents);
        Ok(())
    })
}

pub(super) fn feed(front: &mut Front, node: &Node, file: &FrameFile) -> Result<()> {
    let Some(feed) = &mut front.feed else { return Ok(()) };
    file.each(Kind::Feed, |bytes| {
        feed.recall(node, &front.intake, read_rows(bytes, |vertex, values| Change { vertex, values })?, true);
        Ok(())
    })
}

pub(super) fn triggers(node: &Node, file: &FrameFile, slots: &[Slot]) -> Result<()> {
    file.each(Kind::Met, |mut bytes| {
        let trigger = &node.triggers[bytes.index(node.triggers.len())?];
        while bytes.has_more() {
            trigger.met.set(slots[bytes.index(slots.len())?], 1);
        }
        Ok(())
    })
}
