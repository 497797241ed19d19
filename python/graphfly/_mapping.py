"""A mapping that polars reads as a table.

`polars.DataFrame` takes any instance of `Mapping` for a dict of columns, before it looks for Arrow's
interface, and so would make a column of each vertex. These are therefore mappings to all but polars.
"""

import sys
from collections.abc import Mapping
from types import GenericAlias
from typing import TYPE_CHECKING, TypeVar

from ._types import Vertex

T = TypeVar("T")

if TYPE_CHECKING:

    class ByVertex(Mapping[Vertex, T]):
        def __getitem__(self, vertex: Vertex, /) -> T: ...

else:

    class ByVertex:
        __class_getitem__ = classmethod(GenericAlias)
        __contains__, __eq__, __reversed__ = Mapping.__contains__, Mapping.__eq__, None
        get, keys, items, values = Mapping.get, Mapping.keys, Mapping.items, Mapping.values

        @property
        def __class__(self):
            """`isinstance` asks for this through the `__instancecheck__` of an abstract class."""
            check = sys._getframe().f_back
            if check is None or check.f_code.co_name != "__instancecheck__":
                return type(self)
            asker = check.f_back.f_globals.get("__name__", "") if check.f_back else ""
            return type(self) if asker.startswith("polars.") else Mapping
