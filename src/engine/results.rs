//! Reading an engine's graph and results.

use super::batch::Engine;
use crate::cluster::ResultRow;
use crate::manager::{missing_sources, path};
use crate::store::{Side, Slot, VACANT};
use crate::top::Top;
use crate::{Name, Order, Query, ResultHandle, Value};

impl Engine {
    #[inline]
    pub(super) fn slot(&self, vertex: impl Into<Name>) -> Option<Slot> {
        self.manager.slot(&self.workers, &vertex.into())
    }

    /// The rows of a job, as the Workers send them.
    fn fetch_rows(&self) -> impl Iterator<Item = ResultRow> {
        self.workers.fetch_rows(false).flatten()
    }

    fn fetch_column(&self, query: Query) -> Option<impl Iterator<Item = (Name, Value)>> {
        let column = self.workers.local.results().column_of(query)?;
        Some(self.fetch_rows().map(move |mut row| (row.name, row.values.swap_remove(column))))
    }

    /// The result columns of all queries, in the order in which they were attached.
    pub fn columns(&self) -> Vec<String> {
        self.workers.local.results().columns()
    }

    /// A vertex's value in a query's [column](Query::column). None if there is no such vertex.
    pub fn value(&self, query: Query, vertex: impl Into<Name>) -> Option<Value> {
        self.workers.value(query, self.slot(vertex)?)
    }

    /// A vertex's value in every column.
    pub fn row(&self, vertex: impl Into<Name>) -> Option<Vec<Value>> {
        self.workers.values(&[self.slot(vertex)?]).pop()
    }

    /// Every vertex with its values, in vertex order: integers by value, then texts by first appearance.
    pub fn rows(&self) -> impl Iterator<Item = (Name, Vec<Value>)> + '_ {
        let held = self.workers.are_local().then(|| self.workers.local.results().rows());
        let fetched = held.is_none().then(|| self.fetch_rows().map(|row| (row.name, row.values)));
        held.into_iter().flatten().chain(fetched.into_iter().flatten())
    }

    /// Visits the [`rows`](Self::rows) without allocating for each, until `visit` fails.
    pub fn try_for_each_row<E>(
        &self,
        mut visit: impl FnMut(&Name, &[Value]) -> Result<(), E>,
    ) -> Result<(), E> {
        match self.workers.are_local() {
            true => self.workers.local.results().try_for_each_row(visit),
            false => self.fetch_rows().try_for_each(|row| visit(&row.name, &row.values)),
        }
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
        match self.workers.are_local() {
            true => self.workers.local.results().column(query),
            false => Some(self.fetch_column(query)?.unzip()),
        }
    }

    /// The `count` vertices whose values in a query's column come first, ties in vertex order. It reads
    /// every vertex. None if the query is not this engine's.
    pub fn top(&self, query: Query, count: usize, order: Order) -> Option<Vec<(Name, Value)>> {
        if self.workers.are_local() {
            return self.workers.local.results().top(query, count, order);
        }
        let mut top = Top::new(count, order);
        self.fetch_column(query)?.for_each(|(name, value)| top.offer(&value, || (name, value.clone())));
        Some(top.into_items().collect())
    }

    /// A handle through which other threads read the results of the last whole batch, while the next is
    /// applied. Neither waits for the other.
    ///
    /// While a clone of it lives, the engine keeps two copies of the results, and each batch brings one
    /// up to date at the cost of what changed. It is not brought up to date in the other modes. Across ranks, the
    /// Manager holds those, and a third.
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
        let (others, weights): (Vec<_>, Vec<_>) = self.workers.row(side, slot, None).into_iter().unzip();
        let mut edges = Vec::from_iter(self.workers.names(&others).into_iter().zip(weights));
        edges.sort_by(|((a, _), first), ((b, _), second)| a.cmp(b).then(first.total_cmp(second)));
        edges.into_iter().map(|((_, name), weight)| (name, weight)).collect()
    }

    /// Every edge's source, target and weight, in no particular order. Across ranks they are all fetched first.
    pub fn edges(&self) -> impl Iterator<Item = (Name, Name, f64)> + '_ {
        let (store, results) = (&self.workers.local.store, self.workers.local.results());
        let (mut ends, mut weights) = (Vec::new(), Vec::new());
        if !self.workers.are_local() {
            self.workers.for_each_edge(|from, to, weight| {
                ends.extend([from, to]);
                weights.push(weight);
            });
        }
        let mut ends = self.workers.names(&ends).into_iter().map(|(_, name)| name);
        let fetched =
            weights.into_iter().filter_map(move |weight| Some((ends.next()?, ends.next()?, weight)));
        let local = store.local_flows().flat_map(move |flow| {
            let mut edges = Vec::new();
            store.for_each_edge_of(flow, |from, to, weight| {
                edges.push((results.name(from), results.name(to), weight))
            });
            edges
        });
        local.chain(fetched)
    }

    /// The vertices of each flow that has any.
    #[doc(hidden)]
    pub fn flows(&self) -> Vec<Vec<Name>> {
        let store = &self.workers.local.store;
        let names = |flow| {
            let names = self.workers.names(&Vec::from_iter(store.shape.slots(flow))).into_iter();
            names.filter(|&(order, _)| order != VACANT).map(|(_, name)| name).collect()
        };
        (1..store.flows()).map(names).filter(|flow: &Vec<Name>| !flow.is_empty()).collect()
    }
}
