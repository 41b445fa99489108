import pytest

from sdtm_nca.compat.pkr import IndiNCA
from sdtm_nca.table_analysis import analyze
from tests.conventions.stored_results import assert_agrees, our_codes, stored

METHODS = {"Linear": "linear", "Log": "linear-log-down"}
MICROGRAMS = {"mg": 1000, "ug": 1}
MICROGRAMS_PER_LITRE = {"mg/L": 1000, "ug/mL": 1000, "ug/L": 1, "ng/mL": 1}
CASES = pytest.mark.parametrize(("cases", "count"), [("classic", 60), ("random", 400)])


@CASES
def test_indinca_gives_every_value_of_pkr_and_misses_those_that_it_misses(cases, count):
    samples, settings = stored("pkr", cases, "samples").groupby("profile"), stored("pkr", cases, "settings")
    expected = stored("pkr", cases, "expected").set_index("profile").loc[settings.profile]
    ours = []
    for s in settings.itertuples():
        one, area = samples.get_group(s.profile), {"Name": ["AUCINT"], "Start": [s.start], "End": [s.end]}
        ours.append(
            IndiNCA(one.time, one.conc, s.dose, s.fit, s.adm, s.dur, iAUC=area, uConc=s.uConc, uDose=s.uDose)
        )

    assert len(ours) == count
    assert list(ours[0].index) == list(expected.columns)
    assert_agrees({name: [row[name] for row in ours] for name in expected}, expected)


@CASES
def test_analyze_in_exact_mode_gives_the_values_of_pkr_in_the_units_of_the_table(cases, count):
    settings = stored("pkr", cases, "settings")
    samples = stored("pkr", cases, "samples").merge(settings)
    expected, compared = stored("pkr", cases, "expected").merge(settings).set_index("profile"), 0
    in_litres = expected.columns.str.match("VZ|VSS|CLF?[OP]$")
    to_litres = expected.uDose.map(MICROGRAMS) / expected.uConc.map(MICROGRAMS_PER_LITRE)
    expected.loc[:, in_litres] = expected.loc[:, in_litres].div(to_litres, axis=0)
    # With no fit pkr counts 0 points; here the count is not done, like the rest of the fit.
    expected["LAMZNPT"] = expected.LAMZNPT.where(expected.LAMZ.notna())

    for (adm, fit, start, end), alike in samples.groupby(["adm", "fit", "start", "end"]):
        ours = analyze(
            alike,
            "profile",
            dose="dose",
            route=adm,
            duration="dur",
            convention="pkr",
            exact=True,
            auc_method=METHODS[fit],
            partial_areas=[(start, end)],
        )
        codes = our_codes("pkr", adm.lower()) | {"AUCINT": f"AUCINT_{start:g}_{end:g}"}
        assert_agrees(ours, expected.loc[ours.profile, list(codes)].rename(columns=codes))
        compared += len(ours)
    assert compared == count
