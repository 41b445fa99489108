"""Reads what only a plan asks for: its dose table, its covariate file, and AE for a guideline's rule."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sdtm_nca.formats import Table, reachable, read_table, table_from_frame
from sdtm_nca.messages import InputError
from sdtm_nca.plan import TABLES_OF_PLAN, Plan
from sdtm_nca.rows import per_distinct
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.sources.files import Source
from sdtm_nca.study.sources.reading import Study, checked_domain
from sdtm_nca.study.sources.variables import DOMAINS

_VOMITING = re.compile(r"(?<!NO )(?<!WITHOUT )VOMIT|EMESIS")


def with_plan_inputs(study: Study, plan: Plan) -> Study:
    """A stored run has them among its records already."""
    domains = dict(study._domains)
    for key in TABLES_OF_PLAN:
        if getattr(plan, key) and not (plan.is_of_stored_run and key in domains):
            domains[key] = Domain.of(key.upper(), [plan_table(key, plan)])
    if plan.guideline and plan.vomiting_within is not False and study._adverse_events:
        events = [_vomiting_alone(_read(each, "ae", plan)) for each in study._adverse_events]
        domains["ae"] = checked_domain("ae", events)
    return replace(study, _domains=domains)


def plan_table(key: str, plan: Plan) -> Table:
    return checked_domain(key, [_read(Source(key, plan_file(key, plan)), key, plan)]).tables[0]


def plan_file(key: str, plan: Plan) -> Path:
    if not (path := reachable(getattr(plan, key))).is_file():
        text = f"The plan names this file as {key}, and there is no such file."
        raise InputError(
            "file-missing", str(path), text, "A path in a plan counts from the plan's own folder."
        )
    return path


def _read(source: Source | pd.DataFrame, name: str, plan: Plan) -> Table:
    layout, order, decimal = DOMAINS[name].layout, plan.input.date_order, plan.input.decimal
    if isinstance(source, pd.DataFrame):
        return table_from_frame(source, layout, name.upper(), date_order=order, decimal=decimal)
    return read_table(source.path, layout, sheet=source.sheet, date_order=order, decimal=decimal)


def _vomiting_alone(table: Table) -> Table:
    """With the records of other events emptied, so that they do not travel with the results."""
    terms = Domain.of("AE", [table]).upper("AEDECOD", "AETERM")
    frame = table.frame[[name for name in table.frame.columns if name in DOMAINS["ae"].layout.names]].copy()
    frame.loc[~per_distinct(terms, lambda term: bool(_VOMITING.search(term)), bool)] = ""
    return replace(table, frame=frame)
