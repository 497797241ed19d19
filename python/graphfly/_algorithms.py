"""A method for each algorithm. The library's registry knows what they mean, and a test holds these to it."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

from . import _core
from ._inputs import is_path, readable
from ._keywords import count, real, switch
from ._messages import warn
from ._result import Result
from ._tables import row_type
from ._types import Path, Vertex

Sources: TypeAlias = Vertex | Iterable[Vertex]


def vertices(given: Sources) -> list[Vertex]:
    """One or several, each once."""
    several = given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    return list(dict.fromkeys(map(_core.vertex, several)))


class Algorithms:
    """Each method computes its result, which then stays current. The same call again gives the same one."""

    _engine: _core.Engine
    _tolerance: float

    def _attach(self, algorithm: str, **parameters: Any) -> Result[Any]:
        columns = self._engine.attach(algorithm, json.dumps(parameters))
        named = [*parameters.get("sources", []), *(seed for seed, _ in parameters.get("seeds", []))]
        if named and self._engine.counts()[0]:
            absent = sorted(set(self._engine.missing_sources()).intersection(named), key=str)
            if absent:
                more = f", nor are {len(absent) - 1} more" if absent[1:] else ""
                warn(f"{algorithm}: `{absent[0]}` is not a vertex so far{more}")
        return Result(self._engine, columns, row_type)

    def _convergence(self, damping: float, tolerance: float | None) -> dict[str, float]:
        bound = self._tolerance if tolerance is None else real("tolerance", tolerance)
        return {"damping": real("damping", damping), "tolerance": bound}

    def bfs(self, source: Sources, *, paths: bool = False) -> Result[Any]:
        """`level`: the hops from the nearest source, or `inf`. A source need not be a vertex yet.

        `paths` adds the column `via`, the vertex before on a best path, and a `path` to each alert.

        >>> dict(gf.Graph([(1, 2), (2, 3), (4, 3)]).bfs(1))
        {1: 0, 2: 1, 3: 2, 4: inf}
        """
        return self._attach("bfs", sources=vertices(source), paths=_on("paths", paths))

    def sssp(self, source: Sources, *, paths: bool = False) -> Result[Any]:
        """`distance`: the least total weight from a source, or `inf`. `paths` is as for `bfs`.

        >>> gf.Graph([(1, 2, 1.5), (2, 3, 1), (1, 3, 9)]).sssp(1)[3]
        2.5
        """
        return self._attach("sssp", sources=vertices(source), paths=_on("paths", paths))

    def sswp(self, source: Sources, *, paths: bool = False) -> Result[Any]:
        """`width`: the greatest bottleneck weight of a path; `inf` at a source, and 0 if there is none.

        `paths` is as for `bfs`.

        >>> gf.Graph([(1, 2, 8), (2, 3, 5), (1, 3, 2)]).sswp(1)[3]
        5.0
        """
        return self._attach("sswp", sources=vertices(source), paths=_on("paths", paths))

    def reach(self, source: Sources) -> Result[tuple[Vertex, ...]]:
        """`sources`: those that reach the vertex, in the order given.

        >>> gf.Graph([(1, 3), (2, 3)]).reach([2, 1])[3]
        (2, 1)
        """
        return self._attach("reach", sources=vertices(source))

    def cc(self, *, sizes: bool = False) -> Result[Any]:
        """`component`: the first vertex, in vertex order, of the weakly connected component.

        `sizes` adds the column `component_size`.

        >>> dict(gf.Graph([(2, 1), (3, 4)]).cc())
        {1: 1, 2: 1, 3: 3, 4: 3}
        """
        return self._attach("cc", sizes=_on("sizes", sizes))

    def scc(self) -> Result[Any]:
        """`strong_component` and `strong_size`: the first vertex and the size of the strong component.

        >>> gf.Graph([(1, 2), (2, 1), (2, 3)]).scc()[2]
        Row(strong_component=1, strong_size=2)
        """
        return self._attach("scc")

    def pagerank(
        self,
        *,
        damping: float = 0.85,
        tolerance: float | None = None,
        iterations: int | None = None,
        weighted: bool = False,
    ) -> Result[float]:
        """`rank`: PageRank, summing to 1, within `tolerance` in L1, or after exactly `iterations` rounds.

        >>> round(gf.Graph([(1, 0), (2, 0), (3, 0)]).pagerank()[0], 3)
        0.542
        """
        if tolerance is not None and iterations is not None:
            raise ValueError("tolerance does not apply with iterations, which fixes the rounds")
        rounds = count("iterations", iterations, least=0)
        bound = self._convergence(damping, tolerance)
        return self._attach("pagerank", iterations=rounds, weighted=_on("weighted", weighted), **bound)

    def ppr(
        self,
        source: Sources,
        *,
        damping: float = 0.85,
        tolerance: float | None = None,
        weighted: bool = False,
    ) -> Result[float]:
        """`ppr`: personalised PageRank, whose jumps go evenly to the sources. It sums to 1.

        >>> round(gf.Graph([(1, 2), (2, 1), (3, 1)]).ppr(1, damping=0.5)[1], 3)
        0.667
        """
        bound = self._convergence(damping, tolerance)
        return self._attach("ppr", sources=vertices(source), weighted=_on("weighted", weighted), **bound)

    def lp(
        self, seeds: Mapping[Any, object] | Path, *, damping: float = 0.85, tolerance: float | None = None
    ) -> Result[Any]:
        """`label` and `score`: the best of the labels that spread from `seeds` along weighted edges.

        `seeds` maps vertices to labels, which become text, or is a file of rows `vertex label`. The label
        is None where no seed reaches.

        >>> row = gf.Graph([(1, 3, 3), (2, 3, 1)]).lp({1: "red", 2: "blue"})[3]
        >>> row.label, round(row.score, 4)
        ('red', 0.6375)
        """
        if is_path(seeds):
            pairs = _core.read_seeds(readable(seeds))
        elif hasattr(seeds, "items"):
            pairs = [(_core.vertex(seed), _label(seed, label)) for seed, label in seeds.items()]
        else:
            raise TypeError(f"seeds is a mapping from vertices to labels, or a path, not {seeds!r}")
        return self._attach("lp", seeds=pairs, **self._convergence(damping, tolerance))

    def communities(self, *, iterations: int = 10) -> Result[Vertex]:
        """`community`: the most frequent label among the neighbours, after `iterations` rounds.

        >>> gf.Graph([(1, 2), (2, 3), (3, 1), (7, 8), (8, 9), (9, 7)]).communities()[9]
        7
        """
        return self._attach("communities", iterations=count("iterations", iterations, least=0))

    def leiden(self, *, resolution: float = 1.0, weighted: bool = False) -> Result[int]:
        """`cluster`: the lasting id of a connected community of high modularity, directions aside.

        >>> list(gf.Graph([(1, 2), (2, 3), (3, 1), (3, 7), (7, 8)]).leiden().values())
        [1, 1, 1, 2, 2]
        """
        return self._attach(
            "leiden", resolution=real("resolution", resolution), weighted=_on("weighted", weighted)
        )

    def kcore(self) -> Result[int]:
        """`core`: the core number, without directions, self-loops or repeats.

        >>> dict(gf.Graph([(1, 2), (2, 3), (3, 1), (3, 4)]).kcore())
        {1: 2, 2: 2, 3: 2, 4: 1}
        """
        return self._attach("kcore")

    def triangles(self) -> Result[int]:
        """`triangles`: those through the vertex, without directions, self-loops or repeats.

        >>> gf.Graph([(1, 2), (2, 3), (3, 1), (3, 4)]).triangles()[3]
        1
        """
        return self._attach("triangles")

    def clustering(self) -> Result[float]:
        """`clustering`: the share of the ordered pairs of neighbours that an edge joins.

        >>> gf.Graph([(1, 2), (2, 3), (3, 1)]).clustering()[1]
        0.5
        """
        return self._attach("clustering")

    def colour(self, *, priority: Literal["hash", "degree"] = "hash") -> Result[int]:
        """`colour`: a number from 1 that no neighbour has. `priority` says which neighbour picks first.

        >>> sorted(gf.Graph([(1, 2), (2, 3), (3, 1)]).colour().values())
        [1, 2, 3]
        """
        return self._attach("colour", priority=priority)

    color = colour

    def degree(self) -> Result[Any]:
        """`in_degree` and `out_degree`.

        >>> gf.Graph([(1, 2), (1, 3)]).degree()[1]
        Row(in_degree=0, out_degree=2)
        """
        return self._attach("degree")


def _on(keyword: str, value: bool) -> bool:
    return bool(switch(keyword, value))


def _label(seed: object, label: object) -> str:
    if str(label) in (("",) if isinstance(label, str) else ("None", "nan", "<NA>")):
        raise ValueError(f"the seed {seed!r} has no label")
    return str(label)
