//! Event mode's quiescence under the model checker Shuttle: waiting ends, and never too early.
//!
//! `in_flight.rs` and `waves.rs` are the library's own files, compiled here against Shuttle's primitives.
//! They use only sequentially consistent atomics, which is what Shuttle models.

#[path = "../../src/runtime/event/in_flight.rs"]
#[allow(dead_code)]
mod in_flight;
#[path = "../../src/runtime/event/waves.rs"]
mod waves;

mod rank;
mod sync;

use in_flight::{ALL, Classes, InFlight};
use rank::{Address, Cluster};
use shuttle::scheduler::{DfsScheduler, PctScheduler, RandomScheduler, Scheduler};
use shuttle::{Config, FailurePersistence, Runner, thread};
use solver::Event;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// What `in_flight.rs` imports from the library.
mod solver {
    pub struct Event {
        pub at: crate::Address,
        /// The number of snapshots before the update that it comes of.
        pub epoch: u64,
        pub causes: Vec<Event>,
    }

    impl Event {
        /// With all that it causes.
        pub fn count(&self) -> usize {
            1 + self.causes.iter().map(Event::count).sum::<usize>()
        }
    }
}

/// A mistake that is made on purpose, to show that the checks would find it.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    /// A pack lands before what came of it is launched.
    LandsFirst,
    /// A waiter can be woken between its look at the counts and its sleep.
    WakesWithoutLock,
    /// The second wave only repeats the first one's replies.
    OneWave,
}

thread_local! {
    /// Shuttle runs all of a test's threads on the test's own.
    static FAULT: Cell<Option<Fault>> = const { Cell::new(None) };
}

fn has_fault(fault: Fault) -> bool {
    FAULT.get() == Some(fault)
}

fn run(scheduler: impl Scheduler + 'static, scenario: fn()) {
    let mut config = Config::new();
    (config.failure_persistence, config.silence_warnings) = (FailurePersistence::None, true);
    Runner::new(scheduler, config).run(scenario);
}

fn in_every_schedule(scenario: fn()) {
    run(DfsScheduler::new(None, false), scenario);
}

/// Uniformly random schedules, and those in which one thread is held back for long.
fn in_many_schedules(scenario: fn()) {
    run(RandomScheduler::new_from_seed(0, 1000), scenario);
    (2..=4).for_each(|depth| run(PctScheduler::new_from_seed(0, depth, 1000), scenario));
}

/// An event that goes along a route.
fn chain(epoch: u64, route: &[Address]) -> Event {
    let causes = if route.len() > 1 { vec![chain(epoch, &route[1..])] } else { vec![] };
    Event { at: route[0], epoch, causes }
}

/// An event at `one` that sends more to `other` than a mailbox holds, each of which is answered.
fn burst(epoch: u64, one: Address, other: Address) -> Event {
    Event { at: one, epoch, causes: (0..2).map(|_| chain(epoch, &[other, one])).collect() }
}

fn class_of(epoch: usize) -> Classes {
    [0, 1].map(|class| class == epoch % 2)
}

/// A pack of class 0 causes one of class 1, which another thread lands.
fn hand_over() {
    let in_flight = Arc::new(InFlight::default());
    in_flight.begin(0);
    let (first, second) = (in_flight.clone(), in_flight.clone());
    thread::spawn(move || {
        first.begin(1);
        thread::spawn(move || second.end(1));
        first.end(0);
    });
    in_flight.wait(ALL);
    assert!(in_flight.is_quiet(ALL), "quiescence came too early");
}

#[test]
fn no_wake_up_is_missed_when_a_pack_of_one_class_causes_one_of_the_other() {
    in_every_schedule(hand_over);
}

