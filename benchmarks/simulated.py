"""Oral profiles of 12 to 15 samples, as a long table and as a study."""

import numpy as np
import pandas as pd

from sdtm_nca.formats import format_duration, xpt_bytes

PLANNED = np.array([0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 36, 48])
DOSE = 100.0


def long_table(profiles):
    chance = np.random.default_rng(1)
    keep = np.arange(len(PLANNED)) < chance.integers(12, 16, profiles)[:, None]
    profile, point = np.nonzero(keep)
    nominal = PLANNED[point]
    time = nominal + chance.integers(-3, 4, len(point)) / 60 * (nominal > 0)
    absorption, elimination = (
        typical * chance.lognormal(0, 0.2, profiles)[profile] for typical in (1.2, 0.1)
    )
    conc = (
        2000
        * (np.exp(-elimination * time) - np.exp(-absorption * time))
        * chance.lognormal(0, 0.08, len(time))
    )
    return pd.DataFrame({"id": profile, "nominal": nominal, "time": time, "conc": conc.round(2)})


def one_long_profile(samples):
    time = np.linspace(0, 72, samples)
    noise = np.random.default_rng(1).lognormal(0, 0.02, samples)
    return pd.DataFrame({"id": 1, "time": time, "conc": (np.exp(-0.1 * time) - np.exp(-time)) * noise})


def write_study(profiles, folder):
    _write(long_table(profiles), folder, "m")


def write_long_profile(samples, folder):
    """As a sensor gives it, with a planned time for each sample."""
    table = one_long_profile(samples)
    time = np.rint(table["time"] * 3600) / 3600
    _write(table.assign(id=0, time=time, nominal=time, conc=(2000 * table["conc"]).round(2)), folder, "s")


def _write(table, folder, precision):
    profiles, planned = table["id"].nunique(), table["nominal"].unique()
    minute, second = np.timedelta64(1, "m"), np.timedelta64(1, "s")
    subject = np.char.add("BENCH-", np.arange(profiles).astype(str)).astype(object)
    dosed = (
        np.datetime64("2025-01-06T08:00")
        + np.arange(profiles) // 20 * 1440 * minute
        + np.arange(profiles) % 20 * 5 * minute
    )
    drawn = dosed[table["id"]] + np.rint(table["time"].to_numpy() * 3600).astype(int) * second
    keys = {"STUDYID": "BENCH", "USUBJID": subject}
    domains = {
        "DM": keys | {"DOMAIN": "DM", "SEX": "F", "AGE": 30.0, "ARM": "100 mg"},
        "EX": keys
        | {"DOMAIN": "EX", "EXSEQ": 1.0, "EXTRT": "DRUG", "EXDOSE": DOSE, "EXDOSU": "mg", "EXROUTE": "ORAL"}
        | {"EXSTDTC": np.datetime_as_string(dosed)},
        "PC": {
            "STUDYID": "BENCH",
            "DOMAIN": "PC",
            "USUBJID": subject[table["id"]],
            "PCSEQ": table.groupby("id").cumcount() + 1.0,
            "PCTESTCD": "DRUG",
            "PCTEST": "DRUG",
            "PCORRES": (text := table["conc"].astype(str).replace("0.0", "BLQ")),
            "PCORRESU": "ng/mL",
            "PCSTRESC": text,
            "PCSTRESN": table["conc"].replace(0, np.nan),
            "PCSTRESU": "ng/mL",
            "PCSPEC": "PLASMA",
            "PCLLOQ": 0.01,
            "PCDTC": np.datetime_as_string(drawn, precision),
            "PCTPT": table["nominal"].map(
                {hours: f"{hours:g} H" if hours else "PREDOSE" for hours in planned}
            ),
            "PCELTM": table["nominal"].map({hours: format_duration(hours) for hours in planned}),
        },
    }
    folder.mkdir()
    for name, columns in domains.items():
        content = xpt_bytes(pd.DataFrame(columns), name=name, label=name, variable_labels={})
        (folder / f"{name.lower()}.xpt").write_bytes(content)
