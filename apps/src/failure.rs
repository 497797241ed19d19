//! Why a command ends early, and the exit status that says so.

use crate::interrupt;
use graphfly::Error;
use std::io::{self, Write};
use std::process::ExitCode;

pub type Result<T = ()> = graphfly::Result<T>;

/// Refuses options that do not fit together.
pub fn usage<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Options(message.into()))
}

/// Tells the user of any error, and gives the exit status.
pub fn report(outcome: Result) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let status = match &error {
        // The reader has all that it wants, as under `| head`.
        Error::Io(error) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Error::Stopped => return ExitCode::from(interrupt::status()),
        Error::Options(_) => 2,
        Error::Mismatch(_) => 3,
        _ => 1,
    };
    let _ = writeln!(io::stderr(), "error: {error}");
    ExitCode::from(status)
}

#[test]
fn a_failed_verification_exits_with_three() {
    assert_eq!(report(Err(Error::Mismatch("differs".into()))), ExitCode::from(3));
}
