//! Putting each kind of algorithm together from its parts for each mode.

use super::accumulative::Converged;
use super::custom::{Custom, EventAlgorithm, Replay};
use super::labels::{Best, ManyLabels};
use super::readers::Reading;
use super::rounds::{ProgramKernel, Rounds, SumKernel};
use super::selective::{Monotone, Paths, Repair};
use super::two_hop::TwoHop;
use super::{Dependence, Descriptor, Handler, Instance, Solver, VertexData};
use crate::algorithm::{
    Accumulative, Array, Goal, LabelPropagation, Selective, Sources, TwoHopProgram, VertexProgram,
};
use crate::store::Table;
use crate::{Error, Name, Result};
use std::any::Any;
use std::sync::Arc;

/// Anything that can be attached to an [`Engine`](crate::Engine): the built-in algorithms, and all that
/// implement [`Selective`], [`Accumulative`], [`VertexProgram`], [`TwoHopProgram`] or [`EventAlgorithm`].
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
    pub(crate) instances: Vec<(Instance, VertexData)>,
    pub(crate) reading: Reading,
    pub(crate) descriptor: Descriptor,
    /// For many sources or labels: what takes less memory than the above, in batch mode and in one process.
    pub(crate) compact: Option<((Instance, VertexData), Reading)>,
}

/// Up to this many sources or labels, a query has no compact form.
pub(super) const FEW: usize = 64;

pub enum IsSelective {}
pub enum IsAccumulative {}
pub enum IsProgram {}
pub enum IsTwoHop {}
pub enum IsEvent {}
pub enum IsBuiltIn {}

pub(super) fn instance(
    solver: impl Solver + 'static,
    tables: Vec<Table>,
    sources: &[Name],
) -> (Instance, VertexData) {
    let instance = Instance {
        kept: tables.len(),
        solver: Box::new(solver),
        handler: None,
        dependence: Dependence::AllEdges,
        reads_weights: false,
        needs_one_process: None,
        is_compact: false,
        fresh: true,
        budget: Default::default(),
        unfinished: Default::default(),
    };
    let sources = Arc::new(Sources::new(sources));
    (instance, VertexData { tables, total: 1.0, sources, sizes: Arc::default(), modularity: None })
}

pub(super) fn reacting(
    handler: Arc<dyn Handler>,
    (instance, data): (Instance, VertexData),
) -> (Instance, VertexData) {
    (Instance { handler: Some(handler), dependence: Dependence::Local, ..instance }, data)
}

pub(super) fn selective<A: Selective>(algorithm: &Arc<A>) -> (Instance, VertexData) {
    let batch = instance(Repair::new(algorithm.clone()), Paths::tables(), algorithm.sources());
    let (instance, data) = reacting(Arc::new(Monotone(algorithm.clone())), batch);
    (Instance { dependence: Dependence::KeyEdges, reads_weights: A::WEIGHTED, ..instance }, data)
}

pub(super) fn compact((instance, data): (Instance, VertexData)) -> (Instance, VertexData) {
    (Instance { is_compact: true, dependence: Dependence::Local, ..instance }, data)
}

fn many_labels(algorithm: Arc<LabelPropagation>) -> ((Instance, VertexData), Reading) {
    let one =
        compact(instance(ManyLabels::new(algorithm.clone()), vec![Table::new(2, 0)], algorithm.sources()));
    (
        one,
        Reading::own(move |data, slot, _, _, row| {
            row.extend(algorithm.results(Best(&data.tables[0]).get(slot)))
        }),
    )
}

/// A query of one instance.
pub(super) fn single(
    columns: &[&str],
    one: (Instance, VertexData),
    reading: Reading,
    descriptor: Descriptor,
) -> Parts {
    let columns = columns.iter().map(|&column| column.into()).collect();
    Parts { columns, instances: vec![one], reading, descriptor, compact: None }
}

