"""Replaces the subjects of a lab sheet by aliases, before anything else sees them.

The order of the aliases follows from the results alone. So nobody who has the outputs and the list of
subjects can work out who is who, and no secret has to be kept.
"""

import hashlib
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sdtm_nca.formats import Table
from sdtm_nca.messages import InputError, Message
from sdtm_nca.plan import Comments, Override, Plan
from sdtm_nca.rows import per_distinct
from sdtm_nca.study.covariates import natural_order
from sdtm_nca.study.lab.samples import LabSamples

_SHORTEST_TELLING_NAME = 3  # a shorter number in a sentence is as likely an hour or a day
_WITHHELD = "The details could name a subject, and are left out."
_ABOUT_HEADERS = ("lab-columns-unread", "lab-filled-down", "lab-subject-reused")


def aliases_of(samples: LabSamples) -> dict[str, str]:
    """They count on from cohort to cohort, so that a new cohort leaves those of the earlier ones as they
    are."""
    told = samples.frame[["period", "day", "nominal_time", "analyte", "result"]].agg("|".join, axis=1)
    digests = told.groupby(samples["subject"]).agg(
        lambda lines: hashlib.sha256("\n".join(sorted(lines)).encode(errors="replace")).hexdigest()
    )
    cohorts = pd.Series(natural_order(samples["cohort"])).groupby(samples["subject"]).min()
    order = sorted(digests.index, key=lambda name: (cohorts[name], digests[name]))
    return {name: f"Alias-{number:03}" for number, name in enumerate(order, start=1)}


def aliased_samples(samples: LabSamples, aliases: dict[str, str]) -> LabSamples:
    """Without the rows' numbers and order, and with one part for each file."""
    for number, part in enumerate(samples.parts):
        own, source = list(set(samples["subject"][samples["part"] == number])), part.source
        if len(own) == 1 and own[0].casefold() in source.casefold():
            text = "The file or the sheet is named after its subject, and the outputs name what was read."
            raise InputError(
                "lab-name-in-source", source, text, "Rename it, or put all subjects in one sheet."
            )
    files = list(dict.fromkeys(part.path for part in samples.parts))
    parts = [
        replace(
            next(part for part in samples.parts if part.path == file),
            source=(name := file.name if file else ""),
            messages=tuple(
                withheld(each, name) for part in samples.parts if part.path == file for each in part.messages
            ),
        )
        for file in files
    ]
    file_of = np.array([files.index(part.path) for part in samples.parts])
    frame = samples.frame.assign(
        subject=per_distinct(samples["subject"], aliases.get, object),
        part=file_of[samples.frame["part"]],
        row=np.nan,
    )
    return LabSamples(frame.sort_values(["part", "subject"], kind="stable", ignore_index=True), parts)


def withheld(message: Message, source: str) -> Message:
    if message.code in _ABOUT_HEADERS:
        return replace(message, place=source)
    return replace(message, place=source, text=_WITHHELD, remedy="To see them, run without aliases.")


def aliased_table(table: Table, aliases: dict[str, str], *, has_names: bool) -> Table:
    """A dose table or a covariate file, which may name subjects either way. Other subjects' rows go."""
    source = table.path.name if table.path else table.source
    table = replace(table, messages=tuple(withheld(each, source) for each in table.messages))
    if not has_names:
        return table
    names, frame = aliases | {alias: alias for alias in aliases.values()}, table.frame.copy()
    owner = next((frame[name] for name in ("USUBJID", "SUBJID") if name in frame.columns), None)
    if "KEY" in frame.columns:
        stem = frame["KEY"].map(lambda key: key.partition("#")[0])
        rest = frame["KEY"].map(lambda key: "".join(key.partition("#")[1:]))
        owner = stem if owner is None else owner.where(~stem.isin(names), stem)
        frame["KEY"] = (stem.map(lambda name: names.get(name, name)) + rest).astype(object)
    assert owner is not None  # both tables are refused without one
    frame = frame.drop(columns="SUBJID", errors="ignore").assign(USUBJID=owner.map(names).astype(object))
    frame = frame[owner.isin(names)].sort_values("USUBJID", kind="stable", ignore_index=True)
    return replace(table, frame=frame)


def aliased_plan(plan: Plan, aliases: dict[str, str]) -> Plan:
    """The plan is among the outputs too. Its comments and review marks can name anybody, and are dropped."""
    by_name = {name.casefold(): alias for name, alias in aliases.items()}
    spellings = [
        rf"(?<![\w.-]){re.escape(name)}"
        if len(name) >= _SHORTEST_TELLING_NAME
        else rf"(?<=subject ){re.escape(name)}"
        for name in sorted(aliases, key=len, reverse=True)
    ]
    pattern = re.compile(rf"(?:{'|'.join(spellings)})(?!\w|\.\d)", re.IGNORECASE)

    def aliased(override: Override) -> Override:
        subjects = override.subject and tuple(by_name.get(name.casefold(), name) for name in override.subject)
        reason = pattern.sub(lambda found: by_name[found[0].casefold()], override.reason)
        return override.model_copy(update={"subject": subjects and tuple(sorted(subjects)), "reason": reason})

    return plan.model_copy(update={"override": tuple(map(aliased, plan.override)), "reviewed": {}}).commented(
        Comments()
    )
