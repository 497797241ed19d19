//! What a mix is, and how one is drawn. Each choice shrinks toward its first, plainest value.

use crate::algorithms::{Kind, kinds};
use crate::common::{Names, Setup, Shape};
use crate::moves::{Move, Player, Weights, spelled};
use graphfly::Batch;
use graphfly::internal::Tuning;
use graphfly::verify::Rules;
use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use std::fmt;
use std::time::Duration;

#[derive(Clone)]
pub struct Mix {
    pub kinds: Vec<Kind>,
    pub rules: Rules,
    pub shape: Shape,
    pub outputs: Outputs,
    /// How the first engine runs.
    pub process: Process,
    /// Whether there is a state directory. Without one, no stage resumes.
    pub is_durable: bool,
    pub graph: Batch,
    pub stages: Vec<Stage<Batch>>,
}

#[derive(Clone, Debug)]
pub struct Outputs {
    /// The feed's threshold, if there is a feed.
    pub min_change: Option<f64>,
    /// Each trigger's choice of condition, and whether it watches only a few vertices.
    pub triggers: Vec<(usize, bool)>,
}

/// All that may differ after resuming.
#[derive(Clone, Debug)]
pub struct Process {
    pub threads: usize,
    pub ranks: usize,
    pub tuning: Tuning,
    pub checkpoint_every: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Batch,
    Event,
    NonStop,
}

/// Some batches in one mode.
#[derive(Clone, Debug)]
pub struct Stage<Updates> {
    /// Whether the last engine ends with a checkpoint, and how the one that resumes runs.
    pub resume: Option<(bool, Process)>,
    pub mode: Mode,
    pub batches: Vec<(Updates, Then)>,
}

/// What follows a batch in event mode.
#[derive(Clone, Copy, Debug)]
pub enum Then {
    Nothing,
    ReadFeed,
    Settle,
    Snapshot,
}

impl Process {
    pub fn setup(&self, rules: &Rules) -> Setup {
        Setup { threads: self.threads, tuning: self.tuning, ..Setup::plain(rules.clone()) }
    }
}

fn tuning() -> impl Strategy<Value = Tuning> {
    let sizes = (select(&[4096, 16, 4, 4, 2, 2][..]), select(&[4096, 3, 1][..]), select(&[1 << 20, 40][..]));
    let switches = (weighted(0.1), weighted(0.2), weighted(0.7), weighted(0.5));
    (sizes, switches, 0..10, option::weighted(0.6, 0..1000u64)).prop_map(
        |(sizes, switches, restarts, seed)| {
            let (mut tuning, (keeps_order, is_unfused, is_eager, restless)) = (Tuning::default(), switches);
            (tuning.flow_size, tuning.pack_size, tuning.log_limit) = sizes;
            (tuning.layout, tuning.fused, tuning.restless) = (!keeps_order, !is_unfused, restless);
            (tuning.never_restart, tuning.always_restart) = ((4..9).contains(&restarts), restarts == 9);
            tuning.scheduler_seed = seed;
            if is_eager {
                tuning.parallel_from = 0;
            }
            tuning
        },
    )
}

fn process() -> impl Strategy<Value = Process> {
    let ranks = prop_oneof![3 => Just(1), 1 => 2..=4usize];
    (select(&[1, 1, 2, 3][..]), ranks, tuning(), option::of(1..4u64)).prop_map(
        |(threads, ranks, tuning, checkpoint_every)| Process { threads, ranks, tuning, checkpoint_every },
    )
}

fn rules() -> impl Strategy<Value = Rules> {
    let window = option::weighted(0.3, select(&[500, 100, 10][..]).prop_map(Duration::from_micros));
    (weighted(0.4), weighted(0.4), window, option::weighted(0.15, Just(5))).prop_map(
        |(undirected, multi, window, weight_cap)| Rules {
            undirected,
            multi,
            window,
            weight_cap,
            ..Rules::default()
        },
    )
}

