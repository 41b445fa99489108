"""Gets a file's bytes and text, and says what a file is when it is not what its name promises."""

import codecs
import math
import re
from collections.abc import Iterable
from pathlib import Path

from sdtm_nca.formats.cell_text import quoted
from sdtm_nca.formats.paths import reachable
from sdtm_nca.messages import InputError, Message, Severity

ZIP_START = b"PK\x03\x04"
SAS7BDAT_START = bytes(12) + bytes.fromhex("c2ea8160")

_UNPACK = "Unpack it, or give a workbook the ending .xlsx."
_DOWNLOAD = "Download the data file itself, and not the page that shows it."
_KINDS = (
    (b"**COMPRESSED**", "a SAS CPORT file", "Export it with the XPORT engine and PROC COPY, not PROC CPORT."),
    (b"HEADER RECORD*******LIB", "a SAS transport file", "Give it the ending .xpt."),
    (SAS7BDAT_START, "a SAS dataset", "Give it the ending .sas7bdat."),
    (ZIP_START, "a zip archive or a workbook", _UNPACK),
    (b"\x1f\x8b", "a gzip archive", "Unpack it."),
    (b"\xd0\xcf\x11\xe0", "an .xls or password-protected workbook", "Save it as .xlsx, with no password."),
    (b"%PDF", "a PDF document", "Export the data as XPT or CSV."),
    (b"version https://git-lfs", "a Git LFS pointer", "Fetch the data with: git lfs pull"),
    (b"<!doctype html", "a web page", _DOWNLOAD),
    (b"<html", "a web page", _DOWNLOAD),
    (b"<?xml", "an XML document", "Export the data as XPT or CSV."),
)
LARGEST_FILE = 2_000_000_000  # bytes; it is read whole into memory
# The first that fits is taken. UTF-16 and UTF-32 need a byte-order mark, and Latin-1 fits any bytes.
_ENCODINGS = ["utf_32", "utf_16", "utf_8", "cp1252", "latin_1"]


def file_content(path: Path) -> bytes:
    try:
        if (size := reachable(path).stat().st_size) > LARGEST_FILE:
            raise InputError(
                "file-too-large",
                path.name,
                f"The file has {size / 1e9:.1f} GB, and the limit is {LARGEST_FILE / 1e9:g} GB.",
                "Split it by study or by subject, and run the parts one at a time.",
            )
        data = reachable(path).read_bytes()
    except OSError as error:
        raise InputError(
            "file-unreadable",
            str(path),
            f"The file cannot be opened: {error.strerror or error}.",
            "Check its name and permissions, and close any program that has it open.",
        ) from error
    if not data or data.isspace():
        raise InputError("file-empty", path.name, "The file is empty.", "Copy or export it again.")
    return data


def decode_text(data: bytes) -> tuple[str, bool]:
    """The text, and whether it is Unicode. If not, it was taken for Windows-1252."""
    from charset_normalizer import from_bytes

    data = data.removeprefix(codecs.BOM_UTF8)
    # The library's own ranking is by how natural a text looks, and can take sound UTF-8 for Windows-1252.
    matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
    match = min(matches, key=lambda each: min(map(_ENCODINGS.index, each.could_be_from_charset)))
    return str(match), any(name.startswith("utf") for name in match.could_be_from_charset)


def decode_file(data: bytes, source: str) -> tuple[str, list[Message]]:
    text, is_unicode = decode_text(data)
    return text, [] if is_unicode else [_encoding_assumed(source, text)]


def decode_values(values: Iterable[bytes], source: str) -> tuple[dict[bytes, str], list[Message]]:
    """Each value is decoded alone, since those of a merged dataset can differ in their encoding."""
    decoded = {value: (value.decode(), True) if value.isascii() else decode_text(value) for value in values}
    assumed = [text for text, is_unicode in decoded.values() if not is_unicode]
    texts = {value: text for value, (text, _) in decoded.items()}
    return texts, [_encoding_assumed(source, assumed[0])] if assumed else []


def _encoding_assumed(source: str, text: str) -> Message:
    cells = (cell[0] for cell in re.finditer(r'[^,;\t"\r\n]+', text))
    example = next((cell.strip() for cell in cells if not cell.isascii()), "")
    fact = f"The text is not UTF-8. Read it as Windows-1252, which gives {quoted(example)}."
    remedy = "If that is garbled, save the file again as UTF-8."
    return Message(Severity.ASSUMPTION, "encoding-assumed", source, fact, remedy)


def other_kind(data: bytes, source: str, expected: str) -> InputError | None:
    """The error for a file that starts as one of the kinds that get mistaken for data."""
    start = data[:200].removeprefix(codecs.BOM_UTF8).lstrip().lower()
    for signature, kind, remedy in _KINDS:
        if start.startswith(signature.lower()):
            return InputError("file-wrong-format", source, f"This is {kind}, not {expected}.", remedy)
    return None


def wrong_kind(data: bytes, source: str, expected: str) -> InputError:
    return other_kind(data, source, expected) or InputError(
        "file-wrong-format",
        source,
        f"This is not {expected}.",
        "Give the file the ending of its format, or export it again.",
    )
