"""The four copies of the curve in R's columns, so that a correction for one area changes no other."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdtm_nca.compat.qpnca.grouped import Grouped, is_absent
from sdtm_nca.compat.qpnca.settings import Settings
from sdtm_nca.nca import NO_SAMPLE, Floats, Ints, Samples
from sdtm_nca.nca.blocks import padded
from sdtm_nca.nca.corrections import Log
from sdtm_nca.nca.curve import Curve
from sdtm_nca.nca.observed import observe
from sdtm_nca.nca.records import Records, add_limit_records, lay_out_records

# Each copy, and the settings that are its limits other than 0.
LIMITS_OF = {"tau": ("tau",), "teval": ("teval",), "part": ("tstart", "tend"), "lastall": ()}
LIMITS = [limit for limits in LIMITS_OF.values() for limit in limits]


@dataclass(frozen=True)
class Copies:
    """The columns time.tau, conc.tau and so on, with an entry per row of the table."""

    columns: dict[str, Floats]

    @staticmethod
    def empty(length: int) -> "Copies":
        return Copies({name: np.full(length, np.nan) for name in _column_names()})

    @staticmethod
    def of(table: Grouped) -> "Copies":
        return Copies({name: table.left_by("correct_time", name).copy() for name in _column_names()})

    def curve(self, copy: str, rows: Ints) -> Curve:
        return Curve(padded(self.columns[f"time.{copy}"], rows), padded(self.columns[f"conc.{copy}"], rows))

    def store(self, copy: str, rows: Ints, curve: Curve) -> None:
        real = rows != NO_SAMPLE
        self.columns[f"time.{copy}"][rows[real]] = curve.time[real]
        self.columns[f"conc.{copy}"][rows[real]] = curve.conc[real]


def records_by_block(samples: Samples, settings: Settings) -> Iterator[tuple[Records, Settings, Log]]:
    """The records of each block, with one for each limit, and the log of how they were laid out."""
    for block, its in settings.blocks(samples):
        log = Log(block.profiles)
        records = lay_out_records(block, observe(block, its.dosing, its.rules), log)
        yield add_limit_records(records, [its[limit] for limit in LIMITS], log), its, log


def slope_of_profiles(table: Grouped, th: pd.DataFrame | None) -> Floats:
    """λz from the result of est_thalf; without that, from the column that correct_time leaves."""
    if not is_absent(th):
        return Grouped.of(table.matched(th, "th", ["lambda_z"]), None).numbers("lambda_z", "th")
    if "lambda_z" in table.frame.columns:
        return table.shared("lambda_z", "x")
    return np.full(len(table), np.nan)


def _column_names() -> list[str]:
    return [f"{axis}.{copy}" for copy in LIMITS_OF for axis in ("time", "conc")]
