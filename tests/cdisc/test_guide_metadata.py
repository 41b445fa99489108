"""The table of variables, and the files of public studies, against the guides' published metadata."""

import csv
import re
from functools import cache

import pyreadstat
import pytest
from lxml import etree

import sdtm_nca
from sdtm_nca.cdisc import check_files
from sdtm_nca.terms import TABULATION_GUIDES, Guide, definitions, mapping
from tests.cdisc.submission_checks import assert_sound_submission, find
from tests.public_data import public

DATASETS = ["pp", "supppp", "relrec", "pooldef"]
# SDTMIG 3.2 has a label of 43 characters, and a transport file holds 40.
SHORTENED = {"Character Result/Finding in Standard Format": "Character Result/Finding in Std Format"}


@cache
def table(name):
    with public(f"cdisc/{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def published(guide, dataset, name="tabulation-variables"):
    wanted = (*guide.split(), dataset.replace("SUPPPP", "SUPPQUAL"))
    rows = [row for row in table(name) if (row["guide"], row["version"], row["dataset"]) == wanted]
    return [row | {"label": SHORTENED.get(row["label"], row["label"])} for row in rows]


def in_file(path):
    """The records, and each variable's name, label and type."""
    frame, about = pyreadstat.read_xport(str(path), disable_datetime_conversion=True)
    types = {"string": "Char", "double": "Num"}
    return frame, [
        (name, label, types[about.readstat_variable_types[name]])
        for name, label in about.column_names_to_labels.items()
    ]


def empty(frame, names):
    return [name for name in names if (frame[name].isna() | (frame[name] == "")).any()]


def codelist_codes(variable):
    return {row["code"] for row in mapping("codelists") if row["codelist"] in variable.codelists}


@pytest.mark.parametrize("guide", TABULATION_GUIDES)
def test_the_table_of_variables_is_the_guides(guide):
    for dataset in ("PP", "SUPPPP", "RELREC", *["POOLDEF"] * guide.startswith("SEND")):
        definition, rows = definitions()[guide, dataset], published(guide, dataset)
        ours = definition.variables.values()
        assert [(v.name, v.label, v.is_numeric, v.core, v.role) for v in ours] == [
            (row["name"], row["label"], row["type"] == "Num", row["core"], row["role"]) for row in rows
        ]
        assert all(set(r["codelist"].split()) <= codelist_codes(v) for r, v in zip(rows, ours, strict=True))
        if dataset != "SUPPPP":  # whose published label is a pattern
            assert [definition.label] == [
                r["label"] for r in published(guide, dataset, "tabulation-datasets")
            ]


@pytest.mark.parametrize("guide", TABULATION_GUIDES)
def test_the_files_of_a_public_study_have_the_guides_variables(guide, tmp_path):
    is_send = guide.startswith("SEND")
    study = public("studies/send-sparse" if is_send else "studies/food-effect")
    plan = {"guide": guide.value, "partial_areas": [[0, 8]], "units": {"concentration": "ng/mL"}}
    sdtm_nca.run(study, plan).write(tmp_path, only=[*DATASETS, "define"])
    define = etree.parse(str(tmp_path / "define.xml"))
    for dataset in DATASETS if is_send else DATASETS[:3]:
        (frame, variables), rows = in_file(tmp_path / f"{dataset}.xpt"), published(guide, dataset.upper())
        rows = [row for row in rows if row["name"] in frame or row["core"] != "Perm"]
        assert variables == [(row["name"], row["label"], row["type"]) for row in rows]
        assert empty(frame, [row["name"] for row in rows if row["core"] == "Req"]) == []
        references = find(define, "//o:ItemGroupDef[@Name = $name]/o:ItemRef", name=dataset.upper())
        assert [reference.get("Role", "") for reference in references] == [row["role"] for row in rows]
    assert [f"{s.get('Name')} {s.get('Version')}" for s in find(define, "//def:Standard[@Type='IG']")] == [
        guide
    ]
    assert_sound_submission(tmp_path)
    checked = check_files(tmp_path, study=[study])
    assert checked.choice.guide == guide
    # The study's epochs are no listed terms, and it has no unit of dose.
    assert {finding.code for finding in checked.findings} <= (
        set() if is_send else {"term-not-listed", "unit-missing"}
    )


def adam_row(name, structure):
    """With the digits of the name in place of xx, y, zz and w."""
    for row in (
        row for row in table("adam-variables") if row["dataset"] == structure and "*" not in row["name"]
    ):
        if found := re.fullmatch(re.sub("xx|zz|y|w", "([0-9]+|xx)", row["name"]), name):
            label = re.sub(r"\b(xx|zz|y|w)\b", found[1], row["label"]) if found.groups() else row["label"]
            return row | {"name": name, "label": label}
    return None


def structures_of(dataset):
    return ["ADNCA", "BDS", "ADSL"] if dataset == "ADNCA" else ["BDS", "ADSL"]


@pytest.mark.parametrize("dataset", ["ADNCA", "ADPP"])
def test_adams_table_has_the_guides_core_and_codelists(dataset):
    for variable in definitions()[Guide.ADAMIG_1_3, dataset].variables.values():
        row = next(
            filter(None, (adam_row(variable.name, each) for each in structures_of(dataset)[:-1])), None
        )
        # ADaM asks for AVAL or AVALC, and these datasets are of numbers.
        assert variable.core == ("Req" if variable.name == "AVAL" else row["core"] if row else "Perm")
        assert not row or set(row["codelist"].split()) <= codelist_codes(variable)


@pytest.mark.parametrize("study", ["food-effect", "infusion"])
def test_adnca_and_adpp_of_a_public_study_have_the_guides_variables(study, tmp_path):
    plan = {"partial_areas": [[0, 8]], "units": {"concentration": "ng/mL", "dose": "mg"}}
    sdtm_nca.run(public(f"studies/{study}"), plan).write(tmp_path, only=["adam"])
    for dataset in ("ADNCA", "ADPP"):
        frame, variables = in_file(tmp_path / "adam" / f"{dataset.lower()}.xpt")
        for structure in structures_of(dataset):
            pairs = [(ours, row) for ours in variables if (row := adam_row(ours[0], structure))]
            assert [ours for ours, _ in pairs] == [(r["name"], r["label"], r["type"]) for _, r in pairs]
            if structure != "ADSL":  # from which a dataset copies what it needs, in any order
                order = [int(row["order"]) for _, row in pairs]
                assert order == sorted(order)
                rows = [row for row in table("adam-variables") if row["dataset"] == structure]
                assert empty(frame, [row["name"] for row in rows if row["core"] == "Req"]) == []
