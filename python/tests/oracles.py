"""What each algorithm must give, by NetworkX. A graph's `order` lists its vertices in vertex order."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest

SOURCES = [0, "ann"]
SEEDS = {1: "red", "bo": "blue"}


def sources(graph):
    return [source for source in SOURCES if source in graph]


def distances(graph, weight):
    found = (
        nx.multi_source_dijkstra_path_length(graph, sources(graph), weight=weight) if sources(graph) else {}
    )
    return {vertex: found.get(vertex, math.inf) for vertex in graph}


def firsts(graph, groups):
    return {v: (min(group, key=graph.graph["order"].index), len(group)) for group in groups for v in group}


def simple(graph):
    plain = nx.Graph(graph)
    plain.remove_edges_from(list(nx.selfloop_edges(plain)))
    return plain


def arcs(graph):
    return nx.MultiDiGraph(graph.to_directed())


def bfs(graph, result):
    assert dict(result) == distances(graph, lambda *_: 1)


def sssp(graph, result):
    assert dict(result) == distances(graph, "weight")
    for vertex, distance in result.items():
        path = result.path(vertex)
        assert (path is None) == (distance == math.inf)
        if path:
            assert (path[0] in SOURCES, path[-1]) == (True, vertex)
            assert nx.path_weight(graph, path, "weight") == distance


def sswp(graph, result):
    widths, edges = dict.fromkeys(graph, 0), list(arcs(graph).edges(data="weight"))
    for least in [*sorted({weight for *_, weight in edges}), math.inf]:
        wide = nx.DiGraph((u, v) for u, v, weight in edges if weight >= least)
        wide.add_nodes_from(graph)
        for source in sources(graph):
            widths.update(dict.fromkeys(nx.descendants(wide, source) | {source}, least))
    assert dict(result) == widths


def reach(graph, result):
    assert dict(result) == {v: tuple(s for s in sources(graph) if nx.has_path(graph, s, v)) for v in graph}


def cc(graph, result):
    components = firsts(graph, nx.connected_components(simple(graph)))
    assert dict(result) == {vertex: first for vertex, (first, _) in components.items()}


def ranks(graph, result, **options):
    expected = nx.pagerank(arcs(graph), tol=1e-12, max_iter=1000, **options)
    assert set(result) == set(expected)
    assert sum(abs(result[vertex] - rank) for vertex, rank in expected.items()) <= 1.001e-6


def pagerank(graph, result):
    ranks(graph, result, weight=None)


def lp(graph, result):
    order = graph.graph["order"]
    assert list(result) == order
    if not order:
        return
    incoming = nx.to_numpy_array(arcs(graph), order).T
    totals = incoming.sum(1, keepdims=True)
    step = 0.85 * incoming / np.where(totals > 0, totals, 1)
    step[[vertex in SEEDS for vertex in order]] = 0
    scores = {
        label: np.linalg.solve(np.eye(len(order)) - step, [float(vertex == seed) for vertex in order])
        for seed, label in SEEDS.items()
    }
    for at, (label, score) in enumerate(result.values()):
        best = max(own[at] for own in scores.values())
        assert score == pytest.approx(best, abs=1.001e-6)
        assert (0 if label is None else scores[label][at]) == pytest.approx(best, abs=2.002e-6)


def communities(graph, result):
    place, labels, edges = graph.graph["order"].index, {vertex: vertex for vertex in graph}, arcs(graph)
    for _ in range(10):
        heard = {vertex: Counter() for vertex in graph}
        for u, v in edges.edges():
            heard[u][labels[v]] += 1
            heard[v][labels[u]] += 1
        labels = {
            v: min(heard[v].items(), key=lambda item: (-item[1], place(item[0])), default=[labels[v]])[0]
            for v in graph
        }
    assert dict(result) == labels


def colour(graph, result):
    plain = simple(graph)
    assert set(result) == set(graph)
    assert all(result[u] != result[v] for u, v in plain.edges)
    assert all(1 <= result[vertex] <= graph.degree(vertex) + 1 for vertex in graph)


def degree(graph, result):
    edges = arcs(graph)
    assert dict(result) == {vertex: (edges.in_degree(vertex), edges.out_degree(vertex)) for vertex in graph}


def weighted_pagerank(graph, result):
    ranks(graph, result, weight="weight")


def ppr(graph, result):
    if sources(graph):
        ranks(graph, result, weight=None, personalization=dict.fromkeys(sources(graph), 1))
    else:
        assert dict(result) == dict.fromkeys(graph, 0)


def sizes(graph, result):
    assert dict(result) == firsts(graph, nx.connected_components(simple(graph)))


def via(graph, result):
    assert dict(result.column("distance")) == distances(graph, "weight")
    for vertex, (distance, before) in result.items():
        if before is None:
            assert vertex in SOURCES or distance == math.inf
        else:
            assert result[before].distance + nx.path_weight(graph, [before, vertex], "weight") == distance


def scc(graph, result):
    assert dict(result) == firsts(graph, nx.strongly_connected_components(arcs(graph)))


def kcore(graph, result):
    assert dict(result) == nx.core_number(simple(graph))


def triangles(graph, result):
    assert dict(result) == nx.triangles(simple(graph))


def clustering(graph, result):
    expected, edges = {}, arcs(graph)
    for vertex, around in simple(graph).adjacency():
        joined = [edges.has_edge(u, v) for u in around for v in around if u != v]
        expected[vertex] = sum(joined) / max(len(joined), 1)
    assert dict(result) == pytest.approx(expected)


def leiden(graph, result):
    assert set(result) == set(graph)
    clusters = nx.utils.groups(dict(result)).values()
    assert all(nx.is_connected(simple(graph).subgraph(cluster)) for cluster in clusters)
    edges = nx.MultiGraph(list(graph.edges()))
    edges.add_nodes_from(graph)
    if edges.size():
        good = nx.community.louvain_communities(edges, seed=1)
        assert nx.community.modularity(edges, clusters) >= nx.community.modularity(edges, good) - 0.25


# Each with its algorithm and that one's arguments.
CASES = {
    bfs: ("bfs", {"source": SOURCES}),
    sssp: ("sssp", {"source": SOURCES}),
    sswp: ("sswp", {"source": SOURCES}),
    reach: ("reach", {"source": SOURCES}),
    cc: ("cc", {}),
    pagerank: ("pagerank", {}),
    lp: ("lp", {"seeds": SEEDS}),
    communities: ("communities", {}),
    colour: ("colour", {}),
    degree: ("degree", {}),
    weighted_pagerank: ("pagerank", {"weighted": True}),
    ppr: ("ppr", {"source": SOURCES}),
    sizes: ("cc", {"sizes": True}),
    via: ("sssp", {"source": SOURCES, "paths": True}),
    scc: ("scc", {}),
    kcore: ("kcore", {}),
    triangles: ("triangles", {}),
    clustering: ("clustering", {}),
    leiden: ("leiden", {}),
}
