//! Points in time, as numbers and as dates, and durations.

mod calendar;
mod clock;
mod date;
mod duration;
mod pattern;
mod unit;

pub(super) use calendar::is_instant;
pub(super) use clock::Clock;
pub(super) use date::{is_date, is_time_of_day};
pub use duration::parse_duration;
pub use pattern::TimeFormat;
pub use unit::TimeUnit;
