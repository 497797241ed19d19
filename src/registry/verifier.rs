//! Checking the results of built-in algorithms, each by its entry's verifier.

use super::built_in::BuiltIn;
use crate::algorithm::Parameter;
use crate::io::shown;
use crate::verify::{Csr, Graph, Mismatch, check_paths, check_sizes, into_columns};
use crate::{Batch, Error, Name, Options, Result, Value};

/// Checks results against a serial computation from scratch, which shares no code with the engine. It
/// follows the updates in a plain copy of the graph, so it is slow and large: use it in tests and trials.
///
/// ```
/// use graphfly::{Batch, BuiltIn, Engine, Options, Verifier};
///
/// let (options, sssp) = (Options::new().undirected(true), BuiltIn::named("sssp")?.sources([1]));
/// let mut engine = Engine::new(options.clone())?;
/// sssp.attach(&mut engine)?;
/// let mut verifier = Verifier::new(&options, [sssp]);
///
/// let mut batch = Batch::new();
/// batch.add(1, 2).add(3, 2);
/// engine.apply(&batch)?;
/// verifier.apply(&batch);
/// verifier.check(engine.rows())?;
///
/// verifier.apply(Batch::new().delete(1, 2));
/// assert!(verifier.check(engine.rows()).is_err());
/// # Ok::<(), graphfly::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Verifier {
    pub(crate) graph: Graph,
    algorithms: Vec<BuiltIn>,
}

impl Verifier {
    /// For an empty engine with these options, and these algorithms attached in this order.
    pub fn new(options: &Options, algorithms: impl IntoIterator<Item = BuiltIn>) -> Self {
        Verifier { graph: Graph::new(options.plain().0), algorithms: algorithms.into_iter().collect() }
    }

    /// Takes in updates that the engine has loaded or applied.
    pub fn apply(&mut self, batch: &Batch) {
        self.graph.apply(batch);
    }

    /// Fails with [`Error::Mismatch`] unless these are the right [rows](crate::Engine::rows): exactly, within
    /// the algorithm's tolerance, or for `colour` as any valid colouring.
    pub fn check(&self, rows: impl IntoIterator<Item = (Name, Vec<Value>)>) -> Result<()> {
        self.graph.check(&self.algorithms, rows).map_err(|mismatch| Error::Mismatch(shown(mismatch)))
    }
}

impl Graph {
    /// Checks rows that should be in vertex order, with the columns of each algorithm in turn.
    pub fn check(
        &self,
        algorithms: &[BuiltIn],
        rows: impl IntoIterator<Item = (Name, Vec<Value>)>,
    ) -> Result<(), Mismatch> {
        let graph = Csr::new(self);
        let width = algorithms.iter().map(|algorithm| algorithm.columns().count()).sum();
        let mut columns = into_columns(&graph, width, rows)?.into_iter();
        algorithms.iter().try_for_each(|algorithm @ BuiltIn { entry, parameters }| {
            let found: Vec<_> = algorithm.columns().map(|column| &*column.name).zip(&mut columns).collect();
            entry.promise.check(&graph, &algorithm.own_parameters(), entry.solve, &found)?;
            match &found[..] {
                [own, size] if algorithm.has(Parameter::Sizes) => check_sizes(&graph, own, size),
                _ if algorithm.has(Parameter::Paths) => check_paths(&graph, parameters, entry.solve, &found),
                _ => Ok(()),
            }
        })
    }

    /// Computes those rows from scratch, without the columns that switches add.
    pub fn solve(&self, algorithms: &[BuiltIn]) -> Vec<(Name, Vec<Value>)> {
        let graph = Csr::new(self);
        let columns: Vec<_> =
            algorithms.iter().flat_map(|one| (one.entry.solve)(&graph, &one.own_parameters())).collect();
        let row = |vertex: usize| columns.iter().map(|column| column[vertex].clone()).collect();
        graph.names.into_iter().enumerate().map(|(vertex, name)| (name, row(vertex))).collect()
    }
}
