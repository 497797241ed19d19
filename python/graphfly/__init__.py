"""Graph results that stay exact while edges stream in and out.

>>> import graphfly as gf
>>> g = gf.Graph([("depot", "mill", 7), ("mill", "harbour", 4)])
>>> far = g.sssp("depot")
>>> far["harbour"]
11.0
>>> _ = g.add("depot", "harbour", 9)
>>> far["harbour"], far.path("harbour")
(9.0, ['depot', 'harbour'])
"""

import os

from . import _core
from ._alerts import Alert, Trigger
from ._core import Report
from ._graph import Graph
from ._messages import InputWarning, StateError
from ._result import Result
from ._stream import Changes, Step, Stream
from ._tables import Table
from ._types import Vertex

__all__ = [
    "Alert",
    "Changes",
    "Graph",
    "InputWarning",
    "Report",
    "Result",
    "StateError",
    "Step",
    "Stream",
    "Table",
    "Trigger",
    "Vertex",
]
__version__ = _core.VERSION

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_core.forked)
