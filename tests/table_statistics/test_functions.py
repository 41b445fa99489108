import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sdtm_nca import InputError, bioequivalence, dose_proportionality, time_to_steady_state
from sdtm_nca.statistics import Failure
from sdtm_nca.table_statistics import ratio_rows
from tests.statistics.studies import simulated

CROSSOVER = simulated(["RT", "TR"], 4)
PARALLEL = simulated(["R", "T"], 4)
DOSES = pd.DataFrame(
    {"subject": range(6), "dose": [10, 10, 20, 20, 40, 40], "value": [9, 11, 25, 21, 38, 47]}
)
TROUGHS = DOSES.rename(columns={"dose": "day"})


def changed(table, row, **cells):
    table = table.astype(dict.fromkeys(cells, object))
    for name, cell in cells.items():
        table.at[row, name] = cell
    return table


def test_a_table_of_text_under_other_names_gives_the_same_result():
    names = {"value": "AUC", "subject": "ID", "treatment": "TRT", "period": "PER", "sequence": "SEQ"}
    text = CROSSOVER.map(lambda cell: f" {cell} ").rename(columns=names).set_index("ID", drop=False)
    pd.testing.assert_frame_equal(bioequivalence(text, **names), bioequivalence(CROSSOVER))


def test_categories_and_nullable_numbers_give_the_same_result():
    table = changed(CROSSOVER, 0, value=np.nan).astype({"value": float})
    typed = table.astype({"value": "Float64", "period": "Int64", "subject": float, "treatment": "category"})
    pd.testing.assert_frame_equal(bioequivalence(typed), bioequivalence(table))


def test_treatments_may_be_numbers():
    numbered = CROSSOVER.assign(treatment=CROSSOVER.treatment.map({"R": 1.0, "T": 2.0}))
    (row,) = bioequivalence(numbered, reference=1).itertuples()
    assert (row.test, row.ratio) == ("2", bioequivalence(CROSSOVER).ratio[0])


def test_parallel_groups_need_no_period_and_no_sequence():
    bare = bioequivalence(PARALLEL[["subject", "treatment", "value"]], period=None, sequence=None)
    pd.testing.assert_frame_equal(bioequivalence(PARALLEL.assign(period=np.nan, sequence="")), bare)
    assert (bare.design[0], bare.method[0]) == ("parallel", "welch")


def test_a_fixed_sequence_needs_no_column_of_sequences_and_its_treatments_may_stand_for_periods():
    table = simulated(["RT"])
    pd.testing.assert_frame_equal(
        bioequivalence(table, period="treatment", sequence=None), bioequivalence(table)
    )


def test_a_result_with_no_number_has_the_same_columns_and_does_not_pass():
    none, some = bioequivalence(CROSSOVER.assign(value=np.nan)), bioequivalence(CROSSOVER)
    assert none.dtypes.equals(some.dtypes)
    assert list(ratio_rows([]).columns) == list(some.columns)
    assert (none.reason[0], none.passes.any(), none.ratio.isna().all()) == (Failure.NO_VALUES, False, True)


def test_placebo_and_unknown_doses_are_left_out_of_the_power_model():
    others = pd.DataFrame({"subject": [7, 7, 8], "dose": [0, 0, np.nan], "value": [0, 0, 5]})
    (row,) = dose_proportionality(pd.concat([DOSES, others]), level=0.95).itertuples()
    line = stats.linregress(np.log(DOSES.dose), np.log(DOSES.value))
    assert (row.slope, row.upper) == pytest.approx(
        (line.slope, line.slope + stats.t.ppf(0.975, 4) * line.stderr)
    )
    assert (row.left_out, row.subjects, row.lowest_dose, row.highest_dose) == (
        "no dose above 0: 7, 8",
        6,
        10,
        40,
    )


def test_troughs_of_different_subjects_on_each_day_are_compared_by_least_squares():
    y = np.log(TROUGHS.value.to_numpy()).reshape(3, 2)
    first = time_to_steady_state(TROUGHS).iloc[0]
    difference, error = y[0].mean() - y[1:].mean(), np.sqrt(y.var(axis=1, ddof=1).mean() * (1 / 2 + 1 / 4))
    assert (first.ratio, first.gm, first.df) == pytest.approx((100 * np.exp(difference), np.sqrt(9 * 11), 3))
    assert first.p == pytest.approx(2 * stats.t.cdf(difference / error, 3))


def test_troughs_that_keep_rising_are_never_steady():
    assert time_to_steady_state(TROUGHS).steady.tolist() == [False, False]


