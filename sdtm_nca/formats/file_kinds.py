"""Says what a file really is, when it is not what its name promises."""

import codecs

from sdtm_nca.messages import InputError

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
