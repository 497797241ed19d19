from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import graphfly as gf

EDGES = [(0, 1, 0.5), (1, 2, 2.0), (2, 0, 4.0), (100, 1, 1.0)]
COLUMNS = dict(zip(["src", "dst", "weight"], map(list, zip(*EDGES, strict=True)), strict=True))
NAMED = [("ann", "bö", 1.5), ("bö", "a name of more than twelve bytes", 2.0), (7, "007", 3.0)]
TEXTS = {"src": [str(e[0]) for e in NAMED], "dst": [e[1] for e in NAMED], "weight": [e[2] for e in NAMED]}
WIDTHS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]


def edges(g):
    return sorted(g.edges(), key=str)


def ends(frame, dtype):
    return frame.astype({"src": dtype, "dst": dtype})


def chunked(table):
    return pa.concat_tables([table.slice(0, 1), table.slice(1, 0), table.slice(1)])


def arrow(columns, kind):
    return pa.table(columns).cast(pa.schema({"src": kind, "dst": kind, "weight": pa.float32()}))


INTEGERS = {
    "tuples": lambda: EDGES,
    "lists from a generator": lambda: (list(edge) for edge in EDGES),
    "NumPy's scalars": lambda: [(np.int16(u), np.uint64(v), np.float32(w)) for u, v, w in EDGES],
    "dict": lambda: COLUMNS,
    "array": lambda: np.array(EDGES),
    "Fortran array": lambda: np.asfortranarray(EDGES),
    "arrays": lambda: tuple(map(np.array, COLUMNS.values())),
    "big-endian": lambda: np.array(EDGES, ">f8"),
    "records": lambda: pd.DataFrame(COLUMNS).to_records(index=False),
    "unlabelled frame": lambda: pd.DataFrame(EDGES),
    "frame in reverse": lambda: pd.DataFrame(COLUMNS)[::-1],
    "frame with lists beside": lambda: pd.DataFrame({**COLUMNS, "tags": [[1], "x", None, {}]}),
    "decimals": lambda: pd.DataFrame({**COLUMNS, "weight": [Decimal(w) for w in COLUMNS["weight"]]}),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "reader": lambda: chunked(pa.table(COLUMNS)).to_reader(),
    "own edges": lambda: gf.Graph(EDGES).edges(),
    **{f"arrow {t}": lambda t=t: chunked(arrow(COLUMNS, t)) for t in WIDTHS},
    **{
        f"pandas {t}": lambda t=t: ends(pd.DataFrame(COLUMNS), t)
        for t in [*WIDTHS, "float64", "Int32", "UInt8", "int64[pyarrow]", "category", "object", "str"]
    },
}
NAMES = {
    "tuples": lambda: NAMED,
    "mixed objects": lambda: pd.DataFrame(NAMED, columns=list(TEXTS)),
    "NumPy's texts": lambda: tuple(map(np.array, TEXTS.values())),
    "chunks in pandas": lambda: chunked(pa.table(TEXTS)).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": lambda: pl.DataFrame(TEXTS),
    "polars' categoricals": lambda: pl.DataFrame(TEXTS).cast({"src": pl.Categorical, "dst": pl.Categorical}),
    **{
        f"arrow {t}": lambda t=t: chunked(arrow(TEXTS, t))
        for t in [pa.string(), pa.large_string(), pa.string_view(), pa.dictionary(pa.int8(), pa.string())]
    },
    **{
        f"pandas {t}": lambda t=t: ends(pd.DataFrame(TEXTS), t)
        for t in ["object", "string[python]", "string[pyarrow]", "category"]
    },
}


@pytest.mark.parametrize(
    ("make", "expected"),
    [pytest.param(make, EDGES, id=name) for name, make in INTEGERS.items()]
    + [pytest.param(make, NAMED, id=f"names: {name}") for name, make in NAMES.items()],
)
def test_each_kind_of_input_gives_the_same_graph(make, expected):
    assert edges(gf.Graph(make())) == sorted(expected, key=str)
    rows, g = make(), gf.Graph()
    if not isinstance(rows, list) and not hasattr(rows, "send"):
        assert (g.apply(rows).added, edges(g)) == (len(expected), sorted(expected, key=str))