def test_one_dose_or_one_day_gives_one_row_with_the_reason():
    assert dose_proportionality(DOSES[:2]).reason.tolist() == [Failure.ONE_DOSE]
    assert time_to_steady_state(TROUGHS[:2]).reason.tolist() == [Failure.ONE_DAY]


BE = bioequivalence
REFUSALS = [
    (BE, [1, 2], {}, "table-bad-argument", "They are a list"),
    (BE, CROSSOVER[:0], {}, "table-empty", "no rows"),
    (BE, CROSSOVER, {"value": "Values"}, "table-missing-column", 'Did you mean "value"?'),
    (BE, CROSSOVER, {"value": "AUC"}, "table-missing-column", "Its columns are: subject, group"),
    (BE, CROSSOVER.set_index("subject"), {}, "table-missing-column", "reset_index()"),
    (BE, PARALLEL.drop(columns="period"), {}, "table-missing-column", "period=None"),
    (BE, CROSSOVER, {"value": CROSSOVER.value}, "table-bad-argument", "not the name of a column"),
    (BE, CROSSOVER.rename(columns={"group": "value"}), {}, "table-repeated-column", '"value"'),
    (BE, changed(CROSSOVER, 3, value="BLQ"), {}, "table-not-a-number", 'row 3\n  "BLQ" is not a number'),
    (BE, changed(CROSSOVER, 3, value="1,5"), {}, "table-not-a-number", "decimal point"),
    (BE, CROSSOVER.assign(value=True), {}, "table-not-a-number", "row 0 and 15 others"),
    (BE, changed(CROSSOVER, 3, value=[1, 2]), {}, "table-bad-argument", "holds a list"),
    (BE, changed(CROSSOVER, 3, value=np.inf), {}, "table-infinite", "row 3"),
    (BE, changed(CROSSOVER, 3, subject=None), {}, "table-missing-id", "has no subject"),
    (BE, changed(CROSSOVER, 3, period=" "), {}, "table-missing-id", "has no period"),
    (BE, changed(CROSSOVER, 3, period=1), {}, "table-duplicate-value", "Subject 1 has period 1 on row 2 too"),
    (BE, pd.concat([CROSSOVER] * 2), {}, "table-duplicate-value", "row 0 (position 16)"),
    (BE, CROSSOVER, {"period": None, "sequence": None}, "table-duplicate-value", "no column of periods"),
    (
        BE,
        CROSSOVER.assign(subject=CROSSOVER.subject % 4),
        {},
        "table-varies-in-subject",
        "within each sequence",
    ),
    (BE, changed(CROSSOVER, 3, group=1), {"group": "group"}, "table-varies-in-subject", 'group "1" here'),
    (
        BE,
        changed(CROSSOVER, 3, treatment="R"),
        {},
        "table-sequence-conflict",
        'both are in the sequence "RT"',
    ),
    (BE, CROSSOVER, {"sequence": None}, "table-sequence-conflict", "no column of sequences"),
    (BE, CROSSOVER, {"reference": "r"}, "table-unknown-reference", 'Did you mean "R"?'),
    (BE, CROSSOVER, {"reference": "Fasted"}, "table-unknown-reference", "The treatments are: R, T."),
    (BE, PARALLEL[:4], {}, "table-no-test", "nothing to compare"),
    (BE, simulated(["R"], 101), {"treatment": "value"}, "table-too-many-treatments", "101 treatments"),
    (BE, CROSSOVER, {"method": "mix"}, "table-bad-argument", 'Did you mean "mixed"?'),
    (BE, CROSSOVER, {"scaling": True}, "table-bad-argument", "The choices are: ema"),
    (BE, CROSSOVER, {"level": 90}, "table-bad-argument", "pass 0.9"),
    (BE, CROSSOVER, {"level": 0.05}, "table-bad-argument", "pass 0.9"),
    (dose_proportionality, DOSES, {"limits": (80, 125)}, "table-bad-argument", "(0.5, 2)"),
    (dose_proportionality, changed(DOSES, 1, dose="10 mg"), {}, "table-not-a-number", '"10 mg"'),
    (dose_proportionality, changed(DOSES, 1, subject=0), {}, "table-duplicate-value", "has dose 10 on row 0"),
    (
        time_to_steady_state,
        changed(TROUGHS, 1, subject=0),
        {},
        "table-duplicate-value",
        "has day 10 on row 0",
    ),
]


@pytest.mark.parametrize(("function", "table", "arguments", "code", "words"), REFUSALS)
def test_bad_input_is_refused_with_its_place_and_a_remedy(function, table, arguments, code, words):
    with pytest.raises(InputError) as refusal:
        function(table, **arguments)
    assert (refusal.value.message.code, words in str(refusal.value)) == (code, True), str(refusal.value)
