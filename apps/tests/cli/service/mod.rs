//! Runs that last: `--serve` on loopback, and `--follow`.

mod answers;
mod feeds;
mod follow;
mod guards;
mod kills;
mod model;
mod posts;
mod running;
