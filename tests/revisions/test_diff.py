"""`diff`. What an edit moves is found here by making that edit alone."""

import random
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca import revisions
from sdtm_nca.cli import main
from sdtm_nca.revisions import attribution
from sdtm_nca.revisions.outcomes import GROUP
from sdtm_nca.revisions.wording import conclusions_table, values_table
from tests.small_studies import CURVE, clock, dose, samples

SUBJECTS = ["S1", "S2", "S3", "S4"]
COMPARED = {"comparison": [{"reference": "Fasted"}]}
ADSL = pd.DataFrame(
    [[f"S{n}", *["Fed", "Fasted"][:: -1 if n % 2 else 1]] for n in range(1, 6)],
    columns=["USUBJID", "TRT01A", "TRT02A"],
)


def crossover(subject):
    chance, pc, ex = random.Random(subject), [], []
    for period, fasting in enumerate("YN" if int(subject[1]) % 2 else "NY"):
        conc = [round(each * chance.uniform(0.97, 1.03), 2) or "BLQ" for each in CURVE]
        pc += samples(conc, subject=subject, at=168 * period)
        ex += dose(subject, 168 * period, EXFAST=fasting)
    return pc, ex


class Transfer:
    def __init__(self, **plan):
        parts = [crossover(subject) for subject in SUBJECTS]
        self.pc, self.ex = ([record for part in parts for record in part[n]] for n in (0, 1))
        self.plan, self.first_number = COMPARED | plan, 1

    def run(self):
        pc = pd.DataFrame(self.pc)
        pc["PCSEQ"] = pc.groupby("USUBJID").cumcount() + self.first_number
        return sdtm_nca.run(sdtm_nca.read_study(pc=pc, ex=pd.DataFrame(self.ex), adsl=ADSL), self.plan)

    def written(self, folder):
        self.run().write(folder, only=["parameters", "records"])
        return folder

    def sample(self, subject, position):
        own = [each for each in self.pc if each["USUBJID"] == subject]
        return sorted(own, key=lambda each: each["PCDTC"])[position]


def reassay(transfer, chance, subject):
    record = transfer.sample(subject, chance.choice([2, 3, 5, 9, 12]))
    record["PCSTRESC"] = f"{float(record['PCSTRESC']) * chance.uniform(1.1, 1.5):.2f}"
    return rf"PC, {subject}, .*PCSTRESC from"


def corrected_time(transfer, chance, subject):
    position = chance.choice([3, 4, 5])
    transfer.sample(subject, position)["PCDTC"] = clock([4, 8, 12][position - 3] + chance.choice([0.1, 0.25]))
    return rf"PC, {subject}, .*PCDTC from"


def changed_dose(transfer, chance, subject):
    chance.choice([each for each in transfer.ex if each["USUBJID"] == subject])["EXDOSE"] = 10.5
    return rf"EX, {subject}, .*EXDOSE from 10 to 10.5"


def late_subject(transfer, chance, _):
    pc, ex = crossover("S5")
    transfer.pc, transfer.ex = pc + transfer.pc, transfer.ex + ex
    return r"Subject S5 added \(records: 14 in PC, 2 in EX\)"


def renumbered(transfer, chance, _):
    transfer.first_number = 101
    chance.shuffle(transfer.pc)
    return "The records of PC are numbered"


def changed_plan(transfer, chance, _):
    key, value = chance.choice([("auc_method", "linear-log-down"), ("partial_areas", [[0, 12]])])
    transfer.plan = transfer.plan | {key: value}
    return f"{key} from"


EDITS = [reassay, corrected_time, changed_dose, late_subject, renumbered, changed_plan]


def values_after(edits, seed):
    transfer, patterns = Transfer(), []
    for edit, subject in edits:
        patterns.append(edit(transfer, random.Random(f"{seed}{edit.__name__}"), subject))
    table = transfer.run().parameters.query("in_pp")
    keys = zip(table["USUBJID"], table["PPRFTDTC"].str[:10], table["PPTESTCD"], strict=True)
    numbers = zip(table["value"].map("{:.9g}".format), table["flag"], strict=True)
    return transfer, patterns, dict(zip(keys, numbers, strict=True))


def differing(then, now):
    return {key for key in then | now if then.get(key) != now.get(key)}


@pytest.mark.parametrize(("seed", "in_rounds"), [(1, False), (3, True)])
def test_each_value_that_moves_under_random_edits_has_its_edit_as_cause(
    seed, in_rounds, tmp_path, monkeypatch
):
    if in_rounds:
        monkeypatch.setattr(attribution, "MOST_SINGLE_CHANGES", 1)
    chance = random.Random(seed)
    edits = [(edit, chance.choice(SUBJECTS)) for edit in EDITS]
    (old, _, then), (new, patterns, now) = values_after([], seed), values_after(edits, seed)
    found = revisions.diff(old.written(tmp_path / "old"), new.written(tmp_path / "new"))

    causes = {(key[1], key[4], key[5]): each for key, each in found.value_causes.items() if key[5] != GROUP}
    assert set(causes) == differing(then, now)
    assert all(causes.values())
    assert all(found.conclusion_causes.values())
    for edit, pattern in zip(edits, patterns, strict=True):
        named = {key for key, each in causes.items() if any(re.match(pattern, c.text) for c in each)}
        alone = differing(then, values_after([edit], seed)[2])
        withheld = differing(now, values_after([each for each in edits if each != edit], seed)[2])
        assert alone & withheld & set(causes) <= named <= alone | withheld, pattern
        assert bool(named) == (edit[0] is not renumbered)


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as exit_:
        main(["diff", *map(str, arguments)])
    printed = capsys.readouterr()
    return exit_.value.code, printed.out + printed.err


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return Transfer().written(tmp_path_factory.mktemp("diff") / "old")


