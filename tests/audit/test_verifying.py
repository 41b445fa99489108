import hashlib
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.audit import reopen, verify
from sdtm_nca.formats import names_in
from tests.audit.awkward_study import PLAN, SUBJECT, rewrite, with_another_cmax
from tests.small_studies import run


def codes(found):
    return [message.code for message in found.messages]


def test_the_manifest_holds_checksums_versions_and_messages_and_no_path(results, first_run):
    content = (results / "manifest.json").read_text("ascii")
    manifest = json.loads(content)
    outputs = set(names_in(results)) - {"manifest.json"}
    assert manifest["outputs"] == {n: hashlib.sha256((results / n).read_bytes()).hexdigest() for n in outputs}
    assert {each["file"]: each["sha256"] for each in manifest["inputs"]} == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()
        for path in (results.parent / "study").iterdir()
    }
    assert (manifest["version"], manifest["libraries"]["pandas"]) == (sdtm_nca.__version__, pd.__version__)
    assert "time-deviation" in [message["code"] for message in manifest["messages"]]
    assert first_run[0].name not in content


def test_a_run_from_another_folder_gives_the_same_manifest(results, tmp_path):
    sdtm_nca.run(tmp_path / "study", results / "plan.toml").write(tmp_path / "again")
    assert (tmp_path / "again" / "manifest.json").read_bytes() == (results / "manifest.json").read_bytes()


def test_intact_results_are_reproduced_from_their_inputs_or_else_their_records(results, command):
    status, said = command("verify", "results", "--study", "study")
    assert (status, "from the inputs, the run gives the same bytes" in said) == (0, True)
    status, said = command("verify", "results")
    assert (status, "not checked" in said, "from records.json" in said) == (0, True, True)


def test_one_changed_byte_in_any_output_or_input_fails(results):
    study = results.parent / "study"
    for path in [*(results / name for name in names_in(results)), *study.iterdir()]:
        content = path.read_bytes()
        for position in (0, len(content) // 2, len(content) - 1):
            path.write_bytes(content[:position] + bytes([content[position] ^ 1]) + content[position + 1 :])
            found = verify(results, [study])
            assert (found.passed, [message.place for message in found.messages]) == (False, [str(path)])
        path.write_bytes(content)


def test_every_byte_of_the_manifest_counts(tmp_path):
    run().write(out := tmp_path / "out", only=["pp"])
    content = (out / "manifest.json").read_bytes()
    for position, byte in enumerate(content):
        (out / "manifest.json").write_bytes(content[:position] + bytes([byte ^ 1]) + content[position + 1 :])
        assert codes(verify(out)) == ["manifest-changed"]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("results/adam/adpp.xpt", "output-missing"),
        ("results/manifest.json", "manifest-missing"),
        ("study/dm.csv", "input-missing"),
    ],
)
def test_a_missing_file_fails_with_status_1(results, command, name, code):
    (results.parent / name).unlink()
    status, said = command("verify", "results", "--study", "study")
    assert (status, code in said, "FAILED" in said) == (1, True, True)


def test_a_path_that_does_not_exist_is_bad_usage(results, command):
    assert (command("verify", "absent")[0], command("verify", "results", "--study", "absent")[0]) == (2, 2)


def test_an_added_file_is_named_and_what_the_system_drops_is_not(results):
    for name in ("notes.txt", ".DS_Store", "~$results.xlsx"):
        (results / name).write_bytes(b"x")
    found = verify(results)
    assert (found.passed, [message.text for message in found.messages]) == (
        True,
        ["The run did not write notes.txt."],
    )


def test_the_inputs_may_have_moved_apart(results, tmp_path):
    shutil.move(tmp_path / "study" / "pc.csv", tmp_path / "pc.csv")
    assert codes(verify(results, [tmp_path / "pc.csv", tmp_path / "study"])) == []


def test_an_output_forged_with_its_checksum_is_not_reproduced(results):
    rewrite(results, {"pp.xpt": b"forged"})
    found = verify(results)
    assert (found.passed, codes(found)) == (False, ["results-not-reproduced"])


def test_other_versions_excuse_other_bytes_and_never_other_values(results):
    rewrite(results, {"define.xml": b"as 0.0.9 wrote it"}, version="0.0.9")
    found = verify(results)
    assert (found.passed, codes(found), "sdtm-nca 0.0.9, now" in found.messages[0].text) == (
        True,
        ["bytes-differ"],
        True,
    )
    rewrite(results, with_another_cmax(results))
    assert not verify(results).passed


def test_a_run_with_only_pp_is_repeated_from_its_inputs_alone(results, tmp_path):
    sdtm_nca.run(tmp_path / "study", PLAN).write(results, only=["pp"])
    assert dict(verify(results).lines)["Repeat"].startswith("not tried")
    assert "same bytes" in dict(verify(results, [tmp_path / "study"]).lines)["Repeat"]


def test_explain_works_from_the_folder_alone(results, command):
    shutil.rmtree(results.parent / "study")
    status, said = command(
        "explain", "results", "--subject", SUBJECT, "--parameter", "LAMZ", "--specimen", "plasma"
    )
    assert status == 0
    for part in ("pc.csv", "excluded by the plan", "Hämolyse", "time-deviation  PCSEQ 4", "PP: PPSEQ"):
        assert part in said
    assert command("explain", "results", "--subject", "nobody")[0] == 2


def test_a_metabolite_that_release_0_1_0_judged_by_the_other_subjects_counts_as_corrected():
    """After a bolus its curve rises in two subjects, and falls from the first sample in the third."""
    found = verify(Path(__file__).parent / "metabolite_of_0_1_0")
    (message,) = found.messages
    assert (found.passed, message.code, "AUCLST (1)" in message.text) == (True, "results-corrected", True)


def test_a_folder_of_0_1_0_whose_plan_has_a_bare_pcseq_can_be_compared():
    folder = Path(__file__).parent / "corrected_since_0_1_0"
    values = sdtm_nca.compare(folder, folder / "parameters.csv").values
    assert set(values.query("PPTESTCD == 'CMAX'").status) == {"match"}


def test_values_that_a_later_release_corrects_are_named_as_such():
    """Release 0.1.0 wrote the folder: a long trapezoid, a false steady state and a bare PCSEQ."""
    folder = Path(__file__).parent / "corrected_since_0_1_0"
    found = verify(folder)
    (message,) = found.messages
    assert (found.passed, message.code) == (True, "results-corrected")
    assert "AUCINT (" in message.text
    assert [each.code for each in reopen(folder)[1]] == ["results-corrected"]


def test_a_folder_of_0_1_0_without_samples_does_not_excuse_a_wrong_value(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "metabolite_of_0_1_0", tmp_path / "results")
    manifest = json.loads((folder / "manifest.json").read_bytes())
    (folder / "samples.csv").unlink()
    del manifest["outputs"]["samples.csv"]
    stored = pd.read_csv(folder / "parameters.csv", dtype=object, keep_default_na=False)
    parent_peak = (stored["PPTESTCD"] == "CMAX") & (stored["PPCAT"] == stored["PPCAT"][0])
    stored.loc[parent_peak.idxmax(), "value"] = "123456"
    rewrite(folder, {"parameters.csv": stored.to_csv(index=False).encode()}, outputs=manifest["outputs"])
    found = verify(folder)
    assert (found.passed, any("was 123456" in each.text for each in found.messages)) == (False, True)
