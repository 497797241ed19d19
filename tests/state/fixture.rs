//! A state of format version 1, which every later release must resume. Its files are never made again.

#[path = "version1/engine.rs"]
mod version1;

use crate::{files, folder_of};
use graphfly::{Batch, Engine, StateDir, Value};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/state/version1/state");
const SECOND: i64 = 1_000_000;

/// The initial graph and three batches are in the state: two before its last checkpoint, and one after.
fn history() -> [Batch; 5] {
    let mut batches: [Batch; 5] = Default::default();
    let [initial, first, second, third, next] = &mut batches;
    initial.add("gone", "z").add(1, 2).add_weighted(2, "b", 0.5).add("z", "é\tx").add_vertex(i64::MAX);
    first.add_weighted("b", 3, 300.0).at(10 * SECOND).add(3, 1).at(20 * SECOND).remove_vertex("gone");
    second.add_weighted(1, 2, 0.0).at(30 * SECOND).add("b", "a").at(40 * SECOND).add(3, 3).add("y", "z");
    third.delete_weighted(1, 2, 0.0).add("a", 4).at(50 * SECOND).remove_vertex("y");
    next.add(4, "c").at(115 * SECOND).add("gone", "z").delete(1, 2);
    batches
}

fn follow(engine: &mut Engine, batches: &[Batch]) {
    engine.load(&batches[0]).unwrap();
    engine.compute().unwrap();
    batches[1..].iter().for_each(|batch| _ = engine.apply(batch).unwrap());
}

#[track_caller]
fn assert_alike(resumed: &Engine, unbroken: &Engine) {
    assert_eq!((resumed.position(), resumed.edge_count()), (unbroken.position(), unbroken.edge_count()));
    assert_eq!(resumed.missing_sources(), unbroken.missing_sources());
    assert!(resumed.rows().map(|row| row.0).eq(unbroken.rows().map(|row| row.0)));
    for (vertex, row) in unbroken.rows() {
        for ((column, want), got) in unbroken.columns().iter().zip(row).zip(resumed.row(&vertex).unwrap()) {
            let is_close = matches!((&want, &got), (Value::Real(a), Value::Real(b)) if (a - b).abs() < 2e-6);
            // Colours depend on when the graph was last coloured from scratch.
            assert!(want == got || is_close || column == "colour", "{column} of {vertex}: {got}, not {want}");
        }
    }
}

#[test]
fn a_version_1_state_resumes_from_either_checkpoint() {
    let stored = files(STORED);
    let mut older = stored.clone();
    older.remove("checkpoint-00000002").unwrap();
    for files in [stored, older] {
        let (folder, history) = (folder_of(&files), history());
        let (mut resumed, mut unbroken) = (version1::engine(), version1::engine());
        assert!(resumed.keep_state(StateDir::open(&folder).unwrap()).unwrap());
        follow(&mut unbroken, &history[..4]);
        assert_alike(&resumed, &unbroken);
        let changed =
            |engine: &Engine| Vec::from_iter(engine.changes().iter().map(|change| change.vertex.clone()));
        assert_eq!(changed(&resumed), changed(&unbroken));

        resumed.apply(&history[4]).and(unbroken.apply(&history[4])).unwrap();
        assert_alike(&resumed, &unbroken);
    }
}

/// Changes a byte or two within one frame, and gives the frame the right checksums again.
fn forge(file: &mut [u8], rng: &mut fastrand::Rng) {
    let (mut frames, mut at) = (Vec::new(), 16);
    while at < file.len() {
        let end = at + 28 + u64::from_le_bytes(file[at + 4..at + 12].try_into().unwrap()) as usize;
        frames.extend((end > at + 28).then_some(at..end));
        at = end;
    }
    let frame = rng.choice(frames).unwrap();
    let (header, contents) = file[frame.clone()].split_at_mut(28);
    for _ in 0..rng.usize(1..=2) {
        let byte = &mut contents[rng.usize(..contents.len())];
        *byte = [rng.u8(..), rng.u8(..12), *byte ^ 1 << rng.u8(..8), u8::MAX][rng.usize(..4)];
    }
    header[20..24].copy_from_slice(&crc32fast::hash(contents).to_le_bytes());
    let own = crc32fast::hash(&header[..24]) ^ frame.start as u32;
    header[24..].copy_from_slice(&own.to_le_bytes());
}

fn survive_forgeries(seeds: std::ops::Range<u64>) {
    let (stored, mut refused) = (files(STORED), 0);
    for seed in seeds.clone() {
        let (mut forged, rng) = (stored.clone(), &mut fastrand::Rng::with_seed(seed));
        forge(
            forged.get_mut(if seed % 5 == 0 { "log-00000002" } else { "checkpoint-00000002" }).unwrap(),
            rng,
        );
        let (folder, mut engine) = (folder_of(&forged), version1::engine());
        if StateDir::open(&folder).and_then(|state| engine.keep_state(state)).is_err() {
            refused += 1;
            continue;
        }
        engine.apply(&history()[4]).unwrap();
        assert_eq!(engine.rows().count() as u64, engine.vertex_count(), "seed {seed}");
    }
    assert!(refused > 0 && refused < seeds.count());
}

#[test]
fn nonsense_under_right_checksums_never_panics() {
    survive_forgeries(0..1000);
}

#[test]
#[ignore = "slow"]
fn nonsense_under_right_checksums_never_panics_at_length() {
    survive_forgeries(1000..10_000);
}