@pytest.mark.filterwarnings("ignore::graphfly.InputWarning")
def test_each_sample_file_gives_the_commands_graph(checkout, command):
    samples = sorted((checkout / "tests/io/samples").glob("square.*"))
    assert len(samples) > 10
    for sample in samples:
        form = "adjacency-rows" if sample.suffix == ".rows" else None
        command(f"degree {sample} -o degrees.csv {f'--format {form}' if form else ''}")
        found = gf.Graph(sample, format=form).degree().to_pandas()
        pd.testing.assert_frame_equal(found, pd.read_csv("degrees.csv"))


def test_compressed_and_columnar_files():
    frame = pd.DataFrame(COLUMNS)
    frame.to_parquet("e.parquet")
    frame.to_csv("e.csv.xz", index=False)
    assert edges(gf.Graph("e.parquet")) == edges(gf.Graph(Path("e.csv.xz"))) == edges(gf.Graph(EDGES))


def test_keywords_choose_columns_rows_and_operations():
    log = pd.DataFrame(
        [("wire", "follow", "a", "b", 5), ("card", "follow", "b", "c", 6), ("wire", "follow", "c", "d", 7)]
        + [("wire", "unfollow", "a", "b", None)],
        columns=["way", "what", "who, first", "whom=", "sum"],
    )
    g = gf.Graph()
    ops = {"add": ["follow"], "delete": "unfollow"}
    g.apply(log, src="who, first", dst="whom=", weight="sum", op="what", ops=ops, where="way=wire")
    assert edges(g) == [("c", "d", 7)]
    assert edges(gf.Graph(np.array([[9, 1, 2, 3]]), columns="_,dst,src,weight")) == [(2, 1, 3)]
    assert edges(gf.Graph(np.array([[9, 1, 2, 3]]), src=2, dst=1, weight=0)) == [(2, 1, 9)]
    assert edges(gf.Graph({"src": [1], "dst": [2], "weight": [-1]}, weight=False)) == [(1, 2, 1)]


def test_a_vertex_is_an_int_or_a_str_as_in_files():
    g = gf.Graph([("7", "007"), (-1, 2**63), (7.0, 2**63 - 1)], vertices=["alone"])
    assert list(g) == [7, 2**63 - 1, "007", "-1", str(2**63), "alone"]
    assert [v in g for v in (7, "7", -1, np.int8(7), 8, True, None, [7])] == [True] * 4 + [False] * 4


@pytest.mark.parametrize("kind", [scipy.sparse.coo_array, scipy.sparse.csc_matrix])
def test_a_sparse_matrix_has_a_vertex_for_each_row(kind):
    g = gf.Graph(kind(([1.5, 2, 4], ([0, 0, 2], [1, 1, 0])), shape=(4, 4)))
    assert (list(g), edges(g)) == ([0, 1, 2, 3], [(0, 1, 3.5), (2, 0, 4)])
    assert edges(gf.Graph(kind(np.eye(1, dtype=bool)))) == [(0, 0, 1)]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_there_and_back(kind):
    graph = kind()
    graph.add_weighted_edges_from([*NAMED, ("ann", "bö", 9), ("ann", "ann", 1)])
    graph.add_node("alone")
    back = gf.Graph(graph).to_networkx()
    assert (type(back), set(back)) == (kind, set(graph))
    assert (nx.to_numpy_array(back, list(graph)) == nx.to_numpy_array(graph)).all()
    assert back.number_of_edges() == graph.number_of_edges()


NOON = datetime(2024, 3, 1, 12, tzinfo=UTC)
TIMES = pd.Series([NOON, NOON + timedelta(minutes=90)])


@pytest.mark.parametrize("convert", [lambda frame: frame, pa.table, pl.from_pandas])
@pytest.mark.parametrize(
    "times",
    [
        TIMES.dt.tz_convert("Asia/Kolkata"),
        TIMES.dt.tz_convert(None).astype("datetime64[ns]"),
        TIMES.dt.as_unit("s"),
        TIMES.map(datetime.isoformat),
        TIMES.map(lambda time: time.timestamp()),
        TIMES.dt.tz_convert("America/Lima").astype(object),
    ],
)
def test_times_of_any_type_and_zone_share_one_clock(convert, times):
    g = gf.Graph(convert(pd.DataFrame({"src": [1, 2], "dst": [2, 3], "time": times})), window="2h")
    assert g.add(3, 4, time=NOON + timedelta(minutes=119)).deleted == 0
    assert g.add(3, 4, time=np.datetime64("2024-03-01T14:00")).deleted == 1
    assert g.apply([("a", 3, 4, None, NOON.timestamp() + 3.5 * 3600)]).deleted == 1
    assert list(g) == [3, 4]


