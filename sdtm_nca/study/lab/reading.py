"""The steps from a lab sheet to a study, in their order."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from sdtm_nca.formats import Table, reachable
from sdtm_nca.messages import InputError, Message
from sdtm_nca.plan import TABLES_OF_PLAN, Columns, Plan
from sdtm_nca.rows import first_text, frame_of, known, per_distinct, texts
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.lab.aliases import aliased_plan, aliased_samples, aliased_table, aliases_of, withheld
from sdtm_nca.study.lab.dose_list import is_dose_list, listed_doses
from sdtm_nca.study.lab.records import adnca_records, with_distinct_subjects, with_times
from sdtm_nca.study.lab.samples import LabSamples, read_samples
from sdtm_nca.study.sources.plan_inputs import plan_file, plan_table
from sdtm_nca.study.sources.reading import Location, Study


def read_lab_sheets(places: Sequence[Location], plan: Plan, columns: Columns) -> tuple[Study, Plan]:
    """With the plan's own tables. The plan that is returned names subjects as the study does."""
    messages: list[Message] = []
    paths = [_one_file(place) for place in dict.fromkeys(places)]
    samples = with_distinct_subjects(read_samples(paths, columns, plan), messages)
    tables: dict[str, Table] = {}
    if plan.doses and is_dose_list(path := plan_file("doses", plan)):
        tables["doses"], samples = _with_listed_doses(samples, path, columns, plan)
    listed = set(tables)
    tables |= {
        key: plan_table(key, plan) for key in TABLES_OF_PLAN if getattr(plan, key) and key not in listed
    }
    samples = with_times(samples, columns, messages)
    if columns.aliases:
        aliases = aliases_of(samples)
        samples, plan = aliased_samples(samples, aliases), aliased_plan(plan, aliases)
        tables = {
            key: aliased_table(table, aliases, has_names=key not in listed) for key, table in tables.items()
        }
        messages = [withheld(each, paths[0].name) for each in messages]
    if not (columns.actual_time or plan.time):
        plan = plan.model_copy(update={"time": "nominal"})
    records, part = adnca_records(samples, columns, plan, messages), samples.frame["part"].to_numpy()
    sheets = [
        replace(table, frame=records[part == number].reset_index(drop=True))
        for number, table in enumerate(samples.parts)
    ]
    domains = {key: Domain.of(key.upper(), [table]) for key, table in tables.items()}
    return Study({"adnca": Domain.of("ADNCA", sheets), **domains}, tuple(messages)), plan


def _one_file(place: Location) -> Path:
    if not (path := reachable(place)).is_file():
        cause = "This is a folder" if path.is_dir() else "There is no such file"
        text = f"{cause}, and a plan with [columns] is for a lab sheet."
        raise InputError("file-missing", str(place), text, "Name the sheet's file.")
    return path


def _with_listed_doses(
    samples: LabSamples, path: Path, columns: Columns, plan: Plan
) -> tuple[Table, LabSamples]:
    """The list becomes columns of the sheet. It stays an input, as a dose table of empty rows."""
    table, found = listed_doses(path, samples["subject"], samples["cohort"], columns, plan)
    amount, unit, treatment = (found[name].to_numpy() for name in ("amount", "unit", "treatment"))
    frame = samples.frame.assign(
        dose=np.where(known(amount), per_distinct(amount, "{:.15g}".format, object), samples["dose"]),
        dose_unit=first_text(unit, samples["dose_unit"]),
        treatment=first_text(treatment, samples["treatment"]),
        listed=np.where(known(amount), "Y", texts(len(amount))),
    )
    return replace(table, frame=frame_of({"USUBJID": texts(len(table.frame))})), LabSamples(
        frame, samples.parts
    )
