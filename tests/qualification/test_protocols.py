import io
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

from sdtm_nca.example import write_example
from sdtm_nca.qualification import protocols
from sdtm_nca.qualification.commands.bench import Bench
from sdtm_nca.qualification.procedures import procedures
from sdtm_nca.resources import data_folder

VALIDATION = data_folder("validation")
FAULTS = tomllib.loads((VALIDATION / "faults.toml").read_text(encoding="utf-8"))["fault"]
REQUIRED = [requirement.id for requirement in protocols.requirements()]


def test_every_requirement_has_a_case_and_no_case_names_an_unknown_one():
    assert sorted({name for case in protocols.cases() for name in case.requirements}) == REQUIRED


def test_every_requirement_controls_a_risk():
    assert sorted({name for risk in protocols.risks() for name in risk.requirements}) == REQUIRED


def test_every_case_has_a_procedure_and_every_procedure_a_case(tmp_path):
    assert [case.id for case in protocols.cases()] == [*procedures(Bench(tmp_path)), "PQ-01"]


def test_every_folder_of_stored_results_is_in_a_protocol():
    written, root = " ".join(case.procedure for case in protocols.cases()), data_folder("reference_outputs")
    folders = [path.relative_to(root).as_posix() for path in root.glob("*/*")]
    assert folders
    assert [name for name in folders if f"reference_outputs/{name}" not in written] == []


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault["what"])
def test_every_fault_can_still_be_planted(fault):
    assert (VALIDATION.parent / fault["file"]).read_text(encoding="utf-8").count(fault["sound"]) == 1


def test_the_expected_pp_of_the_example_is_what_its_script_gives_without_the_product(tmp_path):
    write_example(tmp_path)
    script = VALIDATION / "scripts" / "derive_example.py"
    without_product = "import runpy, sys; sys.modules['sdtm_nca'] = None; sys.argv.pop(0); "
    start = without_product + "runpy.run_path(sys.argv[0], run_name='__main__')"
    made = subprocess.run([sys.executable, "-c", start, script, tmp_path], capture_output=True, check=True)
    derived = pd.read_csv(io.BytesIO(made.stdout))
    pd.testing.assert_frame_equal(derived, pd.read_csv(VALIDATION / "example_pp.csv"), rtol=1e-11, atol=0)