fn shape() -> impl Strategy<Value = Shape> {
    let names = select(&[Names::Dense, Names::Text, Names::Sparse, Names::Mixed][..]);
    (names, select(&[6, 12, 25, 60][..])).prop_map(|(names, vertices)| Shape {
        names,
        vertices,
        ..Shape::default()
    })
}

fn outputs() -> impl Strategy<Value = Outputs> {
    (option::weighted(0.8, select(&[0.0, 0.001, 0.05][..])), vec((0..8usize, weighted(0.2)), 0..4))
        .prop_map(|(min_change, triggers)| Outputs { min_change, triggers })
}

/// One in five only adds, as event mode promises more for those.
fn stage() -> impl Strategy<Value = Stage<Vec<Move>>> {
    let mode = select(&[Mode::Batch, Mode::Batch, Mode::Event, Mode::Event, Mode::Event, Mode::NonStop][..]);
    let then = select(&[Then::Nothing, Then::ReadFeed, Then::ReadFeed, Then::Settle, Then::Snapshot][..]);
    let batches = vec((vec(Move::any(), 0..6), then), 0..8);
    (option::weighted(0.6, (any::<bool>(), process())), mode, batches, weighted(0.2)).prop_map(
        |(resume, mode, mut batches, only_adds)| {
            batches.iter_mut().for_each(|(moves, _)| moves.retain(|next| !(only_adds && next.removes())));
            Stage { resume, mode, batches }
        },
    )
}

pub fn mixes() -> impl Strategy<Value = Mix> {
    let updates = (vec(stage(), 1..5), vec(Move::any(), 0..10), Weights::any(), any::<bool>());
    (updates, kinds(), rules(), shape(), outputs(), process(), weighted(0.4)).prop_map(
        |((stages, graph, weights, graph_expires), kinds, rules, shape, outputs, process, is_durable)| {
            let (mut player, start) = (Player::new(shape, weights), rules.window.map(|_| 0));
            player.clock = start.filter(|_| graph_expires);
            let graph = player.batch(graph.iter().filter(|next| !next.removes()));
            player.clock = player.clock.or(start);
            let may_spread = kinds.iter().all(Kind::runs_across_ranks);
            let fit =
                |process: Process| Process { ranks: if may_spread { process.ranks } else { 1 }, ..process };
            let process = fit(process);
            let is_possible = |mode| match mode {
                Mode::Batch => true,
                Mode::Event => kinds.iter().all(Kind::runs_in_event_mode),
                Mode::NonStop => !is_durable && process.ranks == 1,
            };
            let play = |Stage { resume, mode, batches }: Stage<Vec<Move>>| Stage {
                resume: resume
                    .filter(|_| is_durable)
                    .map(|(checkpoints, process)| (checkpoints, fit(process))),
                mode: if is_possible(mode) { mode } else { Mode::Batch },
                batches: batches.iter().map(|(moves, then)| (player.batch(moves), *then)).collect(),
            };
            let stages = stages.into_iter().map(play).collect();
            Mix { kinds, rules, shape, outputs, process, is_durable, graph, stages }
        },
    )
}

/// All that it takes to repeat a failure by hand.
impl fmt::Debug for Mix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Mix { kinds, rules, shape, outputs, process, is_durable, graph, stages } = self;
        writeln!(f, "{kinds:?}, {:?} names, durable: {is_durable}", shape.names)?;
        writeln!(f, "{rules:?}\n{outputs:?}\n{process:?}\ngraph: {}", spelled(graph))?;
        for Stage { resume, mode, batches } in stages {
            if let Some((checkpoints, process)) = resume {
                writeln!(f, "resume (checkpoint first: {checkpoints}) as {process:?}")?;
            }
            writeln!(f, "{mode:?} mode:")?;
            for (batch, then) in batches {
                let then = if *mode == Mode::Event { format!(" then {then:?}") } else { String::new() };
                writeln!(f, "  [{}]{then}", spelled(batch))?;
            }
        }
        Ok(())
    }
}
