//! The GraphFly command line.
