//! A Worker's whole life, in batch mode and event mode by turns.

use super::hub::Running;
use crate::Result;
use crate::node::{Node, Served};

/// Follows the Manager until it is dismissed.
pub(crate) fn serve(mut node: Node) -> Result<()> {
    if node.serve() == Served::Stop {
        return Ok(());
    }
    let running = Running::start(node).map_err(|(_, error)| error)?;
    let hub = &running.hub;
    hub.lend(&mut hub.graph.write());
    loop {
        hub.follow_manager();
        let (mut graph, _) = hub.take_back();
        if graph.node.serve() == Served::Stop {
            return Ok(());
        }
        hub.lend(&mut graph);
    }
}
