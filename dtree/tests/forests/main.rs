//! Seeded property tests of the forests, the flows and their order.

mod dtrees;
mod flow_order;
mod flows;
mod graph;
