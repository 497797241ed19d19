"""Times the package beside the library, NetworKit, igraph and Raphtory. docs/python.md has the method."""

import argparse
import importlib
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from contenders import CONTENDERS, THREADS, TOLERANCE, Contender

import graphfly as gf

Table = list[list[str]]
BATCHES, BATCH, LARGE_BATCH, CALLS = 100, 500, 100_000, 100_000


class Workload:
    def __init__(self, stem: Path) -> None:
        self.stem = stem
        self.edges = pd.read_csv(f"{stem}.el", sep=" ", names=["source", "target"])
        self.updates = pd.read_csv(f"{stem}.stream", sep=" ", names=["op", "source", "target"])
        self.source = int(Path(f"{stem}.source").read_text())
        self.vertices = 1 + max(
            int(rows[["source", "target"]].max().max()) for rows in (self.edges, self.updates)
        )

    def batch(self, number: int, size: int) -> pd.DataFrame:
        return self.updates.iloc[number * size : (number + 1) * size]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def library_load(workload: Workload) -> float:
    """The seconds that the command takes to put parsed edges in the store."""
    with tempfile.NamedTemporaryFile("r") as stats:
        words = ["degree", f"{workload.stem}.el", "--threads", str(THREADS), "--stats", stats.name]
        subprocess.run([sys.executable, "-m", "graphfly", *words, "-q", "-o", "/dev/null"], check=True)
        return float(json.loads(stats.readline())["update_ms"]) / 1e3


def loading(workload: Workload, runs: int) -> Table:
    loaders: dict[str, Callable[[], float]] = {
        "GraphFly": lambda: timed(lambda: gf.Graph(workload.edges, threads=THREADS, progress=False))[0],
        "The library": lambda: library_load(workload),
        "NetworKit": lambda: timed(lambda: CONTENDERS["NetworKit"](workload.edges, workload.vertices))[0],
        "Raphtory": lambda: timed(lambda: CONTENDERS["Raphtory"](workload.edges, 0))[0],
    }
    turns = [[load() * 1e9 / len(workload.edges) for load in loaders.values()] for _ in range(runs)]
    return [["Loading", *loaders], ["ns an edge", *(f"{median:.0f}" for median in np.median(turns, axis=0))]]


def calls(workload: Workload, runs: int) -> Table:
    graph = gf.Graph(workload.edges, weight_cap=5, threads=THREADS, progress=False)
    distance, rng, figures = graph.sssp(workload.source), random.Random(1), []
    graph.apply([])
    for run in range(runs):
        seconds, report = timed(partial(graph.apply, workload.batch(run, LARGE_BATCH)))
        plain = dict(distance.items())
        keys, others = (rng.choices(list(plain), k=CALLS) for _ in range(2))
        loops = [map(graph.add, keys, others), map(distance.__getitem__, keys), map(plain.__getitem__, keys)]
        each = [timed(partial(list, loop))[0] * 1e6 / CALLS for loop in loops]
        figures.append([seconds * 1e3, report.update_ms + report.compute_ms, *each])
    titles = [f"`apply` of {LARGE_BATCH:,} rows, ms", "Of that in the library", "`add`, µs", "A look-up, µs"]
    return [[*titles, "A `dict`'s"], [f"{median:#.3g}" for median in np.median(figures, axis=0)]]


def step(contender: Contender, updates: pd.DataFrame) -> tuple[Any, Any]:
    contender.apply(updates)
    return contender.read()


def job(workload: Workload) -> Table:
    loaded = {
        name: timed(partial(kind, workload.edges, workload.vertices)) for name, kind in CONTENDERS.items()
    }
    batches: dict[str, list[float]] = {name: [] for name in loaded}
    for number in range(BATCHES):
        results = {}
        for name, (_, contender) in loaded.items():
            seconds, results[name] = timed(partial(step, contender, workload.batch(number, BATCH)))
            batches[name].append(seconds)
        ours = results["GraphFly"]
        for name, (components, ranks) in results.items():
            is_same = np.array_equal(pd.factorize(components)[0], pd.factorize(ours[0])[0])
            if not is_same or np.abs(ranks - ours[1]).sum() > 2 * TOLERANCE:
                sys.exit(f"error: {name} disagrees after batch {number + 1}")
    whole = {name: loaded[name][0] + sum(batches[name]) for name in loaded}
    table = [["Package", "Loading, ms", "A batch and its results, ms", "The job, s", "Over GraphFly"]]
    for name, (load, _) in loaded.items():
        figures = [f"{load * 1e3:.0f}", f"{statistics.mean(batches[name]) * 1e3:.1f}", f"{whole[name]:.1f}"]
        table.append([name, *figures, f"{whole[name] / whole['GraphFly']:.1f}x"])
    return table


def show(table: Table) -> None:
    lines = [table[0], ["---"] * len(table[0]), *table[1:]]
    print(*("| " + " | ".join(line) + " |" for line in lines), "", sep="\n", flush=True)


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    cli.add_argument(
        "--workloads", type=Path, default="target/bench/workloads", help="holds NAME.el and the rest"
    )
    cli.add_argument("--large", default="rmat20", help="the workload for loading and calls")
    cli.add_argument("--job", default="wiki-vote", help="the workload for the job")
    cli.add_argument("--tables", default="loading,calls,job", help="what to measure")
    cli.add_argument("--runs", type=int, default=5, help="runs of loading and of calls")
    options = cli.parse_args()
    for peer in ("igraph", "networkit", "raphtory"):
        # Now, so that no time includes it.
        importlib.import_module(peer)
    for name in options.tables.split(","):
        workload = Workload(options.workloads / (options.job if name == "job" else options.large))
        show(
            job(workload)
            if name == "job"
            else {"loading": loading, "calls": calls}[name](workload, options.runs)
        )


main()
