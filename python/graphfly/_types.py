"""The types that the other modules share."""

import os
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, Protocol, TypeAlias


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, *args: Any, **keywords: Any) -> object: ...


class SparseMatrix(Protocol):
    def tocsr(self) -> Any: ...


Vertex: TypeAlias = int | str
Path: TypeAlias = str | os.PathLike[str]
Rows: TypeAlias = Path | ArrowStream | SparseMatrix | Iterable[Any]
Duration: TypeAlias = timedelta | str | float
Time: TypeAlias = datetime | float
