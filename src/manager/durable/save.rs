//! Writing an engine into a checkpoint. Across ranks, what the Manager does not hold passes through it.

use super::settings;
use crate::Result;
use crate::checkpoint::{
    EdgeWriter, FrameWriter, Head, InstanceHead, Journal, Kind, Put, write_row, write_updates,
};
use crate::cluster::{Section, Workers};
use crate::manager::steps::Manager;
use crate::manager::triggers::Triggers;
use crate::name::TEXT;
use crate::store::Slot;
use crate::worker::{Worker, stored};

/// The most vertices or edges in a frame, which bounds the memory that reading and writing take.
const PER_FRAME: usize = 1 << 16;

pub(super) fn checkpoint(
    manager: &Manager,
    workers: &Workers,
    reported: bool,
    journal: &mut Journal,
) -> Result<()> {
    let (worker, armed) = (&workers.local, manager.publisher.triggers.read());
    let instance = |stored: stored::Stored| {
        let data = &worker.data[stored.instance];
        let sources = stored.sources.map(|index| data.sources.place_of(index)).collect();
        InstanceHead { scale: data.total.to_bits(), sources, omitted: stored.format.is_none() }
    };
    let head = Head {
        settings: settings::of(&manager.resolver, worker),
        batch: manager.batch,
        reported,
        vertices: worker.store.vertices,
        edges: worker.store.edges,
        texts: manager.resolver.names.next_text - TEXT,
        weighted: manager.resolver.has_seen_weights,
        clock: manager.resolver.window.as_ref().and_then(|window| window.clock),
        instances: stored::instances(worker).into_iter().map(instance).collect(),
        triggers: armed.columns(),
        ..Head::default()
    };
    journal.checkpoint(head, |file| match workers.are_local() {
        true => write_own(manager, workers, &armed, file),
        false => write_fetched(manager, workers, &armed, file),
    })
}

fn write_own(manager: &Manager, workers: &Workers, armed: &Triggers, file: &mut FrameWriter) -> Result<()> {
    let worker = &workers.local;
    // In slot order, so that resuming finds the layout as it was.
    let slots: Vec<Slot> =
        (0..worker.store.slots() as Slot).filter(|&slot| worker.store.is_vertex(slot)).collect();
    debug_assert!(cfg!(fuzzing) || stored::are_sound(worker, slots.iter().copied()));
    let mut indices = vec![0; worker.store.slots()];
    slots.iter().zip(0..).for_each(|(&slot, index)| indices[slot as usize] = index);
    each_vertex(file, (Kind::Vertices, None), &slots, |slot, out| {
        stored::write_vertex(out, &worker.name_table, worker.store.order.get(slot))
    })?;
    edges(workers, &indices, file)?;
    values(worker, &slots, &indices, file)?;
    let (_, window) = manager.resolver.window_contents().unwrap_or_default();
    for start in (0..window.len()).step_by(PER_FRAME) {
        let rows = start..window.len().min(start + PER_FRAME);
        file.write(Kind::Window, |out| write_updates(out, &window, rows))?;
    }
    feed(manager, worker, &slots, file)?;
    triggers(armed, &slots, &indices, file)
}

/// Writes the frames that the Workers make.
fn write_fetched(
    manager: &Manager,
    workers: &Workers,
    armed: &Triggers,
    file: &mut FrameWriter,
) -> Result<()> {
    let mut sections = vec![(Kind::Vertices, Section::Vertices), (Kind::Edges, Section::Edges)];
    sections.extend(
        (0..stored::instances(&workers.local).len()).map(|number| (Kind::Values, Section::Values(number))),
    );
    sections.push((Kind::Window, Section::Window));
    sections.extend(manager.publisher.feed.iter().map(|feed| (Kind::Feed, Section::Feed(feed.id))));
    sections.extend(
        armed.armed.iter().enumerate().map(|(number, armed)| (Kind::Met, Section::Met(number, armed.id()))),
    );
    workers.number_vertices(false);
    let outcome = sections.into_iter().try_for_each(|(kind, section)| {
        // A frame says that there is a feed, even one without rows.
        let mut outcome = if kind == Kind::Feed { file.write(kind, |_| {}) } else { Ok(()) };
        // The Workers send to the end whatever happens here, so a failure only stops the writing.
        workers.fetch_frames(section, |frame| {
            if outcome.is_ok() {
                outcome = file.write(kind, |out| out.extend_from_slice(frame));
            }
        });
        outcome
    });
    workers.number_vertices(true);
    outcome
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

fn edges(workers: &Workers, indices: &[u32], file: &mut FrameWriter) -> Result<()> {
    let (mut edges, mut outcome) = (EdgeWriter::default(), Ok(()));
    workers.local.store.expect_pass();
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
    stored::instances(worker).into_iter().enumerate().try_for_each(|(number, stored)| {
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
