"""Decodes the records of a transport file, whole columns at a time."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.formats.raw_table import Column

Bytes = NDArray[np.uint8]  # a row for each record

# SAS has 28 missing values: a mark, and then zeros.
_MISSING_MARKS = np.frombuffer(b"._ABCDEFGHIJKLMNOPQRSTUVWXYZ", dtype=np.uint8)
_WORD = 8


def _words(field: Bytes) -> NDArray[np.uint64]:
    """Each record's bytes as whole numbers, filled up with zeros."""
    padded = np.zeros((len(field), field.shape[1] + -field.shape[1] % _WORD), dtype=np.uint8)
    padded[:, : field.shape[1]] = field
    return padded.view(">u8").astype(np.uint64)


def numbers_of(name: str, field: Bytes) -> Column:
    """IBM's format: a sign, a power of 16 in 7 bits, and 56 bits of fraction."""
    word = _words(field)[:, 0]
    mark, fraction = (word >> np.uint64(56)).astype(np.int64), word & np.uint64(2**56 - 1)
    # Bits beyond a double's 53 are cut and not rounded, as SAS does.
    spare = np.clip(np.frexp((fraction >> np.uint64(53)).astype(float))[1], 0, 3).astype(np.uint64)
    size = np.ldexp((fraction >> spare << spare).astype(float), (4 * (mark % 128 - 64) - 56).astype(np.intc))
    missing = (fraction == 0) & np.isin(mark, _MISSING_MARKS)
    return Column.of(name, np.where(missing, np.nan, np.where(mark >= 128, -size, size)))


def texts_of(name: str, field: Bytes) -> Column:
    """As Latin-1, which keeps every byte. Only the distinct values become Python text."""
    codes = np.zeros(len(field), dtype=np.intp)
    for word in _words(field).T:
        if (word != word[:1]).any():
            own, distinct = pd.factorize(word)
            codes = pd.factorize(codes * len(distinct) + own)[0] if codes.any() else own
    first = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    stored, width = field[first].tobytes().decode("latin-1"), field.shape[1]
    texts = [stored[start : start + width].rstrip(" ") for start in range(0, len(stored), width)]
    if "\0" not in stored:
        return Column(name, texts, codes)
    # Some writers end a value with a zero byte.
    ended = np.array([text.partition("\0")[0].rstrip(" ") for text in texts], dtype=object)
    return Column.of(name, ended).take(codes)
