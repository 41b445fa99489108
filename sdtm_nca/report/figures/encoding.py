"""Figures as the bytes of files, which hold no date, and names for those files."""

import io
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

from sdtm_nca.formats import names_a_device
from sdtm_nca.report.figures.canvas import own_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAKER = "sdtm-nca figures"
_DPI, _LONGEST_NAME = 150, 100
_UNSAFE = re.compile(r"[^\w.=+-]+")


def image_bytes(figure: "Figure", kind: Literal["png", "tiff"] = "png", dpi: int = _DPI) -> bytes:
    content = io.BytesIO()
    marked: dict[str, Any] = (
        {"metadata": {"Software": _MAKER}}
        if kind == "png"
        else {"pil_kwargs": {"software": _MAKER, "compression": "tiff_lzw"}}
    )
    with own_style():
        figure.savefig(content, format=kind, dpi=dpi, **marked)
    return content.getvalue()


def pdf_bytes(figures: Iterable["Figure"]) -> bytes:
    """A page for each. They are drawn one at a time, so a generator keeps few in memory."""
    from matplotlib.backends.backend_pdf import PdfPages

    content = io.BytesIO()
    with own_style(), PdfPages(content, metadata={"Creator": _MAKER, "CreationDate": None}) as pages:
        for figure in figures:
            pages.savefig(figure)
    return content.getvalue()


def is_our_figure(content: bytes) -> bool:
    return _MAKER.encode("ascii") in content


def file_stems(names: Iterable[str]) -> list[str]:
    """Each names a file within its folder on every system, and no two name the same, in any letter case."""
    stems: dict[str, str] = {}
    for name in names:
        safe = _UNSAFE.sub("-", name).encode("utf-8")[:_LONGEST_NAME].decode("utf-8", "ignore")
        safe = safe.strip(".-") or "profile"
        safe = stem = f"_{safe}" if names_a_device(safe) else safe
        copy = 1
        while stem.casefold() in stems:
            copy += 1
            stem = f"{safe}_{copy}"
        stems[stem.casefold()] = stem
    return list(stems.values())
