"""The report's tables as sheets: one for each kind, with its tables one below the other."""

from collections.abc import Sequence
from typing import Any

from sdtm_nca.report.displays import Align, Cell, Piece, Table, Words, pieces, plain
from sdtm_nca.report.workbook.xlsx import Style, write_text

_WIDEST, _NARROWEST = 60, 11
_SCRIPTS = {"": 0, "sup": 1, "sub": 2}
_ALIGN = {Align.LEFT: "left", Align.CENTRE: "center", Align.DECIMAL: "right"}


def fill_with_tables(tables: Sequence[Table], sheet: Any, style: Style) -> None:
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for number in range(max(len(table.columns) for table in tables)):
        cells = (row[number] for table in tables if number < len(table.columns) for row in table.rows)
        sheet.set_column(
            number, number, min(max(_NARROWEST, *(len(plain(c.words)) + 4 for c in cells)), _WIDEST)
        )
    row = 0
    for table in tables:
        row = _write_table(table, sheet, style, row) + 2


def _write_table(table: Table, sheet: Any, style: Style, row: int) -> int:
    """Returns the row after the last."""

    def write(column: int, words: Words, **look: object) -> None:
        parts = pieces(words)
        if len(parts) > 1 and any(piece.script for piece in parts):
            bold = look.get("bold", False)
            runs = [
                item for p in parts for item in (style(font_script=_SCRIPTS[p.script], bold=bold), p.text)
            ]
            sheet.write_rich_string(row, column, *runs, style(**look))
        else:
            write_text(sheet, row, column, plain(words), style(**look))

    write(0, table.full_title, bold=True)
    row += 1
    write(0, table.population)
    row += 1
    if spans := table.spans(range(len(table.columns))):
        texts = [words if place == 0 else "" for words, count in spans for place in range(count)]
        for number, words in enumerate(texts):
            write(
                number,
                words,
                bold=True,
                top=1,
                align="center_across" if table.columns[number].span else "left",
            )
        row += 1
    sheet.set_row(row, 45 if any(len(plain(each.heading)) > 22 for each in table.columns) else 30)
    for number, column in enumerate(table.columns):
        look = {"bottom": 1, "top": int(not spans), "text_wrap": True, "valign": "bottom"}
        write(number, column.heading, bold=True, align=_ALIGN[column.align], **look)
    for group in table.groups:
        if group.heading:
            row += 1
            write(0, group.heading, bold=True)
        for cells in group.rows:
            row += 1
            for number, (cell, column) in enumerate(zip(cells, table.columns, strict=True)):
                marks, align = table.marks(cell), _ALIGN[column.align]
                if cell.is_number:
                    sheet.write_number(
                        row,
                        number,
                        float(plain(cell.words)),
                        style(num_format=_pattern(cell, marks), align=align),
                    )
                elif cell.words:
                    write(number, pieces(cell.words, (Piece(marks, "sup"),)), align=align)
    lettered = [pieces((Piece(letter, "sup"),), f" {note}") for note, letter in table.letters.items()]
    for note in [*lettered, *table.footnotes]:
        row += 1
        write(0, note)
    return row + 1


def _pattern(cell: Cell, marks: str) -> str:
    """A number cannot have a superscript, so its marks follow it in brackets."""
    digits, _, exponent = plain(cell.words).partition("E")
    pattern = f"{0:.{len(digits.partition('.')[2])}f}" + "E+00" * bool(exponent)
    return pattern + (f'" ({marks})"' if marks else "")
