"""The graph."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator, Sized
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Self, Unpack

from . import _core, _inputs
from ._alerts import Alert, Trigger
from ._algorithms import Algorithms, Sources
from ._algorithms import vertices as listed
from ._keywords import Reading, count, given, real, switch
from ._progress import Progress
from ._stream import Stream
from ._tables import Table, Tabular, counted
from ._times import duration
from ._types import Duration, Path, Rows, Time, Vertex

if TYPE_CHECKING:
    import networkx


class Graph(Algorithms, Tabular):
    """A graph, and results on it that are exact after every batch of updates.

    As a collection it holds its vertices, and as a table its vertices with every result. Threads may
    share it.

    >>> g = gf.Graph({"payer": ["ann", "bo"], "payee": ["bo", "cy"]}, src="payer", dst="payee")
    >>> component = g.cc()
    >>> g.delete("ann", "bo")
    Report(batch=1, added=0, deleted=1, ignored=0, reweighted=0, vertices=3, edges=1)
    >>> component["cy"], len(g), "ann" in g
    ('bo', 3, True)

    Args:
        edges: A path, a table (pandas, anything with `__arrow_c_stream__`, a dict of columns, NumPy
            arrays), a SciPy sparse matrix, a NetworkX graph, or tuples `(u, v[, weight[, time]])`.
        vertices: More vertices, which need no edges: an iterable or a file.
        undirected: Whether every edge goes both ways. By default only if the input says so.
        multi: Whether adding a pair again makes a parallel edge, in place of replacing its weight.
        window: How long an edge lives after its latest addition, such as `"7d"`.
        weight_cap: An edge between integers without a weight gets `(u + v) % weight_cap + 1`.
        tolerance: The default of the algorithms that have one.
        threads: By default, one for each core.
        spill: On Linux, a directory for scratch files that hold the edges, which the system can page out.
        state: A directory that keeps the graph and its results safe from a crash. If it holds a graph,
            that is resumed with its algorithms and options, and `edges` may be left out.
        checkpoint_every: The batches between two checkpoints of the state.
        progress: Whether loading shows a bar. By default a long one does, in a terminal or a notebook.
        reading: For a file or a table: the names of the columns `src`, `dst`, `weight`, `time` and `op`
            (False for none), and the command's `columns`, `where`, `ops`, `on_error`, `ids`,
            `time_unit`, `time_format`, `format`, `header`, `encoding` and `member`.
    """

    def __init__(
        self,
        edges: Rows | None = None,
        *,
        vertices: Iterable[Vertex] | Path | None = None,
        undirected: bool | None = None,
        multi: bool | None = None,
        window: Duration | None = None,
        weight_cap: int | None = None,
        tolerance: float = 1e-6,
        threads: int | None = None,
        spill: Path | None = None,
        state: Path | None = None,
        checkpoint_every: int | None = None,
        progress: bool | None = None,
        **reading: Unpack[Reading],
    ) -> None:
        source: Any = edges
        if _inputs.is_networkx(source):
            if undirected is False and not source.is_directed():
                raise ValueError(
                    "the NetworkX graph is undirected: for both directions pass its to_directed()"
                )
            undirected = undirected or not source.is_directed()
            multi = source.is_multigraph() if multi is None else multi
        if checkpoint_every is not None and state is None:
            raise ValueError("checkpoint_every applies only with state")
        settings = {
            "undirected": switch("undirected", undirected),
            "multi": switch("multi", multi),
            "window": duration("window", window),
            "weight_cap": count("weight_cap", weight_cap),
            "threads": count("threads", threads),
            "checkpoint_every": count("checkpoint_every", checkpoint_every),
        }
        self._tolerance = real("tolerance", tolerance)
        self._state = None if state is None else os.fspath(state)
        folder = None if spill is None else os.fspath(spill)
        bar = Progress(switch("progress", progress), _inputs.length(edges))
        sources = _inputs.initial(edges, vertices, given(reading))
        try:
            self._engine = _core.Engine(json.dumps(settings), self._state, folder, sources, bar)
        finally:
            bar.clear()

    def add(
        self, u: Vertex, v: Vertex, weight: float | None = None, time: Time | None = None
    ) -> _core.Report:
        """Adds an edge, or replaces its weight, as a batch of one.

        Under a window, an edge without a `time` gets the newest so far. If there is none, it never expires.

        >>> gf.Graph().add("depot", "mill", 2.5).added
        1
        """
        return self._engine.update("a", u, v, weight, time)

    def delete(
        self, u: Vertex, v: Vertex, weight: float | None = None, time: Time | None = None
    ) -> _core.Report:
        """Deletes an edge, if it is there. Of parallel ones, one of this weight goes, or else the heaviest.

        >>> gf.Graph([(1, 2)]).delete(2, 1).ignored
        1
        """
        return self._engine.update("d", u, v, weight, time)

    def add_vertex(self, vertex: Vertex) -> _core.Report:
        """Adds a vertex without edges, if it is new."""
        return self._engine.update("av", vertex, None, None, None)

    def remove_vertex(self, vertex: Vertex) -> _core.Report:
        """Removes a vertex with its edges, if it is there."""
        return self._engine.update("dv", vertex, None, None, None)

    def apply(self, updates: Rows, **reading: Unpack[Reading]) -> _core.Report:
        """Applies updates in order, as one batch: all of them, or after an error none.

        They are a table or a file, whose rows add unless it has a column `op`, or tuples
        `("a" | "d", u, v[, weight[, time]])` and `("av" | "dv", vertex)`.

        >>> g = gf.Graph([(1, 2)])
        >>> g.apply([("a", 2, 3, 0.5), ("d", 1, 2)]).edges
        1
        >>> g.apply({"action": ["delete"], "src": [2], "dst": [3]}, op="action").edges
        0
        """
        return self._engine.apply(_inputs.updates(updates, given(reading)))

    def stream(
        self,
        updates: Rows,
        *,
        batch: int | None = None,
        batch_time: Duration | None = None,
        max_wait: Duration | None = None,
        changes: bool = True,
        min_change: float = 0.001,
        resume: bool = True,
        **reading: Unpack[Reading],
    ) -> Stream:
        """Cuts what `apply` takes into batches, and applies one for each step of a loop over the result.

        >>> g = gf.Graph([(1, 2)])
        >>> level = g.bfs(1)
        >>> for step in g.stream([("a", 2, 3), ("dv", 2)], batch=1):
        ...     print(dict(step.changes))
        {3: Row(level=2)}
        {2: None, 3: Row(level=inf)}

        Args:
            batch: The most updates in a batch: 10,000, or with `batch_time` any number.
            batch_time: Ends a batch where the updates' time passes a multiple of this.
            max_wait: On a pipe, how long a short batch stays open: 100 ms.
            changes: Whether each step lists the vertices that it changed, which takes time.
            min_change: The relative move of a rank or a score that counts as a change.
            resume: Under a state, whether to pass over the updates that it holds, with which the stream
                must then begin. With False, all updates are new.
        """
        keywords, size = given(reading), count("batch", batch)
        settings = {
            "batch": size,
            "batch_time": duration("batch_time", batch_time),
            "max_wait": duration("max_wait", max_wait),
            "min_change": real("min_change", min_change) if changes else None,
            "resume": bool(resume),
        }
        source, lazy = _inputs.file_or_table(updates, keywords), None
        if source is None and isinstance(updates, Sized):
            source = _core.Source.updates(_inputs.tuples(updates, keywords), 1)
        elif source is None:
            lazy = _inputs.tuples(updates, keywords)
            if batch_time is not None:
                raise ValueError("an iterator cannot be sorted for batch_time: pass a list")
            if resume and self._state is not None and self.position:
                raise ValueError(
                    "an iterator cannot be compared with the state: pass a list, or resume=False"
                )
        return Stream(_core.Stream(self._engine, source, json.dumps(settings)), lazy, size or 10_000)

    def when(
        self,
        condition: str,
        callback: Callable[[Alert], object],
        *,
        watch: Sources | None = None,
        initial: bool = True,
    ) -> Trigger:
        """Calls `callback` whenever a vertex, or one of `watch`, comes to meet a condition on a column.

        Those that meet it now are reported at once, unless `initial` is False. The callback runs after the
        batch, in the thread that applied it, and may read or change the graph. If it raises, the other
        alerts are still delivered, and then the first exception passes to the caller.

        >>> g = gf.Graph([("depot", "mill", 12)])
        >>> _ = g.sssp("depot")
        >>> _ = g.when("distance<10", print, watch="mill")
        >>> _ = g.add("depot", "mill", 4)
        Alert(vertex='mill', column='distance', value=4.0, position=1, path=None)
        """
        if not callable(callback):
            raise TypeError(f"callback must be callable, not {callback!r}")
        watched = None if watch is None else listed(watch)
        key = self._engine.when(condition, watched, bool(initial), lambda *alert: callback(Alert(*alert)))
        return Trigger(self._engine, key, condition)

    def __len__(self) -> int:
        return self._engine.counts()[0]

    def __contains__(self, vertex: object) -> bool:
        return self._engine.contains(vertex)

    def __iter__(self) -> Iterator[Vertex]:
        """In vertex order: integers by value, then texts by first appearance."""
        return iter(self._engine.vertices().lists()[0])

    @property
    def edge_count(self) -> int:
        """An undirected edge counts once."""
        return self._engine.counts()[1]

    @property
    def position(self) -> int:
        """How many updates have been applied, not counting the initial graph."""
        return self._engine.counts()[2]

    @property
    def columns(self) -> list[str]:
        """Those of all algorithms. A name that is taken gets a number: `distance_2`."""
        return self._engine.columns()

    def weight(self, u: Vertex, v: Vertex) -> float | None:
        """That of the edge from `u` to `v`, or of the lightest of parallel ones. None if there is none."""
        return self._engine.weight(u, v)

    def out_edges(self, vertex: Vertex) -> list[tuple[Vertex, float]]:
        """The target and the weight of each edge from a vertex.

        >>> gf.Graph([(1, 3, 2.5), (1, 2)]).out_edges(1)
        [(2, 1.0), (3, 2.5)]
        """
        return self._engine.neighbours(vertex, True)

    def in_edges(self, vertex: Vertex) -> list[tuple[Vertex, float]]:
        """The source and the weight of each edge to a vertex."""
        return self._engine.neighbours(vertex, False)

    def edges(self) -> Table:
        """A table of `src`, `dst` and `weight`, in no particular order."""
        return Table(self._engine.edges())

    def to_networkx(self) -> networkx.Graph[Vertex]:
        """A copy whose edges have a `weight`, and whose nodes have the results as attributes.

        >>> g = gf.Graph([(1, 2, 0.5)])
        >>> _ = g.sssp(1)
        >>> g.to_networkx().nodes[2]
        {'distance': 0.5}
        """
        import networkx as nx

        (results, edges), (is_undirected, is_multi, _) = self._engine.contents(), self._engine.rules()
        kinds: list[Any] = [nx.DiGraph, nx.Graph, nx.MultiDiGraph, nx.MultiGraph]
        copy: networkx.Graph[Vertex] = kinds[is_undirected + 2 * is_multi]()
        columns = results.names[1:]
        copy.add_nodes_from((vertex, dict(zip(columns, row, strict=True))) for vertex, *row in Table(results))
        copy.add_weighted_edges_from(Table(edges))
        return copy

    def verify(self) -> None:
        """Checks every result against an independent computation from scratch, which is slow.

        Raises a RuntimeError that names the vertex if one differs.
        """
        self._engine.verify()

    def checkpoint(self) -> None:
        """Writes one now, so that resuming has no log to replay. Each batch is safe without it."""
        self._engine.checkpoint()

    def close(self) -> None:
        """Writes a last checkpoint if there is a state, unlocks that, and frees the graph's memory."""
        self._engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _table(self, limit: int | None) -> _core.Table:
        return self._engine.results(limit)

    def _caption(self) -> str:
        (vertices, edges, _), (is_undirected, is_multi, window) = self._engine.counts(), self._engine.rules()
        parts = [counted(vertices, "vertex", "vertices"), counted(edges, "edge", "edges")]
        parts += ["undirected"] * is_undirected + ["multi"] * is_multi
        parts += [f"window {timedelta(microseconds=window)}".removesuffix(", 0:00:00")] if window else []
        return ", ".join(parts + ([] if self._state is None else [f"state {self._state!r}"]))

    def __repr__(self) -> str:
        try:
            return f"<Graph of {self._caption()}{'; ' if self.columns else ''}{', '.join(self.columns)}>"
        except (ValueError, RuntimeError) as error:
            return f"<Graph: {error}>"
