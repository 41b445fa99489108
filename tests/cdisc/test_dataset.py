import json
import math

import numpy as np
import pytest

from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.formats import Layout, read_table
from sdtm_nca.messages import InputError
from sdtm_nca.terms import Guide, Kind, Variable
from tests.cdisc.sound_datasets import (
    SDTM,
    SEND,
    adnca,
    adpp,
    pooldef,
    pp,
    relrec,
    result,
    supppp,
    with_frame,
    write,
)
from tests.cdisc.submission_checks import assert_json_equals_xpt, assert_json_is_valid


def test_variables_come_in_the_standards_order_with_the_expected_ones_added():
    frame = Dataset.of("RELREC", SDTM, {"RELID": [1, 2], "POOLID": "", "STUDYID": "S"}).frame
    assert list(frame) == ["STUDYID", "RDOMAIN", "USUBJID", "IDVAR", "IDVARVAL", "RELTYPE", "RELID"]
    assert frame.iloc[1].tolist() == ["S", "", "", "", "", "", "2"]


def test_a_variable_of_the_other_standard_is_left_out():
    columns = {"PPNOMDY": [1], "EPOCH": ["TREATMENT"]}
    assert "PPNOMDY" not in Dataset.of("PP", SDTM, columns).frame
    assert "EPOCH" not in Dataset.of("PP", SEND, columns).frame


def test_a_period_has_its_own_variables_and_extra_ones_come_last():
    weight = Variable("WEIGHTBL", "Weight at Baseline", Kind.FLOAT)
    columns = {"WEIGHTBL": [70], "TRT02P": "B", "TRT01A": "A", "TRT01P": "A"}
    labels = {v.name: v.label for v in Dataset.of("ADPP", Guide.ADAMIG_1_3, columns, [weight]).variables}
    assert list(labels) == [
        *("STUDYID", "USUBJID", "TRT01P", "TRT02P", "TRT01A", "PARAM", "PARAMCD", "AVAL", "WEIGHTBL")
    ]
    assert (labels["TRT02P"], labels["WEIGHTBL"]) == ("Planned Treatment for Period 02", weight.label)


def test_missing_values_are_empty_text_and_nan():
    frame = Dataset.of("PP", SDTM, {"PPCAT": ["A ", math.nan, None], "PPSEQ": ["1", "", None]}).frame
    assert frame.PPCAT.tolist() == ["A", "", ""]
    np.testing.assert_array_equal(frame.PPSEQ, [1, math.nan, math.nan])


@pytest.mark.parametrize(
    ("columns", "fault"),
    [
        ({"PPRFDTC": ["x"]}, "No guide has PPRFDTC"),
        ({"PPSEQ": [1, 2], "PPCAT": ["A"]}, "differ in length"),
        ({"PPDY": np.array(["2024-03-01"], dtype="datetime64[D]")}, "SAS numbers"),
    ],
)
def test_a_builders_mistake_is_refused(columns, fault):
    with pytest.raises(ValueError, match=fault):
        Dataset.of("PP", SDTM, columns)


@pytest.mark.parametrize(
    "dataset",
    [
        pp(CMAX=result("1e20"), TMAX=result("1.2345678901234567e-30"), VZFO={"PPREASND": ' "a\\b", [c]'}),
        pp(SEND, CMAX={"PPNOMDY": 1.5}),
        supppp(),
        relrec(),
        pooldef(),
        adpp(),
        adnca(PCRFTDT=[-1, math.nan, 0], PCRFTTM=[0, 86399, 1]),
        with_frame(pp(), lambda frame: frame[:0]),
    ],
    ids=lambda dataset: dataset.name,
)
def test_dataset_json_is_valid_and_holds_the_values_of_the_transport_file(tmp_path, dataset):
    stem = write(tmp_path, [dataset], [".xpt", ".json"]) / dataset.name.lower()
    assert_json_equals_xpt(stem.with_suffix(".json"), stem.with_suffix(".xpt"))
    assert_json_is_valid(stem.with_suffix(".json"))


def test_adams_dates_are_iso_8601_in_dataset_json():
    content = json.loads(adnca().json())
    first = {
        c["name"]: (value, c.get("targetDataType"))
        for c, value in zip(content["columns"], content["rows"][0], strict=True)
    }
    assert [first[name] for name in ("PCRFTDT", "PCRFTTM", "PCRFTDTM", "AVAL")] == [
        ("2024-03-01", "integer"),
        ("08:00:00", "integer"),
        ("2024-03-01T08:00:00", "integer"),
        (None, None),
    ]


@pytest.mark.parametrize("text", ["x" * 201, "5 \N{MICRO SIGN}g"])
def test_text_that_a_transport_file_refuses_stays_whole_in_dataset_json(tmp_path, text):
    dataset = supppp(QVAL=text)
    with pytest.raises(InputError, match="xpt-text  SUPPPP, record 1, QVAL"):
        dataset.xpt()
    file = write(tmp_path, [dataset], [".json"]) / "supppp.json"
    assert read_table(file, Layout(*[frozenset()] * 4)).frame.QVAL[0] == text


@pytest.mark.parametrize(
    "change",
    [
        {"AVAL": math.inf},
        {"PCRFTTM": 86400},
        {"PCRFTDT": 0.5},
        {"PCRFTTM": 0.5},
        {"PCRFTDTM": 1e20},
        {"PARAM": "\ud800"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_value_that_dataset_json_cannot_hold_is_refused_with_its_place(change):
    with pytest.raises(InputError, match=f"json-value  ADNCA, record 1, {next(iter(change))}"):
        adnca(**change).json()
