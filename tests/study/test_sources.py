import pandas as pd
import pytest

import sdtm_nca
from tests.formats.sample_files import refusal
from tests.study.small_studies import Run, changed, dose, frame, profile, run

PC, EX = frame(profile(), "PCSEQ"), frame([dose()], "EXSEQ")


def saved(folder, **frames):
    for name, content in frames.items():
        content.to_csv(folder / f"{name}.csv", index=False)
    return folder


def test_a_domain_is_found_within_a_longer_name_and_a_supplement_is_not(tmp_path):
    found = Run(saved(tmp_path, study1_pc=PC, study1_supp_pc=EX, **{"EX (final)": EX}))
    assert (found.values("CMAX"), found.warnings) == ([84.0896], set())


def test_named_files_are_known_by_their_variables(tmp_path):
    saved(tmp_path, levels=PC, doses=EX)
    assert Run([tmp_path / "levels.csv", tmp_path / "doses.csv"]).values("CMAX") == [84.0896]


def test_a_workbook_holds_a_domain_on_each_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "study.xlsx") as book:
        PC.to_excel(book, sheet_name="PC", index=False)
        EX.to_excel(book, sheet_name="ex", index=False)
    assert Run(tmp_path).values("CMAX") == [84.0896]


def test_a_second_file_of_a_domain_is_named_and_not_read(tmp_path):
    found = Run(saved(tmp_path, pc=PC, ex=EX, pc_older=PC.assign(PCSTRESN=1)))
    assert ("pc_older.csv" in found.said("file-not-read"), found.values("CMAX")) == (True, [84.0896])


def test_a_path_or_a_domain_that_is_absent_is_refused(tmp_path):
    assert refusal(sdtm_nca.run, tmp_path / "absent").code == "file-missing"
    assert refusal(sdtm_nca.run, saved(tmp_path, pc=PC)).code == "domain-missing"


@pytest.mark.parametrize(
    ("ex", "code", "remedy"),
    [
        (EX.rename(columns={"EXDOSE": "EXDOS"}), "variable-missing", "rename EXDOS"),
        (EX[:0], "no-records", "Export it again"),
        (EX.assign(USUBJID="a"), "no-profiles", "spell USUBJID alike"),
    ],
)
def test_an_unusable_domain_is_refused_with_its_remedy(ex, code, remedy):
    message = refusal(lambda: sdtm_nca.run(sdtm_nca.read_study(pc=PC, ex=ex)))
    assert (message.code, remedy in message.remedy) == (code, True)


def test_a_record_without_a_subject_is_refused_by_its_number():
    message = refusal(run, changed(profile(), 2, USUBJID=""))
    assert (message.code, "PCSEQ 3" in message.place) == ("subject-missing", True)


def saved_in_germany(folder, amount):
    PC.astype({"PCSTRESN": float}).to_csv(folder / "pc.txt", index=False, sep="\t", decimal=",")
    EX.assign(EXDOSE=amount).to_csv(folder / "ex.txt", index=False, sep="\t")
    return folder


def test_a_dose_of_1_250_beside_a_file_of_decimal_commas_is_a_question(tmp_path):
    message = refusal(sdtm_nca.read_study, saved_in_germany(tmp_path, "1.250"))
    assert (message.code, message.place) == ("decimal-ambiguous", "ex.txt, row 2, EXDOSE")
    assert "pc.txt" in message.text
    as_frame = refusal(sdtm_nca.read_study, tmp_path, ex=EX.assign(EXDOSE="1.250"))
    assert as_frame.code == "decimal-ambiguous"


@pytest.mark.parametrize(
    ("amount", "decimal", "number"),
    [("1.250", "comma", 1250), ("1.250", "point", 1.25), ("1.25", None, 1.25)],
)
def test_the_plan_or_the_dose_itself_settles_it_and_leaves_the_other_file_alone(
    tmp_path, amount, decimal, number
):
    study = sdtm_nca.read_study(saved_in_germany(tmp_path, amount), decimal=decimal)
    assert (study.ex["EXDOSE"][0], study.pc["PCSTRESN"].max()) == (number, 84.0896)


def test_a_damaged_trial_summary_stops_nothing(tmp_path):
    (saved(tmp_path, pc=PC, ex=EX) / "ts.xpt").write_bytes(b"cut off")
    found = Run(tmp_path)
    assert (found.values("CMAX"), found.warnings) == ([84.0896], {"guide-unreadable"})
