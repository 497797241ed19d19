//! Running with a Manager that keeps nothing for each vertex or edge.
//!
//! Each name has a *home*, the Worker that its hash picks, which knows its slot and what has been published of
//! it. The Manager deals out a batch in slices. Each Worker asks the homes for the names in its slice, gives new
//! ones slots in its own flows, and routes the edits to their owners. Results, feeds and checkpoints pass
//! through the Manager a bounded part at a time.
//!
//! Each file has one exchange: the Manager's call on `Workers`, and what the other ranks do for it.

mod cells;
mod checkpoint;
mod copies;
mod dealing;
mod dispatch;
mod file_parts;
mod homes;
mod layout;
mod mentions;
mod naming;
mod published;
mod publishing;
mod request;
mod resolve;
mod restore;
mod rows;
mod state;
mod window;
mod windowing;

pub(crate) use checkpoint::Section;
pub(crate) use copies::read_part;
pub(super) use dealing::route;
pub(crate) use dealing::{Dealt, Fullness, Needs, Rows};
pub(super) use dispatch::answer;
pub(crate) use layout::{Group, Grouping, Survey};
pub(crate) use rows::ResultRow;
pub(crate) use state::Directory;
