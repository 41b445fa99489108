"""Gets a file's bytes and text, and says what a file is when it is not what its name promises."""

import codecs
import re
from collections.abc import Collection

from sdtm_nca.formats.cell_text import quoted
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
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MICROGRAMS = "[\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}](?:g|mol|[lL]|M)(?![a-z])"
# In order of trial: the codec, its usual name, and what text looks like when the codec is the right one.
_OTHER_ENCODINGS = (
    ("cp932", "Shift-JIS", r"[\u3000-\u30ff\u4e00-\u9fff]{2}|[\u3040-\u30ff]"),
    ("euc_kr", "EUC-KR", r"[\uac00-\ud7a3]{2}"),
    ("cp1251", "Windows-1251", r"[\u0430-\u044f]{4}"),
    ("gb18030", "GB 18030", r"[\u4e00-\u9fff]{2}"),
)
_HALF_WIDTH_OR_PRIVATE = r"[\uff61-\uff9f\ue000-\uf8ff]"
# What shows that a codec is wrong although it decodes the bytes.
_SIGNS_AGAINST = {"cp932": _HALF_WIDTH_OR_PRIVATE, "euc_kr": r"[\u4e00-\u9fff\uf900-\ufaff]"}
# Western text has few characters beyond ASCII in a row, and hardly ever these.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x83\x86-\x89\x8d\x8f\x90\x9d\xa5\xa6]")
# Windows reads the five bytes that its code page leaves undefined as Latin-1 does.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}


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


def decode_file(data: bytes, source: str) -> tuple[str, list[Message]]:
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide), []
        except UnicodeDecodeError as error:
            raise InputError(
                "file-damaged",
                source,
                f"The file starts as {wide.upper()} text, but byte {error.start:,} does not fit.",
                "Save the file again as UTF-8.",
            ) from error
    data = data.removeprefix(codecs.BOM_UTF8)
    if (text := _decoded(data, "utf-8")) is not None:
        return text, []
    lines = data.splitlines(keepends=True)
    decoded, messages = decode_pieces(dict.fromkeys(lines), source)
    return "".join(map(decoded.__getitem__, lines)), messages


def decode_pieces(pieces: Collection[bytes], source: str) -> tuple[dict[bytes, str], list[Message]]:
    """Decode the lines or values of one file, and say which encoding was assumed if it is not UTF-8."""
    texts = {piece: text for piece in pieces if (text := _decoded(piece, "utf-8")) is not None}
    others = [piece for piece in pieces if piece not in texts]
    if not others:
        return texts, []
    codec, name = _likeliest_encoding(b"\n".join(others))
    if codec == "cp1252":
        # Western text is not valid UTF-8 by chance, so the pieces that are come from another source.
        texts |= {piece: piece.decode("latin-1").translate(_WINDOWS_1252) for piece in others}
    else:
        texts |= {piece: text for piece in pieces if (text := _decoded(piece, codec)) is not None}
    words = re.split(r'[,;\t"]', texts[others[0]])
    example = next((word.strip() for word in words if not word.isascii()), "")
    return texts, [
        Message(
            Severity.ASSUMPTION,
            "encoding-assumed",
            source,
            f"The text is not UTF-8. Read it as {name}, which gives {quoted(example)}.",
            "If that is garbled, save the file again as UTF-8.",
        )
    ]


def _wide_encoding(data: bytes) -> str:
    for mark, codec in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return codec
    # Without a mark, every second byte of mostly ASCII text is zero.
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return ""


def _likeliest_encoding(data: bytes) -> tuple[str, str]:
    if _NOT_WESTERN.search(data):
        readings = [
            (_decoded(data, codec) or "", codec, name, sign) for codec, name, sign in _OTHER_ENCODINGS
        ]
        # The micro sign is the one character beyond ASCII that changes a number, so it decides first.
        for text, codec, name, _ in readings:
            if re.search(_MICROGRAMS, text) and "\N{GREEK SMALL LETTER MU}" in text:
                return codec, name
        for text, codec, name, sign in readings:
            if re.search(sign, text) and not re.search(_SIGNS_AGAINST.get(codec, "(?!)"), text):
                return codec, name
    return "cp1252", "Windows-1252"


def _decoded(data: bytes, codec: str) -> str | None:
    try:
        return data.decode(codec)
    except UnicodeDecodeError:
        return None
