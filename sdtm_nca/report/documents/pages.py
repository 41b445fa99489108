"""Lays tables, figures and text out on pages.

We break the pages ourselves, so that each has its title and the footnotes of its own cells, and so that the
contents know their numbers.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from sdtm_nca.report.displays import Align, Cell, Display, Figure, Piece, Row, Table, Words, pieces
from sdtm_nca.report.documents.blocks import (
    PADDING,
    Block,
    Box,
    Grid,
    Page,
    Paper,
    Paragraph,
    Picture,
    row_height,
)
from sdtm_nca.report.documents.columns import (
    INDENT,
    SIZE,
    Measure,
    Part,
    head_and_tail,
    measured,
    split,
    with_marks,
)
from sdtm_nca.report.figures import image_bytes, sheet_figure

_TITLE, _TEXT, _NOTE = 11, 10, 8
_SAFETY = 10  # points left free, since word processors differ a little
_DPI, _INCH = 200, 72
_NUMBER_WIDTH, _PAGE_WIDTH = 100, 40  # in the contents


def display_pages(display: Display, paper: Paper, anchor: str) -> list[Page]:
    if isinstance(display, Figure):
        return list(_figure_pages(display, paper, anchor))
    assert isinstance(display, Table)
    room, measures = paper.upright_text_width if display.in_text else paper.text_width, measured(display)
    parts = split(display, measures, room)
    return [
        page
        for number, part in enumerate(parts, 1)
        for page in _PartOfTable(display, part, measures, paper).pages(
            [f"part {number} of {len(parts)}"] * (len(parts) > 1), anchor * (number == 1)
        )
    ]


def _title(display: Display, remarks: Sequence[str], anchor: str, indent: float = 0) -> list[Paragraph]:
    caption = display.caption + (f" ({', '.join(remarks)})" if remarks else "")
    return [
        Paragraph(caption, _TITLE, "center", True, indent, indent, before=0, anchor=anchor),
        Paragraph(display.population, _TEXT, "center", False, indent, indent, after=6),
    ]


def _footnotes(notes: Iterable[Words], indent: float = 0) -> list[Paragraph]:
    lines = [Paragraph(note, _NOTE, left=indent, right=indent, before=0, after=0) for note in notes]
    return [lines[0]._replace(before=4), *lines[1:]] if lines else [Paragraph("", _NOTE)]


def _height(paragraphs: Iterable[Paragraph], paper: Paper) -> float:
    return sum(each.height(paper.text_width) for each in paragraphs)


def _figure_pages(figure: Figure, paper: Paper, anchor: str) -> Iterator[Page]:
    notes, count = _footnotes(figure.footnotes), len(figure.sheets)
    for number, sheet in enumerate(figure.sheets, 1):
        title = _title(figure, [f"{number} of {count}"] * (count > 1), anchor * (number == 1))
        room = max(paper.text_height - _height([*title, *notes], paper) - 2 * _SAFETY, paper.text_height / 2)
        drawn = sheet_figure(sheet, paper.text_width / _INCH, room / _INCH)
        width, height = _INCH * drawn.get_size_inches()
        yield [*title, Picture(image_bytes(drawn, dpi=_DPI), width, height, figure.caption), *notes]


@dataclass
class _Filling:
    """The rows that a page has so far."""

    rows: list[list[Box]] = field(default_factory=list)
    height: float = 0
    notes: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class _PartOfTable:
    table: Table
    part: Part
    measures: Sequence[Measure]
    paper: Paper
    made: dict[object, Box] = field(default_factory=dict)  # many cells are alike

    @cached_property
    def indent(self) -> float:
        return (self.paper.text_width - sum(self.part.widths)) / 2

    @cached_property
    def head(self) -> list[list[Box]]:
        spans = self.table.spans(self.part.columns)
        upper = [
            Box(Paragraph(words, SIZE, "center", True), count, True, bool(words)) for words, count in spans
        ]
        lower = [
            Box(
                Paragraph(column.heading, SIZE, "left" if column.align is Align.LEFT else "center", True),
                1,
                not spans,
                True,
            )
            for column in (self.table.columns[number] for number in self.part.columns)
        ]
        return [upper, lower] if spans else [lower]

    def pages(self, remarks: list[str], anchor: str) -> Iterator[Page]:
        fixed = [*_title(self.table, [*remarks, "continued"], "", self.indent), *self._notes(set())]
        head = sum(row_height(row, self.part.widths) for row in self.head)
        room = self.paper.text_height - _height(fixed, self.paper) - head - _SAFETY
        for number, filling in enumerate(self._filled(room)):
            rows = [*filling.rows[:-1], [box._replace(rule_below=True) for box in filling.rows[-1]]]
            title = _title(
                self.table, [*remarks, *["continued"] * (number > 0)], anchor * (number == 0), self.indent
            )
            yield [*title, Grid(self.part.widths, self.head, rows), *self._notes(filling.notes)]

    def _note(self, note: str) -> Words:
        return pieces((Piece(self.table.letters[note], "sup"),), f" {note}")

    def _notes(self, notes: set[str]) -> list[Paragraph]:
        own = [self._note(note) for note in self.table.letters if note in notes]
        return _footnotes([*own, *self.table.footnotes], self.indent)

    def _room_for(self, notes: Iterable[str]) -> float:
        width = sum(self.part.widths)
        return sum(Paragraph(self._note(note), _NOTE, before=0, after=0).height(width) for note in notes)

    def _filled(self, room: float) -> Iterator[_Filling]:
        page, widths = _Filling(), self.part.widths
        for group in self.table.groups:
            rows = [self._boxes(row, bool(group.heading)) for row in group.rows]
            heights = [row_height(row, widths) for row in rows]
            notes = [{note for n in self.part.columns for note in row[n].notes} for row in group.rows]
            heading = self._heading(group.heading)
            above = sum(
                row_height(row, widths) for row in self._heading(pieces(group.heading, " (continued)"))
            )
            whole = above + sum(heights) + self._room_for(set().union(*notes) - page.notes)
            # A short group is not broken.
            if page.rows and page.height + whole > room and whole < 0.65 * room:
                yield page
                page = _Filling()
            for row, height, own in zip(rows, heights, notes, strict=True):
                if (
                    page.rows
                    and page.height + above * bool(heading) + height + self._room_for(own - page.notes) > room
                ):
                    yield page
                    page = _Filling()
                    heading = heading or self._heading(
                        group.heading and pieces(group.heading, " (continued)")
                    )
                page.rows += [*heading, row]
                page.height += above * bool(heading) + height + self._room_for(own - page.notes)
                page.notes |= own
                heading = []
        yield page

    def _heading(self, words: Words) -> list[list[Box]]:
        return [[Box(Paragraph(words, SIZE, bold=True, before=4), len(self.part.columns))]] if words else []

    def _boxes(self, row: Row, indented: bool) -> list[Box]:
        return [self._box(row[number], place, indented) for place, number in enumerate(self.part.columns)]

    def _box(self, cell: Cell, place: int, indented: bool) -> Box:
        if (key := (cell.words, cell.notes, place, indented)) not in self.made:
            number, width = self.part.columns[place], self.part.widths[place]
            self.made[key] = Box(self._paragraph(cell, number, width, indented))
        return self.made[key]

    def _paragraph(self, cell: Cell, number: int, width: float, indented: bool) -> Paragraph:
        words, align, measure = (
            with_marks(cell, self.table),
            self.table.columns[number].align,
            self.measures[number],
        )
        if align is Align.LEFT:
            return Paragraph(words, SIZE, left=INDENT * (indented and number == 0))
        if align is Align.CENTRE:
            return Paragraph(words, SIZE, "center")
        # An indent lines the points up, so that the cell's text is the number alone.
        margin = (width - 2 * PADDING - measure.head - measure.tail) / 2
        return Paragraph(
            words, SIZE, "right", right=max(margin + measure.tail - head_and_tail(cell, self.table)[1], 0)
        )


def text_pages(title: str, sections: Mapping[str, Sequence[str]], paper: Paper, anchor: str) -> list[Page]:
    first = Paragraph(title, _TITLE, "center", True, before=0, anchor=anchor)
    pages: list[list[Paragraph]] = [[first]]
    for heading, texts in sections.items():
        lead = [Paragraph(heading, _TEXT, bold=True, before=8)]
        for text in texts:
            own, lead = [*lead, Paragraph(text, _TEXT, after=4)], []
            if _height([*pages[-1], *own], paper) > paper.text_height - _SAFETY:
                pages.append([first._replace(words=f"{title} (continued)", anchor="")])
            pages[-1] += own
    return list(pages)


def contents_pages(entries: Sequence[tuple[str, str, str, int]], paper: Paper) -> list[Page]:
    """An entry has a number, a title, an anchor and a count of pages. Their pages follow the contents."""
    widths = [_NUMBER_WIDTH, paper.text_width - _NUMBER_WIDTH - _PAGE_WIDTH, _PAGE_WIDTH]
    title = Paragraph("Contents", _TITLE, "center", True, before=0, after=6)
    room = paper.text_height - 2 * title.height(paper.text_width) - _SAFETY
    sheets: list[list[tuple[list[Box], str, int]]] = [[]]
    filled = 0.0
    for number, name, anchor, count in entries:
        boxes = [Box(Paragraph(number, _TEXT)), Box(Paragraph(name, _TEXT))]
        if (filled := filled + (height := row_height(boxes, widths))) > room and sheets[-1]:
            sheets.append([])
            filled = height
        sheets[-1].append((boxes, anchor, count))
    pages: list[Page] = []
    page = len(sheets) + 1
    for sheet in sheets:
        rows = []
        for boxes, anchor, count in sheet:
            rows.append([*boxes, Box(Paragraph(str(page), _TEXT, "right", page_of=anchor))])
            page += count
        blocks: list[Block] = [title, Grid(widths, [], rows), *_footnotes([])]
        pages.append(blocks)
    return pages
