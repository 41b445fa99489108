import pytest

import sdtm_nca
from tests.study.small_studies import Run, dose, frame, result, run, sample

BLEEDS = {"1": (1, 8), "2": (1, 8), "3": (2, 12), "4": (2, 12), "5": (4, 24), "6": (4, 24)}


def sparse(sex, level):
    pc = [
        sample(time, USUBJID=sex + animal, **result(level / time + int(animal) % 2))
        for animal, times in BLEEDS.items()
        for time in times
    ]
    dm = [{"USUBJID": sex + animal, "SEX": sex, "ARMCD": "2", "SPECIES": "RAT"} for animal in BLEEDS]
    return pc, [dose(USUBJID=sex + animal) for animal in BLEEDS], dm


def test_animals_that_share_out_the_time_points_are_pooled_by_group_and_sex():
    pc, ex, dm = (female + male for female, male in zip(sparse("F", 48), sparse("M", 96), strict=True))
    found = Run(sdtm_nca.read_study(pc=frame(pc, "PCSEQ"), ex=frame(ex, "EXSEQ"), dm=frame(dm, "DMSEQ")))
    assert (set(found.column("POOLID")), found.values("CMAX")) == ({"2-F-D1", "2-M-D1"}, [48.5, 96.5])
    assert ("sparse-sampling" in found.assumptions, found.warnings) == (True, set())


def test_the_plan_can_keep_the_animals_apart():
    assert len(run(*sparse("F", 48)[:2], sparse=False).values("CMAX")) == len(BLEEDS)


def urine(points, unit="mL"):
    """By time point, the hour at which the collection ends."""
    concentrations = [sample(end, PCSPEC="URINE", PCTPT=text, **result(1000)) for text, end in points.items()]
    volume = {"PCTESTCD": "VOLUME", "PCTEST": "Volume", "PCSTRESU": unit} | result(200)
    return concentrations + [record | volume for record in concentrations if unit]


RANGES = {"0-4 h": 4, "4-12 h": 12}


@pytest.mark.parametrize(("points", "assumed"), [(RANGES, False), ({"4 h": 4, "12 h": 12}, True)])
def test_a_collection_with_one_time_starts_where_the_one_before_ended(points, assumed):
    found = run(urine(points))
    assert [found.column(name) for name in ("time", "end_time", "volume_ml")] == [[0, 4], [4, 12], [200, 200]]
    assert ("collection-start" in found.assumptions) == assumed


@pytest.mark.parametrize(("unit", "codes"), [("", set()), ("cups", {"unit-unknown"})])
def test_urine_without_volumes_gets_no_parameters(unit, codes):
    found = run([sample(0), sample(1), sample(2), *urine(RANGES, unit)])
    assert (found.profiles("PPSPEC"), found.warnings) == (["PLASMA"], {"volume-missing", *codes})
