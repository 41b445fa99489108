"""Figures as the bytes of files, which hold no date, and names for those files."""

import io
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.formats import names_a_device
from sdtm_nca.report.figures.canvas import own_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL import Image

_MAKER = "sdtm-nca figures"
_DPI, _LONGEST_NAME = 150, 100
_WHITE, _INKS = 0xFFFFFFFF, 255
_UNSAFE = re.compile(r"[^\w.=+-]+")


def image_bytes(figure: "Figure", kind: Literal["png", "tiff"] = "png", dpi: int = _DPI) -> bytes:
    from PIL.PngImagePlugin import PngInfo

    content, image = io.BytesIO(), _with_palette(_pixels(figure, dpi))
    if kind == "png":
        about = PngInfo()
        about.add_text("Software", _MAKER)
        image.save(content, kind, dpi=(dpi, dpi), pnginfo=about, compress_level=3)
    else:
        image.save(content, kind, dpi=(dpi, dpi), software=_MAKER, compression="tiff_lzw")
    return content.getvalue()


def _pixels(figure: "Figure", dpi: int) -> NDArray[np.uint32]:
    """Each holds its red, green, blue and opacity."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    own_dpi, own_canvas = figure.dpi, figure.canvas
    figure.set_dpi(dpi)
    with own_style():
        pixels, (width, height) = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    figure.set_dpi(own_dpi)
    figure.set_canvas(own_canvas)
    return np.frombuffer(pixels, np.uint32).reshape(height, width)


def _with_palette(pixels: NDArray[np.uint32]) -> "Image.Image":
    """White, and 255 colours for the ink. Such a file is a third of the size, and far quicker to write."""
    from PIL import Image

    is_ink = pixels != _WHITE
    ink = Image.frombytes("RGB", (int(is_ink.sum()), 1), pixels[is_ink].tobytes(), "raw", "RGBX")
    ink = ink.quantize(_INKS, Image.Quantize.FASTOCTREE)
    entries = np.full(pixels.shape, _INKS, dtype=np.uint8)
    entries[is_ink] = np.asarray(ink)[0]
    image = Image.fromarray(entries)
    image.putpalette(bytes(ink.getpalette() or ()).ljust(3 * (_INKS + 1), b"\xff"))
    return image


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
