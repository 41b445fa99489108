"""On real studies, a subject's values do not depend on who or what else is there."""

from functools import cache

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.study import DOMAINS, domain_of
from tests.public_data import public

NAMES = ("pc", "ex", "dm", "pooldef", "adnca")
SMALL = ["studies/adnca", "studies/food-effect", "studies/infusion", "studies/send-antibody"]
SERIAL = [*SMALL, "studies/cdisc-pilot", "studies/send-repeat-dose", "excerpts/regimen-by-other-subjects"]
KEYS = ["USUBJID", "PPCAT", "PPSPEC", "dose_number", "PPTESTCD", "start", "end"]


@cache
def frames(name):
    study = sdtm_nca.read_study(public(name))
    return {each: domain_of(study, each).frame for each in NAMES if len(domain_of(study, each))}


def run(domains):
    return sdtm_nca.run(sdtm_nca.read_study(**domains))


@cache
def whole(name):
    return run(frames(name))


def values(result):
    table = result.parameters
    table = table.assign(USUBJID=table["USUBJID"] + table.get("POOLID", ""))
    return table.dropna(subset="value").fillna({"start": -1, "end": -1}).set_index(KEYS)["value"].sort_index()


def own(found, part, level):
    return found[found.index.get_level_values(level).isin(part.index.get_level_values(level))]


@pytest.mark.parametrize("name", SERIAL)
def test_a_subject_alone_has_the_same_values(name):
    expected = values(whole(name))
    for subject in expected.index.unique("USUBJID")[[0, -1]]:
        part = values(run({key: each[each["USUBJID"] == subject] for key, each in frames(name).items()}))
        pd.testing.assert_series_equal(part, own(expected, part, "USUBJID"), rtol=1e-12)


@pytest.mark.parametrize("name", ["studies/adnca", "studies/food-effect", "studies/send-antibody"])
def test_an_analyte_alone_has_the_same_values_but_for_ratios(name):
    expected = values(whole(name))
    expected = expected[~expected.index.get_level_values("PPTESTCD").str.match("RA|MR[AC]")]
    domain, variable = ("adnca", "PARAM") if "adnca" in name else ("pc", "PCTEST")
    for analyte in expected.index.unique("PPCAT")[:4]:
        source = frames(name)[domain]
        part = values(run(frames(name) | {domain: source[source[variable] == analyte]}))
        pd.testing.assert_series_equal(part, own(expected, part, "PPCAT"), rtol=1e-12)


def test_studies_together_have_the_values_of_each_alone():
    names = SERIAL[1:-1]
    together = values(
        run({key: pd.concat([frames(name)[key] for name in names]) for key in ("pc", "ex", "dm")})
    )
    pd.testing.assert_series_equal(
        together, pd.concat([values(whole(name)) for name in names]).sort_index(), rtol=1e-12
    )


def said(result):
    return {
        str(message)
        for message in result.messages
        if not message.code.startswith(("summary-", "acceptance-"))
    }


def silent_changes(name):
    """The variables without which a number changes, and no new message says so."""
    expected = values(whole(name))
    for domain, table in frames(name).items():
        for variable in sorted(DOMAINS[domain].layout.known & set(table)):
            try:
                result = run(frames(name) | {domain: table.drop(columns=variable)})
            except sdtm_nca.InputError:
                continue
            both = pd.concat([values(result), expected], axis=1, join="inner").to_numpy().T
            if both[0] != pytest.approx(both[1], rel=1e-9) and not said(result) - said(whole(name)):
                yield f"{domain}.{variable}"


@pytest.mark.parametrize("name", ["studies/infusion", "studies/send-antibody"])
def test_no_number_changes_without_a_message_when_a_variable_is_removed(name):
    assert list(silent_changes(name)) == []
