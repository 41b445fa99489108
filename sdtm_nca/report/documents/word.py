"""A document as DOCX. The library makes the package; the body is written as XML, which is much faster."""

import io
import zipfile
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from itertools import repeat
from typing import Any
from xml.sax.saxutils import escape

from sdtm_nca.report.displays import Piece, pieces
from sdtm_nca.report.documents.blocks import (
    FONT,
    PADDING,
    RECURRING,
    Box,
    Document,
    Grid,
    Paragraph,
    Picture,
    box_widths,
    printable,
)

_MADE = datetime(2000, 1, 1)  # a real date would make every run's bytes differ
_SCRIPTS = {"": "", "sub": '<w:vertAlign w:val="subscript"/>', "sup": '<w:vertAlign w:val="superscript"/>'}
_RULE = 'w:val="single" w:sz="4" w:space="0" w:color="000000"'
_BODY_SIZE, _MARGIN_SIZE = 9, 8


def docx_bytes(document: Document) -> bytes:
    import docx

    file, package = docx.Document(), io.BytesIO()
    _set_up(file, document)
    body = "".join(
        _picture(file, block, number)
        if isinstance(block, Picture)
        else _grid(block)
        if isinstance(block, Grid)
        else _paragraph(block, number if place == 0 else None)
        for number, page in enumerate(document.pages)
        for place, block in enumerate(page)
    )
    file.save(package)
    return _repacked(package, body)


def _set_up(file: Any, document: Document) -> None:
    from docx.enum.section import WD_ORIENT
    from docx.shared import Pt

    paper, section, normal = document.paper, file.sections[0], file.styles["Normal"]
    normal.font.name, normal.font.size = FONT, Pt(_BODY_SIZE)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(0), 1
    section.orientation = WD_ORIENT.LANDSCAPE
    section.page_width, section.page_height = Pt(paper.width), Pt(paper.height)
    section.left_margin = section.right_margin = Pt(paper.side)
    section.top_margin, section.bottom_margin = Pt(paper.top), Pt(paper.bottom)
    section.header_distance = section.footer_distance = Pt(paper.edge)

    small = Paragraph("", _MARGIN_SIZE)
    tab = f'<w:pPr><w:tabs><w:tab w:val="right" w:pos="{_twips(paper.text_width)}"/></w:tabs></w:pPr>'
    page = _run(Piece("Page "), small) + _field("PAGE", "1", small) + _run(Piece(" of "), small)
    page += _field("NUMPAGES", str(len(document.pages)), small)
    for part, runs in (
        (section.header, _run(Piece(document.header), small) + "<w:r><w:tab/></w:r>" + page),
        (section.footer, _run(Piece(document.footer), small)),
    ):
        blank = part.paragraphs[0]._p
        blank.getparent().replace(blank, _element(f"<w:p>{tab}{runs}</w:p>"))

    about = file.core_properties
    about.title, about.author, about.comments = printable(document.title)[:255], "sdtm-nca", ""
    about.created = about.modified = _MADE


def _element(xml: str) -> Any:
    from docx.oxml import parse_xml
    from docx.oxml.ns import nsdecls

    return parse_xml(xml.replace(">", f" {nsdecls('w')}>", 1))


def _repacked(package: io.BytesIO, body: str) -> bytes:
    """With the body, and without the time that the library stamps on each member of the archive."""
    whole = io.BytesIO()
    with zipfile.ZipFile(package) as dated, zipfile.ZipFile(whole, "w") as archive:
        for name in dated.namelist():
            member, content = zipfile.ZipInfo(name, _MADE.timetuple()[:6]), dated.read(name)
            member.create_system = 0
            if name == "word/document.xml":
                content = content.replace(b"<w:body>", f"<w:body>{body}".encode(), 1)
            archive.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=3)
    return whole.getvalue()


def _picture(file: Any, picture: Picture, page: int) -> str:
    from docx.shared import Pt
    from lxml.etree import tostring

    inline = file.part.new_pic_inline(io.BytesIO(picture.png), Pt(picture.width), Pt(picture.height))
    number = str(page + 1)
    inline.docPr.attrib.update(
        {"id": number, "name": f"Picture {number}", "descr": printable(picture.description)}
    )
    # Without these, LibreOffice leaves a gap that pushes a wide picture into the margin.
    inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
    drawing = tostring(inline, encoding="unicode")
    return f'<w:p><w:pPr><w:jc w:val="center"/></w:pPr><w:r><w:drawing>{drawing}</w:drawing></w:r></w:p>'


