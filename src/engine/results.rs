//! Reading an engine's graph and results.

use super::batch::Engine;
use crate::manager::{missing_sources, path};
use crate::store::{Side, Slot};
use crate::{Name, Order, Query, ResultHandle, Value};

impl Engine {
    #[inline]
    fn slot(&self, vertex: impl Into<Name>) -> Option<Slot> {
        self.manager.resolver.names.slot(&vertex.into())
    }

    /// The result columns of all queries, in the order in which they were attached.
    pub fn columns(&self) -> Vec<String> {
        self.workers.local.results().columns()
    }

    /// A vertex's value in a query's [column](Query::column). None if there is no such vertex.
    pub fn value(&self, query: Query, vertex: impl Into<Name>) -> Option<Value> {
        Some(self.workers.results().reader(query)?(self.slot(vertex)?))
    }

    /// A vertex's value in every column.
    pub fn row(&self, vertex: impl Into<Name>) -> Option<Vec<Value>> {
        Some(self.workers.results().row(self.slot(vertex)?))
    }

    /// Every vertex with its values, in vertex order: integers by value, then texts by first appearance.
    pub fn rows(&self) -> impl Iterator<Item = (Name, Vec<Value>)> + '_ {
        self.workers.results().rows()
    }

    /// Visits the [`rows`](Self::rows) without allocating for each, until `visit` fails.
    pub fn try_for_each_row<E>(&self, visit: impl FnMut(&Name, &[Value]) -> Result<(), E>) -> Result<(), E> {
        self.workers.results().try_for_each_row(visit)
    }

    /// All vertices in vertex order, and their values in a query's column. None if it is not this engine's.
    ///
    /// ```
    /// use graphfly::{Batch, Engine, Options, Order, Value, algorithm::Degree};
    ///
    /// let mut engine = Engine::new(Options::new())?;
    /// let out_degree = engine.attach(Degree)?.column(1);
    /// engine.apply(Batch::new().add_edges(&[1, 2, 2], &[2, 1, 3], None)?)?;
    /// assert_eq!(engine.column(out_degree).unwrap().1, [1, 2, 0].map(Value::Count));
    /// assert_eq!(engine.top(out_degree, 1, Order::Descending), Some(vec![(2.into(), Value::Count(2))]));
    /// # Ok::<(), graphfly::Error>(())
    /// ```
    pub fn column(&self, query: Query) -> Option<(Vec<Name>, Vec<Value>)> {
        self.workers.results().column(query)
    }

    /// The `count` vertices whose values in a query's column come first, ties in vertex order. It reads
    /// every vertex. None if the query is not this engine's.
    pub fn top(&self, query: Query, count: usize, order: Order) -> Option<Vec<(Name, Value)>> {
        self.workers.results().top(query, count, order)
    }

    /// A handle through which other threads read the results of the last whole batch, while the next is
    /// applied. Neither waits for the other.
    ///
    /// While a clone of it lives, the engine keeps two copies of the results, and each batch brings one
    /// up to date at the cost of what changed. It is not brought up to date in the other modes.
    ///
    /// ```
    /// use graphfly::{Batch, Engine, Options, Value, algorithm::Bfs};
    ///
    /// let mut engine = Engine::new(Options::new())?;
    /// let (level, reader) = (engine.attach(Bfs::new([0]))?, engine.result_handle());
    /// let other = std::thread::spawn(move || {
    ///     let results = reader.latest();
    ///     assert_eq!(results.value(level, results.batch() + 1), None);
    /// });
    /// (0..100).try_for_each(|at| engine.apply(Batch::new().add(at, at + 1)).map(drop))?;
    /// other.join().unwrap();
    /// # Ok::<(), graphfly::Error>(())
    /// ```
    pub fn result_handle(&mut self) -> ResultHandle {
        self.manager.publisher.result_handle(&mut self.workers, self.manager.position, self.manager.batch)
    }

    /// The path along key edges that gives a vertex its value, from where that began to the vertex:
    /// for `sssp`, a shortest path. For `reach` it is from the first source that has one.
    ///
    /// None if the vertex is absent or unreached, or the query is not selective.
    pub fn path(&self, query: Query, vertex: impl Into<Name>) -> Option<Vec<Name>> {
        path(&self.workers, query, self.slot(vertex)?)
    }

    /// The sources and seeds that have never been vertices.
    pub fn missing_sources(&self) -> Vec<Name> {
        missing_sources(&self.workers.local)
    }

    /// Whether the graph has this vertex.
    pub fn contains(&self, vertex: impl Into<Name>) -> bool {
        self.slot(vertex).is_some()
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> u64 {
        self.workers.local.store.vertices
    }

    /// The number of edges. An undirected edge counts once.
    pub fn edge_count(&self) -> u64 {
        self.workers.local.store.edges
    }

    /// The number of updates applied, not counting those loaded.
    pub fn position(&self) -> u64 {
        self.manager.position
    }

    /// The weight of the edge from one vertex to another, or of the lightest of parallel ones. It takes
    /// constant time, or as many steps as there are parallel edges.
    pub fn weight(&self, from: impl Into<Name>, to: impl Into<Name>) -> Option<f64> {
        let edges = self.workers.row(Side::Out, self.slot(from)?, Some(self.slot(to)?));
        edges.into_iter().map(|(_, weight)| weight).min_by(f64::total_cmp)
    }

    /// The target and the weight of each edge from a vertex, by target in vertex order. None if there is
    /// no such vertex.
    ///
    /// ```
    /// use graphfly::{Batch, Engine, Options};
    ///
    /// let mut engine = Engine::new(Options::new())?;
    /// engine.apply(Batch::new().add_weighted(1, 3, 2.5).add(1, 2))?;
    /// assert_eq!(engine.out_edges(1), Some(vec![(2.into(), 1.0), (3.into(), 2.5)]));
    /// assert_eq!((engine.weight(1, 3), engine.weight(3, 1)), (Some(2.5), None));
    /// # Ok::<(), graphfly::Error>(())
    /// ```
    pub fn out_edges(&self, vertex: impl Into<Name>) -> Option<Vec<(Name, f64)>> {
        Some(self.neighbours(Side::Out, self.slot(vertex)?))
    }

    /// The same for the edges to a vertex. In an undirected graph they are its out-edges.
    pub fn in_edges(&self, vertex: impl Into<Name>) -> Option<Vec<(Name, f64)>> {
        Some(self.neighbours(self.workers.local.store.shape.incoming(), self.slot(vertex)?))
    }

    fn neighbours(&self, side: Side, slot: Slot) -> Vec<(Name, f64)> {
        let (mut edges, results) = (self.workers.row(side, slot, None), self.workers.local.results());
        edges.sort_by(|a, b| results.order.get(a.0).cmp(&results.order.get(b.0)).then(a.1.total_cmp(&b.1)));
        edges.into_iter().map(|(other, weight)| (results.name(other), weight)).collect()
    }

    /// Every edge's source, target and weight, in no particular order. Across ranks they are all fetched first.
    pub fn edges(&self) -> impl Iterator<Item = (Name, Name, f64)> + '_ {
        let (store, results, mut fetched) =
            (&self.workers.local.store, self.workers.local.results(), Vec::new());
        if !self.workers.are_local() {
            self.workers.for_each_edge(|from, to, weight| fetched.push((from, to, weight)));
        }
        let local = store.local_flows().flat_map(move |flow| {
            let mut edges = Vec::new();
            store.for_each_edge_of(flow, |from, to, weight| edges.push((from, to, weight)));
            edges
        });
        local.chain(fetched).map(move |(from, to, weight)| (results.name(from), results.name(to), weight))
    }

    /// The vertices of each flow that has any.
    #[doc(hidden)]
    pub fn flows(&self) -> Vec<Vec<Name>> {
        let (store, results) = (&self.workers.local.store, self.workers.local.results());
        let names = |flow| store.vertices_of(flow).map(|slot| results.name(slot)).collect();
        (1..store.flows()).map(names).filter(|flow: &Vec<Name>| !flow.is_empty()).collect()
    }
}
