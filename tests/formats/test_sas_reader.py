import gzip
import hashlib
import random
import struct
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

from sdtm_nca.formats import read_table, xpt_bytes
from sdtm_nca.messages import InputError
from sdtm_nca.terms import read_unit
from tests.formats.sample_files import LAYOUT, assert_is_sample, codes, read, refusal, sample_frame
from tests.public_data import public

# The sample, written by the ReadStat command-line program: pyreadstat cannot write this format.
SAS7BDAT = gzip.decompress((Path(__file__).parent / "pc.sas7bdat.gz").read_bytes())


def by_pyreadstat(folder, frame, version=5, **options):
    path = folder / "written.xpt"
    pyreadstat.write_xport(frame, str(path), file_format_version=version, table_name="PC", **options)
    return path.read_bytes()


def ours(**columns):
    return xpt_bytes(pd.DataFrame(columns), name="PC", label="", variable_labels={})


def with_text(*values):
    """A transport file whose variable T holds these bytes."""
    marks = [chr(ord("a") + index) * 30 for index in range(len(values))]
    content = ours(T=marks, PCSEQ=range(len(values)))
    for mark, value in zip(marks, values, strict=True):
        content = content.replace(mark.encode(), value.ljust(30))
    return content


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file_gives_the_clean_table_and_its_checksum(tmp_path, version):
    content = by_pyreadstat(tmp_path, sample_frame().rename(columns=str.lower), version)
    table = read(tmp_path, content, "PC.XPT")
    assert_is_sample(table)
    assert (table.source, table.path, table.messages) == ("PC.XPT", tmp_path / "PC.XPT", ())
    assert table.sha256 == hashlib.sha256(content).hexdigest()


@pytest.mark.parametrize(
    "sas_format", [None, {"A_LONG_VARIABLE_NAME": "ALONGFORMAT12.", "T": "$ALONGFORMAT."}]
)
def test_version_8_keeps_long_names_beside_long_labels(tmp_path, sas_format):
    frame = pd.DataFrame({"A_LONG_VARIABLE_NAME": [7.0], "T": ["x" * 300]})
    content = by_pyreadstat(
        tmp_path, frame, 8, column_labels=["L" * 90, "M" * 50], variable_format=sas_format
    )
    assert read(tmp_path, content, "pc.xpt").frame.to_dict("list") == {
        "A_LONG_VARIABLE_NAME": ["7"],
        "T": ["x" * 300],
    }


def test_text_that_is_not_utf8_is_read_as_windows_1252_and_the_message_shows_it(tmp_path):
    table = read(tmp_path, with_text(b"plain", "µg/mL – Größe".encode("cp1252")), "pc.xpt")
    assert (table.frame["T"].tolist(), codes(table)) == (["plain", "µg/mL – Größe"], ["encoding-assumed"])
    assert "µg/mL – Größe" in table.messages[0].text


@pytest.mark.parametrize("codec", ["cp932", "gbk", "euc_kr"])
def test_micrograms_in_an_asian_encoding_are_no_known_unit_and_never_another(tmp_path, codec):
    table = read(tmp_path, with_text("μg/mL".encode(codec), "血、".encode(codec)), "pc.xpt")
    assert (read_unit(table.frame["T"][0]).amount, codes(table)) == (None, ["encoding-assumed"])


def test_utf8_values_stay_right_beside_windows_1252_ones(tmp_path):
    table = read(tmp_path, with_text("µg/mL".encode(), "µg/mL".encode("cp1252")), "pc.xpt")
    assert table.frame["T"].tolist() == ["µg/mL", "µg/mL"]


def test_sas_dates_datetimes_and_times_become_iso_8601(tmp_path):
    day = 41 * 365 + 11 + 4  # 5 January 2001: 41 years with 11 leap days
    frame = pd.DataFrame({"ADT": [day, None], "PCDTC": [day * 86400 + 36300, 0], "PCELTM": [1800, None]})
    formats = {"ADT": "DATE9.", "PCDTC": "DATETIME20.", "PCELTM": "TIME5."}
    table = read(tmp_path, by_pyreadstat(tmp_path, frame, variable_format=formats), "pc.xpt")
    assert table.frame.to_numpy().tolist() == [
        ["2001-01-05", "2001-01-05T10:05", "PT0.5H"],
        ["", "1960-01-01T00:00", ""],
    ]
    assert table.messages == ()


def test_sas_dates_without_a_format_are_told_apart_by_size_and_said_to_be(tmp_path):
    table = read(tmp_path, ours(ADT=[14980], PCDTC=[14980 * 86400 + 36301]), "pc.xpt")
    assert table.frame.to_numpy().tolist() == [["2001-01-05", "2001-01-05T10:05:01"]]
    assert codes(table) == ["sas-dates-assumed"] * 2


