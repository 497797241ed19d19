import gc
import math
import weakref
from collections.abc import Mapping

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import graphfly as gf


def test_a_result_is_a_mapping_that_stays_current():
    g = gf.Graph([(1, 2, 1.5), (2, "x", 1)])
    far = g.sssp(1)
    items = far.items()
    g.add(3, 1)
    expected = {1: 0, 2: 1.5, 3: math.inf, "x": 2.5}
    assert isinstance(far, Mapping)
    assert pd.Series(far).to_dict() == {**far} == expected
    assert far == dict(far) == dict(items) == expected
    assert (list(far), list(far.values()), len(far)) == (list(expected), list(expected.values()), 4)
    assert (far.get(9), far.get(9, 0), "x" in far, 9 in far) == (None, 0, True, False)
    assert (far.top(2), far.top(1, ascending=True), far.top(0)) == ([(3, math.inf), ("x", 2.5)], [(1, 0)], [])
    assert (far.path("x"), far.path(3)) == ([1, 2, "x"], None)
    for vertex in far:
        g.remove_vertex(vertex)
    assert dict(far) == {}


@pytest.mark.parametrize("vertex", [9, "nobody", None, (1, 2), True, ""])
def test_a_missing_vertex_is_a_key_error(vertex):
    g = gf.Graph([(1, 2)])
    for read in (g.bfs(1).__getitem__, g.degree().__getitem__, g.bfs(1).path, g.out_edges, g.in_edges):
        with pytest.raises(KeyError) as caught:
            read(vertex)
        assert caught.value.args == (vertex,)


def test_what_a_result_cannot_do_is_refused():
    g = gf.Graph([(1, 2)])
    for call, cause in [
        (g.cc().top, "numeric"),
        (lambda: g.degree().column("degree"), "in_degree, out_degree"),
        (lambda: g.pagerank().path(2), "no paths"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()


def test_tables_have_the_commands_columns_and_values(command):
    command("sssp,bfs,cc,degree inputs/roads.txt --source mill -o all.csv")
    g = gf.Graph("inputs/roads.txt")
    g.sssp("mill"), g.bfs("mill"), g.cc(), g.degree()
    expected = pd.read_csv("all.csv").astype({"distance": float})
    for frame in (g.to_pandas(), pl.DataFrame(g).to_pandas(), pa.table(g).to_pandas()):
        pd.testing.assert_frame_equal(frame, expected)
    assert pl.DataFrame(g.degree()).to_pandas().equals(expected[["vertex", "in_degree", "out_degree"]])
    assert pl.DataFrame(g.bfs("mill")).columns == ["vertex", "level"]


def test_a_columns_type_does_not_depend_on_what_is_reached():
    g = gf.Graph([(1, 2**62 + 1)])
    g.bfs(1), g.cc(), g.reach(1), g.lp({2**62 + 1: "x"})
    types = [pa.int64(), pa.float64(), pa.int64(), pa.list_(pa.int64()), pa.large_string(), pa.float64()]
    assert pa.table(g).schema.types == types
    assert list(pa.table(g).to_pylist()[0].values()) == [1, 0, 1, [1], None, 0]
    g.add("a", 1)
    assert g.to_pandas().vertex.tolist() == ["1", str(2**62 + 1), "a"]
    assert pa.table(g)["vertex"].to_pylist() == ["1", str(2**62 + 1), "a"]


def test_a_frame_is_a_copy_that_can_be_changed():
    rank = gf.Graph([(1, 2), (2, 1)]).pagerank()
    frame = rank.to_pandas()
    frame.loc[0, "rank"] = 7
    assert (frame["rank"][0], rank[1]) == (7, pytest.approx(0.5))


def test_reprs_are_short_and_html_is_escaped():
    g = gf.Graph([("<b>", 0), *((0, v) for v in range(1, 2000))], undirected=True)
    level = g.bfs(0)
    assert repr(g) == "<Graph of 2,001 vertices, 2,000 edges, undirected; level>"
    assert repr(level) == "<Result level of 2,001 vertices: {0: 0, 1: 1, 2: 1, 3: 1, 4: 1, ...}>"
    assert [table._repr_html_().count("<tr>") for table in (g, level, g.edges())] == [12] * 3
    assert "&lt;b&gt;" in gf.Graph([("<b>", 0)])._repr_html_()
    g.close()
    assert (repr(g), repr(level)) == ("<Graph: the graph is closed>", "<Result level: the graph is closed>")


def test_a_result_keeps_its_graph_and_a_cycle_is_collected():
    level = gf.Graph([(1, 2)]).bfs(1)
    gc.collect()
    assert level[2] == 1

    def cyclic():
        g = gf.Graph(state="state")
        level = g.bfs(1)
        g.when("level<1", lambda _: (g, level))
        return weakref.ref(g)

    graph = cyclic()
    gc.collect()
    assert graph() is None
    assert gf.Graph(state="state").columns == ["level"]


def test_a_report_has_the_modularity_while_leiden_runs():
    g = gf.Graph([(1, 2), (2, 3), (3, 1), (7, 8)])
    assert g.add(8, 9).modularity is None
    g.leiden()
    assert g.add(9, 7).modularity == pytest.approx(0.5)


def test_a_merge_with_the_input_keeps_names_that_are_digits():
    payments = pd.DataFrame({"src": ["ann", "12345"], "dst": ["12345", "007"]})
    degree = gf.Graph(payments).degree().to_pandas()
    assert payments.merge(degree, left_on="src", right_on="vertex").in_degree.tolist() == [0, 1]