@pytest.mark.parametrize(
    "window", ["90m", 5400, timedelta(hours=1.5), pd.Timedelta("90min"), np.timedelta64(90, "m")]
)
def test_durations(window):
    assert "window 1:30:00" in repr(gf.Graph(window=window))


def flawed(column, value, dtype=None):
    values = [*COLUMNS[column][:2], value, COLUMNS[column][3]]
    return pd.DataFrame({**COLUMNS, column: pd.Series(values, dtype=dtype)})


@pytest.mark.parametrize(
    "rows",
    [
        *(flawed("src", None, dtype) for dtype in ["Int64", "float64", "object", "category", "string"]),
        flawed("dst", pd.NA, "object"),
        flawed("dst", 1.5),
        flawed("dst", ""),
        *(flawed("weight", weight) for weight in [None, -1, np.inf, "heavy"]),
        flawed("weight", None, "Float32"),
        chunked(pa.table(flawed("src", None, "Int8"))),
        chunked(pa.table(flawed("weight", None))),
        pl.from_pandas(flawed("dst", None, "string")),
        (np.ma.array([1, 2, 3], mask=[0, 0, 1]), np.arange(3)),
        {**COLUMNS, "src": [1, 2, None, 3]},
    ],
)
def test_a_bad_cell_names_its_row_and_nothing_is_applied(rows):
    g = gf.Graph([(5, 6)])
    for read in (gf.Graph, g.apply, g.stream):
        with pytest.raises(ValueError, match="row 3: ") as caught:
            read(rows)
        assert "--" not in str(caught.value)
    assert (edges(g), g.position) == ([(5, 6, 1)], 0)


def test_a_row_is_counted_across_chunks():
    table = pa.table({"src": [*range(30_000), None], "dst": range(30_001)})
    with pytest.raises(ValueError, match="row 30001: the source is missing"):
        gf.Graph(table.to_reader(max_chunksize=7000))
    with pytest.warns(gf.InputWarning, match="skipped table: row 30001"):
        assert gf.Graph(table, on_error="skip").edge_count == 30_000


@pytest.mark.parametrize(
    "row",
    [(1, 2), ("x", 1, 2), ("a", 1), ("av", 1, 2), "a12", 7, None, ("a", 1, 2, 3, 4, 5)]
    + [("a", 1, vertex) for vertex in (None, "", True, 1.5, (1, 2), "x" * 5000, "\ud800")]
    + [("a", 1, 2, weight) for weight in (-1, np.nan, np.inf, "3", 10**400)]
    + [("a", 1, 2, 1, time) for time in ("noon", 1.7e12, pd.NaT, np.datetime64("NaT"))],
    ids=lambda row: ascii(row)[:30],
)
def test_a_bad_tuple_names_its_row_and_nothing_is_applied(row):
    g = gf.Graph()
    with pytest.raises(ValueError, match="^row 2: "):
        g.apply([("a", 1, 2), row])
    assert len(g) == 0


