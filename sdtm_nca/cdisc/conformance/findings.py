"""What the check found."""

from dataclasses import dataclass, field

from sdtm_nca.messages import Message, Severity


@dataclass(frozen=True)
class Finding:
    code: str
    severity: Severity
    dataset: str
    records: tuple[int, ...] = field(repr=False)  # counted from 1; none if it is about the whole dataset
    place: str
    text: str
    remedy: str

    def message(self) -> Message:
        return Message(self.severity, self.code, self.place, self.text, self.remedy)

    def __str__(self) -> str:
        return str(self.message())
