"""The manifest, `verify` and `explain`, on the example's results."""

import hashlib
import json
import re
from collections.abc import Iterator
from math import isclose

from sdtm_nca.audit import verify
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
