//! Starting and ending event mode's threads.

use super::mailbox::mailboxes;
use super::remote::Message;
use super::shared::{EventRuntime, Observer};
use super::worker::EventWorker;
use crate::cluster::{self, Ending, Workers};
use crate::parallel::MANAGER;
use crate::{Error, Result};
use std::sync::Arc;
use std::thread::JoinHandle;

/// A runtime with its threads running.
pub(crate) struct Running {
    pub runtime: Arc<EventRuntime>,
    threads: Vec<JoinHandle<()>>,
}

impl Running {
    /// Starts the threads, or gives the Workers back. The store still has its blocks: see [`EventRuntime::lend`].
    pub fn start(workers: Workers, observer: Observer) -> Result<Running, (Box<Workers>, Error)> {
        let local = &workers.local;
        let (threads, ranks, seed) =
            (local.thread_pool.threads(), local.ranks.clone(), local.tuning.scheduler_seed);
        let (addresses, inboxes): (_, Vec<_>) = (0..threads).map(|_| mailboxes()).unzip();
        let each = inboxes.into_iter().enumerate();
        let each: Vec<_> =
            each.map(|(thread, inboxes)| EventWorker::new(thread, inboxes, threads, ranks.count())).collect();
        let runtime = Arc::new(EventRuntime::new(workers, addresses, observer));
        let mut running = Running { runtime, threads: Vec::new() };
        let started = match seed {
            Some(seed) => running.spawn(move |runtime| EventWorker::run_all(each, runtime, seed)),
            None => each.into_iter().try_for_each(|worker| running.spawn(|runtime| worker.run(runtime))),
        };
        let listen =
            |()| ranks.managed().take(1).try_for_each(|_| running.spawn(EventRuntime::listen_to_workers));
        match started.and_then(listen) {
            Ok(()) => Ok(running),
            Err(error) => {
                let runtime = running.runtime.clone();
                drop(running);
                Err((Box::new(runtime.into_workers()), error))
            }
        }
    }

    fn spawn(&mut self, work: impl FnOnce(&EventRuntime) + Send + 'static) -> Result<()> {
        let (runtime, builder) =
            (self.runtime.clone(), std::thread::Builder::new().name("graphfly-event".into()));
        self.threads.push(builder.spawn(move || runtime.guard(|| work(&runtime)))?);
        Ok(())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.runtime.dismiss();
        if !self.runtime.remote.ranks.managed().is_empty() {
            self.runtime.remote.tell(MANAGER, Message::Stop, |_| {});
        }
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

/// On another rank than the Manager's, follows it through batch mode and event mode until it is dismissed.
pub(crate) fn serve(mut workers: Workers) -> Result<()> {
    if let Ending::Stop = cluster::serve(&mut workers)? {
        return Ok(());
    }
    let running = Running::start(workers, Box::new(|_, _, _| {})).map_err(|(_, error)| error)?;
    let runtime = &running.runtime;
    runtime.lend(&mut runtime.graph.write());
    loop {
        runtime.follow_manager()?;
        let (mut graph, ..) = runtime.take_back();
        runtime.pass_on_changes(&mut graph);
        if let Ending::Stop = cluster::serve(&mut graph.workers)? {
            return Ok(());
        }
        runtime.lend(&mut graph);
    }
}
