//! Writing an engine into a checkpoint. Across ranks the edges pass through, and are never all held.

use super::{meaning, settings};
use crate::Result;
use crate::checkpoint::{
    EdgeWriter, FrameWriter, Head, Journal, Kind, MemberHead, Put, RowWriter, write_updates,
};
use crate::engine::front::Front;
use crate::name::TEXT;
use crate::node::Node;
use crate::store::Slot;

/// The most vertices or edges in a frame, which bounds the memory that reading and writing take.
const PER_FRAME: usize = 1 << 16;

pub(super) fn checkpoint(front: &Front, node: &Node, reported: bool, journal: &mut Journal) -> Result<()> {
    // In slot order, so that resuming finds the layout as it was.
    let slots: Vec<Slot> =
        (0..node.store.slots() as Slot).filter(|&slot| node.store.is_vertex(slot)).collect();
    debug_assert!(cfg!(fuzzing) || meaning::are_sound(node, &slots));
    let mut indices = vec![0; node.store.slots()];
    slots.iter().zip(0..).for_each(|(&slot, index)| indices[slot as usize] = index);
    let (clock, window) = front.intake.window.as_ref().map(|window| window.save()).unwrap_or_default();
    let member = |(member, _): (usize, _)| {
        let (sources, scale) = (&node.states[member].sources, node.states[member].total.to_bits());
        MemberHead { scale, sources: (0..sources.names.len()).map(|index| sources.place_of(index)).collect() }
    };
    let head = Head {
        settings: settings::of(front, node),
        batch: front.batch,
        reported,
        vertices: slots.len() as u64,
        edges: node.store.edges,
        texts: front.intake.names.next_text - TEXT,
        weighted: front.intake.has_seen_weights,
        clock,
        members: meaning::members(node).into_iter().map(member).collect(),
        triggers: node.triggers.iter().map(|trigger| trigger.column().into()).collect(),
        ..Head::default()
    };
    journal.checkpoint(head, |file| {
        vertices(node, &slots, file)?;
        edges(node, &indices, file)?;
        values(node, &slots, &indices, file)?;
        for start in (0..window.len()).step_by(PER_FRAME) {
            let rows = start..window.len().min(start + PER_FRAME);
            file.write(Kind::Window, |out| write_updates(out, &window, rows))?;
        }
        feed(front, node, &slots, file)?;
        triggers(node, &slots, &indices, file)
    })
}

/// Writes something for each of `slots`, in frames that begin with `prefix`.
fn each_vertex(
    file: &mut FrameWriter,
    (kind, prefix): (Kind, Option<usize>),
    slots: &[Slot],
    mut write: impl FnMut(Slot, &mut Vec<u8>),
) -> Result<()> {
    slots.chunks(PER_FRAME).try_for_each(|slots| {
        file.write(kind, |out| {
            prefix.into_iter().for_each(|number| out.number(number as u64));
            slots.iter().for_each(|&slot| write(slot, out));
        })
    })
}

fn vertices(node: &Node, slots: &[Slot], file: &mut FrameWriter) -> Result<()> {
    each_vertex(file, (Kind::Vertices, None), slots, |slot, out| {
        out.name(&node.results().name(slot));
        node.store.order.get(slot).checked_sub(TEXT).into_iter().for_each(|serial| out.number(serial));
    })
}

fn edges(node: &Node, indices: &[u32], file: &mut FrameWriter) -> Result<()> {
    let (mut edges, mut outcome) = (EdgeWriter::default(), Ok(()));
    // The other ranks send to the end whatever happens here, so a failure only stops the writing.
    node.for_each_edge(|from, to, weight| {
        if outcome.is_ok() {
            edges.push(from, to, weight);
            if edges.count() == PER_FRAME {
                outcome = file.write(Kind::Edges, |out| edges.drain(indices, out));
            }
        }
    });
    outcome.and_then(|()| file.write(Kind::Edges, |out| edges.drain(indices, out)))
}

fn values(node: &Node, slots: &[Slot], indices: &[u32], file: &mut FrameWriter) -> Result<()> {
    meaning::members(node).into_iter().enumerate().try_for_each(|(number, (member, meaning))| {
        each_vertex(file, (Kind::Values, Some(number)), slots, |slot, out| {
            meaning.write(&node.states[member], slot, indices, out)
        })
    })
}

fn feed(front: &Front, node: &Node, slots: &[Slot], file: &mut FrameWriter) -> Result<()> {
    let Some(feed) = &front.feed else { return Ok(()) };
    file.write(Kind::Feed, |out| feed.departed().for_each(|(vertex, row)| out.row(vertex, Some(row))))?;
    each_vertex(file, (Kind::Feed, None), slots, |slot, out| {
        feed.row(slot).into_iter().for_each(|row| out.row(&node.results().name(slot), Some(row)))
    })
}

fn triggers(node: &Node, slots: &[Slot], indices: &[u32], file: &mut FrameWriter) -> Result<()> {
    node.triggers.iter().enumerate().try_for_each(|(number, trigger)| {
        let meeting: Vec<Slot> = slots.iter().copied().filter(|&slot| trigger.met.get(slot) != 0).collect();
        each_vertex(file, (Kind::Met, Some(number)), &meeting, |slot, out| {
            out.number(indices[slot as usize].into())
        })
    })
}
