"""The studies whose reports are checked, and their tables as data."""

import tomllib
from functools import cache

import sdtm_nca
from sdtm_nca.example import DESIGNS, example_domains
from sdtm_nca.report.displays import CATALOGUE, Source, Table, displays
from tests.public_data import public

EXAMPLES = ("bioequivalence", "sad-mad")
PUBLIC = {
    "food-effect": {"comparison": [{"reference": "Fasted"}]},
    "cdisc-pilot": {},
    "send-repeat-dose": {},
    "send-sparse": {},
}
STUDIES = (*EXAMPLES, *PUBLIC)


def study_and_plan(name):
    if name in PUBLIC:
        return public(f"studies/{name}"), PUBLIC[name]
    design = DESIGNS[name]()
    domains = {domain.lower(): frame for domain, frame in example_domains(design).items()}
    return sdtm_nca.read_study(**domains), tomllib.loads(design.plan)


@cache
def result_of(name):
    return sdtm_nca.run(*study_and_plan(name))


def tables_of(result, *names):
    entries = [entry for entry in CATALOGUE if entry.name in names]
    return [each for each in displays(Source(result._run), entries) if isinstance(each, Table)]
