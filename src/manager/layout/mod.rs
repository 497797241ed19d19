//! The Manager's D-trees, and the layout that it makes of them: the GraphFly paper's dependency-flows.

mod arrange;
mod gradual;
pub(super) mod groups;
mod planner;
mod sample;
mod stats;

pub(crate) use planner::LayoutPlanner;
use stats::GraphStats;
