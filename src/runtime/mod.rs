//! The loops of event mode and non-stop mode. They know solvers' interfaces, and no algorithm.

pub(crate) mod event;
pub(crate) mod nonstop;
