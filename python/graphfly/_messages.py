"""The library's errors and notes, reworded to name keywords in place of the command's flags."""

import inspect
import re
import shlex
import warnings


class InputWarning(UserWarning):
    """Something in an input was guessed or passed over. The command prints these as notes."""

    __module__ = "graphfly"


class StateError(ValueError):
    """A state directory is in use, damaged, or was made of another graph."""

    __module__ = "graphfly"


_PHRASES = {
    "this algorithm needs finite weights of zero or more: mend it, or pass --on-error skip": (
        "weights must be finite and not negative: mend it, or pass weight=False or on_error='skip'"
    ),
    "pass this file with --stream": "pass these rows to apply() or stream()",
    "pass them with --stream": "pass them to apply() or stream()",
    "this file with --stream, and ": "these rows to apply() or stream(), with ",
    "send new updates through a pipe": "pass resume=False to apply all of it",
    "a column of this run": "a column of this graph",
    "unless a run has": "unless the graph has",
    "needs --source VERTEX": "needs a source",
    "needs --seeds FILE": "needs seeds",
    "the state has GRAPH": "the state has the graph file",
    "--stream ": "the stream ",
    "--no-header": "header=False",
    "--on-error skip": "on_error='skip'",
    "--ids integer": "ids='integer'",
}
_SWITCHES = "undirected|multi|header|weighted|sizes|paths"
_WITH_VALUES = "stream-columns|columns|where|ops|time-unit|time-format|format|encoding|member|when"
_OTHERS = "on-error|batch-time|vertices|source|seeds|window|state|iterations|resolution"
# What follows a flag without being its value.
_PROSE = "or|and|to|does|picks|takes|with|as|if"
_VALUE = rf"'(?:[^']|'\\'')*'|(?!(?:{_PROSE})\b)[\w+=,./:%@-]*[\w+=%]"
_PIECE = re.compile(
    # The user's own text stands between backticks, and stays as it is.
    rf"`[^`]*`|(?P<phrase>{'|'.join(map(re.escape, _PHRASES))})|(?<![\w/.-])--(?:(?P<switch>{_SWITCHES})\b"
    rf"|(?P<flag>{_WITH_VALUES})\b(?: (?P<value>{_VALUE}))?|(?P<other>{_OTHERS})\b)"
)


def _keyword(flag: str, value: str | None) -> str:
    name = flag.removeprefix("stream-").replace("-", "_")
    if value is None:
        return "src, dst, weight, time and op" if name == "columns" else name
    value = shlex.split(value)[0] if value.startswith("'") else value
    if name == "when":
        return f"when({value!r})"
    if name == "columns" and "=" in value:
        roles = (item.partition("=") for item in re.split(r",(?=(?:src|dst|weight|time|op)=)", value))
        return ", ".join(f"{role}={False if header == '_' else header!r}" for role, _, header in roles)
    return f"{name}={value!r}"


def _piece(found: re.Match[str]) -> str:
    if found["phrase"]:
        return _PHRASES[found["phrase"]]
    if found["switch"]:
        return f"{found['switch']}=True"
    flag = found["flag"] or found["other"]
    return _keyword(flag, found["value"]) if flag else found[0]


def reworded(message: str) -> str:
    return _PIECE.sub(_piece, message)


def value_error(message: str) -> Exception:
    return ValueError(reworded(message))


def runtime_error(message: str) -> Exception:
    return RuntimeError(reworded(message))


def state_error(message: str) -> Exception:
    return StateError(reworded(message))


def warn(note: str) -> None:
    """Warns at the line that has called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(reworded(note), InputWarning, stacklevel=level)