#[test]
fn a_snapshot_does_not_wait_for_later_packs() {
    in_every_schedule(|| {
        for (awaited, later) in [(0, 1), (1, 0)] {
            let in_flight = Arc::new(InFlight::default());
            [awaited, later].into_iter().for_each(|class| in_flight.begin(class));
            let other = in_flight.clone();
            let lander = thread::spawn(move || other.end(awaited));
            in_flight.wait(class_of(awaited));
            assert!(in_flight.is_quiet(class_of(awaited)) && !in_flight.is_quiet(ALL));
            lander.join().unwrap();
        }
    });
}

#[test]
fn a_failure_ends_the_wait_for_a_pack_that_never_lands() {
    in_every_schedule(|| {
        let in_flight = Arc::new(InFlight::default());
        in_flight.begin(0);
        let other = in_flight.clone();
        thread::spawn(move || other.fail());
        assert!(catch_unwind(AssertUnwindSafe(|| in_flight.wait(ALL))).is_err());
    });
}

/// Two threads fill each other's mailboxes, and the Manager pauses twice.
fn settle(cluster: Cluster, [one, other]: [Address; 2]) {
    cluster.submit(burst(0, one, other));
    cluster.submit(burst(0, other, one));
    cluster.submit(chain(0, &[one, one]));
    cluster.wait(ALL, 0..1);
    cluster.submit(chain(0, &[other, one, other]));
    cluster.wait(ALL, 0..1);
    cluster.stop();
}

/// The first snapshot is awaited by another thread while the stream runs on. The second reuses its class.
fn take_snapshots(cluster: Cluster, [one, other]: [Address; 2]) {
    let cluster = Arc::new(cluster);
    cluster.submit(burst(0, one, other));
    cluster.split();
    let shared = cluster.clone();
    let reader = thread::spawn(move || shared.wait(class_of(0), 0..1));
    cluster.submit(chain(1, &[other, one, other]));
    reader.join().unwrap();
    cluster.split();
    cluster.submit(chain(2, &[one, other]));
    cluster.wait(class_of(1), 0..2);
    cluster.wait(ALL, 0..3);
    Arc::into_inner(cluster).unwrap().stop();
}

fn settle_threads() {
    settle(Cluster::start(0, 2), [(0, 0), (0, 1)]);
}

/// A Worker that has replied gets a pack, answers it and stays busy, all before the other is asked.
fn overtake_a_wave() {
    let cluster = Cluster::start(2, 1);
    let busy = Event { at: (1, 0), epoch: 0, causes: vec![chain(0, &[(2, 0)]), chain(0, &[(1, 0); 8])] };
    cluster.submit(Event { at: (2, 0), epoch: 0, causes: vec![busy] });
    cluster.wait(ALL, 0..1);
    cluster.stop();
}

#[test]
fn threads_with_full_mailboxes_settle() {
    in_many_schedules(settle_threads);
}

#[test]
fn a_snapshot_awaits_all_earlier_events_of_the_threads() {
    in_many_schedules(|| take_snapshots(Cluster::start(0, 2), [(0, 0), (0, 1)]));
}

#[test]
fn ranks_settle() {
    in_many_schedules(overtake_a_wave);
    in_many_schedules(|| settle(Cluster::start(2, 2), [(1, 0), (2, 1)]));
}

#[test]
fn a_snapshot_awaits_all_earlier_events_of_the_ranks() {
    in_many_schedules(|| take_snapshots(Cluster::start(2, 1), [(1, 0), (2, 0)]));
}

#[test]
#[should_panic(expected = "quiescence came too early")]
fn landing_before_launching_is_caught() {
    FAULT.set(Some(Fault::LandsFirst));
    in_many_schedules(settle_threads);
}

#[test]
#[should_panic(expected = "deadlock")]
fn a_missed_wake_up_is_caught() {
    FAULT.set(Some(Fault::WakesWithoutLock));
    in_every_schedule(hand_over);
}

#[test]
#[should_panic(expected = "quiescence came too early")]
fn trusting_one_wave_is_caught() {
    FAULT.set(Some(Fault::OneWave));
    in_many_schedules(overtake_a_wave);
}
