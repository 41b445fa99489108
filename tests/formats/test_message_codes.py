"""Each message on reading a file or a plan, or on writing a folder, is provoked once."""

import gzip
import json
import math
import re
from datetime import date, datetime
from pathlib import Path
from unittest import mock

import filelock
import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca import archive, formats, plan
from sdtm_nca.formats import JsonColumn, dataset_json_bytes, write_folder, write_new_file, xpt_bytes
from sdtm_nca.messages import InputError
from sdtm_nca.plan import read_plan
from tests.audit.awkward_study import rewrite
from tests.formats.sample_files import CSV, LAYOUT, delimited, edited, read, sample_rows, workbook
from tests.given_codes import given_codes
from tests.small_studies import dose, run

PAGE = (Path(__file__).parents[2] / "docs" / "file-formats.md").read_text("utf-8")
SEVERITIES = dict(re.findall(r"^\| `([a-z-]+)` \| (assumption|warning|error) \|", PAGE, re.MULTILINE))


def file(content, name="pc.csv", **options):
    return lambda folder: read(folder, content, name, **options).messages


def sheet(name, *cells, edit=None):
    content = workbook(PC=[["USUBJID", name], *(["A", cell] for cell in cells)])
    return file(edited(content, *edit) if edit else content, "pc.xlsx")


def frame(**columns):
    return lambda _: formats.table_from_frame(pd.DataFrame(columns), LAYOUT, "PC").messages


def transport(label="", **columns):
    return xpt_bytes(pd.DataFrame(columns), name="PC", label=label, variable_labels={})


def plan_file(text):
    def provoke(folder):
        (folder / "nca.toml").write_text(text, encoding="utf-8")
        read_plan(folder / "nca.toml")

    return provoke


def folder_with(*names, mode=0o644):
    """Writes pp.xpt again, into a folder that holds these files."""

    def provoke(folder):
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).touch(mode)
        write_folder(folder, {"pp.xpt": b""}, owned=lambda: ["pp.xpt"])

    return provoke


def name_of_a_device(folder):
    with mock.patch("sdtm_nca.formats.paths._ON_WINDOWS", True):
        write_folder(folder / "con", {})


def locked_folder(folder):
    with filelock.FileLock(folder / ".sdtm-nca-lock"):
        write_folder(folder, {})


def after_a_run(change):
    def provoke(folder):
        run().write(folder, only=["adnca"])
        (change(folder) or run()).write(folder, only=["adnca"])

    return provoke


def huge_file(folder):
    with (folder / "pc.csv").open("wb") as sparse:
        sparse.truncate(2_000_000_001)
    try:
        formats.read_table(folder / "pc.csv", LAYOUT)
    finally:
        (folder / "pc.csv").unlink()


def append_to(path):
    path.write_bytes(path.read_bytes() + b"\n")


