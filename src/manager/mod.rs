//! The Manager of the GraphFly paper. It resolves the names in updates, keeps the D-trees and the layout,
//! sets the Workers to work, and publishes what they find. [`Manager::apply`] is the place to start.

mod dealing;
mod durable;
mod feed;
mod flow_trees;
mod handle;
mod layout;
mod mirror;
mod publisher;
mod queries;
mod relayout;
mod report;
mod resolver;
mod scheduler;
mod steps;
mod triggers;

pub(crate) use durable::{Recovery, Redelivery, Replayed};
pub use handle::ResultHandle;
pub(crate) use queries::{missing_sources, path};
pub use report::Report;
pub(crate) use resolver::{Departure, Resolved, Resolver};
pub(crate) use steps::{Manager, Solved};
pub use triggers::{Alert, Trigger, TriggerId};
