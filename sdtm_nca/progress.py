"""Tells a terminal which step a run has reached. Anywhere else it says nothing."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_WIDTH = 60
_BYTES_PER_STEP = 10_000_000
_started: ContextVar[float | None] = ContextVar("started", default=None)


@contextmanager
def showing_steps() -> Iterator[None]:
    token = _started.set(time.monotonic() if sys.stderr.isatty() else None)
    try:
        yield
    finally:
        step("")
        _started.reset(token)


def counting(what: str, parts: Iterable[bytes]) -> Iterator[bytes]:
    """Passes the parts of a file on, and shows how far a large one has come."""
    size = 0
    for part in parts:
        if (size + len(part)) // _BYTES_PER_STEP > size // _BYTES_PER_STEP:
            step(f"{what}, {(size + len(part)) / 1e6:,.0f} MB")
        size += len(part)
        yield part


def step(what: str) -> None:
    """Replaces the line of the step before; with no text, clears it."""
    if (started := _started.get()) is not None:
        line = f"{time.monotonic() - started:4.0f} s  {what} ..." if what else ""
        print(f"\r{line[:_WIDTH]:<{_WIDTH}}\r", end="", file=sys.stderr, flush=True)
