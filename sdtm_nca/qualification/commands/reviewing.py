"""What a plan's overrides leave in SUPPPP, when a later one replaces an earlier."""

from collections.abc import Iterator

from sdtm_nca.qualification.checks import Checks, same_members
from sdtm_nca.qualification.closed_forms.studies import SmallStudy, held
from sdtm_nca.qualification.commands.bench import Bench, read_back

# For each subject: a first and a second override, then the first time of the fit and the reasons in force.
_ROUNDS: dict[str, tuple[dict[str, object], dict[str, object], float, str]] = {
    "replaced": ({"lambda_z_samples": [3, 4, 5]}, {"lambda_z_samples": [2, 3, 4]}, 2, "Second"),
    "both": ({"exclude_samples": [5]}, {"lambda_z_samples": [3, 4]}, 3, "First; Second"),
    "refused": ({"refuse_lambda_z": True}, {"lambda_z_samples": [2, 3, 4]}, float("nan"), "First"),
}


def reasons_in_force(bench: Bench) -> Iterator[Checks]:
    study, stated = SmallStudy(), []
    for subject, (first, second, _, _) in _ROUNDS.items():
        study.dose(subject, 10)
        study.sample(subject, dict(enumerate([0, 16, 8, 4, 2, 1])))
        stated += [first | {"subject": subject, "reason": "First"}]
        stated += [second | {"subject": subject, "reason": "Second"}]
    result = study.run({"override": stated})
    for subject, (_, _, start, _) in _ROUNDS.items():
        yield from held(result, subject, {"LAMZLL": start}, USUBJID=subject)
    result.write(bench.folder / "rounds", only=["supppp"])
    given = read_back(bench.folder / "rounds" / "supppp.xpt").query("QNAM == 'PPOVRSN'")
    expected = [(subject, reasons) for subject, (*_, reasons) in _ROUNDS.items()]
    yield same_members("supppp.xpt", "PPOVRSN", zip(given.USUBJID, given.QVAL, strict=True), expected)
