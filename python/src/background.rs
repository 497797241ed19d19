//! Waiting for another thread in a way that Ctrl-C can end.

use crate::error::{Failure, caught};
use crossbeam_channel::{Receiver, RecvTimeoutError, bounded};
use graphfly::io::Stop;
use pyo3::prelude::*;
use std::time::Duration;

const POLL: Duration = Duration::from_millis(50);
/// How long work that was stopped has to let go of its files. Opening a FIFO may never return.
const GRACE: Duration = Duration::from_secs(2);

/// The next message, or `None` after the last. Signal handlers and `tick` run meanwhile.
pub fn receive<T: Send>(
    py: Python<'_>,
    messages: &Receiver<T>,
    mut tick: impl FnMut() -> PyResult<()>,
) -> PyResult<Option<T>> {
    loop {
        py.check_signals()?;
        match py.detach(|| messages.recv_timeout(POLL)) {
            Ok(message) => return Ok(Some(message)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => tick()?,
        }
    }
}

pub fn spawn(work: impl FnOnce() + Send + 'static) -> PyResult<()> {
    Ok(std::thread::Builder::new().name("graphfly-reader".into()).spawn(work).map(drop)?)
}

/// Runs `work` on a thread of its own, and requests `stop` if the wait is interrupted.
pub fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    stop: &Stop,
    work: impl FnOnce() -> graphfly::Result<T> + Send + 'static,
    tick: impl FnMut() -> PyResult<()>,
) -> PyResult<T> {
    let (sender, outcome) = bounded(1);
    spawn(move || drop(sender.send(caught(work))))?;
    let received = receive(py, &outcome, tick).inspect_err(|_| {
        stop.request();
        py.detach(|| drop(outcome.recv_timeout(GRACE)));
    });
    Ok(received?.unwrap_or_else(|| Err(Failure::Panic("a thread has ended early".into())))?)
}