def test_special_missing_values_are_missing(tmp_path):
    content = ours(PCSEQ=[None, 1]).replace(b"." + bytes(7), b"B" + bytes(7))
    assert read(tmp_path, content, "pc.xpt").frame["PCSEQ"].isna().tolist() == [True, False]


def test_a_file_cut_anywhere_but_where_a_record_and_a_card_both_end_is_refused(tmp_path):
    content = ours(T=["x" * 89] * 6, PCSEQ=range(6))
    start = len(content) - 640  # six records of 97 bytes fill eight cards
    for size in {*range(80, len(content), 80), *range(start, len(content), 97), len(content) - 1} - {start}:
        assert refusal(read, tmp_path, content[:size], "pc.xpt").code == "file-cut-off"


def test_a_version_8_file_with_fewer_records_than_it_states_is_refused(tmp_path):
    content = by_pyreadstat(tmp_path, pd.DataFrame({"T": ["x" * 80] * 3}), 8)
    assert "2 of 3 records" in refusal(read, tmp_path, content[:-80], "pc.xpt").text


def test_a_file_whose_end_was_never_written_is_refused(tmp_path):
    content = ours(T=["x" * 80] * 3)
    assert refusal(read, tmp_path, content[:-80] + bytes(80), "pc.xpt").code == "file-damaged"


def test_a_damaged_width_is_refused(tmp_path):
    content = bytearray(ours(T=["x" * 32] * 4, PCSEQ=range(4)))
    struct.pack_into(">H", content, 8 * 80 + 4, 72)
    assert refusal(read, tmp_path, bytes(content), "pc.xpt").code == "file-damaged"


def test_a_file_of_two_datasets_is_refused(tmp_path):
    content = ours(PCSEQ=[1])
    assert refusal(read, tmp_path, content + content[240:], "pc.xpt").code == "xpt-several-datasets"


@pytest.mark.parametrize("name", [b"AAA", b"aaa"])
def test_two_variables_of_one_name_are_refused(tmp_path, name):
    content = ours(AAA=[1], BBB=[2]).replace(b"BBB", name)
    assert refusal(read, tmp_path, content, "pc.xpt").code == "duplicate-variable"


def test_a_sas_dataset_gives_the_clean_table(tmp_path):
    assert_is_sample(read(tmp_path, SAS7BDAT, "pc.sas7bdat"))


@pytest.mark.parametrize("kept", [0.05, 0.5, 0.75, 0.99])
def test_a_cut_off_sas_dataset_is_refused(tmp_path, kept):
    assert (
        refusal(read, tmp_path, SAS7BDAT[: int(len(SAS7BDAT) * kept)], "pc.sas7bdat").code == "file-damaged"
    )


@pytest.mark.parametrize("version", [5, 8])
def test_a_randomly_damaged_file_gives_a_table_or_our_own_error(tmp_path, version):
    labels = ["L" * (40 if version == 5 else 60)] * 8
    sound = by_pyreadstat(tmp_path, sample_frame(), version, column_labels=labels)
    rng, outcomes = random.Random(version), set()
    for _ in range(400):
        content = bytearray(sound)
        for _ in range(rng.choice([1, 2, 8])):
            start = rng.randrange(len(content))
            content[start : start + rng.choice([1, 1, 1, 1, 1, 0, 80])] = rng.choice(
                [b"\0", b"9", rng.randbytes(1)]
            )
        try:
            outcomes.add(len(read(tmp_path, bytes(content), "pc.xpt").frame))
        except InputError as error:
            outcomes.add(error.message.code)
    assert {4, "file-damaged", "file-cut-off"} <= outcomes


def test_a_randomly_damaged_sas_dataset_gives_a_table_or_our_own_error(tmp_path):
    rng, outcomes = random.Random(1), set()
    used = [index for index in range(len(SAS7BDAT)) if any(SAS7BDAT[index : index + 4])]
    for _ in range(300):
        content = bytearray(SAS7BDAT)
        for index in rng.sample(used, rng.choice([1, 5])):
            content[index] = rng.choice([0, 255, rng.randrange(256)])
        try:
            outcomes.add(len(read(tmp_path, bytes(content), "pc.sas7bdat").frame))
        except InputError as error:
            outcomes.add(error.message.code)
    assert {4, "file-damaged"} <= outcomes


def test_every_public_transport_file_agrees_with_pandas():
    paths = sorted(public("studies").glob("*/*.xpt"))
    assert paths
    for path in paths:
        frame = read_table(path, LAYOUT).frame
        other = pd.read_sas(path, encoding="cp1252").replace(16.0**-65, 0.0)
        assert list(frame.columns[: other.shape[1]]) == list(other.columns)
        for name in {"STUDYID", "USUBJID", "PCDTC", "EXTRTV", "PCSTRESN", "EXDOSE"} & set(other):
            assert frame[name].fillna(-1).tolist() == other[name].fillna(-1).tolist(), (path, name)
