"""A short commented plan that holds what a run inferred, and changes none of its numbers."""

import numpy as np

from sdtm_nca.inferences import Suggestion, suggested_comparisons
from sdtm_nca.nca import Route
from sdtm_nca.plan import DEFAULT_CONVENTION, toml_key, toml_value
from sdtm_nca.report.run import Run
from sdtm_nca.rows import NONE, Array, by_frequency, known
from sdtm_nca.study import NcaData, Role
from sdtm_nca.terms import Regimen, read_unit, route_names

_CHOICES = """
# auc_method = "linear"          # or "linear-log-down", "log-after-tmax"
# blq_rule = 1                   # 0 before the first measurable value, left out after it
# partial_areas = [[0, 12]]      # hours
# significant_digits = 4
# guideline = "ich-m13a"         # the rules for a bioequivalence study
# group_by = ["SEX"]             # variables of DM or ADSL that part the summaries
"""
_SECTIONS = """
[lambda_z]
# min_points = 3
# include_cmax = false

[acceptance]                     # flags a value and never deletes it; false switches a limit off
# min_adjusted_r_squared = 0.8
# min_span = 2
# max_percent_extrapolated = 20
# max_predose_percent_of_cmax = 5
"""


def starter_plan(run: Run) -> str:
    data = run.estimates.data
    lines = [
        "# Analysis plan. Remove the # before a setting to apply it.",
        "version = 1",
        f'convention = "{DEFAULT_CONVENTION}"             # or "winnonlin", "pkr", "pknca"',
        f'# guide = "{run.submission.guide}"'.ljust(33) + "# the version of SDTMIG or SENDIG that PP follows",
        _CHOICES,
        "# Inferred from the study. Stated here, a fact holds for every profile; to state it for some, use",
        "# an [[override]].",
        *_dosing(data),
        _SECTIONS,
        "[units]",
        _unit("concentration", data.profiles.conc_unit, "ng/mL"),
        _unit("dose", data.profiles.dose_unit, "mg"),
        *(line for number in np.unique(data.profiles.analyte) for line in _analyte(data, number)),
        *(line for each in suggested_comparisons(data) for line in _comparison(each)),
        "",
        "# [[override]]",
        f"# subject = {toml_value(data.subjects.name[data.profiles.subject[0]])}",
        "# exclude_from_lambda_z = [12]",
        '# reason = "Haemolysed sample"',
    ]
    return "\n".join(lines) + "\n"


def _comparison(suggestion: Suggestion) -> list[str]:
    """It is switched off unless a name marks the reference."""
    choices = ", ".join(map(toml_value, suggestion.levels[:8])) + ", ..." * (len(suggestion.levels) > 8)
    lines = ["[[comparison]]", f"reference = {toml_value(suggestion.reference or '...')}"]
    lines += [f"by = {toml_value(suggestion.by)}"] * (suggestion.by != "treatment")
    advice = (
        "Check the reference against the protocol"
        if suggestion.reference
        else "To compare, name the reference"
    )
    return [
        "",
        f"# {advice}. The choices are {choices}.",
        *(line if suggestion.reference else f"# {line}" for line in lines),
        '# parameters = ["CMAX", "AUCLST", "AUCIFO", "TMAX"]',
    ]


def _inferred(key: str, values: Array, remark: str = "") -> list[str]:
    """The most frequent value as a setting, and the others as a remark."""
    listed = [toml_value(value) for value in by_frequency(values).tolist()]
    if not listed:
        return []
    others = f"other profiles: {', '.join(listed[1:4])}{' ...' * (len(listed) > 4)}" if listed[1:] else remark
    return [f"{f'# {key} = {listed[0]}':<32} # {others}".removesuffix(" # ").rstrip()]


def _dosing(data: NcaData) -> list[str]:
    profiles = data.profiles
    later = profiles.regimen >= Regimen.REPEATED
    return [
        *_inferred("time", np.where(data.times_used == "NOMINAL", "nominal", "actual")),
        *_inferred("route", route_names(profiles.route)),
        *_inferred(
            "duration",
            np.round(profiles.duration[(profiles.route == Route.INFUSION) & known(profiles.duration)], 2),
            "hours",
        ),
        *_inferred("tau", profiles.tau[known(profiles.tau)], "hours"),
        *_inferred(
            "steady_state", profiles.regimen[later] == Regimen.STEADY, "the profiles after repeated doses"
        ),
        *(["# sparse = true"] if profiles.sparse.any() else []),
    ]


def _unit(key: str, units: Array, example: str) -> str:
    distinct = sorted(set(units))
    if distinct == [""]:
        return f"{f'# {key} = {toml_value(example)}':<32} # the data state none: give the real one"
    unit = read_unit(distinct[0])
    is_valid = (
        unit.per is not None
        if key == "concentration"
        else unit.amount is not None and unit.amount.kind in ("mass", "mole")
    )
    return (
        f"{key} = {toml_value(distinct[0])}"
        if len(distinct) == 1 and is_valid
        else _inferred(key, units[units != ""])[0]
    )


def _analyte(data: NcaData, number: int) -> list[str]:
    analyte, profiles = data.analytes[number], data.profiles.take(data.profiles.analyte == number)
    treatments = f"# treatment = {toml_value(sorted(set(profiles.product)))}"
    if analyte.total != number:
        said = f"# unbound_of = {toml_value(data.analytes[analyte.total].name)}  # taken as its unbound part"
    elif (profiles.role == Role.METABOLITE).all():
        parent = data.analytes[profiles.parent[0]].name if profiles.parent[0] != NONE else "..."
        said = f"# parent = {toml_value(parent)}  # taken as a metabolite: no clearance or volume"
    elif (profiles.role == Role.LABEL).all():
        said = f"{treatments}  # taken as total radioactivity: with this, it has a clearance and a volume"
    elif (profiles.role == Role.UNCLEAR).any() or profiles.product_unclear.any():
        said = f'{treatments}  # unclear: state this, or parent = "..."'
    else:
        said = f"{treatments}  # taken as the compound that was given"
    return ["", f"# [analyte.{toml_key(analyte.name)}]", said, "# molecular_weight = 300.0"]
