"""What `Graph.when` returns, and what it passes to a callback."""

from typing import Any, NamedTuple

from . import _core
from ._types import Vertex


class Alert(NamedTuple):
    """A vertex has come to meet a condition, by the time that `position` updates had been applied.

    It has a `path` from a source if the algorithm was called with `paths=True`.
    """

    vertex: Vertex
    column: str
    value: Any
    position: int
    path: list[Vertex] | None = None


class Trigger:
    """A condition that a graph tests after each batch. It stays armed whether or not this is kept."""

    def __init__(self, engine: _core.Engine, key: int, condition: str) -> None:
        self._engine, self._key, self._condition = engine, key, condition

    def cancel(self) -> None:
        """Ends its alerts, also those of the batch in hand that have not been delivered yet."""
        self._engine.cancel(self._key)

    def __repr__(self) -> str:
        return f"<Trigger {self._condition!r}>"
