"""Small invented studies, each for a kind of fault. `cases/expected.csv` has the right values.

`expected` is a number, `none` (no number in PP), `flagged` (none, or a flagged one) or `refused`.
"""

from pathlib import Path

import pandas as pd
import pytest

import sdtm_nca

CASES = Path(__file__).parent / "cases"
EXPECTED = pd.read_csv(CASES / "expected.csv", dtype=str, keep_default_na=False).query(
    "topic in ['values', 'design', 'abilities']"
)


def run_case(name):
    plan = CASES / name / "plan.toml"
    return sdtm_nca.run(CASES / name, plan if plan.exists() else None)


@pytest.mark.parametrize("case", list(EXPECTED.itertuples()), ids=lambda case: f"{case.case}, {case.code}")
def test_a_case_gives_its_right_value(case):
    allowed = case.expected.split(" or ")
    try:
        table = run_case(case.case).parameters
    except sdtm_nca.InputError:
        assert "refused" in allowed
        return
    owner = table["USUBJID"] + table.get("POOLID", "")
    table = table[table["PPRFTDTC"].str.startswith(case.dose)]
    assert len(table)
    table = table[(owner[table.index] == case.subject) | (case.subject == "")]
    found = table[table["in_pp"] & (table["PPTESTCD"] == case.code) & table["value"].notna()]
    hours = (found["end"] - found["start"]).fillna(0)
    found = found[hours == hours.max()]  # of collections, their total
    if found.empty:
        assert {"none", "flagged"} & set(allowed)
    elif allowed == ["flagged"]:
        assert (found["flag"] != "").all()
    else:
        assert found["value"].tolist() == [pytest.approx(float(allowed[0]), rel=float(case.within))]
