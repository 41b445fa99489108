"""A table's cells as a sheet's XML. XlsxWriter takes 30 times as long, as it handles each cell by itself."""

import html
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, repeat
from pathlib import Path
from typing import Any

import numpy as np

from sdtm_nca.formats import Column, joined_rows
from sdtm_nca.progress import counting

_ROW = "\0"  # stands for the number of the row. No text holds it, once it is escaped.
_LONGEST_TEXT = 32_767
# Excel writes what XML cannot hold as _x0007_, and so a text's own _x0007_ as _x005F_x0007_.
_UNWRITABLE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_FULL, _MOST_BYTES = 0.95 * zipfile.ZIP64_LIMIT, 4  # of a plain archive, and of a character
_FASTEST = 1  # level of compression: the default gives a file a fifth smaller, in three times as long


@dataclass(frozen=True)
class Body:
    """The rows below a sheet's header. Each column's values are the XML of its cells."""

    columns: Sequence[Column]
    heights: Column  # of the rows; 0 for the usual one

    def parts(self) -> Iterator[bytes]:
        starts = self.heights.mapped(
            lambda height: f'<row r="{_ROW}"' + (f' ht="{height}" customHeight="1">' if height else ">")
        )
        ends = self.heights.mapped(lambda _: "</row>")
        numbers = map(str, count(2))
        for rows in joined_rows([starts, *self.columns, ends], ""):
            yield "".join(map(str.replace, rows, repeat(_ROW), numbers)).encode("utf-8")

    @property
    def may_need_zip64(self) -> bool:
        """Only then is it used, because older programs do not read it."""
        markup = (60 + 6 * len(self.columns)) * len(self.heights)  # of the rows, and their numbers
        widest = sum(max(map(len, column.values)) for column in self.columns)
        if markup + _MOST_BYTES * widest * len(self.heights) < _FULL:
            return False
        cells = sum(column.mapped(str.encode).mapped(len).cells(np.int64).sum() for column in self.columns)
        return bool(cells + markup > _FULL)


def style_number(style: Any) -> int:
    """XlsxWriter stores a style only once its number was asked for."""
    number: int = style._get_xf_index()
    return number


def cell_start(letters: str, style: int) -> str:
    return f'<c r="{letters}{_ROW}" s="{style}"'


def number_cells(starts: Iterable[str], numbers: Iterable[str]) -> list[str]:
    return [f"{start}><v>{number}</v></c>" for start, number in zip(starts, numbers, strict=True)]


def cell_xml(start: str, value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return f'{start} t="b"><v>{value:d}</v></c>'
    if not isinstance(value, str):
        return number_cells([start], [repr(value)])[0]
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", value[:_LONGEST_TEXT])
    space = ' xml:space="preserve"' * (text != text.strip() or "\n" in text)
    return f'{start} t="inlineStr"><is><t{space}>{html.escape(text, quote=False)}</t></is></c>'


def with_bodies(workbook: bytes, bodies: Mapping[int, Callable[[], Body]]) -> bytes:
    """The workbook, whose sheets of these numbers have only a header, with their rows.

    A body is large, so each is made only when its turn comes.
    """
    by_name = {f"xl/worksheets/sheet{number}.xml": make for number, make in bodies.items()}
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as frame,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=_FASTEST) as archive,
    ):
        for name in frame.namelist():
            if name in by_name:
                _write_sheet(archive, name, frame.read(name), by_name[name]())
            else:
                with archive.open(name, "w") as file:
                    file.write(frame.read(name))
    return content.getvalue()


def _write_sheet(archive: zipfile.ZipFile, name: str, header_alone: bytes, body: Body) -> None:
    from xlsxwriter.utility import xl_range

    head, end, tail = header_alone.partition(b"</sheetData>")
    extent = xl_range(0, 0, len(body.heights.codes), len(body.columns) - 1)
    with archive.open(name, "w", force_zip64=body.may_need_zip64) as file:
        file.write(re.sub(rb'(?<=<dimension ref=")[^"]*', extent.encode(), head, count=1))
        file.writelines(counting(f"Packing {Path(name).stem} of the workbook", body.parts()))
        file.write(end + tail)
