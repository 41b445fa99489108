"""The analysis of SDTM's EX and PC, by their clock times."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sdtm_nca.compat.notices import warn
from sdtm_nca.compat.pkr.arguments import bad_argument, rules_for
from sdtm_nca.compat.pkr.domains import frame_of, layout_of
from sdtm_nca.compat.pkr.dosed_samples import PROFILE, join_doses
from sdtm_nca.compat.pkr.doses import read_doses
from sdtm_nca.compat.pkr.report_layout import table_columns
from sdtm_nca.compat.pkr.results import Request, parameter_table
from sdtm_nca.compat.pkr.skips import report_skips
from sdtm_nca.formats import table_from_frame
from sdtm_nca.messages import InputError, counted
from sdtm_nca.nca import Dosing, Route, Samples, solve
from sdtm_nca.table_analysis.columns import Column

Names = str | Sequence[str]

# A predose concentration above this fraction of Cmax is the usual sign of an earlier dose.
_CARRY_OVER = 0.05
_BLQ_CODES = ("< 0", "NQ", "BQL", "BQoL", "<LOQ")
_KEYS = ["STUDYID", "USUBJID", "EXTRT", "EXSTDTC", "EXDOSE", "EXDOSU", "PCTESTCD", "PCSTRESU"]
_NEEDED = {"EX": "USUBJID EXTRT EXDOSE EXROUTE EXSTDTC", "PC": "USUBJID PCTESTCD PCSPEC PCSTRESN PCDTC"}
_OPTIONAL = {
    "EX": "STUDYID EXDOSU EXDOSFRM EXDOSFRQ EXENDTC EXDUR EXOCCUR",
    "PC": "STUDYID PCSTRESC PCORRES PCSTRESN_TEXT PCSTRESU PCLLOQ PCTPT",
}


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
    `analyte` select by STUDYID, EXTRT, USUBJID and PCTESTCD. Every sample that is skipped is counted in a
    warning that gives the reason.
    """
    if not isinstance(MinPoints, int | float | np.integer):
        raise bad_argument("MinPoints", f"{MinPoints!r} is not a number.", "Give a number of samples.")
    ex, pc = _variables(ex, "EX"), _variables(pc, "PC")
    Column(ex["EXDOSE"]).amounts("dose")
    chosen = _chosen(pc["STUDYID"], study, "study") & _chosen(pc["USUBJID"], id, "id")
    pc = pc[chosen & _chosen(pc["PCTESTCD"], analyte, "analyte")]
    samples = join_doses(pc, read_doses(ex, _chosen(ex["EXTRT"], trt, "trt")), _listed(codeBQL), MinPoints)
    report_skips(samples)
    return _analysed(samples[samples["skip"] == ""])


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


def _variables(frame: pd.DataFrame, domain: str) -> pd.DataFrame:
    """Those that are used, in the form that a file gives them; an optional one that is absent is empty."""
    if not isinstance(frame, pd.DataFrame):
        raise bad_argument(domain.lower(), "It is not a DataFrame.", "Read the domain with loadEXPC.")
    layout, needed = layout_of(domain), _NEEDED[domain].split()
    clean = frame_of(table_from_frame(frame, layout, domain))
    if missing := [name for name in needed if name not in clean]:
        raise InputError(
            "pkr-missing-variable",
            domain,
            f"There is no {' and no '.join(missing)}.",
            "Add it, or use sdtm_nca.run, which can do without some variables.",
        )
    optional = _OPTIONAL[domain].split()
    absent = {name: np.nan if name in layout.numbers else "" for name in optional if name not in clean}
    return clean.assign(**absent)[needed + optional]


def _listed(names: Names) -> list[str]:
    return [str(name) for name in np.atleast_1d(np.asarray(names, dtype=object)) if name != ""]


def _chosen(cells: "pd.Series[str]", names: Names, argument: str) -> "pd.Series[bool]":
    wanted, present = _listed(names), list(cells.unique())
    if unknown := [name for name in wanted if name not in present]:
        raise bad_argument(
            argument,
            f'No record has {cells.name} "{unknown[0]}".',
            f"Choose among {', '.join(present[:10])}.",
        )
    return cells.isin(wanted or present)


def _analysed(samples: pd.DataFrame) -> pd.DataFrame:
    if samples.empty:
        return pd.DataFrame(columns=[*_KEYS, *table_columns()])
    # The highest sample speaks for its profile, as a BLQ record often has no unit.
    grouped = samples.groupby(PROFILE)
    profile = grouped.ngroup()
    profiles = samples.loc[grouped["conc"].idxmax()].reset_index(drop=True)
    at_dose = samples["conc"].where(samples["time"] == 0).groupby(profile).max()
    _report_doubts(profiles, carried_over=at_dose > _CARRY_OVER * profiles["conc"])
    request = Request(
        Samples.of(profile, samples["time"], samples["conc"]),
        Dosing.of(
            len(profiles), dose=profiles["EXDOSE"], route=profiles["route"], duration=profiles["duration"]
        ),
        rules_for(),
        {},
        "h",
        profiles["PCSTRESU"].tolist(),
        profiles["EXDOSU"].tolist(),
    )
    return profiles[_KEYS].join(parameter_table(request, solve(request.problem)))


def _report_doubts(profiles: pd.DataFrame, carried_over: "pd.Series[bool]") -> None:
    def report(where: "pd.Series[bool]", code: str, text: str, remedy: str) -> None:
        if where.any():
            first = profiles["USUBJID"][where].iloc[0]
            warn(code, f"{counted(int(where.sum()), 'profile')} (first: USUBJID {first})", text, remedy)

    give_duration = "Give an infusion its EXENDTC or EXDUR."
    report(
        profiles["bolus_assumed"].astype(bool),
        "pkr-bolus-assumed",
        "An intravascular dose has no duration. Took it as a bolus.",
        give_duration,
    )
    report(
        (profiles["route"] == Route.INFUSION) & profiles["duration"].isna(),
        "pkr-no-duration",
        "An infusion has no duration. MRT and Vss are missing.",
        give_duration,
    )
    report(
        carried_over,
        "pkr-carry-over",
        f"The predose concentration is over {_CARRY_OVER:.0%} of Cmax. Analysed as a single dose, "
        "so clearance and volume come out too low.",
        "sdtm_nca.run analyses repeated doses.",
    )
