//! A build with MPI.
//!
//! The Manager alone reads the command line and the files, and alone reports what is wrong with them.
//! A Worker is told what engine to make, and serves, until the Manager ends the job for whatever reason.

use super::relay;
use crate::allocator::EagerPurge;
use crate::failure::{Result, report, usage};
use crate::{interrupt, tuning};
use graphfly::internal::{Job, Transport};
use graphfly::io::is_standard;
use graphfly::pipeline::{Host, Mode, Pipeline};
use graphfly::verify::Rules;
use graphfly::{BuiltIn, Engine, Options};
use std::cell::RefCell;
use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

const MANAGER: usize = 0;
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What the Manager sends each Worker, as JSON: its version, the engine's options, the algorithms, the
/// tuning, whether the run is in event mode, and where to spill.
/// Reals arrive exact, as serde_json has `float_roundtrip`.
type Orders = (String, (Rules, Option<usize>), Vec<BuiltIn>, String, bool, Option<OsString>);

/// The job's transport, and this rank's share of the cores.
static RANK: OnceLock<(Arc<dyn Transport>, usize)> = OnceLock::new();
/// Whether the run is in event mode, in which many threads send.
static IS_PUMPED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static JOB: RefCell<Option<Job>> = const { RefCell::new(None) };
}

/// Runs `command`, unless this is a Worker.
pub fn launch(command: impl FnOnce() -> ExitCode) -> ExitCode {
    if !super::are_several() {
        return command();
    }
    let job = match Job::join(tuning::parse(&tuning::settings()).unwrap_or_default().piece_size) {
        Ok(job) => job,
        Err(error) => return report(Err(error)),
    };
    let (transport, _) = RANK.get_or_init(|| (job.transport(), job.threads()));
    if transport.ranks() == 1 {
        job.end();
        return report(usage(
            "started as one of several ranks, but MPI sees only this one: \
             use the launcher of the MPI that this was built with, or none for one rank",
        ));
    }
    if transport.rank() != MANAGER {
        if let Err(failure) = serve(&job, &**transport) {
            report(Err(failure));
            Job::abort(1);
        }
        job.end();
        return ExitCode::SUCCESS;
    }
    JOB.set(Some(job));
    let status = command();
    JOB.take().into_iter().for_each(Job::end);
    status
}

fn serve(job: &Job, transport: &dyn Transport) -> Result {
    // Some launchers pass a signal to every rank, and the Manager needs its Workers to finish the batch.
    interrupt::catch(Arc::new(|_| {}), "");
    let orders = serde_json::from_slice::<Orders>(&transport.receive(MANAGER)).ok();
    let Some((_, (rules, threads), algorithms, tuning, is_pumped, spill)) =
        orders.filter(|orders| orders.0 == VERSION)
    else {
        return usage(format!(
            "this rank runs version {VERSION}, and rank 0 another: install one on every host"
        ));
    };
    let options = spill.into_iter().fold(Options::from_plain(&rules, threads), Options::spill);
    let mut engine = make(options, &algorithms, &tuning)?;
    engine.hold_while_loading(EagerPurge::begin());
    if is_pumped { job.pump(|| engine.serve()) } else { engine.serve() }
}

/// Carries out a run.
pub fn carry(pipeline: Pipeline, run: impl FnOnce(Pipeline) -> Result + Send) -> Result {
    if !super::is_launched() {
        return run(pipeline);
    }
    let Pipeline { output, changes, alerts, stats, .. } = &pipeline;
    let prints = [output, changes, alerts, stats].into_iter().flatten().any(|path| is_standard(path));
    if pipeline.state.is_some() && pipeline.streams.iter().any(|path| is_standard(path)) {
        relay::bypass_input()?;
    }
    if prints {
        relay::require_checked_output()?;
    }
    in_mode(pipeline.mode, || run(pipeline))?;
    if prints { relay::check_output() } else { Ok(()) }
}

/// Fails if the launcher has lost what a tool may have printed.
pub fn check_printed() -> Result {
    if super::is_launched() { relay::check_output() } else { Ok(()) }
}

fn in_mode(mode: Mode, run: impl FnOnce() -> Result + Send) -> Result {
    JOB.with_borrow(|job| match (job, mode) {
        (None, _) | (_, Mode::Batch) => run(),
        (Some(job), Mode::Event) => {
            IS_PUMPED.store(true, Relaxed);
            job.pump(run)
        }
        (Some(_), _) => usage(
            "--mode nonstop shares one process's memory, and cannot run across ranks: \
             run it without mpirun, or use --mode batch or --mode event",
        ),
    })
}

/// Makes the engine, and has every Worker make its like.
pub fn build(options: Options, algorithms: &[BuiltIn]) -> Result<Engine> {
    let spill = options.spill_folder().map(Into::into);
    let orders: Orders = (
        VERSION.into(),
        options.plain(),
        algorithms.into(),
        tuning::settings(),
        IS_PUMPED.load(Relaxed),
        spill,
    );
    let engine = make(options, algorithms, &orders.3)?;
    if let Some((transport, _)) = RANK.get() {
        let message = serde_json::to_vec(&orders).expect("plain data has a JSON form");
        (MANAGER + 1..transport.ranks()).for_each(|worker| transport.send(worker, message.clone()));
    }
    Ok(engine)
}

fn make(options: Options, algorithms: &[BuiltIn], tuning: &str) -> Result<Engine> {
    let options = tuning::apply(options, tuning)?;
    let Some((transport, share)) = RANK.get() else { return ().engine(options, algorithms) };
    let threads = options.plain().1.unwrap_or(*share);
    let mut engine = Engine::on_transport(options.threads(threads), transport.clone())?;
    algorithms.iter().try_for_each(|algorithm| algorithm.attach(&mut engine).map(drop))?;
    Ok(engine)
}
