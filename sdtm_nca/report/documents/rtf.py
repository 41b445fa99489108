"""A document as RTF, in ASCII alone."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

from sdtm_nca.report.displays import Words, pieces
from sdtm_nca.report.documents.blocks import (
    FONT,
    PADDING,
    RECURRING,
    Block,
    Box,
    Document,
    Grid,
    Paragraph,
    Picture,
    box_widths,
    printable,
)

_ALIGN = {"left": r"\ql", "center": r"\qc", "right": r"\qr"}
_SCRIPTS = {"": "{}", "sub": r"{{\sub {}}}", "sup": r"{{\super {}}}"}
_RULE = r"\brdrs\brdrw10"


def rtf_bytes(document: Document) -> bytes:
    paper = document.paper
    lengths = {"paperw": paper.width, "paperh": paper.height, "margl": paper.side, "margr": paper.side}
    lengths |= {"margt": paper.top, "margb": paper.bottom}
    margin = rf"\pard\plain\f0\fs16\tqr\tx{_twips(paper.text_width)} "
    lines = [
        rf"{{\rtf1\ansi\ansicpg1252\uc1\deff0{{\fonttbl{{\f0\froman\fcharset0 {FONT};}}}}",
        rf"{{\info{{\title {_escaped(document.title)}}}}}",
        "".join(rf"\{name}{_twips(length)}" for name, length in lengths.items()) + r"\landscape",
        rf"\sectd\lndscpsxn\pgwsxn{_twips(paper.width)}\pghsxn{_twips(paper.height)}"
        rf"\headery{_twips(paper.edge)}\footery{_twips(paper.edge)}",
        rf"{{\header{margin}{_escaped(document.header)}\tab Page {_field('PAGE', 1)} of "
        rf"{_field('NUMPAGES', len(document.pages))}\par}}",
        rf"{{\footer{margin}{_escaped(document.footer)}\par}}",
        *(
            _block(block, new_page=number > 0 and place == 0)
            for number, page in enumerate(document.pages)
            for place, block in enumerate(page)
        ),
        "}",
    ]
    return "\r\n".join(lines).encode("ascii")


def _twips(points: float) -> int:
    return round(20 * points)


def _field(name: str, value: int) -> str:
    return rf"{{\field{{\*\fldinst {name}}}{{\fldrslt {value}}}}}"


def _escaped(text: str) -> str:
    def escape(found: re.Match[str]) -> str:
        if found[0].isascii():
            return r"\line " if found[0] == "\n" else "\\" + found[0]
        units = found[0].encode("utf-16-be")
        return "".join(
            rf"\u{int.from_bytes(units[n : n + 2], signed=True)}\'3f" for n in range(0, len(units), 2)
        )

    return re.sub(r"[\\{}\n]|[^\x00-\x7e]", escape, printable(text))


def _words(words: Words) -> str:
    return "".join(_SCRIPTS[piece.script].format(_escaped(piece.text)) for piece in pieces(words))


@lru_cache(maxsize=RECURRING)
def _paragraph(paragraph: Paragraph, more: str = "") -> str:
    lengths = {"li": paragraph.left, "ri": paragraph.right, "sb": paragraph.before, "sa": paragraph.after}
    spacing = "".join(rf"\{name}{_twips(length)}" for name, length in lengths.items() if length)
    font = rf"\f0\fs{round(2 * paragraph.size)}" + r"\b" * paragraph.bold
    line = rf"\sl-{_twips(paragraph.line)}\slmult0"
    return rf"\pard\plain{more}{_ALIGN[paragraph.align]}{spacing}{line}{font} {_words(paragraph.words)}"


def _block(block: Block, *, new_page: bool) -> str:
    if isinstance(block, Grid):
        head = (_row(row, block.widths, is_head=True) for row in block.head)
        return "\r\n".join([*head, *(_row(row, block.widths, is_head=False) for row in block.body)])
    if isinstance(block, Picture):
        size = rf"\picwgoal{_twips(block.width)}\pichgoal{_twips(block.height)}"
        return rf"\pard\plain\qc{{\pict\pngblip{size} " + block.png.hex("\n", -64) + r"}\par"
    return _paragraph(block, r"\pagebb" * new_page) + r"\par"


def _row(row: Sequence[Box], widths: Sequence[float], *, is_head: bool) -> str:
    cells = (
        r"\clvertalb" * is_head
        + rf"\clbrdrt{_RULE}" * box.rule_above
        + rf"\clbrdrb{_RULE}" * box.rule_below
        + rf"\cellx{_twips(edge)}"
        for box, edge in zip(row, accumulate(box_widths(row, widths)), strict=True)
    )
    start = rf"\trowd\trqc\trkeep\trgaph{_twips(PADDING)}" + r"\trhdr" * is_head
    return (
        start
        + "".join(cells)
        + "".join(_paragraph(box.paragraph, r"\intbl") + r"\cell" for box in row)
        + r"\row"
    )