impl<A: Selective> Assemble<IsSelective> for A {
    fn assemble(self) -> Result<Parts> {
        let (descriptor, algorithm) = (Descriptor::selective(&self), Arc::new(self));
        let reading = Reading::selective(algorithm.clone());
        Ok(single(&[algorithm.column()], selective(&algorithm), reading, descriptor))
    }
}

impl<A: Accumulative> Assemble<IsAccumulative> for A {
    fn assemble(self) -> Result<Parts> {
        let (lanes, algorithm) = (self.lanes(), Arc::new(self));
        if lanes == 0 {
            return Err(Error::Options("an accumulative algorithm needs at least one lane".into()));
        }
        let (instance, data) = match algorithm.stop().check()? {
            Goal::Converged { tolerance, damping, relative } => {
                let solver = Converged::new(algorithm.clone(), tolerance, damping, relative);
                instance(solver, Converged::<A>::tables(lanes), algorithm.sources())
            }
            Goal::Rounds { .. } if A::SHARES => {
                return Err(Error::Options(
                    "a weighted rank runs to a tolerance, and takes no number of iterations".into(),
                ));
            }
            Goal::Rounds { count, pooled } => {
                let solver = Rounds::new(SumKernel(algorithm.clone()), count, pooled);
                instance(solver, vec![Table::new(lanes, 0)], algorithm.sources())
            }
        };
        let instances = vec![(Instance { kept: 1, reads_weights: A::WEIGHTED, ..instance }, data)];
        let (columns, descriptor) = (algorithm.columns(), Descriptor::accumulative(&*algorithm));
        let labels = (algorithm.clone() as Arc<dyn Any + Send + Sync>).downcast::<LabelPropagation>();
        let compact = labels.ok().filter(|_| lanes > FEW).map(many_labels);
        Ok(Parts { columns, instances, reading: Reading::lanes(algorithm), descriptor, compact })
    }
}

impl<A: VertexProgram> Assemble<IsProgram> for A {
    fn assemble(self) -> Result<Parts> {
        let (until, program) = (self.until(), Arc::new(self));
        if A::Value::LEN == 0 {
            return Err(Error::Options("a vertex program's value cannot be an empty array".into()));
        }
        let rounds = Rounds::new(ProgramKernel(program.clone()), until.rounds, false);
        let rounds = if until.stable { rounds.until_stable() } else { rounds };
        let (instance, data) = instance(rounds, vec![Table::new(A::Value::LEN, 0)], program.sources());
        let instances = vec![(Instance { reads_weights: A::WEIGHTED, ..instance }, data)];
        let (columns, descriptor) = (program.columns(), Descriptor::program(&*program));
        let reading = Reading::scalars(move |value, name, row| program.show(value, name, row));
        Ok(Parts { columns, instances, reading, descriptor, compact: None })
    }
}

impl<A: EventAlgorithm> Assemble<IsEvent> for A {
    fn assemble(self) -> Result<Parts> {
        let descriptor = Descriptor::event::<A::Value>(&self.identity());
        let handler = Arc::new(Custom(self));
        let batch = instance(Replay::new(handler.clone()), vec![Table::new(1, 0)], handler.0.sources());
        let (instance, data) = reacting(handler.clone(), batch);
        let instance = (Instance { reads_weights: A::WEIGHTED, ..instance }, data);
        Ok(single(&[handler.0.column()], instance, Reading::scalar::<A::Value>(), descriptor))
    }
}

impl<A: TwoHopProgram> Assemble<IsTwoHop> for A {
    fn assemble(self) -> Result<Parts> {
        if A::Value::LEN == 0 {
            return Err(Error::Options("a program's value cannot be an empty array".into()));
        }
        let (columns, descriptor, program) = (self.columns(), Descriptor::two_hop(&self), Arc::new(self));
        let one =
            instance(TwoHop::new(program.clone()), vec![Table::new(A::Value::LEN, 0)], program.sources());
        let reading = Reading::scalars(move |value, name, row| program.show(value, name, row));
        Ok(Parts { columns, instances: vec![one], reading, descriptor, compact: None })
    }
}
