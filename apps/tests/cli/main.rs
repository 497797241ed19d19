//! The binaries, driven as a user drives them. One test binary, since each would cost a link.

mod algorithms;
mod cases;
#[cfg(target_os = "linux")]
mod container;
mod datasets;
mod docs;
mod errors;
mod exports;
mod graphbolt;
mod inspect;
#[cfg(unix)]
mod kills;
#[cfg(unix)]
mod live;
#[cfg(target_os = "linux")]
mod memory;
mod modes;
mod outputs;
mod partition;
mod reading;
#[cfg(unix)]
mod service;
#[cfg(unix)]
mod signals;
#[cfg(target_os = "linux")]
mod spill;
#[cfg(unix)]
mod state;
mod support;
mod switches;
mod time;
mod tools;
#[cfg(unix)]
mod trial;
mod usage;
