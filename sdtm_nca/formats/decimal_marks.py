"""Reads numbers that are written with a decimal comma or thousands separators.

Most can be read in one way only. For 1,234 and 1.234, the other numbers or the plan decide.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from sdtm_nca.formats.cell_text import quoted
from sdtm_nca.formats.iso_8601 import DURATION
from sdtm_nca.formats.table import Column, DecimalMark, RawTable
from sdtm_nca.messages import InputError, Message, Severity

_SETTING = 'To say which, set decimal = "point" or "comma" under [input] in the plan.'
_SPACERS = " '\N{RIGHT SINGLE QUOTATION MARK}"
# Within words, a space or an apostrophe may well stand between two numbers.
_NUMBER_IN_WORDS = re.compile(r"[0-9]+(?:[.,][0-9]+)+|(?<=[<>=])[.,][0-9]+")
# Each starts with its mark and looks back for the digit, which is several times as fast.
_MORE_THAN_A_POINT = [
    re.compile(pattern)
    for pattern in (
        r",(?:[0-9]|(?<=[0-9],))",
        rf"[{_SPACERS}](?<=[0-9].)[0-9]{{3}}",
        r"\.[0-9]{3}\.(?<=[0-9].{5})",
    )
]


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    plain = rf"(?:[0-9]+(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    grouped = rf"[1-9][0-9]{{0,2}}(?P<by>[{grouping}{_SPACERS}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
    return re.compile(rf"[+-]?(?:{plain}|{grouped}(?:[{decimal}][0-9]+)?)")


_GRAMMARS: dict[DecimalMark, tuple[re.Pattern[str], dict[int, int | None]]] = {
    "point": (_grammar(".", ","), str.maketrans("", "", "," + _SPACERS)),
    "comma": (_grammar(",", "."), str.maketrans(",", ".", "." + _SPACERS)),
}


def readings(text: str) -> dict[DecimalMark, str]:
    """The text in the form that float() takes, under each decimal mark with which it is a number.

    >>> readings("1,234"), readings("1 234,5")
    ({'point': '1234', 'comma': '1.234'}, {'comma': '1234.5'})
    """
    return {mark: text.translate(plain) for mark, (form, plain) in _GRAMMARS.items() if form.fullmatch(text)}


def is_number(text: str) -> bool:
    return any(form.fullmatch(text) for form, _ in _GRAMMARS.values())


class _Number(NamedTuple):
    column: Column
    cell: str
    text: str  # the whole cell, or a number within its words
    readings: dict[DecimalMark, str]

    @property
    def is_whole_cell(self) -> bool:
        return self.text == self.cell

    def place(self, table: RawTable) -> str:
        return table.place(self.column, self.cell)


def with_decimal_points(
    table: RawTable, columns: list[Column], stated: DecimalMark | None, commas_at: str
) -> tuple[list[Column], list[Message]]:
    """The columns with every number in their texts free of decimal commas and thousands separators.

    `commas_at` is a place in another file of the study that has decimal commas, or "".
    """
    commas_at = "" if table.description else commas_at  # the typed formats write a point in every country
    # The usual file has nothing to decide, and one search of all its text shows that.
    texts = "\n".join(
        "\n".join(column.values if column.is_plain_text else [v for v in column.values if isinstance(v, str)])
        for column in columns
        if not column.is_numbers
    )
    has_marks = any(pattern.search(texts) for pattern in _MORE_THAN_A_POINT)
    if not (table.semicolons or commas_at or stated == "comma" or has_marks):
        return columns, []

    numbers = [list(_numbers_in(column)) for column in columns]
    everything = [number for in_column in numbers for number in in_column]
    in_file, messages, rewritten = _marks_shown(everything), [], []
    grouped = _marks_shown([each for each in everything if each.text.count(".") + each.text.count(",") > 1])
    # In a file of decimal points, "Day 1,2 h" holds no decimal comma.
    keep_commas = set(in_file) == {"point"}
    for column, in_column in zip(columns, numbers, strict=True):
        own = _marks_shown(in_column)
        if len(own) == 2 and own["comma"].is_whole_cell:
            messages.append(_both_marks(table, own["point"], own["comma"]))
        plain = {(each.cell, each.text): text for each in in_column for text in each.readings.values()}
        said: list[Message] = []
        for each in in_column:
            if len(set(each.readings.values())) == 2:
                mark = _choose(table, each, set(own or in_file), set(grouped), stated, commas_at)
                plain[each.cell, each.text] = each.readings[mark]
                said = said or _on_choice(table, each, mark, set(own or in_file), set(grouped), stated)
        messages += said
        rewritten.append(column.mapped(partial(_rewritten, plain=plain, keep_commas=keep_commas)))
    if (comma := in_file.get("comma")) and comma.is_whole_cell:
        text = f"Read the comma in numbers such as {quoted(comma.cell)} as the decimal mark."
        messages.append(Message(Severity.ASSUMPTION, "decimal-comma", comma.place(table), text))
    return rewritten, messages


def _numbers_in(column: Column) -> Iterator[_Number]:
    for cell in () if column.is_numbers else column.values:
        if isinstance(cell, str) and not cell.isdigit() and not DURATION.fullmatch(cell):
            for text in [cell] if is_number(cell) else _NUMBER_IN_WORDS.findall(cell):
                yield _Number(column, cell, text, readings(text))


def _marks_shown(numbers: list[_Number]) -> dict[DecimalMark, _Number]:
    """For each decimal mark, the first number that proves it. Whole cells come before numbers in words."""
    clear = [each for each in reversed(numbers) if len(each.readings) == 1]
    alone = [each for each in clear if each.is_whole_cell]
    return {mark: each for each in alone or clear for mark in each.readings}


def _choose(
    table: RawTable,
    number: _Number,
    shown: set[DecimalMark],
    grouped: set[DecimalMark],
    stated: DecimalMark | None,
    commas_at: str,
) -> DecimalMark:
    """The decimal mark under which to read 1,234 or 1.234. `grouped` has those of numbers like 1.234,5."""
    written: DecimalMark = "point" if "." in number.text else "comma"
    other: DecimalMark = "comma" if written == "point" else "point"
    # A spreadsheet saves 0.5 as 0,5 and leaves the text "<1.000" alone.
    may_be_thousands = shown == {other} and (written == "comma" or number.is_whole_cell)
    if shown == {written}:
        return written
    if may_be_thousands and other in grouped:
        return other
    if stated:
        return stated
    if may_be_thousands and table.semicolons == (written == "point"):
        return other
    if written == "point" and not (shown or table.semicolons or commas_at):
        return "point"
    either = " or ".join(number.readings.values())
    text = f"The number in {quoted(number.cell)} can be {either}, and the file does not say."
    text += f" The study has decimal commas elsewhere ({commas_at})." if commas_at else ""
    raise InputError("decimal-ambiguous", number.place(table), text, _SETTING)


def _on_choice(
    table: RawTable,
    number: _Number,
    mark: DecimalMark,
    shown: set[DecimalMark],
    grouped: set[DecimalMark],
    stated: DecimalMark | None,
) -> list[Message]:
    run = f"Read the number in {quoted(number.cell)} as {number.readings[mark]}."
    remedy = "If that is wrong, save the file without thousands separators."
    if stated and shown and stated not in shown:
        text = f"The plan says decimal {stated}, but this file has decimal {min(shown)}s. {run}"
        return [Message(Severity.WARNING, "decimal-setting-conflict", number.place(table), text, remedy)]
    if stated or "." in number.readings[mark]:
        return []
    place, text = number.place(table), f"Other numbers in the file have a decimal {mark}. {run}"
    if mark in grouped:
        return [Message(Severity.ASSUMPTION, "thousands-separator", place, text, remedy)]
    return [Message(Severity.WARNING, "thousands-separator-unsure", place, text, remedy)]


def _rewritten(cell: object, plain: dict[tuple[str, str], str], keep_commas: bool) -> object:
    def in_words(match: re.Match[str]) -> str:
        is_kept = keep_commas and "point" not in readings(match[0])
        return match[0] if is_kept else plain.get((match.string, match[0]), match[0])

    if not isinstance(cell, str):
        return cell
    if DURATION.fullmatch(cell):
        return cell.replace(",", ".")
    return plain[cell, cell] if (cell, cell) in plain else _NUMBER_IN_WORDS.sub(in_words, cell)


def _both_marks(table: RawTable, point: _Number, comma: _Number) -> Message:
    text = (
        f"The variable holds both {quoted(point.cell)} and {quoted(comma.cell)}. Read each as a decimal mark."
    )
    remedy = "Write every number with the same decimal mark."
    return Message(Severity.WARNING, "decimal-marks-mixed", comma.place(table), text, remedy)
