"""What graphs, results and changes share: each is a table for pandas, for Arrow and in a notebook."""

from __future__ import annotations

import functools
import html
from collections import namedtuple
from typing import TYPE_CHECKING, Any

from . import _core

if TYPE_CHECKING:
    import pandas

SHOWN = 10


@functools.cache
def row_type(columns: tuple[str, ...]) -> Any:
    return namedtuple("Row", columns)  # type: ignore[misc, unused-ignore]


def _series(column: tuple[str, bytearray] | list[Any]) -> Any:
    import numpy as np
    import pandas as pd

    if isinstance(column, tuple):
        return np.frombuffer(column[1], column[0])
    # Among missing values, pandas would make floats of integers, and round the large ones.
    kinds = set(map(type, column)) - {type(None)}
    if kinds == {int, str}:
        # As in Arrow. A frame has such names as text, and a merge with it would silently drop the integers.
        return pd.Series([None if name is None else str(name) for name in column])
    return pd.Series(column, dtype="Int64" if kinds == {int} else "float64" if float in kinds else None)


def _cell(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


class Tabular:
    def _table(self, limit: int | None) -> _core.Table:
        """All rows, or at least the first `limit`."""
        raise NotImplementedError

    def _caption(self) -> str:
        raise NotImplementedError

    def to_pandas(self) -> pandas.DataFrame:
        """A copy of the rows as they are now. It needs pandas, but not pyarrow."""
        import pandas as pd

        table = self._table(None)
        return pd.DataFrame(dict(zip(table.names, map(_series, table.buffers()), strict=True)), copy=False)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The same rows for polars, pyarrow, DuckDB and whatever else reads Arrow."""
        return self._table(None).arrow()

    def _repr_html_(self) -> str:
        table = self._table(SHOWN + 1)
        rows = [list(map(_cell, row)) for row in zip(*table.lists(), strict=True)]
        rows[SHOWN:] = [["..."] * len(table.names)] if len(rows) > SHOWN else []

        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        body = "".join(line("td", row) for row in rows)
        head = f"<thead>{line('th', table.names)}</thead>"
        return f"<div><table>{head}<tbody>{body}</tbody></table><p>{html.escape(self._caption())}</p></div>"


class Table(Tabular):
    """A copy of a graph's edges. Iterating over it gives tuples.

    >>> list(gf.Graph([(1, 2, 0.5)]).edges())
    [(1, 2, 0.5)]
    """

    def __init__(self, table: _core.Table) -> None:
        self._whole = table

    def _table(self, limit: int | None) -> _core.Table:
        return self._whole if limit is None else self._whole.head(limit)

    def _caption(self) -> str:
        return counted(len(self), "row", "rows")

    def __len__(self) -> int:
        return len(self._whole)

    def __iter__(self) -> zip[tuple[Any, ...]]:
        return zip(*self._whole.lists(), strict=True)

    def __repr__(self) -> str:
        return f"<Table of {', '.join(self._whole.names)}: {self._caption()}>"


def counted(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"
