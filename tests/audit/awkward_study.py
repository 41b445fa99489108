"""A small study with what is hard to store: names beyond ASCII, urine, a pool, an override, a warning."""

import hashlib
import json

import pandas as pd

from tests.small_studies import clock, collections, dose, samples

SUBJECT = "=Müller-李"
PLAN = {
    "convention": "winnonlin",
    "partial_areas": [[0, 6], [2, 12]],
    "override": [
        {"subject": SUBJECT, "specimen": "PLASMA", "exclude_from_lambda_z": [12], "reason": "Hämolyse"}
    ],
}


def write_study(folder):
    pc = samples(subject=SUBJECT) + collections([(0, 4, 900, 210), (4, 12, 260, 150)], SUBJECT)
    pc[3]["PCDTC"] = clock(5.5)
    ex = dose(SUBJECT, EXLOT="a") + dose(SUBJECT, EXLOT="b")  # two doses, and not one recorded twice
    dm = [{"USUBJID": SUBJECT, "SETCD": "1", "BRTHDTC": "1961-02-03"}]
    for time, values in {1: (8, 10), 2: (15, 25), 4: (5, "BLQ")}.items():
        for n, conc in enumerate(values):
            pc += samples([conc], [time], f"R{time}{n}")
            ex += dose(f"R{time}{n}")
            dm += [{"USUBJID": f"R{time}{n}", "SETCD": "2"}]
    folder.mkdir()
    for name, records in {"pc": pc, "ex": ex, "dm": dm}.items():
        frame = pd.DataFrame(records)
        if name != "dm":
            frame[f"{name.upper()}SEQ"] = frame.groupby("USUBJID").cumcount() + 1
        frame.to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")
    return folder


def rewrite(folder, files=(), **keys):
    """As another release might have written the folder: other files or keys, with sound checksums."""
    manifest = json.loads((folder / "manifest.json").read_bytes()) | keys
    del manifest["manifest_sha256"]
    for name, content in dict(files).items():
        (folder / name).write_bytes(content)
        manifest["outputs"][name] = hashlib.sha256(content).hexdigest()
    body = json.dumps(manifest, indent=2)[:-2] + ",\n"
    seal = f'  "manifest_sha256": "{hashlib.sha256(body.encode()).hexdigest()}"\n}}\n'
    (folder / "manifest.json").write_bytes((body + seal).encode())


def with_another_cmax(folder):
    content = (folder / "parameters.csv").read_bytes()
    assert b",90.5096679" in content
    return {"parameters.csv": content.replace(b",90.5096679", b",90.5096689", 1)}
