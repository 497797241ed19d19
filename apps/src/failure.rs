//! Why a run ends early, and the exit status that says so.

use std::io::{self, Write};
use std::process::ExitCode;

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The parser's own message, or the help that was asked for.
    Parser(clap::Error),
    /// Options that do not fit together.
    Usage(String),
    /// Bad input. What came before it still counts.
    Input(String),
    /// An output cannot be written.
    Output(io::Error),
    /// A result differs from the serial computation.
    Verify(String),
    /// A signal, where there is no result to keep.
    Interrupted,
}

impl Failure {
    pub fn usage<T>(message: impl Into<String>) -> Result<T> {
        Err(Failure::Usage(message.into()))
    }

    /// Tells the user, and gives the exit status.
    pub fn report(self) -> ExitCode {
        let (status, message) = match self {
            Failure::Parser(error) => {
                let _ = error.print();
                return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
            }
            // The reader has all that it wants, as under `| head`.
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
            Failure::Interrupted => return ExitCode::from(crate::interrupt::status()),
            Failure::Output(error) => (1, error.to_string()),
            Failure::Input(message) => (1, message),
            Failure::Usage(message) => (2, message),
            Failure::Verify(message) => (3, message),
        };
        let _ = writeln!(io::stderr(), "error: {message}");
        ExitCode::from(status)
    }
}

impl From<graphfly::Error> for Failure {
    fn from(error: graphfly::Error) -> Self {
        match error {
            graphfly::Error::Options(message) => Failure::Usage(message),
            graphfly::Error::Io(error) => Failure::Output(error),
            other => Failure::Input(other.to_string()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Output(error)
    }
}

impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        Failure::Parser(error)
    }
}

/// Text from the user or their files, made safe to show on a terminal.
pub fn shown(text: impl ToString) -> String {
    graphfly::io::shown(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_verification_exits_with_three() {
        assert_eq!(Failure::Verify("differs".into()).report(), ExitCode::from(3));
    }
}