def _twips(points: float) -> int:
    return round(20 * points)


def _font(paragraph: Paragraph) -> str:
    size = f'<w:sz w:val="{round(2 * paragraph.size)}"/>' * (paragraph.size != _BODY_SIZE)
    return "<w:b/>" * paragraph.bold + size


def _run(piece: Piece, paragraph: Paragraph) -> str:
    text = escape(printable(piece.text)).replace("\n", '</w:t><w:br/><w:t xml:space="preserve">')
    font = _font(paragraph) + _SCRIPTS[piece.script]
    return f'<w:r>{font and f"<w:rPr>{font}</w:rPr>"}<w:t xml:space="preserve">{text}</w:t></w:r>'


def _field(instruction: str, value: str, paragraph: Paragraph) -> str:
    parts = (
        '<w:fldChar w:fldCharType="begin"/>',
        f'<w:instrText xml:space="preserve"> {instruction} </w:instrText>',
        '<w:fldChar w:fldCharType="separate"/>',
        f"<w:t>{value}</w:t>",
        '<w:fldChar w:fldCharType="end"/>',
    )
    return "".join(f"<w:r><w:rPr>{_font(paragraph)}</w:rPr>{part}</w:r>" for part in parts)


def _paragraph(paragraph: Paragraph, opens_page: int | None = None) -> str:
    runs = "".join(_run(piece, paragraph) for piece in pieces(paragraph.words))
    if paragraph.page_of:
        runs = _field(rf"PAGEREF {paragraph.page_of} \h", str(paragraph.words), paragraph)
    if paragraph.anchor:
        number = f'w:id="{opens_page}"'
        runs = f'<w:bookmarkStart {number} w:name="{paragraph.anchor}"/>{runs}<w:bookmarkEnd {number}/>'
    spacing = f'w:before="{_twips(paragraph.before)}" w:after="{_twips(paragraph.after)}"'
    indents = f'<w:ind w:left="{_twips(paragraph.left)}" w:right="{_twips(paragraph.right)}"/>'
    properties = (
        "<w:pageBreakBefore/>" * bool(opens_page)
        + f'<w:spacing {spacing} w:line="{_twips(paragraph.line)}" w:lineRule="exact"/>'
        + indents * bool(paragraph.left or paragraph.right)
        + f'<w:jc w:val="{paragraph.align}"/>'
        + '<w:outlineLvl w:val="0"/>' * bool(paragraph.anchor)
    )
    return f"<w:p><w:pPr>{properties}</w:pPr>{runs}</w:p>"


def _grid(grid: Grid) -> str:
    padding = "".join(f'<w:{side} w:w="{_twips(PADDING)}" w:type="dxa"/>' for side in ("left", "right"))
    properties = (
        f'<w:tblW w:w="{sum(map(_twips, grid.widths))}" w:type="dxa"/><w:jc w:val="center"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{padding}</w:tblCellMar>'
    )
    columns = "".join(f'<w:gridCol w:w="{_twips(width)}"/>' for width in grid.widths)
    rows = [_row(row, grid.widths, is_head=True) for row in grid.head]
    rows += [_row(row, grid.widths, is_head=False) for row in grid.body]
    return f"<w:tbl><w:tblPr>{properties}</w:tblPr><w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"


def _row(row: Sequence[Box], widths: Sequence[float], *, is_head: bool) -> str:
    cells = "".join(map(_cell, row, box_widths(row, widths), repeat(is_head)))
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_head}</w:trPr>{cells}</w:tr>"


@lru_cache(maxsize=RECURRING)
def _cell(box: Box, width: float, is_head: bool) -> str:
    rules = f"<w:top {_RULE}/>" * box.rule_above + f"<w:bottom {_RULE}/>" * box.rule_below
    properties = (
        f'<w:tcW w:w="{_twips(width)}" w:type="dxa"/>'
        + f'<w:gridSpan w:val="{box.span}"/>' * (box.span > 1)
        + (rules and f"<w:tcBorders>{rules}</w:tcBorders>")
        + '<w:vAlign w:val="bottom"/>' * is_head
    )
    return f"<w:tc><w:tcPr>{properties}</w:tcPr>{_paragraph(box.paragraph)}</w:tc>"
