//! Putting each kind of algorithm together from its parts for each mode.

use crate::algorithm::{
    Accumulative, Colour, Communities, Degree, Goal, Priority, Reach, Reachable, Selective, Sources, VertexId,
};
use crate::batch::{Colouring, Colours, Converged, Repair, Rounds, RowLengths, SumKernel, VoteKernel};
use crate::event::{Counting, Custom, EventAlgorithm, Monotone, Recolouring, Replay};
use crate::node::Reading;
use crate::query::{
    CountReader, Dependence, Handler, LaneReader, Meaning, Member, Paths, Reader, Recipe, ScalarKind,
    ScalarReader, SelectiveReader, Solver, State,
};
use crate::store::Table;
use crate::{Error, Name, Result};
use std::marker::PhantomData;
use std::sync::Arc;

/// Anything that can be attached to an [`Engine`](crate::Engine): the built-in algorithms, and all that
/// implement [`Selective`], [`Accumulative`] or [`EventAlgorithm`].
///
/// `Kind` only tells those apart, and is inferred. The trait cannot be implemented directly.
pub trait Algorithm<Kind>: Assemble<Kind> {}

impl<Kind, A: Assemble<Kind>> Algorithm<Kind> for A {}

pub trait Assemble<Kind> {
    #[doc(hidden)]
    fn assemble(self) -> Result<Parts>;
}

pub struct Parts {
    pub(crate) columns: Vec<String>,
    pub(crate) members: Vec<(Member, State)>,
    pub(crate) reading: Reading,
    pub(crate) approximate: bool,
    pub(crate) recipe: Recipe,
}

pub enum IsSelective {}
pub enum IsAccumulative {}
pub enum IsEvent {}
pub enum IsBuiltIn {}

fn member(solver: impl Solver + 'static, tables: Vec<Table>, sources: &[Name]) -> (Member, State) {
    let member = Member {
        kept: tables.len(),
        solver: Box::new(solver),
        handler: None,
        dependence: Dependence::AllEdges,
        reads_weights: false,
        fresh: true,
        budget: Default::default(),
        unfinished: Default::default(),
    };
    (member, State { tables, total: 1.0, sources: Arc::new(Sources::new(sources)) })
}

fn reacting(handler: Arc<dyn Handler>, (member, state): (Member, State)) -> (Member, State) {
    (Member { handler: Some(handler), dependence: Dependence::Local, ..member }, state)
}

fn selective<A: Selective>(algorithm: &Arc<A>) -> (Member, State) {
    let batch = member(Repair::new(algorithm.clone()), Paths::tables(), algorithm.sources());
    let (member, state) = reacting(Arc::new(Monotone(algorithm.clone())), batch);
    (Member { dependence: Dependence::KeyEdges, reads_weights: A::WEIGHTED, ..member }, state)
}

/// The member that follows one source of a `reach` query.
pub(crate) fn reachable(source: Name) -> (Member, State) {
    selective(&Arc::new(Reachable([source])))
}

fn single(
    columns: &[&str],
    member: (Member, State),
    reader: impl Reader + 'static,
    recipe: Recipe,
) -> Result<Parts> {
    let columns = columns.iter().map(|&column| column.into()).collect();
    Ok(Parts {
        columns,
        members: vec![member],
        reading: Reading::Own(Arc::new(reader)),
        approximate: false,
        recipe,
    })
}

impl<A: Selective> Assemble<IsSelective> for A {
    fn assemble(self) -> Result<Parts> {
        let (recipe, algorithm) = (Recipe::selective(&self), Arc::new(self));
        single(&[algorithm.column()], selective(&algorithm), SelectiveReader(algorithm.clone()), recipe)
    }
}

impl<A: Accumulative> Assemble<IsAccumulative> for A {
    fn assemble(self) -> Result<Parts> {
        let (lanes, algorithm) = (self.lanes(), Arc::new(self));
        if lanes == 0 {
            return Err(Error::Options("an accumulative algorithm needs at least one lane".into()));
        }
        let (member, state) = match algorithm.stop().check()? {
            Goal::Converged { tolerance, damping, relative } => {
                let solver = Converged::new(algorithm.clone(), tolerance, damping, relative);
                member(solver, Converged::<A>::tables(lanes), algorithm.sources())
            }
            Goal::Rounds { count, pooled } => {
                let solver = Rounds::new(SumKernel(algorithm.clone()), count, pooled);
                member(solver, vec![Table::new(lanes, 0)], algorithm.sources())
            }
        };
        let members = vec![(Member { kept: 1, reads_weights: A::WEIGHTED, ..member }, state)];
        let columns = algorithm.columns();
        Ok(Parts {
            columns,
            members,
            recipe: Recipe::accumulative(&*algorithm),
            reading: Reading::Own(Arc::new(LaneReader(algorithm))),
            approximate: true,
        })
    }
}

impl<A: EventAlgorithm> Assemble<IsEvent> for A {
    fn assemble(self) -> Result<Parts> {
        let recipe = Recipe::event::<A::Value>(&self.identity());
        let handler = Arc::new(Custom(self));
        let batch = member(Replay::new(handler.clone()), vec![Table::new(1, 0)], handler.0.sources());
        let (member, state) = reacting(handler.clone(), batch);
        let member = (Member { reads_weights: A::WEIGHTED, ..member }, state);
        single(&[handler.0.column()], member, ScalarReader::<A::Value>(PhantomData), recipe)
    }
}

impl Assemble<IsBuiltIn> for Degree {
    fn assemble(self) -> Result<Parts> {
        let batch = member(RowLengths::default(), vec![Table::new(2, 0)], &[]);
        let recipe = Recipe::new("Degree", Meaning::Degrees);
        single(&["in_degree", "out_degree"], reacting(Arc::new(Counting), batch), CountReader, recipe)
    }
}

impl Assemble<IsBuiltIn> for Colour {
    fn assemble(self) -> Result<Parts> {
        let batch = member(Colouring::default(), Colours::tables(self.priority), &[]);
        let identity = if self.priority == Priority::Degree { "Colour by degree" } else { "Colour by hash" };
        let recipe = Recipe::new(identity, Meaning::Colour);
        single(&["colour"], reacting(Arc::new(Recolouring), batch), CountReader, recipe)
    }
}

impl Assemble<IsBuiltIn> for Communities {
    fn assemble(self) -> Result<Parts> {
        let batch = member(Rounds::new(VoteKernel, self.iterations, false), vec![Table::new(1, 0)], &[]);
        let identity = format!("Communities [{} rounds]", self.iterations);
        let recipe = Recipe::new(identity, Meaning::Scalar(ScalarKind::Vertex));
        single(&["community"], batch, ScalarReader::<VertexId>(PhantomData), recipe)
    }
}

impl Assemble<IsBuiltIn> for Reach {
    fn assemble(self) -> Result<Parts> {
        let members = self.sources.into_iter().map(reachable).collect();
        let recipe = Recipe::new("Reach", Meaning::paths::<Reachable>());
        Ok(Parts {
            columns: vec!["sources".into()],
            members,
            reading: Reading::Sources,
            approximate: false,
            recipe,
        })
    }
}
