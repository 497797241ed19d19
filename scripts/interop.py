"""Exchanges files with the real Python libraries. Run it through scripts/check-interop."""

import csv
import datetime
import decimal
import importlib
import io
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

# By name, so that the type checker needs neither the libraries nor their stubs.
nx, np, pd, pl, pa, pq, feather, sio, sparse = map(
    importlib.import_module,
    [
        "networkx",
        "numpy",
        "pandas",
        "polars",
        "pyarrow",
        "pyarrow.parquet",
        "pyarrow.feather",
        "scipy.io",
        "scipy.sparse",
    ],
)
GRAPHFLY = os.path.abspath(sys.argv[1])
DATASETS = os.environ.get("GRAPHFLY_DATASETS") and os.path.abspath(os.environ["GRAPHFLY_DATASETS"])
START = datetime.datetime(2024, 1, 31, tzinfo=datetime.UTC)

Edge = tuple[str, str, float, float | None]


def run(*words: str) -> str:
    done = subprocess.run([GRAPHFLY, *words], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, f"graphfly {' '.join(words)}: {done.stderr}"
    return done.stdout


def edges_in(path: str, *flags: str) -> list[Edge]:
    rows = map(json.loads, run("convert", path, "-", "--to", "jsonl", *flags).splitlines())
    return sorted(
        (str(row["source"]), str(row["target"]), row.get("weight", 1), row.get("time")) for row in rows
    )


def check(path: str, write: Callable[[str], object], want: list[Edge], *flags: str) -> None:
    write(path)
    got = edges_in(path, *flags)
    assert got == sorted(want), f"{path}: {got[:3]} is not {sorted(want)[:3]}"


def edges_of(graph: Any) -> list[Edge]:
    arcs = graph.to_directed().edges(data="weight", default=1)
    return sorted((str(u), str(v), float(weight), None) for u, v, weight in arcs)


def write_arrow(table: Any, opener: Callable[..., Any], path: str) -> None:
    with opener(path, table.schema) as writer:
        writer.write_table(table, max_chunksize=70)


def tables(names: list[Any]) -> None:
    rng = random.Random(1)
    rows = [
        (
            rng.choice(names),
            rng.choice(names),
            rng.randrange(400) / 4,
            START + datetime.timedelta(seconds=row * 1.5),
        )
        for row in range(300)
    ]
    want: list[Edge] = [(str(u), str(v), weight, time.timestamp()) for u, v, weight, time in rows]
    frame = pd.DataFrame(rows, columns=["from_account", "to_account", "weight", "created_at"]).assign(
        memo="x"
    )
    zoned = frame.assign(
        created_at=frame.created_at.dt.tz_convert(datetime.timezone(datetime.timedelta(hours=2)))
    )
    categories = zoned.astype({"from_account": "category", "to_account": "category", "weight": "float32"})
    polars, table = pl.from_pandas(frame), pa.Table.from_pandas(frame)
    decimals = table.set_column(
        2, "weight", pa.array([decimal.Decimal(row[2]) for row in rows], pa.decimal128(20, 2))
    )
    writers: dict[str, Callable[[str], object]] = {
        "pandas.csv": frame.to_csv,
        "pandas.csv.zip": zoned.to_csv,
        "pandas.csv.xz": partial(frame.to_csv, sep=";", decimal=",", index=False),
        "pandas.csv.tar.gz": partial(frame.to_csv, sep="\t", encoding="utf-16"),
        "pandas.jsonl": partial(frame.to_json, orient="records", lines=True, date_format="iso"),
        "pandas.parquet": frame.sample(frac=1, random_state=1).to_parquet,
        "categories.parquet": categories.to_parquet,
        "pandas.feather": categories.to_feather,
        "polars.csv": polars.write_csv,
        "polars.jsonl": polars.write_ndjson,
        "polars.parquet": partial(polars.write_parquet, row_group_size=70),
        "polars.arrow": partial(polars.write_ipc, compression="zstd"),
        "polars.arrows": polars.write_ipc_stream,
        "categories.arrow": polars.with_columns(
            pl.col("to_account").cast(pl.String).cast(pl.Categorical)
        ).write_ipc,
        "decimals.parquet": partial(pq.write_table, decimals, use_deprecated_int96_timestamps=True),
        "pages.parquet": partial(
            pq.write_table, table, data_page_version="2.0", use_dictionary=False, data_page_size=99
        ),
        "decimals.feather": partial(feather.write_feather, decimals, chunksize=70),
        "pyarrow.arrow": partial(write_arrow, table, pa.ipc.new_file),
        "pyarrow.arrows": partial(write_arrow, table, pa.ipc.new_stream),
    }
    for codec in ["none", "snappy", "gzip", "brotli", "lz4", "zstd"]:
        writers[f"{codec}.parquet"] = partial(pq.write_table, table, compression=codec, row_group_size=70)
    for path, write in writers.items():
        check(path, write, want)
    nested = polars.select(
        pl.struct(src="from_account", dst="to_account").alias("edge"), "weight", "created_at"
    )
    for path, write in [("nested.parquet", nested.write_parquet), ("nested.jsonl", nested.write_ndjson)]:
        check(path, write, want, "--columns", "src=edge.src,dst=edge.dst")

    readers: list[tuple[str, Callable[[str], Any]]] = [
        ("ours.csv", pd.read_csv),
        ("ours.jsonl", partial(pd.read_json, lines=True, dtype=False)),
        ("ours.parquet", pd.read_parquet),
        ("ours.csv", pl.read_csv),
        ("ours.jsonl", pl.read_ndjson),
        ("ours.parquet", pl.read_parquet),
    ]
    for path, read in readers:
        run("convert", "pandas.csv", path)
        ours = read(path)
        got = zip(map(str, ours["source"]), map(str, ours["target"]), ours["weight"], strict=True)
        assert list(got) == [edge[:3] for edge in want], path
    assert pq.read_table("ours.parquet")["time"].to_pylist() == [row[3] for row in rows]


def graphs(graph: Any) -> None:
    want = edges_of(graph)
    formats = [("graphml", nx.write_graphml, nx.read_graphml), ("gml", nx.write_gml, nx.read_gml)]
    for extension, write, read in [*formats, ("net", nx.write_pajek, nx.read_pajek)]:
        check(f"theirs.{extension}", partial(write, graph), want)
        run("convert", f"theirs.{extension}", f"ours.{extension}")
        ours = read(f"ours.{extension}")
        assert (edges_of(ours), set(ours)) == (want, set(map(str, graph))), extension
        assert ours.is_directed() == graph.is_directed(), extension


def lists_and_matrices(graph: Any) -> None:
    want = edges_of(graph)
    check(
        "g.edgelist",
        partial(nx.write_edgelist, nx.from_numpy_array(nx.to_numpy_array(graph), create_using=nx.DiGraph)),
        want,
    )
    check("g.txt.gz", partial(nx.write_weighted_edgelist, graph), want)
    check("g.adjlist", partial(nx.write_adjlist, graph), [(u, v, 1, None) for u, v, _, _ in want])
    check("g.txt", lambda path: np.savetxt(path, list(graph.edges(data="weight"))), want, "--ids", "integer")
    run("convert", "g.txt.gz", "ours.txt")
    assert edges_of(nx.read_weighted_edgelist("ours.txt", create_using=nx.DiGraph)) == want
    general = nx.to_scipy_sparse_array(graph)
    for symmetry, matrix in [
        ("general", general),
        ("symmetric", general + general.T),
        ("skew-symmetric", general - general.T),
    ]:
        sio.mmwrite("theirs.mtx", sparse.coo_matrix(matrix), symmetry=symmetry)
        run("convert", "theirs.mtx", "ours.mtx")
        assert (sio.mmread("ours.mtx").toarray() == matrix.toarray()).all(), symmetry


def results(graph: Any) -> None:
    nx.write_graphml(graph, "g.graphml")
    source = next(iter(graph))
    job = ["sssp,reach,degree", "g.graphml", "--source", str(source)]
    run(*job, "--output", "result.parquet", "--changes", "feed.parquet")
    distances = nx.single_source_dijkstra_path_length(graph, source)
    want = {
        v: (distances.get(v, float("inf")), [source] * (v in distances), graph.in_degree(v)) for v in graph
    }
    for path in ["result.parquet", "feed.parquet"]:
        for rows in [pd.read_parquet(path).to_dict("records"), pl.read_parquet(path).to_dicts()]:
            assert {
                row["vertex"]: (row["distance"], list(row["sources"]), row["in_degree"]) for row in rows
            } == want
    pd.DataFrame({"account": [source], "kind": ["fraud"]}).to_parquet("seeds.parquet")
    labels = csv.DictReader(io.StringIO(run("lp", "g.graphml", "--seeds", "seeds.parquet")), delimiter="\t")
    assert {row["vertex"]: row["label"] for row in labels}[str(source)] == "fraud"


def algorithms(edges: list[tuple[int, int]]) -> None:
    """Streams the last tenth of the edges in and every twentieth out, and compares the results with NetworkX's."""
    rows, kept = [f"{u} {v} {1 + (u + v) % 7}\n" for u, v in edges], len(edges) * 9 // 10
    with open("first.txt", "w") as first, open("updates.txt", "w") as updates:
        first.writelines(rows[:kept])
        updates.writelines([f"a {row}" for row in rows[kept:]] + [f"d {row}" for row in rows[::20]])
    graph = nx.DiGraph((u, v, {"weight": 1 + (u + v) % 7}) for u, v in edges)
    graph.remove_edges_from(edges[::20])
    simple, source = nx.Graph(graph), edges[len(edges) // 2][0]
    simple.remove_edges_from(list(nx.selfloop_edges(simple)))

    def columns(*job: str) -> dict[str, dict[int, float]]:
        table = list(csv.DictReader(io.StringIO(run(*job)), delimiter="\t"))
        return {title: {int(row["vertex"]): float(row[title]) for row in table} for title in table[0]}

    names = "kcore,triangles,scc,cc,pagerank,ppr,leiden"
    found = columns(names, "first.txt", "--stream", "updates.txt", "--batch", "50", "--sizes", "--weighted", "--source", str(source))
    strong = list(nx.strongly_connected_components(graph))
    assert found["core"] == nx.core_number(simple) and found["triangles"] == nx.triangles(simple)
    assert found["strong_size"] == {v: len(part) for part in strong for v in part}
    assert found["strong_component"] == {v: first for part in strong for first in [min(part)] for v in part}
    assert found["component_size"] == {v: len(part) for part in nx.connected_components(simple) for v in part}
    for title, jumps in [("rank", None), ("ppr", {source: 1})]:
        ranks = nx.pagerank(graph, personalization=jumps, tol=1e-14, max_iter=1000)
        assert sum(abs(found[title][v] - rank) for v, rank in ranks.items()) <= 1e-6, title
    both_ways = nx.MultiGraph(list(graph.edges(data=True)))
    both_ways.add_nodes_from(graph)
    clusters, theirs = nx.utils.groups(found["cluster"]).values(), nx.community.louvain_communities(both_ways, seed=1)
    assert all(nx.is_connected(simple.subgraph(cluster)) for cluster in clusters)
    assert nx.community.modularity(both_ways, clusters) > 0.97 * nx.community.modularity(both_ways, theirs)
    nx.write_edgelist(simple, "simple.txt", data=False)
    shares = nx.clustering(simple)
    assert all(abs(share - shares[v]) < 1e-12 for v, share in columns("clustering", "simple.txt", "--undirected")["clustering"].items())


def main() -> None:
    numbered = nx.gnm_random_graph(30, 50, seed=1, directed=True)
    for at, edge in enumerate(numbered.edges):
        numbered.edges[edge]["weight"] = at / 4 + 0.25
    named = nx.relabel_nodes(numbered, lambda vertex: f"Zoë & <Al> {vertex}")
    named.add_node("alone")
    tables([0, 7, 41, 2**53 + 1])
    tables(["Zoë", 'Ash, "Old" Town', "0xa1", "東京"])
    for graph in [numbered, named, named.to_undirected(), nx.MultiDiGraph(named)]:
        graphs(graph)
    lists_and_matrices(numbered)
    results(numbered)
    results(named)
    algorithms(list(nx.karate_club_graph().edges))
    if DATASETS:
        algorithms(list(nx.read_edgelist(f"{DATASETS}/graphs/wiki-Vote.txt", create_using=nx.DiGraph, nodetype=int).edges))
    print("pandas, polars, pyarrow, NetworkX and SciPy agree with graphfly.")


if __name__ == "__main__":
    folder = tempfile.mkdtemp()
    try:
        os.chdir(folder)
        main()
    finally:
        shutil.rmtree(folder)
