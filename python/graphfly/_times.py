"""Times and durations, as the library takes them."""

import numbers
from datetime import UTC, date, datetime, timedelta
from typing import Any

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
# In a file, a number from here on would be taken for milliseconds.
_MOST_SECONDS = 1e11


def _plain(value: Any, unit: str) -> Any:
    """NumPy's times and durations, as those of the standard library."""
    return value.astype(f"{unit}[us]").item() if type(value).__name__ == unit else value


def microseconds(time: Any) -> int:
    """Since 1970. A time without a zone is in UTC, as in a file."""
    plain = _plain(time, "datetime64")
    if isinstance(plain, date) and not isinstance(plain, datetime):
        plain = datetime(plain.year, plain.month, plain.day)
    # pandas' NaT passes for a datetime.
    if isinstance(plain, datetime) and type(plain).__name__ != "NaTType":
        return ((plain if plain.tzinfo else plain.replace(tzinfo=UTC)) - _EPOCH) // _MICROSECOND
    if isinstance(time, numbers.Real) and not isinstance(time, bool) and abs(float(time)) < _MOST_SECONDS:
        return round(float(time) * 1e6)
    raise ValueError(f"a time is a datetime, or seconds since 1970 below 1e11, not {time!r}")


def duration(keyword: str, span: Any) -> str | None:
    """As the command's flags spell it. A number is seconds."""
    plain = _plain(span, "timedelta64")
    if span is None or isinstance(span, str):
        return span
    if isinstance(plain, timedelta):
        micros = float(plain // _MICROSECOND)
    elif isinstance(span, numbers.Real) and plain is span and not isinstance(span, bool):
        micros = float(span) * 1e6
    else:
        raise TypeError(f"{keyword} is a timedelta, seconds, or a text such as '7d', not {span!r}")
    if not 0 <= micros < float("inf"):
        raise ValueError(f"{keyword} must be finite and not negative, not {span!r}")
    return f"{micros:.0f}us"
