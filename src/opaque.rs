//! `Debug` for the public types whose insides are not public.

use crate::algorithm::{Inflow, Vertex};
use crate::event::{PendingSnapshot, Snapshot};
use crate::nonstop::{Attached, Round, Together, View};
use crate::{Live, NonStop, ResultHandle, Trigger};
use std::fmt;

macro_rules! opaque_debug {
    ($($name:ident $(<$life:lifetime>)?),*) => {$(
        impl fmt::Debug for $name $(<$life>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )*};
}

opaque_debug!(
    Attached,
    Inflow<'_>,
    Live,
    NonStop,
    PendingSnapshot,
    ResultHandle,
    Round,
    Snapshot,
    Together,
    Trigger,
    Vertex<'_>,
    View
);
