"""rNCA and NCA0: pkr's arithmetic on the profiles that `study` makes of EX and PC."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sdtm_nca.compat.notices import say
from sdtm_nca.compat.pkr.arguments import bad_argument, rules_for
from sdtm_nca.compat.pkr.report_layout import table_columns
from sdtm_nca.compat.pkr.results import Request, parameter_table
from sdtm_nca.messages import InputError, Severity, counted
from sdtm_nca.nca import Bools, Dosing, Route, Samples, solve
from sdtm_nca.plan import Plan
from sdtm_nca.rows import per_distinct
from sdtm_nca.study import NcaData, Notes, build_profiles, read_study

Names = str | Sequence[str]

_BLQ_CODES = ("< 0", "NQ", "BQL", "BQoL", "<LOQ")
_KEYS = ["STUDYID", "USUBJID", "EXTRT", "EXSTDTC", "EXDOSE", "EXDOSU", "PCTESTCD", "PCSTRESU"]
_PLAN = Plan(convention="pkr", regimen="single", sparse=False)
_ALSO_SAID = ("bolus-assumed", "nominal-time")  # the assumptions that change a number
_NO_STUDY = "(none)"


def rNCA(
    ex: pd.DataFrame,
    pc: pd.DataFrame,
    study: Names = "",
    trt: Names = "",
    id: Names = "",
    analyte: Names = "",
    codeBQL: Names = _BLQ_CODES,
    MinPoints: int = 5,
) -> pd.DataFrame:
    """A row per subject, analyte and dose that has more than `MinPoints` positive plasma samples.

    Each dose is analysed as a single dose, in hours and by linear trapezoids. `study`, `trt`, `id` and
    `analyte` select by STUDYID, EXTRT, USUBJID and PCTESTCD. What looks wrong, and each profile that is
    skipped, gives a warning.
    """
    if not isinstance(MinPoints, int | float | np.integer):
        raise bad_argument("MinPoints", f"{MinPoints!r} is not a number.", "Give a number of samples.")
    ex, pc = _records(ex, "ex"), _records(pc, "pc")
    chosen = _chosen(pc["STUDYID"], study, "study") & _chosen(pc.get("USUBJID"), id, "id")
    pc = pc.loc[np.asarray(chosen & _chosen(pc.get("PCTESTCD"), analyte, "analyte"))]
    _chosen(ex.get("EXTRT"), trt, "trt")
    codes = {code.strip().upper() for code in _listed(codeBQL)}
    for name in pc.columns.intersection(["PCORRES", "PCSTRESC", "PCSTRESN"]):
        coded = pc[name].astype(str).str.strip().str.upper().isin(codes)
        pc = pc.assign(**{name: pc[name].astype(object).mask(coded, "BLQ")}) if coded.any() else pc
    try:
        data, messages = build_profiles(read_study(pc=pc, ex=ex), _PLAN)
    except InputError as error:
        if error.message.code != "no-profiles":
            raise
        say(error.message)
        return pd.DataFrame(columns=[*_KEYS, *table_columns()])
    for message in messages:
        if message.severity is Severity.WARNING or message.code in _ALSO_SAID:
            say(message)
    return _analysed(data, _usable(data, _listed(trt), MinPoints))


def NCA0(EX0: pd.DataFrame, PC0: pd.DataFrame) -> "pd.Series[float]":
    """The parameters of one subject, dose and analyte, however few its samples."""
    table = rNCA(EX0, PC0, MinPoints=0)
    if len(table) != 1:
        raise bad_argument(
            "EX0, PC0",
            f"They give {counted(len(table), 'profile')}.",
            "Give the records of one subject, dose and analyte, or call rNCA.",
        )
    return table[table_columns()].iloc[0].rename(None)


def _records(frame: pd.DataFrame, argument: str) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        raise bad_argument(argument, "It is not a DataFrame.", "Read the domain with loadEXPC.")
    frame = frame.rename(columns=lambda name: str(name).upper())
    return frame if "STUDYID" in frame else frame.assign(STUDYID=_NO_STUDY)


def _listed(names: Names) -> list[str]:
    return [str(name) for name in np.atleast_1d(np.asarray(names, dtype=object)) if name != ""]


def _chosen(cells: "pd.Series[str] | None", names: Names, argument: str) -> "pd.Series[bool] | bool":
    if cells is None:  # the reader of the study says what is missing
        return True
    wanted, present = _listed(names), list(cells.astype(str).unique())
    if unknown := [name for name in wanted if name not in present]:
        raise bad_argument(
            argument,
            f'No record has {cells.name} "{unknown[0]}".',
            f"Choose among {', '.join(present[:10])}.",
        )
    return cells.astype(str).isin(wanted or present)


def _usable(data: NcaData, products: list[str], min_points: float) -> Bools:
    """The profiles that pkr analyses."""
    profiles, samples, notes = data.profiles, data.samples, Notes(data.source)
    chosen = (profiles.not_done == "") & (np.isin(profiles.product, products) | (not products))
    plasma = per_distinct(profiles.specimen, lambda name: "PLASMA" in name, bool)
    enough = np.bincount(samples.profile, samples.has_result & (samples.conc > 0), len(data)) > min_points
    on_profiles = data.profile_notes(notes)
    on_profiles.warn(
        "pkr-not-plasma",
        chosen & ~plasma,
        "PCSPEC is not PLASMA. Skipped.",
        "To analyse another fluid the same way, set its PCSPEC to PLASMA.",
    )
    on_profiles.warn(
        "pkr-too-few",
        chosen & plasma & ~enough,
        "The profile has no more than MinPoints positive samples. Skipped.",
        "Lower MinPoints to analyse it.",
    )
    for message in notes.messages:
        say(message)
    return np.asarray(chosen & plasma & enough)


def _analysed(data: NcaData, usable: Bools) -> pd.DataFrame:
    if not usable.any():
        return pd.DataFrame(columns=[*_KEYS, *table_columns()])
    # A predose sample is at time 0, except before a bolus, whose C0 is extrapolated.
    before_bolus = (data.profiles.route == Route.BOLUS)[data.samples.profile] & data.samples.predose
    samples = data.samples.take(usable[data.samples.profile] & data.samples.has_result & ~before_bolus)
    profiles, subjects = data.profiles.take(usable), data.subjects.take(data.profiles.subject[usable])
    request = Request(
        Samples.of(
            (np.cumsum(usable) - 1)[samples.profile],
            np.where(samples.predose, 0, samples.time),
            samples.conc_or_zero,
        ),
        Dosing.of(len(profiles), dose=profiles.dose, route=profiles.route, duration=profiles.duration),
        rules_for(),
        {},
        "h",
        profiles.conc_unit.tolist(),
        profiles.dose_unit.tolist(),
    )
    study = np.where(subjects.study == _NO_STUDY, "", subjects.study)
    keys = (
        study,
        subjects.name,
        profiles.product,
        profiles.stamp,
        profiles.dose,
        profiles.dose_unit,
        data.analyte_codes[usable],
        profiles.conc_unit,
    )
    table = pd.DataFrame(dict(zip(_KEYS, keys, strict=True))).join(
        parameter_table(request, solve(request.problem))
    )
    return table.sort_values(["STUDYID", "USUBJID", "PCTESTCD"], kind="stable", ignore_index=True)
