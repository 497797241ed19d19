"""A stream of updates, applied a batch at a time."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any, Self

from . import _core
from ._mapping import ByVertex
from ._tables import Tabular, counted, row_type
from ._types import Vertex


class Changes(Tabular, ByVertex[Any]):
    """From each vertex that a batch changed to a named tuple of all its results, or None if it was removed.

    As a table, a removed vertex has nulls.
    """

    def __init__(self, feed: _core.Feed) -> None:
        self._feed = feed

    @functools.cached_property
    def _rows(self) -> dict[Vertex, Any]:
        return self._feed.rows(row_type(tuple(self._feed.columns())))

    def __getitem__(self, vertex: Vertex) -> Any:
        try:
            return self._rows[_core.vertex(vertex)]
        except ValueError:
            raise KeyError(vertex) from None

    def __iter__(self) -> Iterator[Vertex]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._feed)

    def _table(self, limit: int | None) -> _core.Table:
        return self._feed.table(limit)

    def _caption(self) -> str:
        return counted(len(self), "vertex", "vertices")

    def __repr__(self) -> str:
        return f"<Changes of {self._caption()}>"


class Step:
    """One batch of a stream, which has just been applied."""

    def __init__(self, report: _core.Report, position: int, feed: _core.Feed | None) -> None:
        self.report = report
        """What it did."""
        self.position = position
        """The graph's `position` after it."""
        self._changes = None if feed is None else Changes(feed)

    @property
    def changes(self) -> Changes:
        """The vertices whose results it changed."""
        if self._changes is None:
            raise ValueError("this stream was opened with changes=False")
        return self._changes

    def __repr__(self) -> str:
        return f"<Step to position {self.position}: {self.report!r}>"


class Stream(Iterator[Step]):
    """Applies one batch for each step that is taken. After a `break` or Ctrl-C it can be continued."""

    def __init__(self, stream: _core.Stream, tuples: Iterator[Any] | None, batch: int) -> None:
        self._stream, self._tuples, self._batch, self._taken = stream, tuples, batch, 0

    def _next_tuples(self) -> _core.Source | None:
        if self._tuples is None:
            return None
        try:
            first, self._taken = self._taken + 1, self._taken + self._batch
            return _core.Source.updates(itertools.islice(self._tuples, self._batch), first)
        except BaseException:
            # Part of a batch is gone, so the updates after it must not be applied.
            self.close()
            raise

    def __next__(self) -> Step:
        step = self._stream.step(self._next_tuples())
        if step is None:
            raise StopIteration
        return Step(*step)

    def close(self) -> None:
        """Stops reading. The end of the stream does so too, as does dropping this object."""
        self._tuples = None
        self._stream.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
