"""Says what was left out or assumed, as Python warnings."""

import sys
import warnings
from types import FrameType

from sdtm_nca.messages import Message, Severity

# np.errstate as a decorator puts a frame of its own between a step and its caller.
_NOT_THE_CALLER = ("sdtm_nca.compat", "numpy", "contextlib")


def warn(code: str, place: str, text: str, remedy: str) -> None:
    say(Message(Severity.WARNING, code, place, text, remedy))


def say(message: Message) -> None:
    """The warning points at the caller's line: Python shows a text once for each line."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith(_NOT_THE_CALLER):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(str(message), UserWarning, stacklevel=depth)
