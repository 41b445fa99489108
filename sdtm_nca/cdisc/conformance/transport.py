"""What a version 5 transport file can hold. Other formats are held to it too, as they must become one."""

from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.formats import (
    LONGEST_LABEL,
    LONGEST_TEXT,
    SAS_NAME,
    Column,
    Description,
    beyond_transport_range,
    quoted,
)

# Values that become a name and a label when a reviewer transposes the dataset.
_NAMES, _LABELS = ("PPTESTCD", "PARAMCD", "QNAM"), ("PPTEST", "QLABEL")


def check_transport_limits(dataset: Reviewed) -> None:
    if invalid := [quoted(name) for name in dataset.stored if not SAS_NAME.fullmatch(name)]:
        dataset.note(Rule.NAME_INVALID, f"No name for a variable: {', '.join(invalid)}.")
    for name in _NAMES:
        wrong = dataset.where(name, lambda value: value and not SAS_NAME.fullmatch(value))
        dataset.flag_values(Rule.NAME_INVALID, name, wrong, "cannot serve as a variable's name")
    for name in _LABELS:
        wrong = dataset.where(name, lambda value: len(value) > LONGEST_LABEL)
        dataset.flag_values(Rule.LABEL_INVALID, name, wrong, "is too long to serve as a label")
    for name, cells in dataset.stored.items():
        if isinstance(cells, Column):
            _values(dataset, name, cells)
        else:
            _numbers(dataset, name)
    if dataset.description is not None:
        _header(dataset, dataset.description)


def _is_plain(text: str) -> bool:
    return text.isascii() and text.isprintable()


def _values(dataset: Reviewed, name: str, column: Column) -> None:
    if column.is_plain_within(LONGEST_TEXT):
        return
    texts = [] if column.is_numbers else [value for value in column.values if isinstance(value, str)]
    if long := {text for text in texts if len(text) > LONGEST_TEXT}:
        where = column.mapped(long.__contains__).cells(bool)
        dataset.flag_values(Rule.TEXT_TOO_LONG, name, where, f"is over {LONGEST_TEXT} characters long")
    if not _is_plain("".join(texts)):
        where = column.mapped(lambda value: isinstance(value, str) and not _is_plain(value)).cells(bool)
        dataset.flag_values(Rule.TEXT_NOT_ASCII, name, where, "is not all printable ASCII")
    if len(texts) < len(column.values):
        _numbers(dataset, name)


def _numbers(dataset: Reviewed, name: str) -> None:
    where = beyond_transport_range(dataset.number(name))
    dataset.flag_values(Rule.NUMBER_OUT_OF_RANGE, name, where, "is too large or small for a transport file")


def _header(dataset: Reviewed, description: Description) -> None:
    labels = {"the dataset": description.label} | {n: v.label for n, v in description.variables.items()}
    if wrong := [
        name for name, label in labels.items() if len(label) > LONGEST_LABEL or not _is_plain(label)
    ]:
        dataset.note(Rule.LABEL_INVALID, f"A transport file cannot hold the label of {', '.join(wrong)}.")
    if description.transport_version is None:
        return
    if description.transport_version != 5:
        text = f"This is a transport file of version {description.transport_version}."
        dataset.note(Rule.TRANSPORT_VERSION, text)
    wide = [
        f"{name} ({declared.width} for {longest})"
        for name, declared in description.variables.items()
        if not declared.is_numeric
        and (longest := max([1, *(len(str(value).encode()) for value in dataset.column(name).values)]))
        < (declared.width or 0)
    ]
    if wide:
        dataset.note(Rule.VARIABLE_TOO_WIDE, f"Longer than the longest value: {', '.join(wide)}.")
