//! The one path from records with named columns to updates, which every tabular format takes.
//!
//! A format shows its header and first rows as a [`Preview`]. From that a [`Mapping`] finds the role of
//! each column, notes what it passes over, and then turns each [`Record`] into an update.

mod columns;
mod ends;
mod field;
mod filter;
mod keyed;
mod layout;
mod list;
mod mapping;
mod names;
mod operations;
mod ops;
mod passed_over;
mod preview;
mod retractions;
mod roles;
mod selection;
mod suspect;
mod times;
mod words;

pub use columns::Columns;
pub(super) use columns::{Choice, Places, Purpose, Role, simplified};
pub(super) use ends::is_sure_pair;
pub(super) use field::{Field, Record};
pub use filter::Filter;
pub(crate) use filter::SIGNS;
pub(super) use keyed::{KeyedMapping, KeyedRecord, Keys};
pub(super) use layout::{layout, operation_column, worded_column};
pub(super) use list::{is_sure_list_header, label_column, list_places, vertex_column};
pub(super) use mapping::Mapping;
pub(super) use names::{is_doubtful, name_code, question_name};
pub use ops::Ops;
pub(super) use ops::operation;
pub(super) use passed_over::PassedOver;
pub(super) use preview::{Preview, chosen_headers};
#[cfg(feature = "parquet")]
pub(super) use roles::may_matter;
pub(super) use roles::{Roles, usual_places};
