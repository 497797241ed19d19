//! Reading a checkpoint into an empty engine, on any number of ranks.

use super::restore_edges;
use crate::checkpoint::{FrameFile, Head, InstanceHead, Kind, Saved, ensure, read_rows, read_updates};
use crate::cluster::Workers;
use crate::manager::steps::{Manager, Solved};
use crate::manager::triggers::Triggers;
use crate::name::TEXT;
use crate::store::{Birth, NIL, Slot};
use crate::worker::{Mutation, SourceMark, Worker, stored};
use crate::{Batch, Op, Report, Result};
use hashbrown::HashSet;
use std::ops::Range;
use std::time::Instant;

/// Restores the graph and the results, and returns the stored vertices' slots with what was solved.
pub(super) fn checkpoint(
    manager: &mut Manager,
    workers: &mut Workers,
    saved: &Saved,
) -> Result<(Range<Slot>, Solved)> {
    let Saved { head, checkpoint: file, .. } = saved;
    let (thread_pool, shape) = (workers.local.thread_pool.clone(), workers.local.store.shape);
    let (checks_weights, are_local) = (manager.resolver.checks_weights, workers.are_local());
    let count = || restore_edges::count(file, head, shape, checks_weights, are_local);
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
    window(manager, workers, head, file)?;
    manager.scheduler.lose_track();
    manager.layout.accept(&workers.local.store);
    manager.resolver.has_seen_weights = head.weighted;
    (manager.batch, manager.position) = (head.batch, head.streams.iter().map(|stream| stream.updates).sum());
    Ok((slots, solved))
}

fn vertices(manager: &mut Manager, workers: &mut Workers, saved: &Saved) -> Result<Range<Slot>> {
    let Saved { head, checkpoint: file, .. } = saved;
    let (names, mut serials, mut mutation) =
        (&mut manager.resolver.names, HashSet::new(), Mutation::default());
    if !names.has_room_for(head.vertices) {
        return Err(file.damaged("it has too many vertices"));
    }
    mutation.marks =
        source_marks(&workers.local, head).ok_or_else(|| file.damaged("its sources do not match"))?;
    let (size, ranks) = (workers.local.store.shape.flow_size(), workers.local.ranks.count());
    // The vertices fill the flows in order, and each Worker takes an unbroken stretch of those.
    let (mut slots, flows) = (size as Slot..size as Slot, (head.vertices as usize).div_ceil(size));
    let mut admit = |workers: &mut Workers, births: Vec<Birth>, slots: &Range<Slot>| {
        (mutation.flows, mutation.vertices) = ((slots.end as usize).div_ceil(size), slots.len() as u64);
        mutation.births = births;
        let delta = workers.mutate(&mutation);
        workers.invalidate(delta);
        mutation.marks.clear();
    };
    admit(workers, Vec::new(), &slots);
    file.each(Kind::Vertices, |mut bytes| {
        let mut vertices = Vec::new();
        while bytes.has_more() {
            let name = bytes.name()?;
            let serial = name.as_text().map(|_| bytes.number()).transpose()?;
            ensure(serial.is_none_or(|serial| serial < head.texts), "a vertex is out of order")?;
            ensure((slots.len() as u64) < head.vertices, "a vertex too many")?;
            let order = name.as_integer().unwrap_or(TEXT.wrapping_add(serial.unwrap_or_default()));
            if workers.are_local() {
                ensure(serial.is_none_or(|serial| serials.insert(serial)), "a vertex is out of order")?;
                ensure(names.slot(&name).is_none(), "a vertex too many")?;
                names.next_text = order;
                names.bind(&name, NIL);
            }
            vertices.push((name, Birth { order, slot: slots.end, padding: 0 }));
            slots.end += 1;
        }
        if !workers.are_local() {
            let new = workers.local.store.flows()..(slots.end as usize).div_ceil(size);
            let owners = Vec::from_iter(new.map(|flow| (1 + (flow - 1) * (ranks - 1) / flows) as u16));
            ensure(workers.bind(&owners, &vertices), "a vertex too many")?;
        }
        admit(workers, vertices.into_iter().map(|(_, birth)| birth).collect(), &slots);
        Ok(())
    })?;
    names.next_text = TEXT + head.texts;
    if slots.len() as u64 != head.vertices {
        return Err(file.damaged("it lacks vertices"));
    }
    Ok(slots)
}

