"""Holds the values of a stored run against those of a new analysis, and tells corrections from faults."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from packaging.version import InvalidVersion, Version

from sdtm_nca._version import __version__
from sdtm_nca.archive import Manifest
from sdtm_nca.estimates import Estimates
from sdtm_nca.formats import csv_bytes
from sdtm_nca.messages import Message, Severity, counted
from sdtm_nca.nca import Defect, Route
from sdtm_nca.pipeline import run_study
from sdtm_nca.plan import Plan
from sdtm_nca.report import Run, parameter_columns, sample_columns
from sdtm_nca.study import Role
from sdtm_nca.terms import Scope, parameters

# Platforms differ in the last bits of a logarithm, which a difference of areas magnifies.
_RELATIVE, _ABSOLUTE = 1e-9, 1e-300
_MOST_CODES = 12
_OWNER = ["STUDYID", "owner", "PPCAT"]
_KEYS = [*_OWNER, "PPSPEC", "dose_number", "PPTESTCD", "turn"]
_AS_READ = ["dose_number", "dose", "route", "duration", "regimen", "tau", "time", "conc", "unit", "excluded"]

# The rules that each release turned into defects. With them switched on, the engine computes as before it.
_CORRECTED_BY = {
    Version("0.2.0"): (
        Defect.LINEAR_TAIL,
        Defect.PREDOSE_CLOSES_INTERVAL,
        Defect.CTAU_FROM_CURVE,
        Defect.INTERVAL_FROM_EARLY_SAMPLES,
        Defect.EARLY_TROUGH_LOST,
        Defect.PEAK_COUNTS_IN_FIT,
        Defect.FIT_DURING_INFUSION,
        Defect.OTHER_DOSE_SAMPLE,
        Defect.UNCORRECTED_BASELINE,
    )
}


@dataclass(frozen=True)
class Differences:
    """The stored values that do not come out again, with the columns `then` and `now`."""

    stored: int
    corrected: pd.DataFrame  # by a later release
    unexplained: pd.DataFrame

    @property
    def fault(self) -> str:
        if self.unexplained.empty:
            return ""
        return (
            f"{len(self.unexplained):,} of {self.stored:,} differ. The first is {_first(self.unexplained)}."
        )

    def correction(self, place: Path, version: str) -> list[Message]:
        if self.corrected.empty:
            return []
        codes = self.corrected["PPTESTCD"].value_counts()
        listed = ", ".join(f"{code} ({n})" for code, n in codes.iloc[:_MOST_CODES].items())
        others = f" and {len(codes) - _MOST_CODES} other parameters" if len(codes) > _MOST_CODES else ""
        text = (
            f"Release {__version__} corrects {counted(len(self.corrected), 'value')} of the {self.stored:,} "
            f"that {version} stored: {listed}{others}. "
            f"The first is {_first(self.corrected)}."
        )
        remedy = (
            "The changelog says why, and `sdtm-nca compare DIR DIR/parameters.csv` lists them. "
            "For the corrected values, run the study again into a new folder."
        )
        return [Message(Severity.WARNING, "results-corrected", str(place), text, remedy)]


def differences(
    parameters_csv: bytes, samples_csv: bytes | None, manifest: Manifest, run: Run
) -> Differences:
    """A later release may add parameters. `samples_csv` is None if the folder lacks it."""
    stored = _parameters(parameters_csv)
    differing = _differing(stored, run.estimates)
    defects = _corrected_since(manifest.environment.version)
    if differing.empty or not defects:
        return Differences(len(stored), differing.iloc[:0], differing)
    as_before = run_study(run.study, _with_defects(run.plan, defects)).estimates
    by_rule = ~differing.index.isin(_differing(stored, as_before).index)
    across_profiles = differing["PPTESTCD"].map(_is_ratio)
    read_otherwise = samples_csv is not None and pd.MultiIndex.from_frame(differing[_OWNER]).isin(
        _read_otherwise(samples_csv, run.estimates)
    )
    by_majority = differing["PPCAT"].isin(_metabolites_of_bolus(run.estimates))
    corrected = by_rule | differing["now"].isna() | across_profiles | read_otherwise | by_majority
    return Differences(len(stored), differing[corrected], differing[~corrected])


def _corrected_since(version: str) -> list[Defect]:
    try:
        return [
            each for release, found in _CORRECTED_BY.items() if Version(version) < release for each in found
        ]
    except InvalidVersion:
        return []


def _with_defects(plan: Plan, defects: list[Defect]) -> Plan:
    analytes = {
        name: own.model_copy(update={"defects": (*(own.defects or ()), *defects)})
        for name, own in plan.analyte.items()
    }
    return plan.model_copy(update={"defects": (*(plan.defects or ()), *defects), "analyte": analytes})


def _metabolites_of_bolus(estimates: Estimates) -> set[str]:
    """In 0.1.0 most of the study's curves, and not each one's own, decided whether its areas start from 0."""
    profiles = estimates.data.profiles
    return set(
        estimates.data.analyte_names[(profiles.role == Role.METABOLITE) & (profiles.route == Route.BOLUS)]
    )


def _is_ratio(code: str) -> bool:
    return not parameters()[code].scopes <= {Scope.CURVE, Scope.INTERVAL, Scope.URINE, Scope.COLLECTION}


def _table(content: bytes) -> pd.DataFrame:
    # As text: pandas 2 loses the digits of a number that starts with many zeros.
    table = pd.read_csv(io.BytesIO(content), dtype=object, keep_default_na=False, encoding="utf-8-sig")
    pool = table.get("POOLID", table["USUBJID"])
    return table.assign(owner=pool.where(pool != "", table["USUBJID"]))


def _parameters(content: bytes) -> pd.DataFrame:
    table = _table(content)
    # The intervals of one parameter are told apart by their order.
    table["turn"] = table.groupby(_KEYS[:-1]).cumcount()
    numbers = {
        name: table[name].replace("", "nan").to_numpy().astype(float) for name in ("start", "end", "value")
    }
    return table[_KEYS].assign(**numbers)


def _differing(stored: pd.DataFrame, estimates: Estimates) -> pd.DataFrame:
    new = _parameters(csv_bytes(parameter_columns(estimates)))
    both = stored.merge(new, how="left", on=_KEYS, suffixes=("", "_now"))
    same = np.isclose(both["value_now"], both["value"], rtol=_RELATIVE, atol=_ABSOLUTE, equal_nan=True)
    for limit in ("start", "end"):
        same &= np.isclose(both[f"{limit}_now"], both[limit], rtol=_RELATIVE, equal_nan=True) | np.isnan(
            both["value"]
        )
    return both[~same].rename(columns={"value": "then", "value_now": "now"})


def _read_otherwise(samples_csv: bytes, estimates: Estimates) -> pd.MultiIndex:
    """The subjects and analytes whose samples or doses this release reads in another way."""
    tables = [_table(each)[_OWNER + _AS_READ] for each in (samples_csv, csv_bytes(sample_columns(estimates)))]
    both = pd.concat([table[table["dose_number"] != ""].drop_duplicates() for table in tables])
    return pd.MultiIndex.from_frame(both.drop_duplicates(keep=False)[_OWNER])


def _first(rows: pd.DataFrame) -> str:
    row = rows.iloc[0]
    then, now = ("not done" if np.isnan(row[name]) else f"{row[name]:.12g}" for name in ("then", "now"))
    return (
        f"{row['PPTESTCD']} of {row['owner']} ({row['PPCAT']}, dose {row['dose_number']}), "
        f"which was {then} and is now {now}"
    )
