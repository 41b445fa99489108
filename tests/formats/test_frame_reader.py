import io
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.formats import table_from_frame, xpt_bytes
from tests.formats.sample_files import LAYOUT, assert_is_sample, codes, refusal, sample_frame


def column(name, values):
    table = table_from_frame(pd.DataFrame({name: values}), LAYOUT, "pc")
    assert table.frame[name].dtype == (float if name in LAYOUT.numbers else object)
    return table.frame[name].fillna(-1).tolist() if name in LAYOUT.numbers else table.frame[
        name
    ].tolist(), codes(table)


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype(str),
        lambda frame: frame.rename(columns=lambda name: f" {name.lower()} "),
        lambda frame: frame.set_axis([7, 7, 2, 1]),
        lambda frame: frame.set_index(["STUDYID", "USUBJID"]),
    ],
)
def test_any_dtypes_and_index_give_the_clean_table_and_the_frame_is_not_changed(change):
    frame = change(sample_frame())
    table = table_from_frame(frame, LAYOUT, "my PC")
    assert_is_sample(table)
    assert (table.source, table.path, table.sha256) == ("my PC", None, "")
    table.frame.loc[0, ["PCSEQ", "PCSTAT"]] = 9.0, "changed"
    pd.testing.assert_frame_equal(frame, change(sample_frame()))


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([1001.0, np.nan, 1.5], ["1001", "", "1.5"]),
        (pd.array([12345678901234567, None], dtype="Int64"), ["12345678901234567", ""]),
        ([" 007 ", None, pd.NA, 1, True, [1]], ["007", "", "", "1", "TRUE", "[1]"]),
        (np.array([12345678901234567, 1.5, None], dtype=object), ["12345678901234567", "1.5", ""]),
        (np.array([12345678901234567, "a", None], dtype=object), ["12345678901234567", "a", ""]),
        ([b"ab", None], ["ab", ""]),
        (pd.array([True, None], dtype="boolean"), ["TRUE", ""]),
    ],
)
def test_identifiers_become_plain_text(values, texts):
    assert column("USUBJID", values) == (texts, [])


def test_an_identifier_too_long_for_a_float_is_warned_of():
    assert column("USUBJID", [12345678901234567.0]) == (["12345678901234568"], ["identifier-rounded"])


@pytest.mark.parametrize(
    "values", [np.array([0.1, np.nan], np.float32), pd.array([0.1, None], "Float32"), [Decimal("0.1"), None]]
)
def test_narrow_floats_and_decimals_keep_the_digits_that_they_show(values):
    assert column("EXDOSE", values) == ([0.1, -1], [])


def test_datetimes_become_iso_8601_with_their_offset():
    moments = pd.to_datetime(["2001-01-05 10:05:00", "2001-01-05 00:00:00", "2001-01-05 10:05:30", None])
    assert column("PCDTC", moments) == (
        ["2001-01-05T10:05", "2001-01-05T00:00", "2001-01-05T10:05:30", ""],
        [],
    )
    assert column("PCDTC", pd.to_datetime(["2001-01-05T10:05+01:00"]))[0] == ["2001-01-05T10:05+01:00"]
    assert column("PCDTC", [date(2001, 1, 5)]) == (["2001-01-05"], [])


def test_datetimes_that_are_all_at_midnight_are_dates():
    assert column("EXSTDTC", pd.to_datetime(["2001-01-05"])) == (["2001-01-05"], ["midnight-as-date"])


def test_a_timedelta_becomes_a_duration():
    assert column("PCELTM", pd.to_timedelta(["-30min", None])) == (["-PT0.5H", ""], [])


def test_a_zero_read_by_pandas_from_a_transport_file_is_zero():
    content = xpt_bytes(pd.DataFrame({"EXDOSE": [0.0]}), name="EX", label="", variable_labels={})
    assert column("EXDOSE", pd.read_sas(io.BytesIO(content), format="xport")["EXDOSE"])[0] == [0]


def test_an_infinite_number_is_refused():
    assert refusal(column, "PCSTRESN", [1, np.inf]).place == "pc, record 2, PCSTRESN"


def test_an_empty_frame_is_an_empty_table():
    assert table_from_frame(pd.DataFrame(), LAYOUT, "pc").frame.shape == (0, 0)
