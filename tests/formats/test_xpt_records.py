"""Our decoding of records, against pyreadstat's."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from sdtm_nca.formats import Layout
from sdtm_nca.formats.sas_reader import read_xpt
from sdtm_nca.formats.xpt_records import numbers_of, texts_of
from tests.public_data import public

NOTHING_KNOWN = Layout(*[frozenset()] * 4)


def assert_read_as_by_pyreadstat(path):
    theirs = pyreadstat.read_xport(path, encoding="cp1252", disable_datetime_conversion=True)[0]
    ours = {
        column.name: column.cells().tolist()
        for column in read_xpt(path, path.read_bytes(), NOTHING_KNOWN).columns
    }
    assert ours == theirs.astype(object).where(theirs.notna(), "").to_dict("list"), path.name


def field(*values):
    return np.frombuffer(b"".join(values), dtype=np.uint8).reshape(len(values), -1)


def test_every_published_file_reads_as_pyreadstat_reads_it():
    files = sorted(public("studies").glob("*/*.xpt"))
    assert len(files) > 20
    for path in files:
        assert_read_as_by_pyreadstat(path)


@pytest.mark.parametrize("version", [5, 8])
def test_random_numbers_and_texts_read_as_pyreadstat_reads_them(tmp_path, version):
    chance = np.random.default_rng(3)
    numbers = [0.0, np.nan, *chance.normal(size=998) * 10.0 ** chance.integers(-70, 70, 998)]
    texts = ["".join(chance.choice(list("ab "), size)) for size in chance.integers(0, 20, 1000)]
    frame = pd.DataFrame({"X": numbers, "TEXT": texts, "SAME": "constant"})
    pyreadstat.write_xport(frame, tmp_path / "a.xpt", file_format_version=version)
    assert_read_as_by_pyreadstat(tmp_path / "a.xpt")


def test_short_numbers_and_special_missing_values_are_read():
    stored = field(b"\x41\x10\x00", b"\xc2\x64\x80", b".\0\0", b"A\0\0", b"_\0\0", b"\0\0\0")
    assert numbers_of("X", stored).cells().tolist() == [1, -100.5, "", "", "", 0]


def test_bits_that_a_double_lacks_are_cut():
    assert numbers_of("X", field(b"\x41" + b"\xff" * 7)).values == [np.nextafter(16, 0)]


def test_a_zero_byte_ends_a_text():
    column = texts_of("T", field(b"ab\0x", b"ab  ", b" a  "))
    assert (column.values, column.codes.tolist()) == (["ab", " a"], [0, 0, 1])
