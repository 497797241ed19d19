//! Colouring in batch mode, which repairs with the online algorithm.

use super::colour::Recolouring;
use super::replay::Replay;
use crate::batch::JonesPlassmann;
use crate::query::{Context, Outcome, Solver, State};
use crate::store::Delta;
use std::sync::Arc;

/// From scratch in parallel, and online for a batch that is small enough.
pub(crate) struct Colouring {
    from_scratch: JonesPlassmann,
    online: Replay,
}

impl Colouring {
    pub fn new() -> Self {
        Colouring {
            from_scratch: JonesPlassmann::default(),
            online: Replay::new(Arc::new(Recolouring::Higher)),
        }
    }
}

impl Solver for Colouring {
    fn start(&mut self, cx: Context, state: &mut State, outcome: &mut Outcome) {
        self.from_scratch.colour(cx, state);
        outcome.swept(cx.store);
        outcome.restarted = true;
    }

    fn update(&mut self, cx: Context, state: &mut State, delta: &Delta, outcome: &mut Outcome) {
        // One change can recolour a hub, and so costs about as much as a hundred edges do from scratch.
        let whole = cx.store.edges + 8 * cx.store.shape.flow_size() as u64;
        if delta.tally.changed() * 100 > whole && !cx.tuning.never_restart {
            return self.start(cx, state, outcome);
        }
        self.online.update(cx, state, delta, outcome);
    }

    fn moved(&mut self, cx: Context, state: &mut State) {
        self.from_scratch.share(cx, state);
    }
}
