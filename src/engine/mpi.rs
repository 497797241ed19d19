//! A user's own program as the ranks of a job.

use crate::cluster::Job;
use crate::parallel::MANAGER;
use crate::{Engine, Live, Options, Result};

impl Engine {
    /// Runs an engine across the ranks that `mpirun` has started. Needs the `mpi` feature.
    ///
    /// Every rank makes this call, once, with the same `options` and an `attach` that attaches the
    /// same algorithms. Rank 0 then runs `manage`, which uses the engine as usual, but from the calling
    /// thread alone. The other ranks hold the graph meanwhile, and exit instead of returning. A panic on
    /// any rank ends the job. Without `mpirun`, the engine is an ordinary one.
    ///
    /// ```no_run
    /// use graphfly::algorithm::Bfs;
    /// use graphfly::{Batch, Engine, Options};
    ///
    /// let level = Engine::across_ranks(Options::new(), |engine| engine.attach(Bfs::new([1])), |engine, query| {
    ///     engine.apply(Batch::new().add(1, 2))?;
    ///     Ok(engine.value(query, 2))
    /// })?;
    /// # Ok::<(), graphfly::Error>(())
    /// ```
    pub fn across_ranks<Queries, T>(
        options: Options,
        attach: impl FnOnce(&mut Engine) -> Result<Queries>,
        manage: impl FnOnce(&mut Engine, Queries) -> Result<T>,
    ) -> Result<T> {
        as_rank(
            options,
            attach,
            |_, engine| engine.serve(),
            |_, mut engine, queries| manage(&mut engine, queries),
        )
    }
}

impl Live {
    /// As [`Engine::across_ranks`], in event mode. `manage` may use the engine from any thread.
    pub fn across_ranks<Queries: Send, T: Send>(
        options: Options,
        attach: impl FnOnce(&mut Engine) -> Result<Queries>,
        manage: impl FnOnce(&Live, Queries) -> Result<T> + Send,
    ) -> Result<T> {
        let serve = |job: &Job, engine: Engine| job.pump(|| engine.serve());
        as_rank(options, attach, serve, |job, engine, queries| {
            job.pump(|| manage(&engine.into_live()?, queries))
        })
    }
}

fn as_rank<Queries, T>(
    options: Options,
    attach: impl FnOnce(&mut Engine) -> Result<Queries>,
    serve: impl FnOnce(&Job, Engine) -> Result<()>,
    manage: impl FnOnce(&Job, Engine, Queries) -> Result<T>,
) -> Result<T> {
    let job = Job::join(options.tuning.piece_size)?;
    let (transport, threads) = (job.transport(), options.threads.unwrap_or(job.threads()));
    let (rank, options) = (transport.rank(), options.threads(threads));
    let made = Engine::on_transport(options, transport);
    let attached = made.and_then(|mut engine| attach(&mut engine).map(|queries| (engine, queries)));
    if rank == MANAGER {
        let outcome = attached.and_then(|(engine, queries)| manage(&job, engine, queries));
        job.end();
        return outcome;
    }
    // The Manager would wait for a Worker that has failed.
    if let Err(error) = attached.and_then(|(engine, _)| serve(&job, engine)) {
        eprintln!("error: rank {rank}: {error}");
        Job::abort(1);
    }
    job.end();
    std::process::exit(0)
}
