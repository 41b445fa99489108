import warnings

import numpy as np
import pandas as pd

from sdtm_nca.compat import pkr
from tests.public_data import public


def load(study):
    with warnings.catch_warnings(action="ignore"):
        return pkr.loadEXPC(public(f"studies/{study}"))


def review(ex, pc, **arguments):
    """The results, and the codes of the warnings."""
    with warnings.catch_warnings(record=True, action="always") as warned:
        return pkr.rNCA(ex, pc, **arguments), {str(warning.message).split()[1] for warning in warned}


def assert_like_the_sponsors(table, study, keys, codes, count):
    """`keys` gives PP's name for each column that identifies a profile."""
    pp = pkr.combXPT(public(f"studies/{study}"), "pp").query("PPSPEC == 'PLASMA'")
    for code in codes:
        theirs = pp[pp["PPTESTCD"] == code].drop_duplicates(list(keys.values()))
        both = table.rename(columns=keys).merge(theirs, on=list(keys.values()))
        assert len(both) == count
        np.testing.assert_allclose(both[code], both.PPSTRESN, rtol=1e-6, err_msg=code)


def test_combxpt_stacks_the_folders_and_leaves_a_variable_that_one_lacks_empty():
    folders = [public("studies/food-effect"), public("studies/cdisc-pilot")]
    first, second, both = pkr.readPC(folders[0]), pkr.readPC(folders[1]), pkr.combXPT(folders, "pc")
    assert both.USUBJID.tolist() == [*first.USUBJID, *second.USUBJID]
    assert set(both.PCSTRESC[: len(first)]) == {""}
    pd.testing.assert_frame_equal(pkr.loadEXPC(folders).EX, pkr.readEX(folders))


def test_a_crossover_gives_the_sponsors_peaks_and_slopes():
    table, codes = review(*load("food-effect"), analyte="RS2023")
    keys = {"USUBJID": "USUBJID", "EXSTDTC": "PPRFTDTC", "PCTESTCD": "PPCAT"}
    assert_like_the_sponsors(table, "food-effect", keys, ["CMAX", "TMAX", "LAMZ"], 40)
    assert "pkr-units" in codes


def test_doses_without_a_clock_time_are_analysed_at_nominal_times():
    table, codes = review(*load("cdisc-pilot"))
    assert_like_the_sponsors(table, "cdisc-pilot", {"USUBJID": "USUBJID"}, ["CMAX", "TMAX"], 168)
    assert {"nominal-time", "dose-inside-profile"} & codes


def test_an_infusion_has_the_length_that_its_time_points_show():
    table, _ = review(*load("infusion"))
    assert (table.AUCIFO.count(), table.MRTIVIFO.count()) == (48, 48)


def test_a_send_study_gives_the_sponsors_peaks_once_its_blq_code_is_named():
    table, _ = review(*load("send-antibody"), codeBQL="Below Quantitation Limit", MinPoints=0)
    table["EXSTDTC"] = table.EXSTDTC.str[:10]
    pp = pkr.combXPT(public("studies/send-antibody"), "pp").query("PPTESTCD == 'CMAX' and PPSPEC == 'PLASMA'")
    both = table.merge(pp.assign(EXSTDTC=pp.PPRFTDTC.str[:10]), on=["USUBJID", "EXSTDTC"])
    assert len(both) == 16
    np.testing.assert_allclose(both.CMAX, both.PPSTRESN)
