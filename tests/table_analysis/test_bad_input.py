import numpy as np
import pandas as pd
import pytest

from sdtm_nca.messages import InputError
from sdtm_nca.table_analysis import analyze
from tests.table_analysis.tables import changed, each, two_profiles

GOOD = two_profiles()


def refusal(samples, **arguments):
    with pytest.raises(InputError) as error:
        analyze(samples, **arguments)
    message = error.value.message
    assert all([message.place, message.text, message.remedy])
    return message


@pytest.mark.parametrize(
    ("column", "cell", "code"),
    [
        ("conc", "high", "table-not-a-number"),
        ("conc", "1,5", "table-not-a-number"),
        ("conc", "1_5", "table-not-a-number"),
        ("conc", -1, "table-negative"),
        ("conc", np.inf, "table-infinite"),
        ("time", None, "table-missing-time"),
        ("time", pd.Timedelta(hours=3), "table-not-a-number"),
        ("time", 1, "table-duplicate-time"),
        ("id", None, "table-missing-id"),
        ("id", " ", "table-missing-id"),
        ("amount", 2, "table-varies-in-profile"),
        ("way", "oral", "table-unknown-route"),
        ("flag", "maybe", "table-not-a-flag"),
        ("flag", 2, "table-not-a-flag"),
    ],
)
def test_a_bad_cell_is_named_by_its_column_and_the_label_of_its_row(column, cell, code):
    samples = two_profiles(amount=1, way="bolus", flag=0).set_axis(range(100, 110))
    message = refusal(changed(samples, column, 7, cell), dose="amount", route="way", blq="flag")
    assert (message.code, message.place) == (code, f'column "{column}", row 107')


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ({"time": "Time"}, "table-missing-column", 'Did you mean "time"?'),
        ({"by": "subject"}, "table-missing-column", "id, time, conc"),
        ({"conc": GOOD.conc}, "table-bad-argument", "give its name"),
        ({"dose": -1}, "table-bad-argument", "argument dose"),
        ({"dose": [1, 2]}, "table-bad-argument", "the name of a column"),
        ({"tau": np.inf}, "table-bad-argument", "argument tau"),
        ({"route": "infusoin"}, "table-unknown-route", 'Did you mean "infusion"?'),
        ({"duration": 1}, "table-duration-without-infusion", 'route="infusion"'),
        ({"convention": "phoenix"}, "plan-value", "winnonlin"),
        ({"auc_method": "log"}, "plan-value", "linear-log-down"),
        ({"partial_areas": (0, 12)}, "plan-value", "list of pairs"),
        ({"partial_areas": [(12, 0)]}, "plan-value", "later end"),
        ({"plan": {"time": "nominal"}}, "table-missing-column", "nominal_time"),
        ({"plan": {"parameters": ["CMAX"]}}, "plan-needs-study", "Select the columns"),
        ({"plan": 3}, "table-bad-argument", "argument plan"),
    ],
)
def test_a_bad_argument_is_refused_with_the_way_out(arguments, code, words):
    message = refusal(GOOD, **arguments)
    assert message.code == code
    assert words in str(message)


def test_profiles_that_by_does_not_tell_apart_are_refused_with_both_rows():
    message = refusal(GOOD, by=None)
    assert message.place == 'column "time", row 5 and 4 others'
    assert "also on row 0" in message.text


@pytest.mark.parametrize(
    ("samples", "code"),
    [
        (GOOD.head(0), "table-empty"),
        (GOOD.to_dict(), "table-bad-argument"),
        (GOOD.set_index("id"), "table-missing-column"),
        (GOOD[["id", "time", "conc", "conc"]], "table-repeated-column"),
        (GOOD.assign(conc=GOOD.conc > 0), "table-not-a-number"),
        (GOOD.assign(time=pd.to_datetime(GOOD.time, unit="h")), "table-not-a-number"),
    ],
)
def test_what_is_no_table_of_samples_is_refused(samples, code):
    assert refusal(samples).code == code


def test_a_rule_that_needs_the_lloq_is_refused_without_it():
    samples = two_profiles(flag=[0, 0, 0, 0, 1] * 2)
    assert refusal(samples, blq="flag", plan={"blq_rule": 3}).code == "table-missing-lloq"


def test_a_sample_cannot_be_both_in_and_out_of_the_fit():
    message = refusal(two_profiles(flag=each(0, 1)), exclude_from_lambda_z="flag", lambda_z_samples="flag")
    assert message.code == "table-fit-conflict"


def test_a_key_cannot_have_the_name_of_a_result():
    assert refusal(GOOD.rename(columns={"id": "TMAX"}), by="TMAX").code == "table-name-taken"
