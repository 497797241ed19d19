"""One job in each library: load a frame of edges, apply batches, and read components and ranks.

Vertices are numbered from 0, as NetworKit and igraph need. Every update is valid, and none shares its edge.
"""

import tempfile
from typing import Any, Protocol

import numpy as np
import pandas as pd

import graphfly as gf

THREADS = 2
DAMPING = 0.85
TOLERANCE = 1e-6
# An iteration that moves all ranks by this much together is within the tolerance.
LAST_MOVE = TOLERANCE * (1 - DAMPING) / DAMPING


class Contender(Protocol):
    def __init__(self, edges: pd.DataFrame, vertices: int) -> None: ...

    def edge_count(self) -> int: ...

    def apply(self, updates: pd.DataFrame) -> None: ...

    def read(self) -> tuple[Any, Any]:
        """Each vertex's component and rank, as arrays in vertex order."""


def split(updates: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    adds = updates["op"] == "a"
    return updates[adds], updates[~adds]


class GraphFly:
    def __init__(self, edges: pd.DataFrame, vertices: int) -> None:
        self.graph = gf.Graph(edges, vertices=range(vertices), threads=THREADS, progress=False)

    def edge_count(self) -> int:
        return self.graph.edge_count

    def apply(self, updates: pd.DataFrame) -> None:
        self.graph.apply(updates)

    def read(self) -> tuple[Any, Any]:
        self.graph.cc()
        self.graph.pagerank(damping=DAMPING, tolerance=TOLERANCE)
        results = self.graph.to_pandas()
        return results["component"].to_numpy(), results["rank"].to_numpy()


class NetworKit:
    """Computes from scratch: it has no dynamic PageRank, and its dynamic components fail on deletions."""

    def __init__(self, edges: pd.DataFrame, vertices: int) -> None:
        import networkit

        self.library = networkit
        networkit.setNumberOfThreads(THREADS)
        self.graph = networkit.Graph(vertices, directed=True)
        self.add(edges)

    def add(self, edges: pd.DataFrame) -> None:
        self.graph.addEdges(tuple(edges[end].to_numpy(np.uint64, copy=True) for end in ("source", "target")))

    def edge_count(self) -> int:
        return int(self.graph.numberOfEdges())

    def apply(self, updates: pd.DataFrame) -> None:
        added, deleted = split(updates)
        self.add(added)
        for u, v in zip(deleted["source"].tolist(), deleted["target"].tolist(), strict=True):
            self.graph.removeEdge(u, v)

    def read(self) -> tuple[Any, Any]:
        components = self.library.components.WeaklyConnectedComponents(self.graph).run()
        centrality = self.library.centrality
        sinks = centrality.SinkHandling.DistributeSinks
        ranks = centrality.PageRank(self.graph, damp=DAMPING, tol=LAST_MOVE, distributeSinks=sinks)
        ranks.norm = centrality.Norm.L1_NORM
        return np.array(components.getPartition().getVector()), np.array(ranks.run().scores())


class Igraph:
    """Computes from scratch. Its PageRank has a fixed tolerance, which is finer than the others'."""

    def __init__(self, edges: pd.DataFrame, vertices: int) -> None:
        import igraph

        self.graph = igraph.Graph(vertices, edges[["source", "target"]].to_numpy(), directed=True)

    def edge_count(self) -> int:
        return int(self.graph.ecount())

    def apply(self, updates: pd.DataFrame) -> None:
        added, deleted = (rows[["source", "target"]].to_numpy().tolist() for rows in split(updates))
        self.graph.add_edges(added)
        self.graph.delete_edges(self.graph.get_eids(deleted))

    def read(self) -> tuple[Any, Any]:
        components = self.graph.connected_components("weak").membership
        return np.array(components), np.array(self.graph.pagerank(damping=DAMPING))


class Raphtory:
    """Keeps the graph's history, and computes from scratch on its latest snapshot."""

    def __init__(self, edges: pd.DataFrame, vertices: int) -> None:
        import raphtory

        self.library, self.time, self.vertices = raphtory, 0, vertices
        self.graph = raphtory.PersistentGraph()
        if vertices:
            self.graph.load_nodes(pd.DataFrame({"id": np.arange(vertices), "time": 0}), time="time", id="id")
        self.graph.load_edges(edges.assign(time=0), time="time", src="source", dst="target")

    def edge_count(self) -> int:
        return int(self.graph.snapshot_latest().count_edges())

    def apply(self, updates: pd.DataFrame) -> None:
        self.time += 1
        added, deleted = split(updates.assign(time=self.time))
        self.graph.load_edges(added, time="time", src="source", dst="target")
        self.graph.load_edge_deletions(deleted, time="time", src="source", dst="target")

    def read(self) -> tuple[Any, Any]:
        algorithms, latest = self.library.algorithms, self.graph.snapshot_latest()
        # Its bound is on the mean move, and not on their sum.
        bound = LAST_MOVE / self.vertices
        ranks = algorithms.pagerank(latest, 1000, bound, use_l2_norm=False, damping_factor=DAMPING)
        components = algorithms.weakly_connected_components(latest)
        return self.column(components, "component_id"), self.column(ranks, "pagerank_score")

    def column(self, state: Any, name: str) -> Any:
        # A file is its only way out without a Python object for each vertex.
        with tempfile.NamedTemporaryFile(suffix=".parquet") as file:
            state.to_parquet(file.name, "id")
            return pd.read_parquet(file.name).astype({"id": int}).sort_values("id")[name].to_numpy()


CONTENDERS: dict[str, type[Contender]] = {
    "GraphFly": GraphFly,
    "NetworKit": NetworKit,
    "igraph": Igraph,
    "Raphtory": Raphtory,
}
