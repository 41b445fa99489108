"""What a run says to its user: assumptions, warnings and errors."""

from dataclasses import dataclass
from enum import StrEnum


class Severity(StrEnum):
    ASSUMPTION = "assumption"  # inferred from sound data
    WARNING = "warning"  # the data contradict each other or look wrong
    ERROR = "error"  # the run cannot go on


@dataclass(frozen=True)
class Message:
    """The place, the fact with its consequence, and the way out, under a stable code."""

    severity: Severity
    code: str
    place: str
    text: str
    remedy: str = ""

    def __str__(self) -> str:
        lines = [f"{self.severity}  {self.code}  {self.place}".rstrip(), self.text, self.remedy]
        return "\n  ".join(line for line in lines if line)


class InputError(ValueError):
    """The input cannot be read, or the plan is wrong."""

    def __init__(self, code: str, place: str, text: str, remedy: str) -> None:
        super().__init__(code, place, text, remedy)
        self.message = Message(Severity.ERROR, code, place, text, remedy)

    def __str__(self) -> str:
        return str(self.message)


def counted(number: int, noun: str) -> str:
    """'1 record', '3,000 records'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
