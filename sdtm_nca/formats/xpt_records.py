"""Checks the structure of a SAS transport file, and decodes its records a whole column at a time.

pyreadstat trusts a file's header, and reads a cut-off file or a second dataset's header without a word.
"""

import re
import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.formats.distinct import factorized
from sdtm_nca.formats.table import Column
from sdtm_nca.messages import InputError, counted

CARD = 80  # the file is a sequence of 80-byte cards
NUMERIC, CHARACTER = 1, 2
# Fixed, so that equal data give equal bytes. On Windows pyreadstat fails on a time before 1970 in Greenwich.
TIMESTAMP = "02JAN70:00:00:00"
_TIMESTAMPS_AT = (2 * CARD - 16, 2 * CARD, 6 * CARD - 16, 6 * CARD)

_NAMESTR = 140  # bytes that describe one variable
_SECTIONS = {
    5: ("LIBRARY", "MEMBER", "DSCRPTR", "NAMESTR", "OBS"),
    8: ("LIBV8", "MEMBV8", "DSCPTV8", "NAMSTV8", "OBSV8"),
}
_NAME = re.compile(rb"[^\x00-\x20\x7f][^\x00-\x1f\x7f]*[ \x00]*")
_COPY_AGAIN = "Copy the file again from its source in binary mode, or export it again."
Bytes = NDArray[np.uint8]  # a row for each record

# SAS has 28 missing values: a mark, and then zeros.
_MISSING_MARKS = np.frombuffer(b"._ABCDEFGHIJKLMNOPQRSTUVWXYZ", dtype=np.uint8)
_WORD = 8


@dataclass(frozen=True)
class _Variable:
    kind: int
    width: int
    position: int


def header_start(kind: str) -> bytes:
    return f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!".encode("ascii")


def is_transport_file(data: bytes) -> bool:
    return data.startswith((header_start("LIBRARY"), header_start("LIBV8")))


def transport_version(data: bytes) -> int:
    return 5 if data.startswith(header_start("LIBRARY")) else 8


def read_fields(data: bytes, source: str) -> list[NDArray[np.uint8]]:
    """Each variable's bytes, a row for each record. InputError unless it is one whole and sound dataset."""
    version = transport_version(data)
    _, member, descriptor, namestr, observations = _SECTIONS[version]
    if not _header(data, 3 * CARD, member, source).rstrip().endswith(b"140"):
        raise _damaged(source, "it does not describe each variable in 140 bytes")
    _header(data, 4 * CARD, descriptor, source)
    count = _header(data, 7 * CARD, namestr, source)[:10]
    if not count.isdigit() or not 1 <= int(count) <= 32767:
        raise _damaged(source, "the number of variables is unreadable")
    variables = [_variable(data, index, version, source) for index in range(int(count))]
    start = _next_card(8 * CARD + _NAMESTR * len(variables))
    if version == 8:
        start = _skip_long_labels(data, start, len(variables), source)
    stated = _header(data, start, observations, source)[:15].strip()
    start += CARD

    if data.find(header_start(member), start) >= 0:
        raise InputError(
            "xpt-several-datasets",
            source,
            f"The file holds {data.count(header_start(member))} datasets.",
            "Export each dataset to a transport file of its own.",
        )
    records = _whole_records(data, start, variables, source)
    # Only version 8 can state its count, and not every writer does.
    if version == 8 and stated.isdigit() and int(stated) > len(records):
        raise _cut_off(source, f"it holds {len(records):,} of {counted(int(stated), 'record')}")
    return np.split(records, np.cumsum([variable.width for variable in variables])[:-1], axis=1)


def undated_header(data: bytes, fields: list[NDArray[np.uint8]]) -> bytes:
    """What comes before the records, with times of creation that every system can read."""
    header = bytearray(data[: len(data) - sum(field.size for field in fields)])
    for start in _TIMESTAMPS_AT:
        header[start : start + len(TIMESTAMP)] = TIMESTAMP.encode("ascii")
    return bytes(header)


def _header(data: bytes, start: int, kind: str, source: str) -> bytes:
    """The numbers of the header card that must stand here."""
    card, expected = data[start : start + CARD], header_start(kind)
    if len(card) < CARD:
        raise _cut_off(source, "it ends within its header")
    if not card.startswith(expected):
        raise _damaged(source, f"the {kind} header is not in its place")
    return card[len(expected) :]


def _variable(data: bytes, index: int, version: int, source: str) -> _Variable:
    start = 8 * CARD + _NAMESTR * index
    if start + _NAMESTR > len(data):
        raise _cut_off(source, "it ends within its header")
    kind, width, name, position, long_name = struct.unpack_from(">H2xH2x8s68xL32s", data, start)
    widths = {NUMERIC: range(2, 9), CHARACTER: range(1, 32768)}.get(kind, range(0))
    named = _NAME.fullmatch(name) and (version == 5 or _NAME.fullmatch(long_name))
    if width not in widths or not named:
        raise _damaged(source, f"the description of variable {index + 1} is unreadable")
    return _Variable(kind, width, position)


