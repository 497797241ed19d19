//! A build with MPI.
//!
//! The Manager alone reads the command line and the files, and alone reports what is wrong with them.
//! A Worker is sent a recipe and serves, until the Manager ends the job for whatever reason.

use super::recipe;
use crate::allocator::Thrift;
use crate::failure::{Failure, Result};
use crate::mode::Mode;
use crate::run::Recipe;
use crate::tuning;
use graphfly::Engine;
use graphfly::internal::{Job, Transport};
use std::cell::RefCell;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

const MANAGER: usize = 0;

/// The job's transport, and this rank's share of the cores.
static RANK: OnceLock<(Arc<dyn Transport>, usize)> = OnceLock::new();
/// Whether the run is in event mode, in which many threads send.
static IS_PUMPED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static JOB: RefCell<Option<Job>> = const { RefCell::new(None) };
}

/// Runs `command`, unless this is a Worker.
pub fn launch(command: impl FnOnce() -> Result) -> ExitCode {
    let finish = |outcome: Result| outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS);
    if super::several().is_none() {
        return finish(command());
    }
    let job = match Job::join(tuning::parse(&tuning::settings()).unwrap_or_default().piece_size) {
        Ok(job) => job,
        Err(error) => return finish(Err(error.into())),
    };
    let (transport, _) = RANK.get_or_init(|| (job.transport(), job.threads()));
    if transport.ranks() == 1 {
        job.end();
        return finish(Failure::usage(
            "started as one of several ranks, but MPI sees only this one: \
             use the launcher of the MPI that this was built with",
        ));
    }
    if transport.rank() != MANAGER {
        if let Err(failure) = serve(&job, &**transport) {
            failure.report();
            Job::abort(1);
        }
        job.end();
        return ExitCode::SUCCESS;
    }
    JOB.set(Some(job));
    let status = finish(command());
    JOB.take().into_iter().for_each(Job::end);
    status
}

fn serve(job: &Job, transport: &dyn Transport) -> Result {
    // Some launchers pass a signal to every rank, and the Manager needs its Workers to finish the batch.
    crate::interrupt::catch(Arc::new(|_| {}), "");
    let (recipe, is_pumped) = recipe::decode(&transport.receive(MANAGER))?;
    let mut engine = follow(&recipe)?;
    engine.hold_while_loading(Thrift::begin());
    Ok(if is_pumped { job.pump(|| engine.serve()) } else { engine.serve() }?)
}

/// Carries out a run in the way that its mode needs.
pub fn carry(mode: Mode, run: impl FnOnce() -> Result + Send) -> Result {
    JOB.with_borrow(|job| match (job, mode) {
        (None, _) | (_, Mode::Batch) => run(),
        (Some(job), Mode::Event) => {
            IS_PUMPED.store(true, Relaxed);
            job.pump(run)
        }
        (Some(_), Mode::Nonstop) => Failure::usage(
            "--mode nonstop shares one process's memory, and cannot run across ranks: \
             run it without mpirun, or use --mode batch or --mode event",
        ),
    })
}

/// Makes the engine, and has every Worker make its like.
pub fn build(recipe: &Recipe) -> Result<Engine> {
    let engine = follow(recipe)?;
    if let Some((transport, _)) = RANK.get() {
        let message = recipe::encode(recipe, IS_PUMPED.load(Relaxed));
        (MANAGER + 1..transport.ranks()).for_each(|worker| transport.send(worker, message.clone()));
    }
    Ok(engine)
}

fn follow(recipe: &Recipe) -> Result<Engine> {
    recipe.follow(|options| match RANK.get() {
        None => Engine::new(options),
        Some((transport, share)) => {
            Engine::on_transport(options.threads(recipe.threads.unwrap_or(*share)), transport.clone())
        }
    })
}
