//! Reading a checkpoint into an empty engine, on any number of ranks.

use super::{restore_edges, values};
use crate::checkpoint::{FrameFile, Head, InstanceHead, Kind, Saved, ensure, read_rows, read_updates};
use crate::cluster::Workers;
use crate::manager::steps::{Manager, Solved};
use crate::manager::triggers::Triggers;
use crate::name::TEXT;
use crate::store::{NIL, Slot};
use crate::worker::{Mutation, SourceMark, Worker};
use crate::{Batch, Op, Report, Result};
use hashbrown::HashSet;
use std::time::Instant;

/// Restores the graph and the results, and returns the slot of each stored vertex with what was solved.
pub(super) fn checkpoint(
    manager: &mut Manager,
    workers: &mut Workers,
    saved: &Saved,
) -> Result<(Vec<Slot>, Solved)> {
    let Saved { head, checkpoint: file, .. } = saved;
    let (thread_pool, shape) = (workers.local.thread_pool.clone(), workers.local.store.shape);
    let checks_weights = manager.resolver.checks_weights;
    let count = || restore_edges::count(file, head, shape, checks_weights);
    // The Workers are spoken to from the caller's thread alone.
    let (slots, degrees) = thread_pool.join(|| vertices(manager, workers, saved), count);
    let (slots, degrees) = (slots?, degrees?);
    if workers.are_local() {
        thread_pool.install(|| restore_edges::build(&mut workers.local, saved, &slots, &degrees))?;
    } else {
        restore_edges::send(workers, file, &slots)?;
    }
    drop(degrees);
    let solved = results(manager, workers, saved, &slots)?;
    window(manager, &workers.local, head, file)?;
    manager.scheduler.lose_track();
    manager.layout.accept(&workers.local.store);
    manager.resolver.has_seen_weights = head.weighted;
    (manager.batch, manager.position) = (head.batch, head.streams.iter().map(|stream| stream.updates).sum());
    Ok((slots, solved))
}

fn vertices(manager: &mut Manager, workers: &mut Workers, saved: &Saved) -> Result<Vec<Slot>> {
    let Saved { head, checkpoint: file, .. } = saved;
    let (names, mut serials) = (&mut manager.resolver.names, HashSet::new());
    let (mut slots, mut mutation) = (Vec::with_capacity(head.vertices as usize), Mutation::default());
    if !names.has_room_for(head.vertices) {
        return Err(file.damaged("it has too many vertices"));
    }
    mutation.marks =
        source_marks(&workers.local, head).ok_or_else(|| file.damaged("its sources do not match"))?;
    let mut admit = |mutation: &mut Mutation, flows, vertices: usize| {
        (mutation.flows, mutation.vertices) = (flows, vertices as u64);
        let delta = workers.mutate(mutation);
        workers.invalidate(delta);
        mutation.births.clear();
        mutation.marks.clear();
    };
    admit(&mut mutation, names.flows(), 0);
    file.each(Kind::Vertices, |mut bytes| {
        while bytes.has_more() {
            let name = bytes.name()?;
            if name.as_text().is_some() {
                let serial = bytes.number()?;
                ensure(serial < head.texts && serials.insert(serial), "a vertex is out of order")?;
                names.next_text = TEXT + serial;
            }
            ensure(names.slot(&name).is_none() && (slots.len() as u64) < head.vertices, "a vertex too many")?;
            mutation.births.push(names.bind(name, NIL));
            slots.extend(mutation.births.last().map(|birth| birth.slot));
        }
        admit(&mut mutation, names.flows(), names.count());
        Ok(())
    })?;
    names.next_text = TEXT + head.texts;
    if slots.len() as u64 != head.vertices {
        return Err(file.damaged("it lacks vertices"));
    }
    Ok(slots)
}

