//! What a saved state must know of a query. The wording of identities is part of its format.

use crate::algorithm::{
    Accumulative, Array, Goal, Keyed, Prefer, Scalar, Selective, TwoHopProgram, VertexId, VertexProgram,
};
use std::any::TypeId;

#[derive(Clone)]
pub(crate) struct Descriptor {
    /// The algorithm and its parameters, apart from its sources.
    pub identity: String,
    /// What the tables of each of its instances hold.
    pub format: ValueFormat,
}

#[derive(Clone, Copy)]
pub(crate) enum ValueFormat {
    /// A selective value and its key edge. Keys are the values' words, exclusive-or `flip`.
    Paths { scalar: ScalarKind, flip: u64 },
    /// The reals of an accumulative value.
    Lanes,
    /// One or more of a kind.
    Scalar(ScalarKind),
    /// The in-degree and the out-degree.
    Degrees,
    /// A colour, and under priority by degree the degree that gave it its priority.
    Colour,
    /// Nothing that is stored, as the solver must start again to get what else it keeps.
    Recomputed,
}

#[derive(Clone, Copy)]
pub(crate) enum ScalarKind {
    Count,
    Real,
    /// A place in vertex order.
    Vertex,
}

impl ScalarKind {
    fn of<T: Scalar>() -> Self {
        match TypeId::of::<T>() {
            id if id == TypeId::of::<f64>() => ScalarKind::Real,
            id if id == TypeId::of::<VertexId>() => ScalarKind::Vertex,
            _ => ScalarKind::Count,
        }
    }

    fn name(self) -> &'static str {
        match self {
            ScalarKind::Count => "count",
            ScalarKind::Real => "real",
            ScalarKind::Vertex => "vertex",
        }
    }
}

impl ValueFormat {
    pub fn paths<A: Selective>() -> Self {
        ValueFormat::Paths { scalar: ScalarKind::of::<A::Value>(), flip: A::FLIP }
    }
}

impl Descriptor {
    pub fn new(identity: impl Into<String>, format: ValueFormat) -> Self {
        Descriptor { identity: identity.into(), format }
    }

    /// Whether the query's reals move a little with almost any update.
    pub fn is_approximate(&self) -> bool {
        matches!(self.format, ValueFormat::Lanes)
    }

    pub fn selective<A: Selective>(algorithm: &A) -> Self {
        let scalar = ScalarKind::of::<A::Value>().name();
        let prefer = if A::PREFER == Prefer::Least { "least" } else { "greatest" };
        let weighted = if A::WEIGHTED { ", weighted" } else { "" };
        let both_ways = if A::BOTH_WAYS { ", both ways" } else { "" };
        let identity = format!("{} [{prefer} {scalar}{weighted}{both_ways}]", algorithm.identity());
        Descriptor::new(identity, ValueFormat::paths::<A>())
    }

    pub fn accumulative<A: Accumulative>(algorithm: &A) -> Self {
        let stop = match algorithm.stop().0 {
            Goal::Converged { tolerance, damping, relative } => {
                let kind = if relative { "relative" } else { "absolute" };
                format!("damping {damping}, {kind} error {tolerance:e}")
            }
            Goal::Rounds { count, pooled } => {
                format!("{count}{} rounds", if pooled { " pooled" } else { "" })
            }
        };
        let weighted = if A::WEIGHTED { ", weighted" } else { "" };
        let identity = format!("{} [{stop}, lanes {}{weighted}]", algorithm.identity(), algorithm.lanes());
        Descriptor::new(identity, ValueFormat::Lanes)
    }

    /// It says only what differs from `communities`, whose identity states hold already.
    pub fn program<A: VertexProgram>(program: &A) -> Self {
        let (scalar, until) = (ScalarKind::of::<<A::Value as Array>::Item>(), program.until());
        let stop = if until.stable { "until stable".into() } else { format!("{} rounds", until.rounds) };
        let value = match (A::Value::LEN, scalar) {
            (1, ScalarKind::Vertex) => String::new(),
            (len, _) => format!(", {len} of {}", scalar.name()),
        };
        let weighted = if A::WEIGHTED { ", weighted" } else { "" };
        let one_way = if A::BOTH_WAYS { "" } else { ", one way" };
        Descriptor::new(
            format!("{} [{stop}{value}{weighted}{one_way}]", program.identity()),
            ValueFormat::Scalar(scalar),
        )
    }

    pub fn two_hop<A: TwoHopProgram>(program: &A) -> Self {
        let (scalar, induced) =
            (ScalarKind::of::<<A::Value as Array>::Item>(), if A::INDUCED { ", induced" } else { "" });
        let identity =
            format!("{} [two hops, {} of {}{induced}]", program.identity(), A::Value::LEN, scalar.name());
        Descriptor::new(identity, ValueFormat::Scalar(scalar))
    }

    pub fn event<Value: Scalar>(identity: &str) -> Self {
        let scalar = ScalarKind::of::<Value>();
        Descriptor::new(format!("{identity} [events, {}]", scalar.name()), ValueFormat::Scalar(scalar))
    }
}