PROVOKED = {
    "cell-error": file(delimited(EXDOSE=["#DIV/0!"])),
    "column-without-name": file(",USUBJID\n1,A\n"),
    "csv-quotes": file('USUBJID,PCSEQ\n"A,1\n'),
    "date-order-ambiguous": file(delimited(PCDTC=["05/01/2001"])),
    "date-order-inferred": file(delimited(PCDTC=["14/01/2001"])),
    "date-order-mixed": file(delimited(PCDTC=["14/01/2001", "01/14/2001"])),
    "date-setting-conflict": file(delimited(PCDTC=["14/01/2001"]), date_order="month-first"),
    "dates-half-converted": sheet("PCDTC", date(2001, 5, 1), "14/01/2001"),
    "decimal-ambiguous": file(delimited(EXDOSE=["1,234"])),
    "decimal-comma": file(delimited(EXDOSE=["0,5"])),
    "decimal-marks-mixed": file(delimited(EXDOSE=["0,5", "0.5"])),
    "decimal-setting-conflict": file(delimited(EXDOSE=["1.234", "0.5"]), decimal="comma"),
    "duplicate-variable": file("USUBJID,usubjid\nA,B\n"),
    "encoding-assumed": file(CSV.encode("cp1252")),
    "excel-serial-dates": file(delimited(PCDTC=["36896"])),
    "file-cut-off": file(transport(A=[1.0])[:-1], "pc.xpt"),
    "file-damaged": file(workbook(PC=sample_rows())[:-100], "pc.xlsx"),
    "file-empty": file(""),
    "file-missing": lambda folder: formats.data_files_in(folder / "absent"),
    "file-too-large": huge_file,
    "file-unknown-format": file(CSV, "pc.doc"),
    "file-unreadable": lambda folder: formats.read_table(folder / "absent.csv", LAYOUT),
    "file-wrong-format": file(gzip.compress(CSV.encode())),
    "formula-read-as-missing": sheet("REMARK", "=A2"),
    "formula-results-zero": sheet("EXDOSE", "=2*3", edit=(rb"<v ?/>|<v></v>", b"<v>0</v>")),
    "formula-without-result": sheet("EXDOSE", "=2*3"),
    "header-repeated": file("USUBJID,PCSEQ\nA,1\nUSUBJID,PCSEQ\n"),
    "identifier-rounded": file("USUBJID,PCSEQ\n1.00234E+11,1\n"),
    "json-value": lambda _: dataset_json_bytes(
        pd.DataFrame({"A": [math.inf]}), [JsonColumn("", "A", "", "float")], oid="", name="PP", label=""
    ),
    "label-row": file("USUBJID,EXDOSE\n,(mg)\nA,1\n"),
    "merge-hides-value": sheet(
        "EXDOSE",
        1,
        2,
        edit=(b"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="B2:B3"/></mergeCells>'),
    ),
    "midnight-as-date": frame(PCDTC=[datetime(2001, 1, 5)]),
    "missing-value-text": file(delimited(PCSTAT=["NA"])),
    "no-final-line-break": file("USUBJID,EXDOSE\nA,10"),
    "not-a-number": file(delimited(EXDOSE=["ten"])),
    "output-busy": locked_folder,
    "output-exists": lambda folder: write_new_file(folder, b""),
    "output-folder-in-use": folder_with("notes.txt"),
    "output-name": name_of_a_device,
    "output-not-a-folder": lambda folder: (folder / "file").touch() or write_folder(folder / "file", {}),
    "output-not-restored": folder_with("pp.xpt", ".sdtm-nca-staging/ready/pp.xpt"),
    "output-not-written": lambda folder: write_new_file(folder / "absent" / "nca.toml", b""),
    "output-open": folder_with("pp.xpt", "~$pp.xpt"),
    "output-read-only": folder_with("pp.xpt", mode=0o444),
    "record-count-wrong": file(
        json.dumps({"columns": [{"name": "A"}], "records": 2, "rows": [[1]]}), "pc.json"
    ),
    "row-not-a-record": file(CSV + "BLQ = below the limit\n"),
    "row-ragged": file("USUBJID,EXDOSE\nA,2,5\n"),
    "rows-uneven": file(CSV.replace(",\n", "\n")),
    "sas-dates-assumed": file(transport(PCDTC=[14980.0]), "pc.xpt"),
    "sheet-ambiguous": file(workbook(A=sample_rows(), B=sample_rows()), "pc.xlsx"),
    "sheet-chosen": file(workbook(Notes=[["Read me"]], Data=sample_rows()), "pc.xlsx"),
    "sheet-missing": file(workbook(PC=sample_rows()), "pc.xlsx", sheet="EX"),
    "sheet-range-too-large": sheet(
        "EXDOSE", 1, edit=(b"</sheetData>", b'<row r="9000"><c r="XFD9000"><v>1</v></c></row></sheetData>')
    ),
    "thousands-separator": file(delimited(EXDOSE=["1,234", "1,177.32"])),
    "thousands-separator-unsure": file(delimited(EXDOSE=["1,234", "0.5"])),
    "two-digit-year": file(delimited(PCDTC=["05JAN01"])),
    "xpt-blank-record": lambda _: transport(A=["x", ""]),
    "xpt-label": lambda _: transport("x" * 41, A=[1]),
    "xpt-name": lambda _: transport(NINECHARS=[1]),
    "xpt-number": lambda _: transport(A=[math.inf]),
    "xpt-several-datasets": file(transport(A=[1]) + transport(A=[1])[240:], "pc.xpt"),
    "xpt-text": lambda _: transport(A=["µg"]),
    "zero-restored": frame(EXDOSE=[16.0**-65]),
}
OF_PLANS_AND_RESULTS = {
    "plan-key": plan_file("auc_metod = 1"),
    "plan-syntax": plan_file("convention = pkr"),
    "plan-too-large": plan_file("a." * 30 + "a = 1"),
    "plan-unreadable": lambda folder: read_plan(folder / "absent.toml"),
    "plan-value": plan_file("tau = -1"),
    "manifest-changed": lambda folder: (folder / "manifest.json").touch() or archive.read_manifest(folder),
    "manifest-missing": archive.read_manifest,
    "manifest-too-new": after_a_run(lambda folder: rewrite(folder, format=99)),
    "output-edited": after_a_run(lambda folder: append_to(folder / "adam" / "adnca.xpt")),
    "output-holds-input": after_a_run(lambda folder: sdtm_nca.run(folder / "adam" / "adnca.xpt")),
    "output-of-other-data": after_a_run(lambda _: run(ex=dose(EXDOSE=20))),
    "output-unknown": lambda folder: run().write(folder, only=["nothing"]),
}


@pytest.mark.parametrize("code", PROVOKED | OF_PLANS_AND_RESULTS)
def test_the_message_is_given_with_the_severity_that_the_manual_states(tmp_path, code):
    try:
        messages = (PROVOKED | OF_PLANS_AND_RESULTS)[code](tmp_path) or ()
    except InputError as error:
        messages = [error.message]
    assert (code, SEVERITIES.get(code, "error")) in [(each.code, each.severity) for each in messages]


def test_every_code_in_the_source_is_provoked_and_the_page_lists_exactly_those_of_formats():
    assert set(PROVOKED) == given_codes(formats) == set(SEVERITIES)
    assert given_codes(plan) | given_codes(archive) <= {*PROVOKED, *OF_PLANS_AND_RESULTS}