fn source_marks(worker: &Worker, head: &Head) -> Option<Vec<SourceMark>> {
    let instances = values::stored_instances(worker);
    let counts = instances.iter().map(|own| own.sources.len());
    let marks = instances.iter().zip(&head.instances).flat_map(|(own, stored)| {
        let places = stored.sources.iter().zip(own.sources.start as u32..);
        places.filter_map(move |(&place, source)| {
            Some(SourceMark { order: place?, instance: own.instance as u32, source })
        })
    });
    counts.eq(head.instances.iter().map(|stored| stored.sources.len())).then(|| marks.collect())
}

fn results(manager: &mut Manager, workers: &mut Workers, saved: &Saved, slots: &[Slot]) -> Result<Solved> {
    let (worker, Saved { head, checkpoint: file, .. }) = (&workers.local, saved);
    let instances = values::stored_instances(worker);
    let pairs = || instances.iter().zip(&head.instances);
    let is_read = |(own, stored): (&values::Stored, &InstanceHead)| own.format.is_some() && !stored.omitted;
    let mut unread = Vec::from_iter(pairs().map(|pair| if is_read(pair) { slots.iter() } else { [].iter() }));
    file.each(Kind::Values, |mut bytes| {
        let number = bytes.index(instances.len())?;
        let values::Stored { instance, format: Some(format), .. } = instances[number] else { return Ok(()) };
        while let Some(&slot) = bytes.has_more().then(|| unread[number].next()).flatten() {
            format.read(&worker.data[instance], slot, slots, &mut bytes)?;
        }
        ensure(!bytes.has_more(), "a value too many")
    })?;
    if unread.iter().any(|rest| rest.len() > 0) {
        return Err(file.damaged("its results are incomplete"));
    }
    if pairs().any(|(own, stored)| own.format.is_some() && stored.omitted)
        || !values::are_sound(worker, slots)
    {
        // The graph is whole, and every instance is still waiting to be computed from it.
        return Ok(manager.solve_unsolved(workers));
    }
    let solved = manager.take_outcome(workers.resume(), Report::default(), Instant::now());
    for (own, stored) in pairs() {
        // Adding up in another order rounds differently, and results should read exactly as they did.
        let (total, stored) = (&mut workers.local.data[own.instance].total, f64::from_bits(stored.scale));
        if (stored - *total).abs() <= 1e-12 * *total {
            *total = stored;
        }
    }
    Ok(solved)
}

fn window(manager: &mut Manager, worker: &Worker, head: &Head, file: &FrameFile) -> Result<()> {
    let (Some(window), names) = (&mut manager.resolver.window, &manager.resolver.names) else {
        return Ok(());
    };
    let (store, mut contents) = (&worker.store, Batch::new());
    window.clock = head.clock;
    (0..store.slots() as Slot).for_each(|slot| window.add_vertex(slot, store.order.get(slot)));
    file.each(Kind::Window, |bytes| {
        read_updates(bytes, &mut contents)?;
        for update in contents.iter().filter(|update| update.op != Op::AddVertex) {
            ensure(update.op == Op::Add, "its window holds a deletion")?;
            let ends = [&update.from, &update.to].map(|name| names.slot(name).unwrap_or(NIL));
            ensure(!ends.contains(&NIL), "its window holds an unknown vertex")?;
            window.add(ends, update.weight.unwrap_or(1.0), update.time);
        }
        Ok(())
    })
}

pub(super) fn feed(manager: &mut Manager, worker: &Worker, file: &FrameFile) -> Result<()> {
    let Some(feed) = &mut manager.publisher.feed else { return Ok(()) };
    file.each(Kind::Feed, |bytes| {
        read_rows(bytes).map(|rows| feed.recall(worker, &manager.resolver.names, rows, true))
    })
}

pub(super) fn triggers(triggers: &Triggers, file: &FrameFile, slots: &[Slot]) -> Result<()> {
    file.each(Kind::Met, |mut bytes| {
        let trigger = &triggers.armed[bytes.index(triggers.armed.len())?];
        while bytes.has_more() {
            trigger.met.set(slots[bytes.index(slots.len())?], 1);
        }
        Ok(())
    })
}
