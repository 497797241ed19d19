//! Non-stop mode's loop: a thread for each analysis, and the log of what it has yet to catch up with.
//!
//! Results are valid in the sense of Yin, Riedy and Bader, "A New Algorithmic Model for Graph Analysis of
//! Streaming Data" (MLG 2018).

mod log;
mod round;

pub(crate) use log::Log;
pub use round::{Attached, Round};
