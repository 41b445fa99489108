"""`compare`, against results that did not come from the product."""

import tomllib
from collections.abc import Iterator

from sdtm_nca.crosscheck import compare
from sdtm_nca.pipeline import run
from sdtm_nca.qualification.checks import Checks, fact
from sdtm_nca.qualification.commands.bench import Bench
from sdtm_nca.qualification.commands.submission import derived_pp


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
