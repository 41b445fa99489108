"""The way from a study to its results."""

import os
from collections.abc import Sequence

from sdtm_nca.cdisc import Submission
from sdtm_nca.estimates import estimate
from sdtm_nca.inferences import group_profiles, infer
from sdtm_nca.messages import InputError
from sdtm_nca.plan import Plan, PlanSource, read_plan
from sdtm_nca.progress import step
from sdtm_nca.report import Run
from sdtm_nca.result import Result
from sdtm_nca.study import Location, Study, build_profiles, read_lab_sheets, read_study, with_plan_inputs


def run(
    study: Study | Location | Sequence[Location],
    plan: PlanSource = None,
    *,
    convention: str | None = None,
    exact: bool | None = None,
) -> Result:
    """Analyse a study: a folder, its files, or what `read_study` returned.

    `plan` is a TOML file, or a mapping with the same keys; `convention` and `exact` replace the plan's.
    Input that cannot be read, or a plan that is wrong, raises `InputError`.
    """
    return Result(run_study(study, read_plan(plan, convention=convention, exact=exact)))


def run_study(study: Study | Location | Sequence[Location], plan: Plan) -> Run:
    step("Reading")
    study, plan = read_inputs(study, plan)
    step("Matching samples to doses")
    profiles, on_profiles = build_profiles(study, plan)
    step("Analysing")
    estimates, on_estimates = estimate(study, profiles, plan)
    groups, on_groups = group_profiles(estimates)
    inferences, on_inferences = infer(estimates, groups, plan)
    messages = (*on_profiles, *on_estimates, *on_groups, *on_inferences)
    return Run(study, plan, estimates, Submission(study, estimates, plan), groups, inferences, messages)


def read_inputs(study: Study | Location | Sequence[Location], plan: Plan) -> tuple[Study, Plan]:
    """The study with the plan's own tables, and the plan with any aliases in place of subjects."""
    if not isinstance(study, Study):
        if plan.columns:
            return read_lab_sheets(
                [study] if isinstance(study, str | os.PathLike) else study, plan, plan.columns
            )
        study = read_study(study, date_order=plan.input.date_order, decimal=plan.input.decimal)
    elif plan.columns and not plan.is_of_stored_run:
        text, remedy = (
            "It describes a lab sheet, and the study is SDTM.",
            "Give the sheet's path, or remove it.",
        )
        raise InputError("plan-value", "the plan, columns", text, remedy)
    return with_plan_inputs(study, plan), plan
