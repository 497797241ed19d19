//! Writing an engine into a checkpoint. Across ranks the edges pass through, and are never all held.

use super::{settings, values};
use crate::Result;
use crate::checkpoint::{
    EdgeWriter, FrameWriter, Head, InstanceHead, Journal, Kind, Put, write_row, write_updates,
};
use crate::cluster::Workers;
use crate::manager::steps::Manager;
use crate::manager::triggers::Triggers;
use crate::name::TEXT;
use crate::store::Slot;
use crate::worker::Worker;

/// The most vertices or edges in a frame, which bounds the memory that reading and writing take.
const PER_FRAME: usize = 1 << 16;

pub(super) fn checkpoint(
    manager: &Manager,
    workers: &Workers,
    reported: bool,
    journal: &mut Journal,
) -> Result<()> {
    let (worker, armed) = (&workers.local, manager.publisher.triggers.read());
    // In slot order, so that resuming finds the layout as it was.
    let slots: Vec<Slot> =
        (0..worker.store.slots() as Slot).filter(|&slot| worker.store.is_vertex(slot)).collect();
    debug_assert!(cfg!(fuzzing) || values::are_sound(worker, &slots));
    let mut indices = vec![0; worker.store.slots()];
    slots.iter().zip(0..).for_each(|(&slot, index)| indices[slot as usize] = index);
    let (clock, window) = manager.resolver.window_contents().unwrap_or_default();
    let instance = |stored: values::Stored| {
        let data = &worker.data[stored.instance];
        let sources = stored.sources.map(|index| data.sources.place_of(index)).collect();
        InstanceHead { scale: data.total.to_bits(), sources, omitted: stored.format.is_none() }
    };
    let head = Head {
        settings: settings::of(&manager.resolver, worker),
        batch: manager.batch,
        reported,
        vertices: slots.len() as u64,
        edges: worker.store.edges,
        texts: manager.resolver.names.next_text - TEXT,
        weighted: manager.resolver.has_seen_weights,
        clock,
        instances: values::stored_instances(worker).into_iter().map(instance).collect(),
        triggers: armed.columns(),
        ..Head::default()
    };
    journal.checkpoint(head, |file| {
        vertices(worker, &slots, file)?;
        edges(workers, &indices, file)?;
        values(worker, &slots, &indices, file)?;
        for start in (0..window.len()).step_by(PER_FRAME) {
            let rows = start..window.len().min(start + PER_FRAME);
            file.write(Kind::Window, |out| write_updates(out, &window, rows))?;
        }
        feed(manager, worker, &slots, file)?;
        triggers(&armed, &slots, &indices, file)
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

fn vertices(worker: &Worker, slots: &[Slot], file: &mut FrameWriter) -> Result<()> {
    each_vertex(file, (Kind::Vertices, None), slots, |slot, out| {
        out.name(&worker.results().name(slot));
        worker.store.order.get(slot).checked_sub(TEXT).into_iter().for_each(|serial| out.number(serial));
    })
}

fn edges(workers: &Workers, indices: &[u32], file: &mut FrameWriter) -> Result<()> {
    let (mut edges, mut outcome) = (EdgeWriter::default(), Ok(()));
    workers.local.store.expect_pass();
    // The other ranks send to the end whatever happens here, so a failure only stops the writing.
    workers.for_each_edge(|from, to, weight| {
        if outcome.is_ok() {
            edges.push(from, to, weight);
            if edges.count() == PER_FRAME {
                outcome = file.write(Kind::Edges, |out| edges.drain(indices, out));
            }
        }
    });
    outcome.and_then(|()| file.write(Kind::Edges, |out| edges.drain(indices, out)))
}

fn values(worker: &Worker, slots: &[Slot], indices: &[u32], file: &mut FrameWriter) -> Result<()> {
    values::stored_instances(worker).into_iter().enumerate().try_for_each(|(number, stored)| {
        let Some(format) = stored.format else { return Ok(()) };
        each_vertex(file, (Kind::Values, Some(number)), slots, |slot, out| {
            format.write(&worker.data[stored.instance], slot, indices, out)
        })
    })
}

fn feed(manager: &Manager, worker: &Worker, slots: &[Slot], file: &mut FrameWriter) -> Result<()> {
    let Some(feed) = &manager.publisher.feed else { return Ok(()) };
    file.write(Kind::Feed, |out| {
        feed.departed().for_each(|(vertex, row)| write_row(out, vertex, Some(row)))
    })?;
    each_vertex(file, (Kind::Feed, None), slots, |slot, out| {
        feed.row(slot).into_iter().for_each(|row| write_row(out, &worker.results().name(slot), Some(row)))
    })
}

fn triggers(triggers: &Triggers, slots: &[Slot], indices: &[u32], file: &mut FrameWriter) -> Result<()> {
    triggers.armed.iter().enumerate().try_for_each(|(number, trigger)| {
        let meeting: Vec<Slot> = slots.iter().copied().filter(|&slot| trigger.met.get(slot) != 0).collect();
        each_vertex(file, (Kind::Met, Some(number)), &meeting, |slot, out| {
            out.number(indices[slot as usize].into())
        })
    })
}
