import hashlib
import io
import math

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from sdtm_nca.formats import xpt_bytes
from tests.formats.sample_files import read, refusal

SMALLEST = 16.0**-65


def write(name="PP", label="Parameters", labels=None, **columns):
    return xpt_bytes(pd.DataFrame(columns), name=name, label=label, variable_labels=labels or {})


def by_pyreadstat(folder, content):
    (folder / "pp.xpt").write_bytes(content)
    return pyreadstat.read_xport(str(folder / "pp.xpt"))


def by_pandas(content):
    return pd.read_sas(io.BytesIO(content), format="xport", encoding="ascii")


@pytest.mark.parametrize(
    ("number", "ibm"),
    [
        (1.0, "4110000000000000"),  # 1/16 * 16
        (-118.625, "c276a00000000000"),  # -0x0.76A * 16**2
        (0.1, "401999999999999a"),
        (0.0, "0000000000000000"),
        (-0.0, "0000000000000000"),
        (math.nan, "2e00000000000000"),
    ],
)
def test_numbers_are_written_as_ibm_floats(number, ibm):
    assert write(X=[number])[-80:-72].hex() == ibm


def test_both_readers_get_back_every_double_in_range(tmp_path):
    rng = np.random.default_rng(1)
    numbers = np.ldexp(rng.uniform(0.5, 1, 5000), rng.integers(-259, 253, 5000).astype(np.intc)) * rng.choice(
        [-1, 1], 5000
    )
    numbers = np.r_[numbers, 2.0 ** np.arange(-260, 252), np.nextafter(16.0**63, 0), math.nan]
    content = write(X=numbers)
    np.testing.assert_array_equal(by_pyreadstat(tmp_path, content)[0]["X"], numbers)
    np.testing.assert_array_equal(by_pandas(content)["X"], numbers)


def test_zero_reads_back_in_pyreadstat_and_at_worst_as_the_smallest_number_in_pandas(tmp_path):
    content = write(X=[0.0])
    assert by_pyreadstat(tmp_path, content)[0]["X"][0] == 0
    assert by_pandas(content)["X"][0] in (0, SMALLEST)


@pytest.mark.parametrize("width", [1, 7, 31, 72, 73, 200])
@pytest.mark.parametrize("count", [1, 2, 9, 10, 11])
def test_padding_is_not_read_as_records(tmp_path, width, count):
    content = write(T=["x" * width] * count, X=range(1, count + 1))
    assert len(content) % 80 == 0
    for frame in (by_pyreadstat(tmp_path, content)[0], by_pandas(content)):
        assert frame.to_numpy().tolist() == [["x" * width, number] for number in range(1, count + 1)]


def test_the_header_holds_names_labels_and_the_length_of_the_longest_value(tmp_path):
    content = write(labels={"A": "L" * 40}, A=["ab", "abcde", None], EMPTY=["", "", ""], X=[1, 2, 3])
    frame, about = by_pyreadstat(tmp_path, content)
    assert (about.table_name, about.file_label) == ("PP", "Parameters")
    assert about.column_names_to_labels["A"] == "L" * 40
    assert about.variable_storage_width == {"A": 5, "EMPTY": 1, "X": 8}
    assert frame["A"].tolist() == ["ab", "abcde", ""]


@pytest.mark.parametrize(
    "texts",
    [
        pd.array(["b", None, "a"], dtype="string"),
        pd.Categorical(["b", None, "a"], categories=["a", "b", "an unused category"]),
        ["b", "", "a"],
    ],
)
def test_the_dtype_of_text_does_not_change_the_bytes(texts):
    assert write(T=texts) == write(T=np.array(["b", None, "a"], dtype=object))


@pytest.mark.parametrize("numbers", [pd.array([1, None], dtype="Int64"), pd.Categorical([1, None])])
def test_the_dtype_of_numbers_does_not_change_the_bytes(numbers):
    assert write(X=numbers) == write(X=[1.0, math.nan])


def test_the_bytes_are_the_same_on_every_run_and_platform():
    assert hashlib.sha256(write(T=["a"], X=[0.1])).hexdigest()[:16] == "b29f36f0bb51f4af"


def test_a_dataset_without_records_keeps_its_variables(tmp_path):
    content = write(USUBJID=np.array([], dtype=object), PCSEQ=np.array([], dtype=float))
    frame = read(tmp_path, content, "pp.xpt").frame
    assert (len(frame), frame.dtypes.to_dict()) == (0, {"USUBJID": object, "PCSEQ": float})


@pytest.mark.parametrize("text", ["x" * 201, "µg/mL", "two\nlines", "nul\0", 5, True])
def test_text_that_does_not_fit_is_refused_with_its_place(text):
    message = refusal(write, PPORRESU=pd.Series(["ok", "ok", text], dtype=object))
    assert (message.code, message.place) == ("xpt-text", "PP, record 3, PPORRESU")
    assert str(text)[:3] in message.text


@pytest.mark.parametrize("number", [math.inf, -(16.0**63), SMALLEST / 2, 2**53 + 1])
def test_a_number_that_does_not_fit_is_refused_with_its_place(number):
    message = refusal(write, PPSTRESN=[1, number])
    assert (message.code, message.place) == ("xpt-number", "PP, record 2, PPSTRESN")


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({"NINECHARS": [1]}, "xpt-name"),
        ({"A B": [1]}, "xpt-name"),
        ({"A": [1], "a": [1]}, "xpt-name"),
        ({}, "xpt-name"),
        ({"A": [1], "name": "NINECHARS"}, "xpt-name"),
        ({"A": [1], "label": "x" * 41}, "xpt-label"),
        ({"A": [1], "labels": {"A": "λz"}}, "xpt-label"),
        ({"A": ["x", ""]}, "xpt-blank-record"),
    ],
)
def test_a_dataset_that_version_5_cannot_describe_is_refused(arguments, code):
    assert refusal(write, **arguments).code == code
