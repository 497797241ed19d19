"""The progress bar of a long load."""

import sys
import time

_WIDTH = 24
# In seconds. Nothing is drawn for a load that ends within the first.
_DELAY = 1.0
_REFRESH = 0.1


class Progress:
    """Draws on standard error: if `is_wanted`, or if that is None and somebody is likely to see it."""

    def __init__(self, is_wanted: bool | None, rows: int | None) -> None:
        self._due = time.monotonic() + (0.0 if is_wanted else _DELAY)
        self._is_wanted = is_wanted
        self._rows = rows
        self._drawn = 0

    def __call__(self, rows: int, share: float | None) -> None:
        now = time.monotonic()
        if now < self._due or self._is_wanted is False or sys.stderr is None:
            return
        if not (self._is_wanted or sys.stderr.isatty() or "ipykernel" in sys.modules):
            return
        self._due = now + _REFRESH
        if share is None and self._rows:
            share = rows / self._rows
        bar = "" if share is None else f" [{'=' * int(min(share, 1) * _WIDTH):{_WIDTH}}] {min(share, 1):.0%}"
        self._draw(f"loading{bar} {rows:,} rows")

    def _draw(self, line: str) -> None:
        print(f"\r{line:{self._drawn}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._drawn = len(line)

    def clear(self) -> None:
        if self._drawn:
            self._draw("")
