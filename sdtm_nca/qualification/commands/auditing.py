"""The commands that audit results: verify, explain, check and compare."""

import hashlib
import json
import re
import tomllib
from collections.abc import Iterator
from math import isclose

import pandas as pd
import pyreadstat

from sdtm_nca.audit import verify
from sdtm_nca.cdisc import check_files
from sdtm_nca.crosscheck import compare
from sdtm_nca.pipeline import run
from sdtm_nca.qualification.checks import Checks, exactly, fact, same_members
from sdtm_nca.qualification.commands.bench import Bench, contents, read_back
from sdtm_nca.qualification.commands.submission import derived_pp

_SUBJECT, _ANALYTE = "EXAMPLE-01-2001", "EXAMPLAMINE"
_PRINTED = 1e-7  # `explain` prints 8 digits


def verification(bench: Bench) -> Iterator[Checks]:
    study, results = bench.copy(bench.study, "inputs"), bench.copy(bench.results, "outputs")
    manifest = json.loads((results / "manifest.json").read_bytes())
    recorded = manifest["outputs"] | {each["file"]: each["sha256"] for each in manifest["inputs"]}
    files = contents(study) | contents(results)
    del files["manifest.json"]
    yield same_members("manifest.json", "file", recorded, files)
    digests = (hashlib.sha256(content).hexdigest() for content in files.values())
    yield exactly("checksum in the manifest", list(files), map(recorded.get, files), digests)

    untouched = verify(results, [study])
    yield fact("untouched", "verifies without remark", untouched.passed and not untouched.messages, True)
    for folder in (study, results):
        for name, content in contents(folder).items():
            changed = bytearray(content)
            changed[len(changed) // 2] ^= 1
            (folder / name).write_bytes(changed)
            yield fact(f"one bit of {name} changed", "verifies", verify(results, [study]).passed, False)
            (folder / name).write_bytes(content)
    (results / "pp.xpt").unlink()
    ended = bench.command("verify", results)
    yield fact("pp.xpt deleted", "exit status", ended.status, 1)
    yield fact("pp.xpt deleted", "the message names the file", "pp.xpt" in ended.text, True)


def explanation(bench: Bench) -> Iterator[Checks]:
    """Clearance rests on the dose, every sample, the areas and the fit."""
    ended = bench.command("explain", bench.results, "--subject", _SUBJECT, "--parameter", "CLO")
    yield fact("explain", "exit status", ended.status, 0)
    pc, derived = read_back(bench.study / "pc.xpt"), derived_pp()
    samples = pc[pc.USUBJID.eq(_SUBJECT) & pc.PCTEST.eq(_ANALYTE)]
    rows = [set(line.split()) for line in ended.text.splitlines()]
    for time, result in zip(samples.PCDTC, samples.PCSTRESC, strict=True):
        yield fact(f"sample of {time}", "is shown", any({time, result} <= row for row in rows), True)

    values = derived[derived.USUBJID.eq(_SUBJECT) & derived.PPCAT.eq(_ANALYTE)].set_index("PPTESTCD").PPSTRESN
    results = [float(text) for text in re.findall(r"= (\d+\.?\d*)$", ended.text, re.MULTILINE)]
    for code in ("AUCLST", "CLST", "LAMZ", "AUCIFO", "CLO"):
        shown = any(isclose(result, values[code], rel_tol=_PRINTED) for result in results)
        yield fact(f"{code} of {values[code]:.8g}", "is the result of a step", shown, True)


# What `check` must report when the first record of a parameter takes these values.
_FAULTS: dict[str, tuple[str, dict[str, str | float]]] = {
    "negative-value": ("LAMZHL", {"PPSTRESN": -3, "PPSTRESC": "-3", "PPORRES": "-3"}),
    "auc-infinity-under-last": ("AUCIFO", {"PPSTRESN": 1, "PPSTRESC": "1", "PPORRES": "1"}),
    "results-differ": ("CMAX", {"PPSTRESN": 1}),
    "unit-wrong-kind": ("CMAX", {"PPSTRESU": "h"}),
    "code-and-name-differ": ("TMAX", {"PPTEST": "Max Conc"}),
    "duplicate-sequence": ("TMAX", {"PPSEQ": 1}),
}


def check(bench: Bench) -> Iterator[Checks]:
    yield fact(
        "the example", "exit status", bench.command("check", bench.results, "--study", bench.study).status, 0
    )
    sound = read_back(bench.results / "pp.xpt")
    of_sound = {finding.code for finding in check_files(bench.results / "pp.xpt").findings}
    for code, (parameter, values) in _FAULTS.items():
        spoiled, path = sound.copy(), bench.folder / code / "pp.xpt"
        for name, value in values.items():
            spoiled.loc[list(sound.PPTESTCD).index(parameter), name] = value
        path.parent.mkdir()
        write_pp(spoiled, str(path))
        found = {finding.code for finding in check_files(path).findings}
        yield fact(code, "is reported for the fault, and only then", code in found - of_sound, True)
        yield fact(code, "exit status", bench.command("check", path).status, 1)


def write_pp(records: pd.DataFrame, path: str) -> None:
    """By another writer than the product's, as a CRO's file would be."""
    pyreadstat.write_xport(records, path, table_name="PP", file_format_version=5)


def comparison(bench: Bench) -> Iterator[Checks]:
    theirs = derived_pp().dropna()
    theirs = theirs[theirs.PPTESTCD.isin(["CMAX", "AUCLST", "LAMZHL", "CLO"])].reset_index(drop=True)
    theirs["PPSTRESN"] = [float(f"{value:.4g}") for value in theirs.PPSTRESN]

    found = compare(bench.results, theirs)
    yield fact("rounded to 4 figures", "agrees", found.agrees, True)
    yield fact("rounded to 4 figures", "matches", list(found.values.status).count("match"), len(theirs))

    found = compare(run(bench.study, {"auc_method": "linear-log-down"}), theirs)
    yield fact("other trapezoids", "agrees", found.agrees, False)
    yield fact("other trapezoids", "plan lines", tomllib.loads(found.plan_lines), {"auc_method": "linear"})

    theirs.loc[list(theirs.PPTESTCD).index("CMAX"), "PPSTRESN"] = 123.4
    theirs.to_csv(bench.folder / "altered.csv", index=False)
    values = compare(bench.results, bench.folder / "altered.csv").values
    differing = values[values.status == "differs"][["PPTESTCD", "theirs", "cause"]].to_numpy().tolist()
    yield fact("one value altered", "differences", differing, [["CMAX", 123.4, "unexplained"]])
