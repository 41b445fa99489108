"""The datasets of a small crossover under each version of the guides, read back from their files."""

from collections.abc import Iterator
from datetime import datetime

from sdtm_nca.qualification.checks import Checks, fact, same_members
from sdtm_nca.qualification.closed_forms.studies import LOG_DOWN, SmallStudy
from sdtm_nca.qualification.commands.bench import Bench, read_back

_UP_TO_PPSPEC = (
    "STUDYID DOMAIN USUBJID PPSEQ PPGRPID PPTESTCD PPTEST PPCAT PPSCAT "
    "PPORRES PPORRESU PPSTRESC PPSTRESN PPSTRESU PPSTAT PPREASND PPSPEC"
)
# What each guide has between PPSPEC and PPRFTDTC, and the qualifiers that hold what it lacks.
_BY_GUIDE = {
    "SDTMIG 3.2": ("", "PPAUCMT PPEPOCH PPDOSRF"),
    "SDTMIG 3.3": ("EPOCH", "PPAUCMT PPDOSRF"),
    "SDTMIG 3.4": ("PPANMETH EPOCH PPTPTREF", ""),
    "SENDIG 3.0": ("VISITDY PPTPTREF", "PPAUCMT PPEPOCH"),
    "SENDIG 3.1": ("VISITDY PPNOMDY PPTPTREF", "PPAUCMT PPEPOCH"),
    "SENDIG 3.1.1": ("VISITDY PPNOMDY PPTPTREF", "PPAUCMT PPEPOCH"),
}
_PLAN = LOG_DOWN | {"partial_areas": [[0, 4], [0, 8]]}
_WASHOUT = 336


def _crossover() -> SmallStudy:
    """A tablet and then an infusion of one hour. The metabolite has too few samples for a half-life."""
    study = SmallStudy()
    study.dose("1", 10, EPOCH="TREATMENT")
    study.dose("1", 10, at=_WASHOUT, lasting=1, EXROUTE="INTRAVENOUS DRIP", EPOCH="TREATMENT")
    for start in (0, _WASHOUT):
        study.sample("1", {0: 0, 1: 64, 2: 32, 4: 8, 6: 2, 8: 0.5}, start)
        study.sample("1", {0: 0, 2: 3, 4: 5, 8: 4}, start, PCTESTCD="M1", PCTEST="M1")
    return study


def versions(bench: Bench) -> Iterator[Checks]:
    for guide, (timing, qualifiers) in _BY_GUIDE.items():
        folder = bench.folder / guide
        _crossover().run(_PLAN | {"guide": guide}).write(folder, only=["pp", "supppp"])
        pp, supppp = read_back(folder / "pp.xpt"), read_back(folder / "supppp.xpt")
        expected = f"{_UP_TO_PPSPEC} {timing} PPRFTDTC PPSTINT PPENINT"
        yield fact(guide, "variables of PP", list(pp.columns), expected.split())
        yield same_members(guide, "qualifier", set(supppp.QNAM) - {"PPTIMES", "PPFLAG"}, qualifiers.split())
        for variable, qualifier, values in (
            ("PPANMETH", "PPAUCMT", ["LINEAR UP LOG DOWN METHOD"]),
            ("PPTPTREF", "PPDOSRF", ["DOSE 1", "DOSE 2"]),
        ):
            found = pp[variable] if variable in pp else supppp.QVAL[qualifier == supppp.QNAM]
            yield same_members(guide, variable, set(found) - {""}, values)


def analysis_datasets(bench: Bench) -> Iterator[Checks]:
    _crossover().run(_PLAN).write(bench.folder / "crossover", only=["adam"])
    adnca, adpp = (read_back(bench.folder / "crossover" / "adam" / f"{n}.xpt") for n in ("adnca", "adpp"))
    for name, records, parts in (
        ("adnca.xpt", adnca, ["PCTEST", "PCSPEC"]),
        ("adpp.xpt", adpp, ["PPTESTCD", "PARCAT1", "PPSPEC", "PPSTINT", "PPENINT"]),
    ):
        kinds = len(records[parts].drop_duplicates())
        for columns in (["PARAM"], ["PARAMCD"], ["PARAM", "PARAMCD", *parts]):
            yield fact(
                name, f"values of {', '.join(columns)}", len(records[columns].drop_duplicates()), kinds
            )
        given = [(1, "DRUG 10 mg ORAL"), (2, "DRUG 10 mg INTRAVENOUS DRIP")]
        yield same_members(name, "period", zip(records.APERIOD, records.TRTA, strict=True), given)
    area = adpp[adpp.PPTESTCD.eq("AUCINT") & adpp.PARCAT1.eq("M1") & adpp.PPENINT.eq("PT4H")]
    yield same_members(
        "adpp.xpt", "PARAM", area.PARAM, ["AUC from T1 to T2 of M1 in PLASMA, 0 to 4 h (h*ng/mL)"]
    )
    ends = adnca[["APERIOD", "PCRFEDTM"]].dropna().itertuples(index=False, name=None)
    yield same_members("adnca.xpt", "end of the dose", ends, [(2, datetime(2024, 1, 22, 9))])