def test_other_numbers_and_another_order_are_no_difference(old, tmp_path, capsys):
    new = Transfer()
    renumbered(new, random.Random(1), "")
    status, said = command(capsys, old, new.written(tmp_path / "new"), "--out", tmp_path / "d.xlsx")
    assert (status, "Records   the same" in said, "do not differ" in said) == (0, True, True)
    assert command(capsys, old, old)[0] == 0


def test_a_verdict_that_turns_is_shown_with_its_cause_and_written_to_the_workbook(old, tmp_path, capsys):
    new = Transfer()
    new.sample("S1", 9)["PCSTRESC"] = "400"
    new.pc.remove(new.sample("S2", 4))
    status, said = command(capsys, old, new.written(tmp_path / "new"), "--out", tmp_path / "d.xlsx")
    assert status == 1
    assert "PC 1 removed, 1 changed" in said
    was = float(Transfer().sample("S1", 9)["PCSTRESC"])
    assert f"CMAX {100 * (400 / was - 1):+.3g}%" in said
    assert re.search(
        r"VERDICT +Fed against Fasted: DRUG, CMAX\n.*: within.*\n.*not within.*\n +by change 2\n", said
    ), said
    book = pd.read_excel(tmp_path / "d.xlsx", None)
    peak = book["Values"].query("Subject == 'S1' and Parameter == 'CMAX'").iloc[0]
    assert (peak["New"], peak["Cause"].endswith("to 400")) == (400, True)
    assert book["Records"]["What"].tolist()[-1] == "removed"


def test_a_new_convention_is_one_change_and_an_analytes_own_setting_another(old, tmp_path):
    new = Transfer(convention="pknca", analyte={"DRUG": {"lambda_z": {"min_points": 4}}})
    found = revisions.diff(old, new.written(tmp_path / "new"))
    assert [each.text for each in found.changes] == [
        'convention from "qpnca" to "pknca"',
        "analyte.DRUG.lambda_z.min_points from 3 to 4",
    ]


def test_overrides_that_no_longer_fit_or_whose_samples_changed_are_named(tmp_path):
    gone = {"subject": "S1", "dose": 1, "exclude_samples": [8], "reason": "Haemolysed"}
    stale = {"subject": "S2", "dose": 1, "exclude_from_lambda_z": [12], "reason": "Outlier"}
    record = {"time": 4, "result": float(Transfer().sample("S3", 3)["PCSTRESC"])}
    moved = [
        {"subject": "S3", "exclude_records": [record | {"pcseq": n}], "reason": "Late"} for n in (4, 104)
    ]
    new = Transfer(override=[stale, moved[1]])
    new.first_number = 101
    new.pc.remove(new.sample("S1", 4))
    new.sample("S2", 5)["PCSTRESC"] = "15"
    new.sample("S3", 9)["PCSTRESC"] = "95"
    found = revisions.diff(
        Transfer(override=[gone, stale, moved[0]]).written(tmp_path / "old"), new.written(tmp_path / "new")
    )
    doubts = {re.search(r"S\d", override)[0]: doubt for override, doubt in found.overrides}
    assert "no longer fits the data. No selected profile has a sample at 8 h" in doubts["S1"]
    assert "still applies" in doubts["S2"]
    assert set(values_table(found).query("Subject == 'S3'")["Cause"].str[:6]) == {"PC, S3"}


def test_a_new_dataset_that_changes_the_population_moves_values_out_of_the_summaries(old, tmp_path):
    study = tmp_path / "study"
    study.mkdir()
    new = Transfer()
    pc = pd.DataFrame(new.pc).assign(PCNAM="Lab", PCSEQ=lambda pc: pc.groupby("USUBJID").cumcount() + 1)
    dm = pd.DataFrame({"USUBJID": SUBJECTS, "PKFL": ["Y", "Y", "Y", "N"]})
    for name, table in (("pc", pc), ("ex", pd.DataFrame(new.ex)), ("dm", dm), ("adsl", ADSL)):
        table.to_csv(study / f"{name}.csv", index=False)
    sdtm_nca.run(study, new.plan).write(tmp_path / "new", only=["parameters", "records"])
    found = revisions.diff(old, tmp_path / "new")
    assert [each.text for each in found.changes] == ["PC gains PCNAM", "DM added (4 records)"]
    values = values_table(found)
    assert set(values["Subject"]) == {"S4"}
    assert set(values["Cause"]) == set(conclusions_table(found)["Cause"]) == {"DM added (4 records)"}


def test_what_an_earlier_release_stored_is_held_against_the_new_run(tmp_path):
    earlier = shutil.copytree(Path(__file__).parents[1] / "audit" / "format_1", tmp_path / "old")
    run, _ = sdtm_nca.audit.reopen(earlier)
    sdtm_nca.Result(run).write(tmp_path / "new", only=["parameters", "records"])
    found = revisions.diff(earlier, tmp_path / "new")
    assert found.value_causes
    assert {each.kind for causes in found.value_causes.values() for each in causes} == {"release"}


def test_a_folder_that_is_no_run_is_refused(old, tmp_path, capsys):
    status, said = command(capsys, old, tmp_path)
    assert (status, "manifest-missing" in said) == (2, True)
