"""Data as they arrive: a laboratory's sheet, and a second transfer."""

from collections.abc import Iterator

import pandas as pd

from sdtm_nca.qualification.checks import Checks, fact, numbers
from sdtm_nca.qualification.closed_forms.shape import LITRES, Shape
from sdtm_nca.qualification.closed_forms.studies import SmallStudy
from sdtm_nca.qualification.commands.bench import Bench, contents

_SHAPE = Shape(peak=80, peak_time=2, rate=0.11)
_SUBJECTS = {"KX11": (1, 5, 1), "KX12": (1, 5, 0), "KX21": (2, 20, 3)}  # cohort, dose, times the curve


def lab_sheet(bench: Bench) -> Iterator[Checks]:
    sheet, plan, out = (bench.folder / name for name in ("lab.csv", "lab.toml", "interim"))
    lines = ["Preliminary results,,,,", "Subject,Cohort,Dose (mg),Time (h),Result (ng/mL)"]
    for name, (cohort, dose, factor) in _SUBJECTS.items():
        lines += [
            f"{name},{cohort},{dose},{t},{factor * c or 'BLQ<0.1'}" for t, c in _SHAPE.samples().items()
        ]
    sheet.write_text("\n".join(lines) + "\n", encoding="utf-8")
    yield fact("init", "exit status", bench.command("init", sheet, "--out", plan).status, 0)
    plan.write_text('auc_method = "linear-log-down"\n' + plan.read_text(encoding="utf-8"), encoding="utf-8")
    ended = bench.command("run", sheet, "--plan", plan, "--out", out, "--aliases")
    yield fact("run", "exit status", ended.status, 0)

    found = pd.read_csv(out / "parameters.csv").groupby("PPTESTCD")["value"].agg(list)
    cohorts, treated = ["cohort 1", "cohort 2"], [each[1:] for each in _SUBJECTS.values() if each[2]]
    yield numbers("CMAX", cohorts, found["CMAX"], [factor * _SHAPE.peak for _, factor in treated])
    clearances = [LITRES * dose / (factor * _SHAPE.area()) for dose, factor in treated]
    yield numbers("CLFO", cohorts, found["CLFO"], clearances)
    files = contents(out)
    naming = [
        name for name, content in files.items() if name.endswith(("csv", "json", "toml")) and b"KX" in content
    ]
    yield fact("aliases", "files that name a subject", naming, [])
    yield fact("outputs", "datasets", [name for name in files if name.endswith((".xpt", ".xml"))], [])


def differences(bench: Bench) -> Iterator[Checks]:
    for name, subjects, peak, dose in (("transfer-1", "12", _SHAPE.peak, 5), ("transfer-2", "21", 90, 6)):
        study = SmallStudy()
        for subject in subjects:
            study.dose(subject, dose if subject == "2" else 5)
            study.sample(subject, _SHAPE.samples() | ({_SHAPE.peak_time: peak} if subject == "1" else {}))
        study.run({}).write(bench.folder / name, only=["parameters", "records"])
    ended = bench.command("diff", "transfer-1", "transfer-2", "--out", "changes.xlsx")
    yield fact("diff", "exit status", ended.status, 1)
    book = pd.read_excel(bench.folder / "changes.xlsx", None, dtype=str)
    yield fact("diff", "kinds of change", book["Changes"]["Kind"].tolist(), ["numbering", "record", "record"])
    values = book["Values"].dropna(subset="New")
    for subject, cause in (("1", "PCSTRESN from 80 to 90"), ("2", "EXDOSE from 5 to 6")):
        causes = set(values["Cause"][values["Subject"] == subject])
        yield fact(f"subject {subject}", "causes", [each.endswith(cause) for each in causes], [True])
