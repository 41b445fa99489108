"""Studies with known profiles, written as PC and EX in every way, are read back as those profiles."""

import json
from itertools import cycle, product

import pandas as pd
import pyreadstat
import pytest

import sdtm_nca
from sdtm_nca.simulation.conduct import simulate
from sdtm_nca.simulation.designs import DESIGNS, REPEATED_DOSES, SINGLE_DOSES
from sdtm_nca.simulation.tabulation import (
    BLQ_SPELLINGS,
    EX_FORMS,
    TIME_SOURCES,
    WORDINGS,
    Writing,
    ex_of,
    pc_of,
)
from tests.study.known_profiles import differences, known
from tests.study.small_studies import Run


def is_complete(design, times, ex_form):
    """Do the records say enough to tell the profiles? Where they do not, the run warns."""
    _, of_samples, of_doses = TIME_SOURCES[times]
    return not (
        (times == "clock alone" and ex_form == "intervals" and design in REPEATED_DOSES)
        or (design == "three times daily" and ex_form == "no frequency" and of_doses in ("day", None))
        or (
            design == "morning and evening profiles"
            and of_samples in ("day", None)
            and times != "reference alone"
        )
        or (times == "visits" and design in REPEATED_DOSES and ex_form.startswith("intervals"))
    )


def every_case():
    ways = product(DESIGNS, TIME_SOURCES, EX_FORMS)
    spellings = zip(cycle(WORDINGS), cycle(BLQ_SPELLINGS))
    return [(name, Writing(*way, *next(spellings))) for name, *way in ways if is_complete(name, *way)]


# The step shares no factor with the lengths of the lists, so it meets each of their items many times.
CASES = every_case()[::23]


def tabulated(design, writing, seed=0):
    subjects = simulate(DESIGNS[design], seed, punctual_doses=writing.ex_form.startswith("intervals"))
    pc, ex = (make(subjects, writing).sample(frac=1, random_state=seed) for make in (pc_of, ex_of))
    return pc, ex, known(subjects, writing)


def test_the_cases_cover_every_design_and_every_way_of_writing():
    assert {design for design, _ in CASES} == {*SINGLE_DOSES, *REPEATED_DOSES}
    for field, ways in {"times": TIME_SOURCES, "ex_form": EX_FORMS, "wording": WORDINGS}.items():
        assert {getattr(writing, field) for design, writing in CASES if design in REPEATED_DOSES} == set(ways)
    assert {writing.blq for _, writing in CASES} == set(BLQ_SPELLINGS)


@pytest.mark.parametrize(("design", "writing"), CASES, ids=[f"{d}, {w.times}, {w.ex_form}" for d, w in CASES])
def test_a_sound_study_gives_its_known_profiles_and_no_warning(design, writing):
    pc, ex, expected = tabulated(design, writing)
    run = Run(sdtm_nca.read_study(pc=pc, ex=ex))
    assert differences(run.samples, expected) == []
    assert run.warnings == DESIGNS[design].warnings


def save_as_json(frame, path):
    kinds = {name: "double" if frame[name].dtype.kind in "fi" else "string" for name in frame}
    head = {"datasetJSONVersion": "1.1.0", "name": path.stem, "records": len(frame)}
    head["columns"] = [{"name": name, "dataType": kind} for name, kind in kinds.items()]
    rows = json.loads(frame.to_json(orient="values"))
    documents = [head, *rows] if path.suffix == ".ndjson" else [head | {"rows": rows}]
    path.write_text("\n".join(map(json.dumps, documents)), encoding="utf-8")


FORMATS = {
    "xpt": lambda frame, path: pyreadstat.write_xport(frame, path, file_format_version=5),
    "XPT": lambda frame, path: pyreadstat.write_xport(frame, path, file_format_version=8),
    "csv": lambda frame, path: frame.rename(columns=str.lower).to_csv(path, index=False),
    "CSV": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-8-sig"),
    "tsv": lambda frame, path: frame.to_csv(path, index=False, sep="\t", encoding="utf-16"),
    "xlsx": lambda frame, path: frame.rename(columns=str.title).to_excel(path, index=False, startrow=2),
    "json": save_as_json,
    "ndjson": save_as_json,
}


@pytest.mark.parametrize("ending", FORMATS)
def test_every_file_format_gives_the_known_profiles_from_a_split_pc(tmp_path, ending):
    pc, ex, expected = tabulated("interaction", Writing(blq=BLQ_SPELLINGS[1]))
    parts = {"pcal": pc[pc.PCTESTCD == "ALFA"], "PC2": pc[pc.PCTESTCD != "ALFA"], "Ex": ex}
    for name, frame in parts.items():
        FORMATS[ending](frame, tmp_path / f"{name}.{ending}")
    run = Run(tmp_path)
    assert (differences(run.samples, expected), run.warnings) == ([], set())


def test_values_in_lower_case_give_the_same_profiles():
    pc, ex, expected = tabulated("daily infusion", Writing(ex_form="intervals"))
    for frame, names in ((pc, "PCTPT PCELTM PCSTRESC PCSPEC VISIT"), (ex, "EXTRT EXROUTE EXDOSFRQ EXDUR")):
        for name in names.split():
            frame[name] = frame[name].str.lower()
    run = Run(sdtm_nca.read_study(pc=pc, ex=ex))
    assert (differences(run.samples, expected), run.warnings) == ([], set())


def test_several_studies_with_the_same_subject_numbers_stay_apart():
    studies = {
        "S1": tabulated("crossover", Writing()),
        "S2": tabulated("daily", Writing("dates", "intervals")),
    }
    pc, ex = (pd.concat([each[n].assign(STUDYID=name) for name, each in studies.items()]) for n in (0, 1))
    run = Run(sdtm_nca.read_study(pc=pc, ex=ex))
    for name, (_, _, expected) in studies.items():
        assert differences(run.samples[name == run.samples.STUDYID], expected) == []
    assert run.warnings == set()
