"""Decides whether 1,234 is about one or about a thousand, and rewrites numbers with a decimal point."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from sdtm_nca.formats.cell_text import quoted
from sdtm_nca.formats.iso_durations import DURATION
from sdtm_nca.formats.number_spellings import NUMBER_IN_WORDS, Readings, readings
from sdtm_nca.formats.raw_table import Column, RawTable
from sdtm_nca.formats.table import DecimalMark
from sdtm_nca.messages import InputError, Message, Severity

_SETTING = 'set decimal = "point" or "comma" under [input] in the plan'
_MORE_THAN_A_POINT = re.compile(r",[0-9]|[0-9](?:,|[ '\u2019][0-9]{3}|\.[0-9]{3}\.)")


@dataclass(frozen=True)
class _Style:
    """Numbers that were written the same way: a column's bare ones, or those within its words.

    They differ when a spreadsheet saves 0.5 as 0,5 and leaves the text "<1.000" alone.
    """

    column: Column
    in_words: bool
    numbers: dict[str, Readings]
    proof: dict[DecimalMark, str]  # for each mark, the first cell that can be read with no other
    doubtful: list[tuple[str, str]]  # cell and number


def with_decimal_points(
    table: RawTable, columns: list[Column], stated: DecimalMark | None
) -> tuple[list[Column], list[Message]]:
    """The columns with every number in their texts free of decimal commas and thousands separators."""
    # The usual file has nothing to decide, and one search of all its text shows that.
    texts = "\n".join(
        "\n".join(column.values if column.is_plain_text else [v for v in column.values if isinstance(v, str)])
        for column in columns
        if not column.is_numbers
    )
    if not (table.semicolons or stated == "comma" or _MORE_THAN_A_POINT.search(texts)):
        return columns, []
    pairs = [_styles(column) for column in columns]
    bare_marks = _proven(bare for bare, _ in pairs)
    file_marks = bare_marks or _proven(worded for _, worded in pairs)
    messages: list[Message] = []
    rewritten = []
    for bare, worded in pairs:
        mark = _choose(table, bare, file_marks, stated, messages)
        mark_in_words = _choose(table, worded, set(bare.proof) or file_marks, stated, messages)
        # In a file of decimal points, "Day 1,2 h" holds no decimal comma.
        keep_commas = bare_marks == {"point"}
        rewritten.append(_rewritten(bare, mark, worded, mark_in_words, keep_commas))
    proofs = [(bare.column, bare.proof["comma"]) for bare, _ in pairs if "comma" in bare.proof]
    if proofs:
        text = f"Read the comma in numbers such as {quoted(proofs[0][1])} as the decimal mark."
        messages.append(Message(Severity.ASSUMPTION, "decimal-comma", table.place(*proofs[0]), text))
    return rewritten, messages


def _styles(column: Column) -> tuple[_Style, _Style]:
    bare, worded = _Style(column, False, {}, {}, []), _Style(column, True, {}, {}, [])
    for cell in column.values:
        if not isinstance(cell, str) or cell.isdigit():
            continue
        whole = readings(cell)
        if whole.point or whole.comma:
            _note(bare, cell, cell, whole)
        elif not DURATION.fullmatch(cell):
            for number in NUMBER_IN_WORDS.findall(cell):
                _note(worded, cell, number, readings(number))
    return bare, worded


def _note(style: _Style, cell: str, number: str, read: Readings) -> None:
    style.numbers[number] = read
    if mark := read.proves:
        style.proof.setdefault(mark, cell)
    elif read.ambiguous:
        style.doubtful.append((cell, number))


def _proven(styles: Iterable[_Style]) -> set[DecimalMark]:
    return {mark for style in styles for mark in style.proof}


def _choose(
    table: RawTable,
    style: _Style,
    elsewhere: set[DecimalMark],
    stated: DecimalMark | None,
    messages: list[Message],
) -> DecimalMark:
    """The mark for the style's doubtful numbers: by its own others, the plan, or the rest of the file."""
    if len(style.proof) == 2 and not style.in_words:
        messages.append(_both_marks(table, style))
    if not style.doubtful:
        return "point"
    mark = _inferred(table, style, set(style.proof)) if style.proof else None
    mark = mark or stated or (None if style.proof else _inferred(table, style, elsewhere))

    # Of the doubtful numbers, name one whose separator is taken for thousands.
    grouping = "." if mark == "comma" else ","
    cell, number = next((pair for pair in style.doubtful if grouping in pair[1]), style.doubtful[0])
    place, read = table.place(style.column, cell), style.numbers[number]
    if mark is None:
        text = f"The number in {quoted(cell)} can be {read.point} or {read.comma}, and the file does not say."
        raise InputError("decimal-ambiguous", place, text, f"To say which, {_SETTING}.")
    outcome = f"Read the number in {quoted(cell)} as {read.under(mark)}."
    shown = set(style.proof) or elsewhere
    if stated and shown and stated not in shown:
        text = f"The plan says decimal {stated}, but this file has decimal {min(shown)}s. {outcome}"
        remedy = "If that is wrong, save the file without thousands separators."
        messages.append(Message(Severity.WARNING, "decimal-setting-conflict", place, text, remedy))
    elif grouping in number and not stated:
        text = f"Other numbers in the file have a decimal {mark}. {outcome}"
        remedy = "If that is wrong, write every number with the same decimal mark."
        # With no number like 1,234.5 beside it, this may also be a mistyped decimal mark.
        if _shows_grouping(style, grouping):
            messages.append(Message(Severity.ASSUMPTION, "thousands-separator", place, text, remedy))
        else:
            messages.append(Message(Severity.WARNING, "thousands-separator-unsure", place, text, remedy))
    return mark


def _inferred(table: RawTable, style: _Style, shown: set[DecimalMark]) -> DecimalMark | None:
    """The mark that other numbers show, unless it makes thousands of a separator that is foreign here."""
    has_points = any("." in number for _, number in style.doubtful)
    has_commas = any("," in number for _, number in style.doubtful)
    if shown == {"comma"}:
        european = table.semicolons and (bool(style.proof) or not style.in_words)
        return "comma" if not has_points or european or _shows_grouping(style, ".") else None
    if shown == {"point"}:
        return "point" if not (has_commas and table.semicolons) or _shows_grouping(style, ",") else None
    # Points in a file with both marks elsewhere, or with semicolons, prove nothing.
    return None if has_commas or table.semicolons or shown else "point"


def _shows_grouping(style: _Style, separator: str) -> bool:
    """Whether some number can only have this separator between its thousands."""
    mark = "comma" if separator == "." else "point"
    return any(separator in number and read.proves == mark for number, read in style.numbers.items())


def _rewritten(
    bare: _Style, mark: DecimalMark, worded: _Style, mark_in_words: DecimalMark, keep_commas: bool
) -> Column:
    def in_words(number: str) -> str:
        read = worded.numbers[number]
        return number if keep_commas and read.point is None else read.under(mark_in_words) or number

    def rewrite(cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        if cell in bare.numbers:
            return bare.numbers[cell].under(mark)
        if DURATION.fullmatch(cell):
            return cell.replace(",", ".")
        return NUMBER_IN_WORDS.sub(lambda match: in_words(match[0]), cell)

    return bare.column.mapped(rewrite)


def _both_marks(table: RawTable, style: _Style) -> Message:
    point, comma = style.proof["point"], style.proof["comma"]
    return Message(
        Severity.WARNING,
        "decimal-marks-mixed",
        table.place(style.column, comma),
        f"The variable holds both {quoted(point)} and {quoted(comma)}. Read each mark as a decimal mark.",
        "Write every number with the same decimal mark.",
    )
