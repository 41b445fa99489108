"""`compat.pkr.IndiNCA`, and `analyze` in exact mode, against pkr's results."""

from collections.abc import Iterator

import pandas as pd

from sdtm_nca.compat.pkr import IndiNCA
from sdtm_nca.qualification.checks import Checks, fact, tables
from sdtm_nca.qualification.stored.files import by_code, our_codes, stored, with_settings
from sdtm_nca.table_analysis import analyze

_METHODS = {"Linear": "linear", "Log": "linear-log-down"}
_MICROGRAMS = {"mg": 1000, "ug": 1}
_MICROGRAMS_PER_LITRE = {"mg/L": 1000, "ug/mL": 1000, "ug/L": 1, "ng/mL": 1}


def by_indinca(folder: str) -> Iterator[Checks]:
    samples, settings = stored("pkr", folder, "samples").groupby("profile"), stored("pkr", folder, "settings")
    rows = {}
    for s in settings.to_dict("records"):
        one, area = (
            samples.get_group(s["profile"]),
            {"Name": ["AUCINT"], "Start": [s["start"]], "End": [s["end"]]},
        )
        dosing = s["dose"], s["fit"], s["adm"], s["dur"]
        rows[s["profile"]] = IndiNCA(
            one.time, one.conc, *dosing, iAUC=area, uConc=s["uConc"], uDose=s["uDose"]
        )
    ours, theirs = pd.DataFrame(rows).T, stored("pkr", folder, "expected").set_index("profile")
    yield fact("IndiNCA()", "names", " ".join(ours.columns), " ".join(theirs.columns))
    yield from by_code(ours, theirs, "pkr", settings.set_index("profile").adm.str.lower(), "IndiNCA()")


def by_analyze(folder: str) -> Iterator[Checks]:
    expected = _in_the_units_of_the_table(folder)
    for (adm, fit, start, end), alike in with_settings("pkr", folder).groupby(["adm", "fit", "start", "end"]):
        ours = analyze(
            alike,
            "profile",
            dose="dose",
            route=str(adm),
            duration="dur",
            convention="pkr",
            exact=True,
            auc_method=_METHODS[str(fit)],
            partial_areas=[(alike.start.iloc[0], alike.end.iloc[0])],
        ).rename(columns={f"AUCINT_{start:g}_{end:g}": "AUCINT"})
        codes = our_codes("pkr", str(adm).lower()) | {"AUCINT": "AUCINT"}
        theirs = expected.loc[alike.profile.unique(), list(codes)].rename(columns=codes)
        yield from tables(ours, theirs, "analyze()")


def _in_the_units_of_the_table(folder: str) -> pd.DataFrame:
    """pkr gives litres, and `analyze` converts no unit."""
    expected = stored("pkr", folder, "expected").merge(stored("pkr", folder, "settings")).set_index("profile")
    in_litres = expected.columns.str.match("VZ|VSS|CLF?[OP]$")
    to_litres = expected.uDose.map(_MICROGRAMS) / expected.uConc.map(_MICROGRAMS_PER_LITRE)
    expected.loc[:, in_litres] = expected.loc[:, in_litres].div(to_litres, axis=0)
    # With no fit pkr counts 0 points; here the count is not done, like the rest of the fit.
    return expected.assign(LAMZNPT=expected.LAMZNPT.where(expected.LAMZ.notna()))
