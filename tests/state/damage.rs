//! Files that are cut short, altered or missing are refused or recovered from, and never misread.

use crate::scenario::{Mix, Reader, Scenario};
use crate::{Files, files, folder_of, scratch};
use graphfly::{Error, StateDir};

const BATCHES: usize = 7;
const OLD_CHECKPOINT: &str = "checkpoint-00000001";
const OLD_LOG: &str = "log-00000001";
const CHECKPOINT: &str = "checkpoint-00000002";
const LOG: &str = "log-00000002";

/// Two checkpoints, with four batches after the first and three after the second.
fn saved(seed: u64) -> (Scenario, Files) {
    let (scenario, folder) = (Scenario::new(seed, Mix::All, BATCHES), scratch());
    let state = StateDir::open(&folder).unwrap().checkpoint_every(4);
    scenario.run(Some(state), 0, BATCHES, &Reader::default()).unwrap();
    (scenario, files(&folder))
}

/// How many batches were recovered, or why none were. Either way, checks all that must hold.
#[track_caller]
fn resume(scenario: &Scenario, damaged: &Files) -> Result<usize, String> {
    let folder = folder_of(damaged);
    match StateDir::open(&folder).and_then(|state| scenario.run(Some(state), 0, 0, &Reader::default())) {
        Ok(engine) => {
            scenario.check(&engine, engine.batch_number() as usize);
            Ok(engine.batch_number() as usize)
        }
        Err(error) => {
            assert!(matches!(error, Error::State(_) | Error::Io(_)));
            assert!(files(&folder) == *damaged, "a refused state was changed: {error}");
            Err(error.to_string())
        }
    }
}

fn changed(files: &Files, name: &str, change: impl FnOnce(&mut Vec<u8>)) -> Files {
    let mut files = files.clone();
    change(files.get_mut(name).unwrap());
    files
}

fn without(files: &Files, names: &[&str]) -> Files {
    files.clone().into_iter().filter(|(name, _)| !names.contains(&&**name)).collect()
}

/// Every one of the first bytes, where the headers are, and some of the others.
fn places(length: usize, stride: usize) -> impl Iterator<Item = usize> {
    (0..length).filter(move |&at| at < 100 || at % stride == 0 || at + 30 > length)
}

fn damage_everywhere(seed: u64, stride: usize) {
    let (scenario, whole) = saved(seed);
    let only_one = without(&whole, &[OLD_CHECKPOINT, OLD_LOG]);
    for at in places(whole[CHECKPOINT].len(), stride) {
        for cuts in [false, true] {
            let change =
                |bytes: &mut Vec<u8>| if cuts { bytes.truncate(at) } else { bytes[at] ^= 1 << (at % 8) };
            assert_eq!(resume(&scenario, &changed(&whole, CHECKPOINT, change)), Ok(BATCHES), "byte {at}");
            let error = resume(&scenario, &changed(&only_one, CHECKPOINT, change)).unwrap_err();
            assert!(
                error.contains("checkpoint-00000002 is damaged") && error.contains("no good checkpoint"),
                "{error}"
            );
        }
    }
    let mut recovered = 0;
    for at in places(whole[LOG].len(), stride) {
        match resume(&scenario, &changed(&whole, LOG, |bytes| bytes.truncate(at))) {
            Ok(batches) => assert!(std::mem::replace(&mut recovered, batches) <= batches),
            Err(error) => assert!(recovered == 0 && error.contains("its header is unreadable"), "{error}"),
        }
        // Only what may never have been synced can pass for a torn end.
        match resume(&scenario, &changed(&whole, LOG, |bytes| bytes[at] ^= 1 << (at % 8))) {
            Ok(batches) => assert!(batches >= BATCHES - 1, "byte {at}"),
            Err(error) => assert!(error.contains("log-00000002 is damaged"), "{error}"),
        }
    }
    assert!(recovered >= BATCHES - 1);
}

#[test]
fn a_flipped_bit_or_a_cut_never_gives_a_wrong_result() {
    damage_everywhere(5, 211);
}

#[test]
#[ignore = "slow: every seventh byte"]
fn a_flipped_bit_or_a_cut_never_gives_a_wrong_result_at_length() {
    damage_everywhere(4, 7);
}

#[test]
fn a_run_goes_on_after_a_torn_end_or_a_damaged_checkpoint() {
    let (scenario, whole) = saved(1);
    let length = whole[LOG].len();
    let torn = changed(&whole, LOG, |bytes| bytes.truncate(length / 2));
    let padded = changed(&whole, LOG, |bytes| bytes.resize(length + 5000, 0));
    for (damaged, remark) in [
        (torn, "unfinished record"),
        (padded, "unfinished record"),
        (changed(&whole, CHECKPOINT, |bytes| bytes[500] ^= 4), "using the one before"),
        (without(&whole, &[CHECKPOINT]), "is missing"),
    ] {
        let folder = folder_of(&damaged);
        let state = StateDir::open(&folder).unwrap();
        assert!(state.remarks().concat().contains(remark), "{:?}", state.remarks());
        scenario.run(Some(state), 1, BATCHES, &Reader::default()).unwrap().checkpoint().unwrap();

        // The new checkpoint has a good one before it.
        let mended = changed(&files(&folder), "checkpoint-00000003", Vec::clear);
        assert_eq!(resume(&scenario, &mended), Ok(BATCHES));
    }
}

#[test]
fn missing_and_foreign_files_are_named() {
    let ((scenario, whole), (_, other)) = (saved(0), saved(0));
    let refusal = |files: &Files| resume(&scenario, files).unwrap_err();
    assert!(refusal(&without(&whole, &[LOG])).contains(LOG));
    assert!(refusal(&without(&whole, &[CHECKPOINT, OLD_CHECKPOINT])).contains("is missing"));
    assert!(refusal(&changed(&whole, LOG, |bytes| bytes.clone_from(&other[LOG]))).contains("another state"));
    assert!(refusal(&changed(&whole, LOG, |bytes| bytes.clone_from(&whole[OLD_LOG]))).contains("renamed"));

    let gap = changed(&changed(&whole, CHECKPOINT, Vec::clear), OLD_LOG, |bytes| _ = bytes.pop());
    assert!(refusal(&gap).contains("cannot stand in"), "{}", refusal(&gap));
    assert_eq!(resume(&scenario, &without(&whole, &[OLD_CHECKPOINT, OLD_LOG])), Ok(BATCHES));
}

#[test]
fn a_newer_format_is_refused_even_with_an_older_checkpoint_to_hand() {
    let (scenario, whole) = saved(0);
    for name in [CHECKPOINT, LOG] {
        let newer = changed(&whole, name, |bytes| {
            bytes[8] = 3;
            let checksum = crc32fast::hash(&bytes[..12]);
            bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
        });
        let error = resume(&scenario, &newer).unwrap_err();
        assert!(error.contains("format version 3") && error.contains(name), "{error}");
    }
}
