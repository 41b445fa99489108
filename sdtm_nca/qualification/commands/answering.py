"""From PC and EX to the study's answer and the report's tables. Every profile is one curve times a factor."""

import re
from collections.abc import Iterator
from math import exp, log, sqrt
from statistics import mean, variance

from sdtm_nca.qualification.checks import REML_TOLERANCE, Checks, exactly, fact, numbers
from sdtm_nca.qualification.closed_forms.equivalence import STUDENT_95
from sdtm_nca.qualification.closed_forms.studies import Record, SmallStudy, clock
from sdtm_nca.qualification.commands.bench import Bench

_CURVE = {0: 0, 0.5: 50, 1: 100, 2: 50, 3: 25, 4: 12.5, 5: 6.25}
_WEEK = 168


def _scaled(factor: float) -> dict[float, float]:
    return {time: factor * conc for time, conc in _CURVE.items()}


def crossover() -> Iterator[Checks]:
    """Of 14 subjects, one leaves, one has carry-over and one vomits. The rest give a t interval."""
    factors = {n: (1 + n / 10, (1 + n / 10) * (1 + n % 4 / 20) * (1.1 if n % 2 else 1)) for n in range(14)}
    study, adsl = SmallStudy(), list[Record]()
    for n, own in factors.items():
        order = "RT" if n % 2 else "TR"
        adsl.append({"USUBJID": str(n), "TRT01A": order[0], "TRT02A": order[1]})
        for period, factor in enumerate(own[:1] if n == 0 else own):
            # The limit of carry-over is 5% of the peak.
            before = {(1, 1): 5.5, (3, 1): 4.5}.get((n, period), 0)
            study.dose(str(n), 10, at=period * _WEEK)
            study.sample(str(n), _scaled(factor) | {0: before * factor}, period * _WEEK)
    # Twice the median Tmax is 2 h.
    ae: list[Record] = [
        {"USUBJID": name, "AETERM": "VOMITING", "AESTDTC": clock(hours)}
        for name, hours in (("2", 1.9), ("4", 2.1))
    ]
    plan = {"guideline": "ich-m13a", "comparison": [{"reference": "R", "parameters": ["CMAX", "CLST"]}]}
    found = study.run(plan, adsl=adsl, ae=ae).comparisons

    rt, tr = ([log(factors[n][1] / factors[n][0]) / 2 for n in range(first, 14, 2)] for first in (3, 4))
    pooled = sum((len(each) - 1) * variance(each) for each in (rt, tr)) / 9
    centre, half = mean(rt) - mean(tr), STUDENT_95[9] * sqrt(pooled * (1 / len(rt) + 1 / len(tr)))
    codes = ["CMAX", "CLST"]
    for name, wanted in {"ratio": centre, "lower": centre - half, "upper": centre + half}.items():
        yield numbers(name, codes, found[name], [100 * exp(wanted)] * 2)
    named = [sorted(set(re.findall(r"\d+", text))) == ["0", "1", "2"] for text in found["left_out"]]
    yield exactly("subjects 0, 1 and 2 are named as left out", codes, named, [True] * 2)


def ascending_doses() -> Iterator[Checks]:
    """Exposure follows dose to the power 0.8, a fed group lies off that line, and troughs level off."""
    study, troughs = SmallStudy(), {2: 5.0, 3: 9.0, 4: 10.0, 5: 10.0}
    for amount, fasting, power in ((10, "Y", 0.8), (30, "Y", 0.8), (100, "Y", 0.8), (30, "N", 1)):
        for n, scatter in enumerate((1, 1.2, 0.9)):
            study.dose(name := f"{amount}{fasting}{n}", amount, EXFAST=fasting)
            study.sample(name, _scaled(scatter * amount**power))
    for n, scatter in enumerate((0.99, 1, 1 / 0.99)):
        study.dose(name := f"daily{n}", 5, EXFAST="Y", EXDOSFRQ="QD")
        study.sample(name, _CURVE)
        for day, trough in troughs.items():
            study.dose(name, 5, at=24 * (day - 1), EXFAST="Y", EXDOSFRQ="QD")
            study.sample(name, {0: trough * (n + 1) * scatter ** (day % 2)}, 24 * (day - 1))
    result = study.run({})
    lines = result.proportionality
    yield fact("proportionality", "parameters", " ".join(lines["PPTESTCD"]), "CMAX AUCLST AUCIFO")
    for name, wanted in {"slope": 0.8, "subjects": 9, "upper_limit": 1 + log(1.25) / log(10)}.items():
        yield numbers(name, lines["PPTESTCD"].tolist(), lines[name], [wanted] * len(lines))
    days = result.troughs
    yield fact("troughs", "days", " ".join(f"{day:g}" for day in days["day"]), "2 3 4")
    ratios = [100 * 5 / (9 * 10 * 10) ** (1 / 3), 100 * 9 / 10, 100]
    yield numbers("ratio", ["day 2", "day 3", "day 4"], days["ratio"][:3], ratios, REML_TOLERANCE)


def report_tables(bench: Bench) -> Iterator[Checks]:
    """The population has peaks of 100, 200 and 400 in one group, and of 1000 and 1010 in the other."""
    import docx

    study, adsl = SmallStudy(), list[Record]()
    for n, factor in enumerate((1, 2, 4, 10, 10.1, 99)):
        study.dose(str(n), 10)
        study.sample(str(n), _scaled(factor))
        adsl.append({"USUBJID": str(n), "RENGRP": "Normal" if n < 3 else "Severe", "PKFL": "YN"[n == 5]})
    folder = bench.folder / "tables"
    plan = {"group_by": ["RENGRP"], "tables": {"only": ["parameters"]}}
    study.run(plan, adsl=adsl).write(folder, only=["pp"], tables=True)
    wanted = {
        "Normal": "3 3 233 153 65.5 200 78.5 200 100 400",
        "Severe": "2 2 1010 7.07 0.7 1000 0.7 1010 1000 1010",
    }
    in_word = [
        cell.text
        for table in docx.Document(str(folder / "tables.docx")).tables
        for row in table.rows
        for cell in row.cells
    ]
    (rtf,) = (folder / "tables").iterdir()
    in_rtf = re.findall(r"\\intbl(?:\\[a-z]+-?\d*)* ([^\\]*)\\cell", rtf.read_text(encoding="ascii"))
    for file, cells in (("tables.docx", in_word), ("RTF", in_rtf)):
        for group, row in wanted.items():
            first = next((n for n, text in enumerate(cells) if text.endswith(group)), len(cells))
            yield fact(f"{file} {group}", "the row of Cmax", " ".join(cells[first + 2 : first + 12]), row)
