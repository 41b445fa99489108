"""A small submission in which the check finds nothing, for tests to spoil in one way each."""

import math
from dataclasses import replace

import pandas as pd

from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.formats import Column
from sdtm_nca.terms import Guide, parameters

SDTM, SEND = Guide.SDTMIG_3_4, Guide.SENDIG_3_1

RESULTS = {
    "CMAX": ("120.5", "ng/mL"),
    "CMAXD": ("1.205", "ng/mL/mg"),
    "TMAX": ("2", "h"),
    "TLST": ("24", "h"),
    "AUCLST": ("1012", "h*ng/mL"),
    "AUCLSTD": ("10.12", "h*ng/mL/mg"),
    "AUCIFO": ("1104", "h*ng/mL"),
    "LAMZ": ("0.1234", "/h"),
    "LAMZHL": ("5.617", "h"),
    "R2": ("0.9912", ""),
    "CLFO": ("90.58", "L/h"),
    "AUCINT": ("800.1", "h*ng/mL"),
    "VZFO": ("", ""),
}
DM = pd.DataFrame({"USUBJID": ["A", "B"]})
PC = pd.DataFrame({"USUBJID": ["A", "A", "B"], "PCSEQ": [1.0, 2.0, 1.0], "PCSTRESU": "ng/mL"})
EX = pd.DataFrame({"USUBJID": ["A", "B"], "EXROUTE": "ORAL", "EXSTDTC": "2024-03-01T08:00"})


def row(code):
    """The position of subject A's record."""
    return list(RESULTS).index(code)


def result(text):
    return {"PPORRES": text, "PPSTRESC": text, "PPSTRESN": float(text or math.nan)}


def pp_records():
    return [
        {
            "STUDYID": "S1",
            "DOMAIN": "PP",
            "USUBJID": subject,
            "PPSEQ": number,
            "PPGRPID": group,
            "PPTESTCD": code,
            "PPTEST": parameters()[code].name,
            "PPCAT": "DRUG",
            **result(text),
            "PPORRESU": unit,
            "PPSTRESU": unit,
            "PPSTAT": "" if text else "NOT DONE",
            "PPREASND": "" if text else "No terminal phase",
            "PPSPEC": "PLASMA",
            "PPTPTREF": "DAY 1 DOSE",
            "PPRFTDTC": "2024-03-01T08:00",
            "PPSTINT": "PT0H" if code == "AUCINT" else "",
            "PPENINT": "PT12H" if code == "AUCINT" else "",
        }
        for group, subject in (("1", "A"), ("2", "B"))
        for number, (code, (text, unit)) in enumerate(RESULTS.items(), start=1)
    ]


def dataset(name, guide, records):
    return Dataset.of(name, guide, dict(pd.DataFrame(records).items()))


def pp(guide=SDTM, **changes):
    """Each change is a parameter's code, and new values for subject A's record of it."""
    records = pp_records()
    for code, values in changes.items():
        records[row(code)] |= values
    return dataset("PP", guide, records)


def supppp(guide=SDTM, **changes):
    link = {"STUDYID": "S1", "RDOMAIN": "PP", "USUBJID": "A", "IDVAR": "PPSEQ", "IDVARVAL": "7"}
    flag = {"QNAM": "ACCFL", "QLABEL": "Acceptance Flag", "QVAL": "Span under 2", "QORIG": "Derived"}
    return dataset("SUPPPP", guide, [link | flag | changes])


def relrec(guide=SDTM, **changes):
    relation = {"STUDYID": "S1", "USUBJID": "A", "RELID": "1"}
    links = [
        {"RDOMAIN": "PC", "IDVAR": "PCSEQ", "IDVARVAL": "2"} | changes,
        {"RDOMAIN": "PP", "IDVAR": "PPGRPID", "IDVARVAL": "1"},
    ]
    return dataset("RELREC", guide, [relation | link for link in links])


def pooldef(guide=SEND):
    return Dataset.of("POOLDEF", guide, {"STUDYID": "S1", "POOLID": "P1", "USUBJID": ["A", "B"]})


def adpp(**changes):
    source = pp().frame
    renamed = {
        "PARAMCD": "PPTESTCD",
        "PARAM": "PPTEST",
        "PPTESTCD": "PPTESTCD",
        "AVAL": "PPSTRESN",
        "AVALU": "PPSTRESU",
    }
    renamed |= {"PARCAT1": "PPCAT", "SRCSEQ": "PPSEQ", "STUDYID": "STUDYID", "USUBJID": "USUBJID"}
    columns = {name: source[old] for name, old in renamed.items()}
    return Dataset.of("ADPP", Guide.ADAMIG_1_3, columns | {"SRCDOM": "PP", "TRTA": "Tablet"} | changes)


def adnca(**changes):
    """Dosed on 1 March 2024, which is day 23,436 of SAS, at 08:00."""
    columns = {"STUDYID": "S1", "USUBJID": "A", "ASEQ": [1, 2, 3], "PARAMCD": "DRUG", "PARAM": "The drug"}
    columns |= {"PCRFTDT": 23436, "PCRFTTM": 28800, "PCRFTDTM": 23436 * 86400 + 28800}
    columns |= {"TRTA": "Tablet", "AVAL": [math.nan, 0.1 + 0.2, 1e-7], "ARRLT": [-0.25, 1, 2]}
    return Dataset.of("ADNCA", Guide.ADAMIG_1_3, columns | changes)


def with_frame(original, change):
    """With whatever the change leaves, be it against the guide."""
    frame = change(original.frame)
    columns = {
        name: cells.to_numpy(float) if cells.dtype.kind in "fiu" else Column.of(name, cells)
        for name, cells in frame.items()
    }
    return replace(original, columns=columns)


def write(folder, datasets, suffixes=(".xpt",)):
    folder.mkdir(exist_ok=True)
    for one in datasets:
        for suffix in suffixes:
            (folder / f"{one.name.lower()}{suffix}").write_bytes(
                one.xpt() if suffix == ".xpt" else one.json()
            )
    return folder
