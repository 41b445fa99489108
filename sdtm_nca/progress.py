"""Tells a terminal which step a run has reached. Anywhere else it says nothing."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_WIDTH = 60
_started: ContextVar[float | None] = ContextVar("started", default=None)


@contextmanager
def showing_steps() -> Iterator[None]:
    token = _started.set(time.monotonic() if sys.stderr.isatty() else None)
    try:
        yield
    finally:
        step("")
        _started.reset(token)


def step(what: str) -> None:
    """Replaces the line of the step before; with no text, clears it."""
    if (started := _started.get()) is not None:
        line = f"{time.monotonic() - started:4.0f} s  {what} ..." if what else ""
        print(f"\r{line[:_WIDTH]:<{_WIDTH}}\r", end="", file=sys.stderr, flush=True)