def _skip_long_labels(data: bytes, start: int, variables: int, source: str) -> int:
    """Each entry is a variable's number, the lengths of its texts, and the texts."""
    for kind, texts in (("LABELV8", 2), ("LABELV9", 4)):
        if not data.startswith(header_start(kind), start):
            continue
        count = _header(data, start, kind, source)[:5].strip()
        if not count.isdigit() or int(count) > variables:
            raise _damaged(source, "the number of long labels is unreadable")
        start += CARD
        entry = struct.Struct(f">{1 + texts}H")
        for _ in range(int(count)):
            if start + entry.size > len(data):
                raise _cut_off(source, "it ends within its header")
            number, *lengths = entry.unpack_from(data, start)
            if not (1 <= number <= variables and 1 <= lengths[0] <= 32 and max(lengths) <= 1024):
                raise _damaged(source, "a long label is unreadable")
            start += entry.size + sum(lengths)
        return _next_card(start)
    return start


def _whole_records(data: bytes, start: int, variables: list[_Variable], source: str) -> NDArray[np.uint8]:
    widths = [variable.width for variable in variables]
    positions = [variable.position for variable in variables]
    # Some writers leave every position at 0. Where they are stated, they expose a damaged width.
    if any(positions) and positions != np.cumsum([0, *widths[:-1]]).tolist():
        raise _damaged(source, "the widths and the positions of its variables disagree")
    length = sum(widths)
    count, rest = divmod(len(data) - start, length)
    if len(data) % CARD or rest > CARD or data[len(data) - rest :].strip(b" \0"):
        raise _cut_off(source, f"it breaks off after {counted(count, 'record')}")

    records = np.frombuffer(data, np.uint8, count * length, start).reshape(count, length)
    # Records shorter than a card cannot be told from the blanks that fill the last card.
    filled = np.flatnonzero((records != ord(" ")).any(axis=1))
    count = int(filled[-1]) + 1 if len(filled) else 0
    zeroed = ~records[:count].any(axis=1)
    if zeroed.any() and any(variable.kind == CHARACTER for variable in variables):
        raise _damaged(source, f"record {zeroed.argmax() + 1} holds only zero bytes")
    return records[:count]


def _next_card(position: int) -> int:
    return position + -position % CARD


def _damaged(source: str, fault: str) -> InputError:
    return InputError("file-damaged", source, f"The transport file is damaged: {fault}.", _COPY_AGAIN)


def _cut_off(source: str, fault: str) -> InputError:
    return InputError("file-cut-off", source, f"The transport file is incomplete: {fault}.", _COPY_AGAIN)


def _words(field: Bytes) -> NDArray[np.uint64]:
    """Each record's bytes as whole numbers, filled up with zeros."""
    padded = np.zeros((len(field), field.shape[1] + -field.shape[1] % _WORD), dtype=np.uint8)
    padded[:, : field.shape[1]] = field
    return padded.view(">u8").astype(np.uint64)


def numbers_of(name: str, field: Bytes) -> Column:
    """Decode numbers in IBM's format: a sign, a power of 16 in 7 bits, and 56 bits of fraction."""
    codes, word = factorized(_words(field)[:, 0])
    mark, fraction = (word >> np.uint64(56)).astype(np.int64), word & np.uint64(2**56 - 1)
    # Bits beyond a double's 53 are cut and not rounded, as SAS does.
    spare = np.clip(np.frexp((fraction >> np.uint64(53)).astype(float))[1], 0, 3).astype(np.uint64)
    size = np.ldexp((fraction >> spare << spare).astype(float), (4 * (mark % 128 - 64) - 56).astype(np.intc))
    missing = (fraction == 0) & np.isin(mark, _MISSING_MARKS)
    return Column.of(name, np.where(missing, np.nan, np.where(mark >= 128, -size, size))).take(codes)


def texts_of(name: str, field: Bytes) -> Column:
    """Decode text as Latin-1, which keeps every byte. Only the distinct values become Python text."""
    codes = np.zeros(len(field), dtype=np.intp)
    for word in _words(field).T:
        if (word != word[:1]).any():
            own, distinct = factorized(word)
            codes = factorized(codes * len(distinct) + own)[0] if codes.any() else own
    first = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    stored = field[first]
    texts = np.char.rstrip(stored.astype(np.uint32).view(f"U{field.shape[1]}")[:, 0], " ").tolist()
    if stored.all():
        return Column(name, texts, codes)
    # Some writers end a value with a zero byte.
    ended = np.array([text.partition("\0")[0].rstrip(" ") for text in texts], dtype=object)
    return Column.of(name, ended).take(codes)
