//! Non-stop mode's loop: a thread for each analysis, and the log of what it has yet to catch up with.

mod log;
mod round;

pub(crate) use log::Log;
pub use round::{Attached, Round};
