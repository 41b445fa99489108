import pytest

from tests.formats.sample_files import refusal
from tests.study.small_studies import TIMES, changed, dose, profile, result, run, sample


def of(name, start=0, **variables):
    return profile(start, PCTEST=name, PCTESTCD=name[:8].upper(), **variables)


def has_clearance(found):
    rows = found.result.parameters.query("PPTESTCD == 'CLFO'").dropna(subset="value")
    return set(rows.PPCAT)


@pytest.mark.parametrize("name", ["N-Desmethyl Alfazine", "Noralfazine", "Metabolite 1", "M3"])
def test_a_metabolite_gets_no_clearance(name):
    found = run(profile() + of(name))
    assert (has_clearance(found), "metabolite" in found.assumptions) == ({"Alfazine"}, True)


def test_two_analytes_that_no_name_ties_to_the_dose_get_no_clearance():
    pc = of("Xyline") + of("Zetane")
    assert (has_clearance(run(pc)), run(pc).warnings) == (set(), {"analyte-unclear"})
    assert has_clearance(run(pc, analyte={"Zetane": {"parent": "Xyline"}})) == {"Xyline"}


def test_an_analyte_of_one_of_two_drugs_needs_a_plan():
    pc, ex = of("Xyline"), [dose(), dose(EXTRT="Betaconazole", EXDOSE=200)]
    assert (run(pc, ex).profiles("dose"), run(pc, ex).warnings) == ([None], {"treatment-unclear"})
    assert run(pc, ex, analyte={"Xyline": {"treatment": "Betaconazole"}}).profiles("dose") == [200]


def test_a_comparator_under_its_trade_name_is_found_by_the_samples():
    found = run(profile() + profile(168), [dose(), dose(168, EXTRT="Tradename", EXDOSE=50)])
    assert (found.profiles("dose"), "treatment-by-time" in found.assumptions) == ([100, 50], True)


def test_a_microtracer_has_its_own_dose():
    ex = [dose(), dose(2, EXTRT="[14C]-Alfazine", EXDOSE=0.1, EXROUTE="INTRAVENOUS BOLUS")]
    found = run(profile() + of("[14C]-Alfazine", 2), ex)
    assert set(found.profiles("PPCAT", "dose")) == {("Alfazine", 100), ("[14C]-Alfazine", 0.1)}


@pytest.mark.parametrize(("code", "name"), [("VOL", "Volazine"), ("PH12", "PH-1234"), ("H", "Low weight H")])
def test_a_drug_is_not_taken_for_a_property_of_the_specimen(code, name):
    assert run(profile(PCTESTCD=code, PCTEST=name)).profiles("PPCAT") == [name]


@pytest.mark.parametrize(
    "variables", [{"PCTESTCD": "PCALL", "PCTEST": "Concentrations"}, {"PCSPEC": ""}, {"PCTEST": ""}]
)
def test_a_record_that_was_not_done_makes_no_profile_of_its_own(variables):
    found = run(changed(profile(), 3, PCSTAT="NOT DONE", **result(""), **variables))
    assert (found.profiles("PPCAT", "PPSPEC"), found.warnings) == ([("Alfazine", "PLASMA")], set())


@pytest.mark.parametrize("slip", [{"PCTESTCD": "ALFE"}, {"PCTEST": "Alfazin"}, {"PCSPEC": "PLASAM"}])
def test_a_record_that_a_slip_cuts_off_from_its_profile_is_a_warning(slip):
    found = run(changed(profile(), 1, **slip) + profile(USUBJID="B"), [dose(), dose(USUBJID="B")])
    assert "USUBJID A, PCSEQ 2" in found.said("profile-split")


@pytest.mark.parametrize("slip", [{"PCTESTCD": "ALFA."}, {"PCTEST": "ALFAZINE."}])
def test_letter_case_and_a_full_stop_make_no_other_analyte(slip):
    found = run(changed(profile(), 1, **slip))
    assert (found.values("CMAX"), found.warnings) == ([84.0896], set())


def test_a_few_samples_of_another_specimen_are_no_slip():
    assert run([*profile(), sample(4, PCSPEC="SALIVA"), sample(6, PCSPEC="SALIVA")]).warnings == set()


def test_a_record_without_an_analyte_is_refused():
    assert refusal(run, changed(profile(), 2, PCTESTCD="", PCTEST="")).code == "analyte-missing"


def test_a_plan_for_an_analyte_that_the_study_lacks_suggests_the_nearest():
    message = refusal(run, analyte={"Alfazin": {"tau": 24}})
    assert (message.code, message.remedy) == ("plan-no-match", 'Did you mean "Alfazine"?')


def test_a_study_with_no_concentration_is_refused():
    volumes = [sample(time, PCTESTCD="VOLUME", PCTEST="Volume", PCSTRESU="mL") for time in TIMES]
    assert refusal(run, volumes).code == "no-profiles"
