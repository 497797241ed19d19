"""An algorithm's values, by vertex."""

from __future__ import annotations

from collections.abc import ItemsView, Iterator, ValuesView
from typing import TYPE_CHECKING, Any, TypeVar

from . import _core
from ._keywords import count
from ._mapping import ByVertex
from ._tables import Tabular, counted, row_type
from ._types import Vertex

T = TypeVar("T")
_IN_REPR = 5


class _Items(ItemsView[Vertex, T]):
    _mapping: Result[T]

    def __iter__(self) -> Iterator[tuple[Vertex, T]]:
        return iter(self._mapping._items(None))


class _Values(ValuesView[T]):
    _mapping: Result[T]

    def __iter__(self) -> Iterator[T]:
        return (value for _, value in self._mapping._items(None))


class Result(_core.View, Tabular, ByVertex[T]):
    """A mapping from each vertex to its value, which every batch brings up to date.

    It is made by a `Graph`'s method for an algorithm. Where that has several columns, a value is a named
    tuple. Iterating goes over a copy, so the graph may change meanwhile.

    >>> g = gf.Graph([("a", "b"), ("b", "c")])
    >>> level = g.bfs("a")
    >>> dict(level)
    {'a': 0, 'b': 1, 'c': 2}
    >>> _ = g.delete("a", "b")
    >>> level["c"]
    inf
    """

    if TYPE_CHECKING:

        def __getitem__(self, vertex: Vertex, /) -> T: ...

    def __len__(self) -> int:
        return self._engine.counts()[0]

    def __iter__(self) -> Iterator[Vertex]:
        return iter(self._engine.vertices().lists()[0])

    def items(self) -> ItemsView[Vertex, T]:
        return _Items(self)

    def values(self) -> ValuesView[T]:
        return _Values(self)

    def top(self, k: int = 10, *, ascending: bool = False) -> list[tuple[Vertex, T]]:
        """The `k` vertices that are highest in the first numeric column, with their values.

        Ties are in vertex order, and `inf` is the highest of all. It reads every vertex.

        >>> gf.Graph([(1, 2), (2, 3)]).bfs(1).top(2)
        [(3, 2), (2, 1)]
        """
        return self._top(count("k", k, least=0) or 0, bool(ascending))

    def path(self, vertex: Vertex) -> list[Vertex] | None:
        """A best path from a source to `vertex`, or None if that is not reached.

        >>> gf.Graph([(1, 2, 1), (2, 3, 1), (1, 3, 5)]).sssp(1).path(3)
        [1, 2, 3]
        """
        return self._path(vertex)

    def column(self, name: str) -> Result[Any]:
        """One of its `columns`, as a result of its own.

        >>> gf.Graph([(1, 2), (1, 3)]).degree().column("out_degree").top(1)
        [(1, 2)]
        """
        if name not in self.columns:
            raise ValueError(f"there is no column {name!r}: the columns are {', '.join(self.columns)}")
        return Result(self._engine, [self._names()[self.columns.index(name)]], row_type)

    def detach(self) -> None:
        """Stops computing the algorithm, frees its memory and drops its triggers."""
        self._detach()

    def _caption(self) -> str:
        return counted(len(self), "vertex", "vertices")

    def __repr__(self) -> str:
        name = f"Result {', '.join(self.columns)}"
        try:
            first = [f"{vertex!r}: {value!r}" for vertex, value in self._items(_IN_REPR + 1)]
        except (ValueError, RuntimeError) as error:
            return f"<{name}: {error}>"
        first[_IN_REPR:] = ["..."] if len(first) > _IN_REPR else []
        return f"<{name} of {self._caption()}: {{{', '.join(first)}}}>"
