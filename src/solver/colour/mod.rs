//! Colouring, after the static and online algorithms on HavoqGT.

mod event;
mod repair;
mod scratch;

pub(super) use event::Recolouring;
pub(super) use repair::Colouring;
pub(super) use scratch::Colours;
