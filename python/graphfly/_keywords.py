"""The keywords for reading files and tables, and checks of other keywords' values."""

import difflib
import json
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict

_ROLES = ("src", "dst", "weight", "time", "op")
_TEXTS = ("columns", "format", "time_unit", "time_format", "encoding", "member")
# What NetworkX and igraph call them.
_ELSEWHERE = {"source": "src", "target": "dst", "edge_attr": "weight", "directed": "undirected"}


class Reading(TypedDict, total=False):
    """How a file or a table is read. Each means what the command's flag of that name does."""

    src: str | int | None
    dst: str | int | None
    weight: str | int | Literal[False] | None
    time: str | int | Literal[False] | None
    op: str | int | Literal[False] | None
    columns: str | None
    ops: str | Mapping[str, str | Iterable[str]] | None
    where: str | Iterable[str] | None
    on_error: Literal["stop", "skip"] | None
    ids: Literal["integer"] | None
    time_unit: str | None
    time_format: str | None
    format: str | None
    header: bool | None
    encoding: str | None
    member: str | None


def given(reading: Reading) -> dict[str, Any]:
    """Those that are set."""
    for keyword in reading:
        if keyword not in Reading.__annotations__:
            close = difflib.get_close_matches(keyword, Reading.__annotations__, n=1, cutoff=0.8)
            meant = _ELSEWHERE.get(keyword) or next(iter(close), None)
            hint = f": did you mean {meant!r}?" if meant else ""
            raise TypeError(f"unexpected keyword argument {keyword!r}{hint}")
    return {keyword: value for keyword, value in reading.items() if value is not None}


def refuse(keywords: Iterable[str], what: str) -> None:
    for keyword in keywords:
        raise TypeError(f"{keyword} does not apply to {what}")


def _texts(keyword: str, value: Any) -> list[str]:
    texts = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise TypeError(f"{keyword} takes text, not {value!r}")
    return texts


def _header(role: str, label: Any) -> str | None:
    if label is False and role not in ("src", "dst"):
        return None if role == "weight" else "_"
    if isinstance(label, bool) or not isinstance(label, str | int | None):
        raise TypeError(f"{role} is the name of a column, not {type(label).__name__}")
    return None if label is None else str(label)


def _is(keywords: Mapping[str, Any], keyword: str, choice: str, default: str | None) -> bool:
    value = keywords.get(keyword, default)
    if value not in (choice, default):
        raise ValueError(f"{keyword} is {choice!r} or {default!r}, not {value!r}")
    return bool(value == choice)


def reading_json(keywords: Mapping[str, Any]) -> str:
    """What `given` has returned, as the extension module takes it."""
    headers = [_header(role, keywords.get(role)) for role in _ROLES]
    if "columns" in keywords and any(headers):
        raise TypeError("pass either columns, or src, dst, weight, time and op")
    if "time_unit" in keywords and "time_format" in keywords:
        raise TypeError("pass either time_unit or time_format")
    ops = keywords.get("ops")
    if isinstance(ops, Mapping):
        ops = [f"{op.replace('_', '-')}={'|'.join(_texts('ops', words))}" for op, words in ops.items()]
    return json.dumps(
        {
            **{name: ",".join(_texts(name, keywords[name])) for name in _TEXTS if name in keywords},
            "headers": headers,
            "header": switch("header", keywords.get("header")),
            "filters": _texts("where", keywords.get("where", [])),
            "ops": None if ops is None else ",".join(_texts("ops", ops)),
            "ignores_weights": keywords.get("weight") is False,
            "integer_ids": _is(keywords, "ids", "integer", None),
            "skips_bad_rows": _is(keywords, "on_error", "skip", "stop"),
        }
    )


def switch(keyword: str, value: Any) -> bool | None:
    if value not in (None, True, False):
        raise TypeError(f"{keyword} is True or False, not {value!r}")
    return None if value is None else bool(value)


def count(keyword: str, value: Any, least: int = 1) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{keyword} is a whole number, not {value!r}")
    if not least <= int(value) < 2**63:
        raise ValueError(f"{keyword} must be from {least} and below 2**63, not {value}")
    return int(value)


def real(keyword: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{keyword} is a number, not {value!r}")
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"{keyword} must be finite and not negative, not {value}")
    return float(value)
