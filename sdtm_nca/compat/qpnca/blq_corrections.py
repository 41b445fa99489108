"""correct.loq"""

import numpy as np
import pandas as pd

from sdtm_nca.compat.qpnca.grouped import By, Grouped
from sdtm_nca.compat.qpnca.rule_notes import last_of_row, sentences
from sdtm_nca.compat.qpnca.settings import read_settings
from sdtm_nca.nca import Corrections, Samples
from sdtm_nca.nca.blq import substitute_blq
from sdtm_nca.nca.corrections import Log

# calc_par needs the BLQ flags, and has no argument to name their column.
BLQ_FLAG = "bloq.flag"


def correct_loq(
    x: pd.DataFrame,
    by: By = (),
    nomtimevar: str = "ntad",
    timevar: str = "time",
    depvar: str = "dv",
    bloqvar: str = "bloq",
    loqvar: str = "loq",
    loqrule: int = 1,
) -> pd.DataFrame:
    """The same rows, with the BLQ concentrations in `depvar` substituted by rule 1 to 4.

    A sample that gets half the LLOQ loses its flag. `loqrule.nr` and `loqrule.txt` say what was done.
    """
    table = Grouped.of(x, by)
    settings = read_settings(table, loqrule=loqrule)
    samples = _samples(table, nomtimevar, timevar, depvar, bloqvar, loqvar)
    conc, blq, parts = samples.conc.copy(), samples.blq.copy(), []
    for block, its in settings.blocks(samples):
        log = Log(block.profiles)
        done = substitute_blq(block, its.rules, log)
        block.scatter(done.conc, conc)
        block.scatter(done.blq, blq)
        parts += log.parts

    made = Corrections.joined(parts)
    numbers = np.char.add("LOQ", settings.whole("loqrule")[made.profile].astype(str)).astype(object)
    return x.assign(
        **{
            depvar: conc,
            bloqvar: blq.astype(int),
            BLQ_FLAG: blq.astype(int),
            "loqrule.nr": last_of_row(made.sample, numbers, len(x)),
            "loqrule.txt": last_of_row(made.sample, sentences(made), len(x)),
        }
    )


def _samples(
    table: Grouped, nomtimevar: str, timevar: str, depvar: str, bloqvar: str, loqvar: str
) -> Samples:
    """A sample that is flagged BLQ may have text for its concentration."""
    blq = table.flags(bloqvar, "bloqvar")
    return Samples.of(
        table.profiles.of_row,
        table.distinct_times(timevar),
        table.column(depvar, "depvar").numbers(may_be_text=blq),
        nominal=table.numbers(nomtimevar, "nomtimevar"),
        blq=blq,
        lloq=table.column(loqvar, "loqvar").amounts("LLOQ"),
    )