fn source_marks(worker: &Worker, head: &Head) -> Option<Vec<SourceMark>> {
    let instances = stored::instances(worker);
    let counts = instances.iter().map(|own| own.sources.len());
    let marks = instances.iter().zip(&head.instances).flat_map(|(own, stored)| {
        let places = stored.sources.iter().zip(own.sources.start as u32..);
        places.filter_map(move |(&place, source)| {
            Some(SourceMark { order: place?, instance: own.instance as u32, source })
        })
    });
    counts.eq(head.instances.iter().map(|stored| stored.sources.len())).then(|| marks.collect())
}

fn results(
    manager: &mut Manager,
    workers: &mut Workers,
    saved: &Saved,
    slots: &Range<Slot>,
) -> Result<Solved> {
    let (Saved { head, checkpoint: file, .. }, instances) = (saved, stored::instances(&workers.local));
    let pairs = || instances.iter().zip(&head.instances);
    let is_read = |(own, stored): (&stored::Stored, &InstanceHead)| own.format.is_some() && !stored.omitted;
    let mut unread = Vec::from_iter(pairs().map(|pair| if is_read(pair) { slots.clone() } else { 0..0 }));
    file.each(Kind::Values, |mut bytes| {
        let number = bytes.index(instances.len())?;
        let stored::Stored { instance, format: Some(format), .. } = instances[number] else { return Ok(()) };
        let first = unread[number].start;
        while let Some(slot) = bytes.has_more().then(|| unread[number].next()).flatten() {
            format.read(&workers.local.data[instance], slot, slots, &mut bytes)?;
        }
        if !workers.are_local() {
            workers.pass_on_results(instance, first..unread[number].start);
        }
        ensure(!bytes.has_more(), "a value too many")
    })?;
    if unread.iter().any(|rest| !rest.is_empty()) {
        return Err(file.damaged("its results are incomplete"));
    }
    let are_sound = match workers.are_local() {
        true => stored::are_sound(&workers.local, slots.clone()),
        false => workers.are_key_edges_sound(),
    };
    if !are_sound || pairs().any(|(own, stored)| own.format.is_some() && stored.omitted) {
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
    if !workers.are_local() {
        workers.share_scales();
    }
    Ok(solved)
}

fn window(manager: &mut Manager, workers: &mut Workers, head: &Head, file: &FrameFile) -> Result<()> {
    let Some(window) = &mut manager.resolver.window else { return Ok(()) };
    window.clock = head.clock;
    if workers.are_local() {
        manager.resolver.start_window(&workers.local.store);
    }
    let mut contents = Batch::new();
    file.each(Kind::Window, |bytes| {
        read_updates(bytes, &mut contents)?;
        let only_adds = contents.rows.iter().all(|row| matches!(row.op, Op::Add | Op::AddVertex));
        ensure(only_adds, "its window holds a deletion")?;
        if workers.are_local() {
            return manager.resolver.refill_window(&contents);
        }
        let ends = Vec::from_iter(contents.iter().flat_map(|update| [update.from, update.to]));
        ensure(!workers.find_slots(&ends).contains(&NIL), "its window holds an unknown vertex")?;
        workers.restore_window(&contents);
        Ok(())
    })
}

pub(super) fn feed(manager: &mut Manager, workers: &Workers, file: &FrameFile) -> Result<()> {
    let Some(feed) = &mut manager.publisher.feed else { return Ok(()) };
    file.each(Kind::Feed, |bytes| {
        read_rows(bytes).map(|rows| feed.recall(workers, &manager.resolver.names, rows, true))
    })
}

pub(super) fn triggers(
    workers: &Workers,
    triggers: &Triggers,
    file: &FrameFile,
    slots: Range<Slot>,
) -> Result<()> {
    file.each(Kind::Met, |mut bytes| {
        let (trigger, mut meeting) = (&triggers.armed[bytes.index(triggers.armed.len())?], Vec::new());
        while bytes.has_more() {
            meeting.push(slots.start + bytes.index(slots.len())? as Slot);
        }
        if workers.are_local() {
            meeting.into_iter().for_each(|slot| trigger.met.set(slot, 1));
        } else {
            workers.swap_met(trigger.id(), workers.names(&meeting).iter().map(|(_, name)| (name, true)));
        }
        Ok(())
    })
}
