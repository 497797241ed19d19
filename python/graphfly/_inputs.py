"""Tells the kinds of input apart, and makes a source of each."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ._columns import array, is_instance
from ._core import Source
from ._keywords import reading_json, refuse

_BY_POSITION = ("src", "dst", "weight")


def is_path(rows: object) -> bool:
    return isinstance(rows, str | os.PathLike)


def is_networkx(rows: object) -> bool:
    return is_instance(rows, "networkx", "Graph")


def readable(path: Any) -> str:
    """Raises the OSError that fits, with its number. A FIFO is not opened, as that would wait."""
    name = os.fsdecode(path)
    if name != "-":
        os.stat(name)
        if os.path.isfile(name) or os.path.isdir(name):
            open(name, "rb").close()
    return name


def _by_position(columns: list[Any], keywords: Mapping[str, Any]) -> list[tuple[Any, Any]]:
    if keywords.keys() & {"columns", "src", "dst"}:
        return list(enumerate(columns))
    if len(columns) not in (2, 3):
        raise ValueError(
            f"arrays of edges have the columns src, dst and perhaps weight, not {len(columns)} columns: "
            "transpose the array, or pass columns, as in columns='src,dst,_,weight'"
        )
    return list(zip(_BY_POSITION, columns, strict=False))


def _with_index(rows: Any) -> Any:
    """Makes columns of an index that holds ends or times, as `groupby` and `set_index` leave it."""
    index, is_series = rows.index, rows.ndim == 1
    if not is_instance(index, "pandas", "MultiIndex", "DatetimeIndex"):
        return rows
    frame = rows.to_frame("weight" if rows.name is None else rows.name) if is_series else rows
    is_named = all(isinstance(name, str) and name not in frame.columns for name in index.names)
    return frame.reset_index() if is_named else rows


def _columns(rows: Any, keywords: Mapping[str, Any]) -> list[tuple[Any, Any]] | None:
    """With their labels, if `rows` is a table that does not speak Arrow without help."""
    if is_instance(rows, "pandas", "DataFrame") or (isinstance(rows, Mapping) and rows):
        columns = list(rows.items())
        is_numbered = [label for label, _ in columns] == list(range(len(columns)))
        if is_numbered and not isinstance(rows, Mapping):
            return _by_position([column for _, column in columns], keywords)
        if not is_instance(rows, "pandas", "DataFrame") and not all(isinstance(key, str) for key in rows):
            raise ValueError("a dict is read as a table, whose keys are the names of its columns")
        return columns
    if is_instance(rows, "numpy", "ndarray"):
        if rows.dtype.names:
            return [(name, rows[name]) for name in rows.dtype.names]
        if rows.ndim == 2 and rows.shape[1] <= 64:
            import numpy as np

            return _by_position(list(np.asarray(rows).T if isinstance(rows, np.matrix) else rows.T), keywords)
        raise ValueError(f"an array of edges has a row for each, and not the shape {rows.shape}")
    if isinstance(rows, tuple) and rows and all(is_instance(one, "numpy", "ndarray") for one in rows):
        return _by_position(list(rows), keywords)
    return None


def file_or_table(rows: Any, keywords: Mapping[str, Any]) -> Source | None:
    if is_path(rows):
        return Source.file(readable(rows), reading_json(keywords))
    if is_instance(rows, "pandas", "DataFrame", "Series"):
        rows = _with_index(rows)
    columns = _columns(rows, keywords)
    if is_instance(rows, "pandas", "Series") or (columns is None and not hasattr(rows, "__arrow_c_stream__")):
        return None
    refuse(keywords.keys() & {"format", "header", "encoding", "member"}, "a table")
    if columns is None:
        return Source.arrow(rows.__arrow_c_stream__(), reading_json(keywords))
    return Source.columns([(str(label), array(values)) for label, values in columns], reading_json(keywords))


def tuples(rows: Any, keywords: Mapping[str, Any]) -> Iterator[Any]:
    if not isinstance(rows, Iterable) or isinstance(rows, bytes) or hasattr(rows, "read"):
        raise TypeError(f"expected a path, a table or an iterable of tuples, not {type(rows).__name__}")
    refuse(keywords, "tuples")
    return iter(rows)


def updates(rows: Any, keywords: Mapping[str, Any]) -> Source:
    return file_or_table(rows, keywords) or Source.updates(tuples(rows, keywords), 1)


def _of_matrix(matrix: Any, keywords: Mapping[str, Any]) -> list[Source]:
    refuse(
        keywords.keys() - {"on_error"} - ({"weight"} if keywords.get("weight") is False else set()),
        "a matrix",
    )
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix is square, and not of the shape {matrix.shape}")
    # Entries that repeat a place add up, as everywhere in SciPy.
    summed = matrix.tocsr(copy=True)
    summed.sum_duplicates()
    entries = summed.tocoo()
    weights = entries.data.astype("uint8") if entries.data.dtype == bool else entries.data
    columns = [("src", array(entries.row)), ("dst", array(entries.col)), ("weight", array(weights))]
    return [Source.vertices(range(matrix.shape[0])), Source.columns(columns, reading_json(keywords))]


def _of_networkx(graph: Any, keywords: Mapping[str, Any]) -> list[Source]:
    refuse(keywords.keys() - {"weight", "time"}, "a NetworkX graph")
    weight, time = keywords.get("weight"), keywords.get("time")

    def attribute(u: Any, v: Any, data: Mapping[str, Any], name: Any) -> Any:
        if name and data.get(name) is None:
            raise ValueError(f"the edge {(u, v)!r} has no attribute {name!r}")
        return data[name] if name else None

    def edges() -> Iterator[tuple[Any, ...]]:
        for u, v, data in graph.edges(data=True):
            amount = data.get("weight") if weight is None else attribute(u, v, data, weight)
            yield u, v, amount, attribute(u, v, data, time)

    sources = [Source.vertices(graph), Source.edges(edges())]
    if len(set(map(str, graph))) < len(graph):
        raise ValueError("two nodes, such as 1 and '1', would be one vertex: relabel them")
    return sources


def initial(edges: Any, vertices: Any, keywords: Mapping[str, Any]) -> list[Source]:
    """The sources of an initial graph, in the order in which they are loaded."""
    if edges is None:
        refuse(keywords, "a graph without edges: pass it to apply() or stream()")
        sources = []
    elif is_networkx(edges):
        sources = _of_networkx(edges, keywords)
    elif is_instance(edges, "scipy.sparse", "sparray", "spmatrix"):
        sources = _of_matrix(edges, keywords)
    else:
        sources = [file_or_table(edges, keywords) or Source.edges(tuples(edges, keywords))]
    if is_path(vertices):
        shared = {name: keywords[name] for name in keywords.keys() & {"encoding", "ids", "on_error"}}
        sources.append(Source.vertex_file(readable(vertices), reading_json(shared)))
    elif vertices is not None:
        sources.append(Source.vertices(vertices))
    return sources


def length(edges: Any) -> int | None:
    """The rows of a table, for a progress bar."""
    shape = getattr(edges, "shape", None)
    if is_instance(edges, "scipy.sparse", "sparray", "spmatrix"):
        return int(edges.nnz + edges.shape[0])
    return len(edges) if isinstance(edges, list) else shape[0] if isinstance(shape, tuple) and shape else None
