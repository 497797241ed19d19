//! One graph goes from mode to mode, with its queries and feed, and is never copied.

use crate::common::{Checked, Names, Setup, Shape, Stream, Table, every_algorithm, replay};
use crate::running::{live_algorithms, live_setup};
use graphfly::algorithm::Components;
use graphfly::verify::Rules;
use graphfly::{Batch, BuiltIn, Engine};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::time::Duration;

/// Visits another mode with `visit`, between batches, and follows the feed throughout.
fn alternate(algorithms: fn(&Shape) -> Vec<BuiltIn>, visit: fn(Engine, &[Batch], &mut Table) -> Engine) {
    let shape = Shape { names: Names::Mixed, vertex_updates: 0.05, timed: true, ..Shape::default() };
    for seed in 0..8 {
        let window = (seed & 4 == 4).then_some(Duration::from_micros(80));
        let rules = Rules { undirected: seed & 1 == 1, multi: seed & 2 == 2, window, ..Rules::default() };
        let (mut stream, mut table) = (Stream::new(seed, shape), Table::new());
        let mut checked = Checked::start(&live_setup(seed, rules), &algorithms(&shape), &stream.graph(40));
        checked.engine.track_changes(0.0);
        for _ in 0..8 {
            let batches = [1, 25, 4].map(|size| stream.batch(size));
            batches.iter().for_each(|batch| _ = checked.reference.apply(batch));
            checked.engine = visit(checked.engine, &batches, &mut table);
            for size in [3, 20] {
                checked.apply(&stream.batch(size));
                _ = replay(&mut table, checked.engine.changes());
                assert_eq!(table, checked.engine.rows().collect(), "seed {seed}");
            }
        }
        assert_eq!(checked.engine.position(), 8 * 53);
    }
}

#[test]
fn from_batches_to_events_and_back() {
    alternate(live_algorithms, |engine, batches, table| {
        let live = engine.into_live().unwrap();
        live.submit(&batches[0]).unwrap();
        _ = replay(table, &live.changes().unwrap());
        batches[1..].iter().for_each(|batch| live.submit(batch).unwrap());
        live.into_batch()
    });
}

#[test]
fn from_batches_to_non_stop_and_back() {
    alternate(every_algorithm, |engine, batches, _| {
        let ingest = engine.into_nonstop().unwrap();
        let _still_attached = ingest.attach(Components, |_| {}).unwrap();
        batches.iter().for_each(|batch| _ = ingest.submit(batch).unwrap());
        ingest.into_batch()
    });
}

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

/// Counts the bytes that each thread asks for.
struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to the system allocator unchanged, and the counter itself never allocates.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get() + layout.size());
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn changing_modes_allocates_less_than_a_byte_an_edge() {
    let mut graph = Batch::new();
    (0..1000).for_each(|from| (0..500).for_each(|to| _ = graph.add(from, to)));
    let mut engine = Engine::new(Setup::plain(Rules::default()).options()).unwrap();
    engine.attach(Components).unwrap();
    engine.apply(&graph).unwrap();
    let before = ALLOCATED.get();
    let engine = engine.into_live().unwrap().into_batch().into_nonstop().unwrap().into_batch();
    let allocated = ALLOCATED.get() - before;
    assert!(allocated < graph.len(), "{allocated} bytes");
    assert_eq!(engine.edges().count(), graph.len());
}
