//! Keeps MPICH over UCX from hanging in `MPI_Finalize`.
//!
//! There, each rank flushes its connections, and then waits for the launcher without serving them any more.
//! Over TCP a flush needs an answer, so a rank hangs if its peer has nothing to flush, or has had its own
//! answer earlier. Neither happens if all connections were used both ways, and no rank is in another call.

use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};
use std::time::Duration;

/// Long enough for all ranks to have returned from their last call.
const PAUSE: Duration = Duration::from_millis(250);

/// All ranks call this together, right before they finalise MPI.
pub(super) fn prepare(world: &SimpleCommunicator) {
    let is_affected = mpi::environment::library_version().is_ok_and(|version| version.contains("ch4:ucx"));
    if !is_affected || world.split_shared(0).size() == world.size() {
        return;
    }
    // Shorter messages than these would be forwarded through other ranks.
    let messages = vec![0u8; 512 * world.size() as usize];
    world.all_to_all_into(&messages[..], &mut messages.clone()[..]);
    std::thread::sleep(PAUSE);
}
