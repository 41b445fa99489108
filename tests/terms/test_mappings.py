import csv
from functools import cache

import pyreadstat
import pytest

from sdtm_nca.formats import LONGEST_LABEL, SAS_NAME
from sdtm_nca.terms import (
    Dimension,
    Guide,
    Standard,
    UnitSystem,
    definitions,
    derive_unit,
    dimensions_of,
    dosing_interval,
    mapping,
    parameters,
    read_unit,
    route_words,
    shipped_terminology,
    variables_in_any_guide,
)
from tests.public_data import public

UNIT_LISTS = ("PKUNIT", "PKUDMG", "PKUDUG", "PKUWG", "PKUWKG")


@cache
def published(*codelists):
    with public("cdisc/terminology-2026-03-27.csv").open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if row["codelist"] in codelists]


def terms(*codelists):
    return {row["submission_value"]: row["code"] for row in published(*codelists)}


@pytest.mark.parametrize(
    ("standard", "file", "names"),
    [
        (Standard.SDTM, "terminology-sdtm-2025-03-25.csv", {"SPECTYPE", "EPOCH", "PKANMET"}),
        (Standard.SEND, "terminology-2026-03-27.csv", {"SPEC", "ND", "RELTYPE"}),
    ],
)
def test_the_shipped_codelists_are_whole_and_as_published(standard, file, names):
    names = names | {"PKPARMCD", "PKPARM", "ROUTE", *UNIT_LISTS}
    with public(f"cdisc/{file}").open(encoding="utf-8", newline="") as text:
        rows = [row for row in csv.DictReader(text) if row["codelist"] in names]
    shipped = {
        (each.short_name, each.code, each.extensible, each.release[-10:], term, code)
        for each in shipped_terminology(standard).named(names)
        for term, code in each.terms.items()
        if each.is_whole
    }
    assert shipped == {
        (
            r["codelist"],
            r["codelist_code"],
            r["extensible"] == "Yes",
            file[-14:-4],
            r["submission_value"],
            r["code"],
        )
        for r in rows
    }


def test_each_parameter_has_the_published_code_and_name_of_its_concept():
    codes, names = terms("PKPARMCD"), terms("PKPARM")
    for parameter in parameters().values():
        expected = parameter.nci_code or None  # and a code or name of our own is nobody else's
        assert (codes.get(parameter.code), names.get(parameter.name)) == (expected, expected), parameter.code


def test_no_parameter_stands_twice():
    assert len(parameters()) == len({p.name for p in parameters().values()}) == len(mapping("parameters"))


def test_a_parameter_is_reported_only_where_it_applies():
    assert all(set(p.reported_for) <= set(p.regimens) and p.routes for p in parameters().values())


def test_other_tools_names_belong_to_known_parameters():
    assert {row["code"] for row in mapping("other_tools")} <= set(parameters())


@pytest.mark.parametrize("dose", ["mg", "mg/kg"])
@pytest.mark.parametrize("concentration", ["ng/mL", "ug/L", "mg/L", "pg/mL", "nM"])
def test_the_units_of_an_ordinary_study_are_listed_and_of_the_right_kind(concentration, dose):
    system = UnitSystem(read_unit(concentration), read_unit(dose))
    for dimension in set(Dimension) - {Dimension.AMOUNT_PER_DOSE}:  # of which few forms are listed
        if unit := derive_unit(dimension, system, system, molecular_weight=300).text:
            assert unit in terms(*UNIT_LISTS)
            assert dimension in dimensions_of(unit)


def test_each_unit_is_spelled_as_the_terminology_spells_it():
    listed = {
        part
        for unit in terms(*UNIT_LISTS)
        for part in unit.translate({40: 32, 41: 32, 42: 32, 47: 32}).split()
    }
    # These fill a series of prefixes, for doses and for data that use them.
    unlisted = {"fmol", "gEq", "pmolEq", "umolEq", "mmolEq", "mU"}
    unlisted |= {"dpm", "nCi", "uCi", "mCi"}  # laboratories report radioactivity in these
    assert {row["unit"] for row in mapping("units")} - listed == unlisted


def test_no_published_synonym_is_read_as_a_unit_of_another_size():
    listed = terms("PKUNIT")
    for row in published("PKUNIT"):
        for synonym in filter(None, row["synonyms"].split("; ")):
            unit, meant = read_unit(synonym), read_unit(row["submission_value"])
            if unit.amount and meant.amount and unit.text in listed:
                assert unit.text == meant.text, synonym


def test_every_published_route_is_known():
    assert [route for route in terms("ROUTE") if not route_words(route)] == []


@pytest.mark.parametrize(
    ("frequency", "hours"),
    [
        ("QD", 24),
        ("BID", 12),
        ("TID", 8),
        ("Q6H", 6),
        ("EVERY 2 WEEKS", 336),
        ("QOD", 48),
        ("7 TIMES PER WEEK", 24),
    ],
)
def test_a_published_frequency_has_its_interval(frequency, hours):
    assert frequency in terms("FREQ")
    assert dosing_interval(frequency) == hours


def test_no_synonym_of_a_frequency_has_another_interval_than_its_term():
    for row in published("FREQ"):
        intervals = map(dosing_interval, [row["submission_value"], *row["synonyms"].split("; ")])
        assert len({hours for hours in intervals if hours > 0}) <= 1, row["submission_value"]


def test_every_variable_fits_a_transport_file_and_says_where_it_comes_from():
    codelists = {row["codelist"] for row in mapping("codelists")}
    rows = [(guide, name, variable) for (guide, name), d in definitions().items() for variable in d.variables]
    every_version = {Standard.SDTM: 3, Standard.SEND: 3, Standard.ADAM: 1}
    assert len(rows) == sum(
        len(r["versions"].split()) or every_version[r["standard"]] for r in mapping("variables")
    )
    for definition in definitions().values():
        assert set(definition.keys) <= set(variables_in_any_guide(definition.name))
        for variable in definition.variables.values():
            assert SAS_NAME.fullmatch(variable.name)
            assert 0 < len(variable.label) <= LONGEST_LABEL
            assert set(variable.codelists) <= codelists
            assert bool(variable.derivation) == (variable.origin in ("Derived", "Predecessor")), variable.name


@pytest.mark.parametrize("name", ["PP", "SUPPPP", "RELREC", "POOLDEF"])
def test_sends_variables_have_the_order_and_labels_of_a_sponsors_files(name):
    file = public(f"studies/send-repeat-dose/{name.lower()}.xpt")
    labels = pyreadstat.read_xport(str(file), metadataonly=True)[1].column_names_to_labels
    ours = definitions()[Guide.SENDIG_3_0, name].variables.values()
    assert [(v.name, v.label) for v in ours if v.name in labels] == list(labels.items())
