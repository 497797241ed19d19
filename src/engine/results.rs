//! Reading an engine's graph and results.

use super::front::missing_sources;
use super::{Engine, Query};
use crate::node::Results;
use crate::{Name, Value};

impl Engine {
    /// Across ranks, the first reading after a batch fetches them.
    #[inline]
    fn results(&self) -> Results<'_> {
        self.node.mirror();
        self.node.results()
    }

    /// The result columns of all queries, in the order in which they were attached.
    pub fn columns(&self) -> Vec<String> {
        self.node.results().columns()
    }

    /// A vertex's value in a query's first column. None if there is no such vertex.
    pub fn value(&self, query: Query, vertex: impl Into<Name>) -> Option<Value> {
        self.results().value(self.front.index(query)?, self.front.intake.names.slot(&vertex.into())?)
    }

    /// A vertex's value in every column.
    pub fn row(&self, vertex: impl Into<Name>) -> Option<Vec<Value>> {
        Some(self.results().row(self.front.intake.names.slot(&vertex.into())?))
    }

    /// Every vertex with its values, in vertex order: integers by value, then texts by first appearance.
    pub fn rows(&self) -> impl Iterator<Item = (Name, Vec<Value>)> + '_ {
        self.results().rows()
    }

    /// Visits the [`rows`](Self::rows) without allocating for each, until `visit` fails.
    pub fn try_for_each_row<E>(&self, visit: impl FnMut(&Name, &[Value]) -> Result<(), E>) -> Result<(), E> {
        self.results().try_for_each_row(visit)
    }

    /// The path along key edges that gives a vertex its value, from where that began to the vertex:
    /// for `sssp`, a shortest path. For `reach` it is from the first source that has one.
    ///
    /// None if the vertex is absent or unreached, or the query is not selective.
    pub fn path(&self, query: Query, vertex: impl Into<Name>) -> Option<Vec<Name>> {
        self.node.mirror_key_edges();
        self.front.path(&self.node, query, &vertex.into())
    }

    /// The sources and seeds that have never been vertices.
    pub fn missing_sources(&self) -> Vec<Name> {
        missing_sources(&self.node)
    }

    /// Whether the graph has this vertex.
    pub fn contains(&self, vertex: impl Into<Name>) -> bool {
        self.front.intake.names.slot(&vertex.into()).is_some()
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> u64 {
        self.node.store.vertices
    }

    /// The number of edges. An undirected edge counts once.
    pub fn edge_count(&self) -> u64 {
        self.node.store.edges
    }

    /// The number of updates applied, not counting those loaded.
    pub fn position(&self) -> u64 {
        self.front.position
    }

    /// Every edge's source, target and weight, in no particular order. Across ranks they are all fetched first.
    pub fn edges(&self) -> impl Iterator<Item = (Name, Name, f64)> + '_ {
        let (store, results) = (&self.node.store, self.node.results());
        let mut fetched = Vec::new();
        if self.node.ranks.is_cluster() {
            self.node.for_each_edge(|from, to, weight| fetched.push((from, to, weight)));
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
        let names =
            |flow| self.node.store.vertices_of(flow).map(|slot| self.node.results().name(slot)).collect();
        (1..self.node.store.flows()).map(names).filter(|flow: &Vec<Name>| !flow.is_empty()).collect()
    }
}
