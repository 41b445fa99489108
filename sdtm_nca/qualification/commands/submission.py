"""The example's datasets, read back from their files."""

from collections.abc import Iterator

import pandas as pd
from lxml import etree

from sdtm_nca.qualification.checks import Checks, exactly, fact, numbers, same_members, tables
from sdtm_nca.qualification.commands.bench import Bench, read_back
from sdtm_nca.resources import data_folder

_KEYS = ["USUBJID", "PPCAT", "PPRFTDTC", "PPTESTCD"]
_ODM = "{http://www.cdisc.org/ns/odm/v1.3}"


def derived_pp() -> pd.DataFrame:
    """What validation/scripts/derive_example.py worked out."""
    table = pd.read_csv(data_folder("validation") / "example_pp.csv", encoding="utf-8")
    return table.fillna({"PPSTRESU": ""})


def example_values(bench: Bench) -> Iterator[Checks]:
    ours, theirs = read_back(bench.results / "pp.xpt").set_index(_KEYS), derived_pp().set_index(_KEYS)
    yield same_members("pp.xpt", "record", ours.index, theirs.index)
    yield fact("pp.xpt", "records", len(ours), len(theirs))
    for code, expected in theirs[theirs.index.isin(ours.index)].groupby("PPTESTCD"):
        found, items = ours.loc[expected.index], [" ".join(key[:3]) for key in expected.index]
        yield numbers(str(code), items, found.PPSTRESN, expected.PPSTRESN)
        as_text = [float(text or "nan") for text in found.PPSTRESC]
        yield numbers(f"{code} as text", items, as_text, expected.PPSTRESN)
        yield exactly(f"unit of {code}", items, found.PPSTRESU, expected.PPSTRESU)
        explained = (found.PPSTAT == "NOT DONE") & (found.PPREASND != "")
        yield exactly(f"{code} is not done, with a reason", items, explained, expected.PPSTRESN.isna())


def related_datasets(bench: Bench) -> Iterator[Checks]:
    pp, pc = read_back(bench.results / "pp.xpt"), read_back(bench.study / "pc.xpt")
    adpp = read_back(bench.results / "adam" / "adpp.xpt").rename(columns={"SRCSEQ": "PPSEQ"})
    adpp = pp[["USUBJID", "PPSEQ"]].merge(adpp, "left")
    yield from tables(
        adpp, pp.set_index(_KEYS)[["PPSTRESN"]].rename(columns={"PPSTRESN": "AVAL"}), "adpp.xpt"
    )

    adnca = read_back(bench.results / "adam" / "adnca.xpt").merge(
        pc, on=["USUBJID", "PCSEQ"], suffixes=("_", "")
    )
    measured = adnca[adnca.PCSTRESN.notna()].set_index(["USUBJID", "PCSEQ"])
    yield fact("adnca.xpt", "has measured samples", len(measured) > 0, True)
    yield from tables(measured, measured[["PCSTRESN"]].rename(columns={"PCSTRESN": "AVAL"}), "adnca.xpt")

    # The highest of the samples that RELREC ties to a profile is its Cmax.
    relrec = read_back(bench.results / "relrec.xpt")
    samples = relrec[relrec.RDOMAIN == "PC"].assign(PCSEQ=lambda rows: rows.IDVARVAL.astype(float))
    highest = samples.merge(pc, on=["USUBJID", "PCSEQ"]).groupby(["USUBJID", "RELID"]).PCSTRESN.max()
    groups = relrec[relrec.RDOMAIN == "PP"].join(highest.rename("highest"), on=["USUBJID", "RELID"])
    peaks = pp[pp.PPTESTCD == "CMAX"].merge(
        groups, "left", left_on=["USUBJID", "PPGRPID"], right_on=["USUBJID", "IDVARVAL"]
    )
    yield numbers(
        "highest related sample", list(peaks.USUBJID + " " + peaks.PPGRPID), peaks.highest, peaks.PPSTRESN
    )


def define_xml(bench: Bench) -> Iterator[Checks]:
    for folder in (bench.results, bench.results / "adam"):
        document = etree.fromstring((folder / "define.xml").read_bytes())
        names = {item.get("OID"): item.get("Name") for item in document.iter(f"{_ODM}ItemDef")}
        described = {
            f"{group.get('Name')}.xpt".lower(): [
                names[ref.get("ItemOID")] for ref in group.iter(f"{_ODM}ItemRef")
            ]
            for group in document.iter(f"{_ODM}ItemGroupDef")
        }
        yield same_members("define.xml", "dataset", described, (path.name for path in folder.glob("*.xpt")))
        for name, variables in described.items():
            yield fact(name, "variables in define.xml", variables, list(read_back(folder / name).columns))
