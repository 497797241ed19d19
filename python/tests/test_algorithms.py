import inspect
import json

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import CASES

import graphfly as gf
from graphfly import _core

REGISTRY = {one["entry"]["name"]: one for one in json.loads(_core.registry())}

vertices = st.sampled_from([0, 1, 2, 3, 4, 2**62, "ann", "bo", "007"])
additions = st.tuples(st.just("a"), vertices, vertices, st.sampled_from([0, 0.5, 1, 2, 7.25]))
deletions = st.tuples(st.just("d"), vertices, vertices)
# An integer deletes whichever edge is there, as few pairs drawn at random are.
updates = st.one_of(
    additions,
    additions.map(tuple),
    deletions,
    st.integers(0, 50),
    st.tuples(st.sampled_from(["av", "dv"]), vertices),
)


def follow(model, update):
    if isinstance(update, int):
        edges = list(model.edges())
        update = ("d", *(edges[update % len(edges)] if edges else (0, 0)))
    match update:
        case ("a", u, v, weight):
            model.add_edge(u, v, weight=weight)
        case ("d", u, v) if model.has_edge(u, v) and model.is_multigraph():
            model.remove_edge(u, v, max(model[u][v], key=lambda key: model[u][v][key]["weight"]))
        case ("d", u, v) if model.has_edge(u, v):
            model.remove_edge(u, v)
        case ("av", vertex):
            model.add_node(vertex)
        case ("dv", vertex) if vertex in model:
            model.remove_node(vertex)
    model.graph["order"] = sorted(model, key=lambda v: (0, v) if isinstance(v, int) else (1, 0))
    return update


@pytest.mark.filterwarnings("ignore:.*not a vertex so far")
@pytest.mark.parametrize("check", CASES, ids=lambda check: check.__name__)
@given(
    kind=st.sampled_from([nx.DiGraph, nx.Graph, nx.MultiDiGraph, nx.MultiGraph]),
    initial=st.lists(additions, max_size=15),
    batches=st.lists(st.lists(updates, min_size=1, max_size=6), min_size=3, max_size=8),
    threads=st.integers(1, 2),
)
def test_each_algorithm_agrees_with_networkx_after_every_batch(check, kind, initial, batches, threads):
    model, (name, arguments) = kind(order=[]), CASES[check]
    for update in initial:
        follow(model, update)
    with gf.Graph(model, threads=threads) as g:
        result = getattr(g, name)(**arguments)
        check(model, result)
        for batch in batches:
            report = g.apply([follow(model, update) for update in batch])
            assert (list(g), report.edges) == (model.graph["order"], model.number_of_edges())
            check(model, result)
        g.verify()


def test_every_algorithm_is_checked():
    assert {name for name, _ in CASES.values()} == set(REGISTRY)


@pytest.mark.parametrize("name", REGISTRY)
def test_each_entry_of_the_registry_has_a_method_with_its_parameters_and_defaults(name):
    entry, defaults, method = REGISTRY[name]["entry"], REGISTRY[name]["defaults"], getattr(gf.Graph, name)
    parameters = inspect.signature(method).parameters
    assert set(parameters) - {"self"} == set(entry["parameters"])
    assert all(getattr(gf.Graph, alias) is method for alias in entry["aliases"])
    assert all(f"`{column['name']}`" in method.__doc__ for column in entry["columns"])
    for key, parameter in parameters.items():
        if parameter.default not in (None, parameter.empty) and defaults[key] is not None:
            assert parameter.default == defaults[key]
    assert inspect.signature(gf.Graph).parameters["tolerance"].default == defaults["tolerance"]


@pytest.mark.parametrize(
    ("call", "flags"),
    [
        (lambda g: g.pagerank(damping=0.5, iterations=3), "pagerank --damping 0.5 --iterations 3"),
        (lambda g: g.communities(iterations=1), "communities --iterations 1"),
        (lambda g: g.communities(), "communities"),
        (lambda g: g.colour(priority="degree"), "colour --priority degree"),
        (
            lambda g: g.lp("inputs/districts.txt", damping=0.4),
            "lp --seeds inputs/districts.txt --damping 0.4",
        ),
    ],
)
def test_parameters_mean_what_the_flags_do(command, call, flags):
    rows = map(json.loads, command(f"{flags} inputs/roads.txt -o o.jsonl") or open("o.jsonl"))  # noqa: SIM115
    frame = call(gf.Graph("inputs/roads.txt")).to_pandas().astype(object)
    found = frame.where(frame.notna(), None).to_dict("records")
    assert found == [pytest.approx(row, abs=1e-6) for row in rows]


def test_the_same_call_gives_the_same_columns_and_another_gets_a_number():
    g = gf.Graph("inputs/roads.txt")
    depot, again, mill = g.sssp("depot"), g.sssp(["depot"]), g.sssp(source="mill")
    assert (g.columns, mill.columns) == (["distance", "distance_2"], ["distance"])
    assert (depot["bridge"], again["bridge"], mill["bridge"]) == (7, 7, 2)
    depot.detach()
    g.add("mill", "bridge", 1)
    assert (g.columns, g.to_pandas().set_index("vertex").distance_2["bridge"]) == (["distance_2"], 1)
    with pytest.raises(ValueError, match="detached"):
        again["bridge"]


def test_the_graphs_tolerance_is_the_default():
    g = gf.Graph("inputs/roads.txt", tolerance=1e-12)
    g.pagerank(), g.pagerank(tolerance=1e-12)
    assert g.columns == ["rank"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda g: g.sssp([]), "sssp needs a source"),
        (lambda g: g.sssp(None), "int or a str"),
        (lambda g: g.lp({}), "lp needs seeds"),
        (lambda g: g.lp({1: None}), "no label"),
        (lambda g: g.pagerank(damping=1), "damping"),
        (lambda g: g.pagerank(damping=float("nan")), "damping"),
        (lambda g: g.pagerank(tolerance=0), "tolerance"),
        (lambda g: g.pagerank(tolerance=1e-3, iterations=3), "does not apply"),
        (lambda g: g.colour(priority="age"), "hash"),
    ],
)
def test_bad_parameters_attach_nothing(call, cause):
    g = gf.Graph([(1, 2)])
    with pytest.raises(ValueError, match=cause):
        call(g)
    assert g.columns == []


def test_a_source_that_is_no_vertex_yet_gets_a_warning():
    g = gf.Graph([(1, 2)])
    with pytest.warns(gf.InputWarning, match="`9` is not a vertex") as caught:
        level = g.bfs(9)
    g.add(9, 1)
    assert (level[2], caught[0].filename) == (2, __file__)
