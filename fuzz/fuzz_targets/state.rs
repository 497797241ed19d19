//! Any bytes as a checkpoint and its log. Fuzzing builds skip the checksums, so that mutations reach
//! the parsers behind them.

#![no_main]

#[path = "../../tests/state/version1/engine.rs"]
mod version1;

use graphfly::{Batch, StateDir};
use graphfly_fuzz::check_message;
use std::fs;

const CHECKPOINT: &[u8] = include_bytes!("../../tests/state/version1/state/checkpoint-00000002");
const LOG: &[u8] = include_bytes!("../../tests/state/version1/state/log-00000002");
/// The kind of a file's second frame is here, and tells a checkpoint from a log.
const KIND: usize = 71;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (checkpoint, log) = if bytes.get(KIND) == CHECKPOINT.get(KIND) { (bytes, LOG) } else { (CHECKPOINT, bytes) };
    let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    fs::write(folder.path().join("checkpoint-00000002"), checkpoint).unwrap();
    fs::write(folder.path().join("log-00000002"), log).unwrap();
    let mut engine = version1::engine();
    match StateDir::open(&folder).and_then(|state| engine.keep_state(state)) {
        Ok(_) => {
            engine.apply(Batch::new().add(1, "new").delete(1, 2).remove_vertex("b")).unwrap();
            assert_eq!(engine.rows().count() as u64, engine.vertex_count());
            engine.checkpoint().unwrap();
        }
        Err(error) => check_message(&error.to_string()),
    }
});
