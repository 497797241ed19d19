//! A checkpoint's edges into the store. Their number is known, so every row is made at its final size.

use crate::Result;
use crate::checkpoint::{FrameFile, Head, Kind, Saved, ensure, read_edges};
use crate::cluster::Workers;
use crate::manager::resolver::is_usable;
use crate::store::{Block, Edit, Shape, Side, Slot, Tally};
use crate::worker::{Mutation, Worker};
use rayon::prelude::*;
use std::ops::Range;

/// How many frames a thread sorts by block before the blocks are filled, which bounds the extra memory.
const FRAMES_PER_TURN: usize = 8;

/// For each side, the length of each stored vertex's row.
type Degrees = [Vec<u32>; 2];

/// Checks the edges, and if they `are_local` counts them for each vertex.
pub(super) fn count(
    file: &FrameFile,
    head: &Head,
    shape: Shape,
    checks_weights: bool,
    are_local: bool,
) -> Result<Degrees> {
    let vertices = head.vertices as usize;
    let (mut degrees, mut edges) = ([(); 2].map(|()| vec![0u32; if are_local { vertices } else { 0 }]), 0);
    file.each(Kind::Edges, |bytes| {
        let mut are_usable = true;
        read_edges(bytes, vertices, |from, to, weight| {
            if are_local {
                degrees[Side::Out as usize][from] += 1;
                degrees[shape.incoming() as usize][to] += u32::from(has_far_entry(shape, from, to));
            }
            are_usable &= if checks_weights { is_usable(weight) } else { !weight.is_nan() };
            edges += 1;
        })?;
        ensure(are_usable, "a weight is out of range")
    })?;
    if edges != head.edges {
        return Err(file.damaged("its count of edges is wrong"));
    }
    Ok(degrees)
}

/// An undirected self-loop is in one row, and any other edge in two.
#[inline]
fn has_far_entry(shape: Shape, from: usize, to: usize) -> bool {
    !shape.undirected || from != to
}

/// One entry of a row.
type Entry = (Slot, Slot, f64);

/// In one process, on the current rayon pool.
pub(super) fn build(
    worker: &mut Worker,
    saved: &Saved,
    slots: &Range<Slot>,
    degrees: &Degrees,
) -> Result<()> {
    let (file, shape, blocks) = (&saved.checkpoint, worker.store.shape, &mut worker.store.blocks);
    blocks.par_iter_mut().enumerate().for_each(|(number, block)| {
        let degree = |slot: Slot| degrees[number % 2].get(slot.wrapping_sub(slots.start) as usize);
        let degrees = shape.slots(number / 2).map(|slot| degree(slot).map_or(0, |&degree| degree as usize));
        *block = Block::with_degrees(shape, &degrees.collect::<Vec<_>>());
    });

    let frames: Vec<_> = file.of_kind(Kind::Edges).collect();
    let threads = worker.thread_pool.threads().min(frames.len().div_ceil(FRAMES_PER_TURN)).max(1);
    let mut sorted = vec![vec![Vec::<Entry>::new(); blocks.len()]; threads];
    for turn in frames.chunks(threads * FRAMES_PER_TURN) {
        sorted.iter_mut().flatten().for_each(Vec::clear);
        turn.par_chunks(FRAMES_PER_TURN).zip(&mut sorted).try_for_each(|(frames, by_block)| {
            let mut buffer = Vec::new();
            let mut sort = |from: usize, to: usize, weight| {
                let (at, other) = (slots.start + from as Slot, slots.start + to as Slot);
                by_block[shape.block(Side::Out, at)].push((at, other, weight));
                if has_far_entry(shape, from, to) {
                    by_block[shape.block(shape.incoming(), other)].push((other, at, weight));
                }
            };
            let mut read =
                |frame| file.read(frame, &mut buffer, |bytes| read_edges(bytes, slots.len(), &mut sort));
            frames.iter().try_for_each(|frame| read(frame))
        })?;
        blocks.par_iter_mut().enumerate().with_max_len(1).for_each(|(number, block)| {
            sorted.iter().for_each(|by_block| fill(block, shape, &by_block[number]));
        });
    }
    worker.count_edges(Tally { added: saved.head.edges, ..Tally::default() });
    worker.store.ask_for_huge_pages();
    Ok(())
}

fn fill(block: &mut Block, shape: Shape, entries: &[Entry]) {
    for (index, &(at, other, weight)) in entries.iter().enumerate() {
        if let Some(&(at, other, _)) = entries.get(index + 12) {
            block.prefetch_entry(shape.offset(at), other);
        }
        block.append(shape.offset(at), other, weight);
    }
}

/// Across ranks, a frame at a time, as a graph is loaded.
pub(super) fn send(workers: &mut Workers, file: &FrameFile, slots: &Range<Slot>) -> Result<()> {
    let mut mutation = Mutation {
        flows: workers.local.store.flows(),
        vertices: workers.local.store.vertices,
        ..Mutation::default()
    };
    file.each(Kind::Edges, |bytes| {
        mutation.edits.clear();
        read_edges(bytes, slots.len(), |from, to, weight| {
            mutation.edits.push(Edit {
                from: slots.start + from as Slot,
                to: slots.start + to as Slot,
                weight,
                delete: 0,
            })
        })?;
        let delta = workers.mutate(&mutation);
        workers.invalidate(delta);
        Ok(())
    })
}