@pytest.mark.parametrize(
    ("make", "error", "cause"),
    [
        (lambda: gf.Graph("absent.txt"), FileNotFoundError, "absent.txt"),
        (lambda: gf.Graph("inputs"), IsADirectoryError, "inputs"),
        (lambda: gf.Graph(state="inputs/roads.txt/state"), OSError, "cannot create"),
        (lambda: gf.Graph(7), TypeError, "not int"),
        (lambda: gf.Graph(EDGES, src="a"), TypeError, "src does not apply to tuples"),
        (lambda: gf.Graph(src="a"), TypeError, "src does not apply"),
        (lambda: gf.Graph(COLUMNS, directed=True), TypeError, "'directed'"),
        (lambda: gf.Graph(COLUMNS, header=True), TypeError, "header does not apply"),
        (lambda: gf.Graph(COLUMNS, src="payer"), ValueError, "no `payer`; check src, dst"),
        (lambda: gf.Graph(COLUMNS, on_error="go"), ValueError, "on_error"),
        (lambda: gf.Graph(COLUMNS, where="nonsense"), ValueError, "^where: "),
        (lambda: gf.Graph({"src": [1], "dst": [1, 2]}), ValueError, "same length"),
        (lambda: gf.Graph({1: [2, 3], 2: [3, 1]}), ValueError, "names of its columns"),
        (lambda: gf.Graph({"op": ["d"], "src": [1], "dst": [2]}), ValueError, r"apply\(\) or stream\(\)"),
        (lambda: gf.Graph(np.zeros((2, 9))), ValueError, "transpose"),
        (lambda: gf.Graph(pl.Series([1, 2])), ValueError, "table cannot be read"),
        (lambda: gf.Graph(scipy.sparse.eye(2, 3)), ValueError, "square"),
        (lambda: gf.Graph(nx.Graph([(1, "1")])), ValueError, "one vertex"),
        (lambda: gf.Graph(nx.grid_2d_graph(2, 2)), ValueError, "int or a str"),
        (lambda: gf.Graph(nx.path_graph(2), weight="cost"), ValueError, "no attribute 'cost'"),
        (lambda: gf.Graph(window="soon"), ValueError, "^window: "),
        (lambda: gf.Graph(window=-1), ValueError, "^window "),
        (lambda: gf.Graph(threads=0), ValueError, "threads"),
        (lambda: gf.Graph(window=1).apply(COLUMNS), ValueError, "time"),
    ],
)
def test_refusals_name_the_cause_and_no_flag(make, error, cause):
    with pytest.raises(error, match=cause) as caught:
        make()
    assert "--" not in str(caught.value)


@pytest.mark.parametrize("rows", [[], {}, pd.DataFrame(COLUMNS)[:0], pa.table(COLUMNS)[:0], np.zeros((0, 2))])
def test_an_empty_input_is_an_empty_graph_or_batch(rows):
    g = gf.Graph(rows)
    assert (len(g), g.apply(rows).added, list(g.stream(rows))) == (0, 0, [])


def test_a_repeated_pair_gets_a_warning_unless_edges_are_parallel():
    with pytest.warns(gf.InputWarning, match="last weight stands; multi=True keeps"):
        assert gf.Graph([(1, 2, 3), (1, 2, 4)]).weight(1, 2) == 4
    assert gf.Graph([(1, 2, 3), (1, 2, 4)], multi=True).out_edges(1) == [(2, 3), (2, 4)]


def test_nothing_else_need_be_installed(script):
    code = """if True:
        import sys
        sys.modules["pyarrow"] = None
        import graphfly as gf
        gf.Graph([(1, 2)]).cc().top
        print([name for name in ("numpy", "pandas", "networkx") if name in sys.modules])
        import pandas as pd
        print(gf.Graph(pd.DataFrame({"src": ["a"], "dst": ["b"]})).cc().to_pandas().values.tolist())
    """
    assert script(code) == "[]\n[['a', 'a'], ['b', 'a']]\n"


def test_an_index_of_times_or_ends_is_read():
    days = pd.to_datetime(["2025-03-01", "2025-03-20", "2025-03-21"])
    frame = pd.DataFrame({"time": days, "src": [1, 2, 2], "dst": [2, 3, 3], "weight": [1, 2, 4]})
    assert list(gf.Graph(frame.set_index("time"), window="7d", multi=True)) == [2, 3]
    assert sorted(gf.Graph(frame.groupby(["src", "dst"]).weight.sum()).edges()) == [(1, 2, 1), (2, 3, 6)]
    assert gf.Graph(frame.groupby(["src", "dst"]).size()).weight(2, 3) == 2
    assert gf.Graph(frame.set_index(["src", "dst"], drop=False), multi=True).edge_count == 3
    assert list(gf.Graph(pd.Series([(1, 2)])).edges()) == [(1, 2, 1)]


@pytest.mark.parametrize(("typed", "meant"), [("source", "src"), ("weights", "weight")])
def test_a_mistaken_keyword_gets_the_right_one(typed, meant):
    with pytest.raises(TypeError, match=f"did you mean '{meant}'"):
        gf.Graph(COLUMNS, **{typed: "a"})
