//! A failure at every operation on the disk, with and without the loss of all that was not synced.

use crate::scenario::{Mix, Reader, Scenario};
use crate::{Files, files, folder_of, scratch};
use graphfly::algorithm::Degree;
use graphfly::{Batch, Engine, Error, Options, StateDir};
use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// A disk that fails from one of its operations on, and knows what a power cut would leave.
#[derive(Default)]
struct Disk {
    operations_left: usize,
    failed_at: Option<String>,
    /// Each file's bytes when it was last synced.
    synced: Files,
    /// The names that the directory had when it was last synced.
    listed: Vec<String>,
}

impl Disk {
    fn attempt(&mut self, operation: &str, path: &Path) -> io::Result<()> {
        let Some(left) = self.operations_left.checked_sub(1) else {
            self.failed_at.get_or_insert(operation.into());
            return Err(ErrorKind::StorageFull.into());
        };
        self.operations_left = left;
        let name = path.file_name().unwrap().to_str().unwrap().to_owned();
        match operation {
            "sync" if path.is_dir() => {
                self.listed = files(path).into_keys().collect();
                for name in self.listed.iter().filter(|name| !name.ends_with(".part")) {
                    let draft = name.split_once('-').map(|(role, _)| format!("{role}.part"));
                    if !self.synced.contains_key(name) {
                        let bytes = draft.and_then(|draft| self.synced.remove(&draft));
                        self.synced.insert(name.clone(), bytes.unwrap_or_default());
                    }
                }
            }
            "sync" => drop(self.synced.insert(name, std::fs::read(path)?)),
            _ => {}
        }
        Ok(())
    }

    fn after_a_power_cut(&self) -> Files {
        self.listed
            .iter()
            .map(|name| (name.clone(), self.synced.get(name).cloned().unwrap_or_default()))
            .collect()
    }
}

fn open(folder: &Path, disk: &Arc<Mutex<Disk>>) -> StateDir {
    let disk = disk.clone();
    let hook = move |operation: &str, path: &Path| disk.lock().unwrap().attempt(operation, path);
    StateDir::open(folder).unwrap().checkpoint_every(2).with_hook(hook)
}

fn fail_everywhere(seed: u64, cuts_power: bool) -> usize {
    let (scenario, unbroken) = (Scenario::new(seed, Mix::Exact, 6), Reader::default());
    scenario.run(None, 0, 6, &unbroken).unwrap();
    let mut kinds = BTreeSet::new();
    for operations_left in 0.. {
        let (folder, reader) = (scratch(), Reader::default());
        let disk = Arc::new(Mutex::new(Disk { operations_left, ..Disk::default() }));
        // Two runs, so that the operations of resuming fail too.
        let run = |last| scenario.run(Some(open(folder.path(), &disk)), seed, last, &reader).map(drop);
        let Err(error) = run(3).and_then(|()| run(6)) else {
            assert_eq!(Vec::from_iter(kinds), ["create", "remove", "rename", "sync", "truncate", "write"]);
            return operations_left;
        };
        let context = format!("seed {seed}, operation {operations_left}: {error}");
        assert!(matches!(&error, Error::Io(error) if error.kind() == ErrorKind::StorageFull), "{context}");
        kinds.extend(disk.lock().unwrap().failed_at.clone());

        let folder = if cuts_power { folder_of(&disk.lock().unwrap().after_a_power_cut()) } else { folder };
        let state = StateDir::open(&folder).unwrap_or_else(|error| panic!("{context}: {error}"));
        assert!(
            state.held().map(|held| held.0) >= reader.last_batch(),
            "{context}: a published batch is lost"
        );
        let engine = scenario.run(Some(state), operations_left as u64, 6, &reader).unwrap();
        scenario.check(&engine, 6);
        reader.assert_same_as(&unbroken, &context);
    }
    unreachable!()
}

#[test]
fn a_full_disk_at_any_operation_loses_nothing_that_was_published() {
    assert!(fail_everywhere(2, false) > 100);
}

#[test]
fn a_power_cut_at_any_operation_loses_nothing_that_was_published() {
    assert!(fail_everywhere(3, true) > 100);
}

#[test]
fn an_engine_that_has_failed_to_write_takes_no_more_updates() {
    let (folder, is_full) = (scratch(), Arc::new(AtomicBool::new(false)));
    let (mut engine, seen) = (Engine::new(Options::new()).unwrap(), is_full.clone());
    engine.attach(Degree).unwrap();
    let hook =
        move |_: &str, _: &Path| if seen.load(Relaxed) { Err(ErrorKind::StorageFull.into()) } else { Ok(()) };
    engine.keep_state(StateDir::open(&folder).unwrap().with_hook(hook)).unwrap();
    engine.apply(Batch::new().add(1, 2)).unwrap();

    is_full.store(true, Relaxed);
    let error = engine.apply(Batch::new().add(2, 3)).unwrap_err().to_string();
    assert!(error.contains("cannot write") && error.contains("log-00000001"), "{error}");
    is_full.store(false, Relaxed);
    let error = engine.apply(Batch::new().add(3, 4)).unwrap_err().to_string();
    assert!(error.contains("open the state again"), "{error}");
    engine.checkpoint().unwrap_err();
}
