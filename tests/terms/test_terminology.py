import openpyxl
import pytest
import xlwt

from sdtm_nca.messages import InputError
from sdtm_nca.terms import Standard, read_terminology, shipped_terminology
from tests.public_data import public

HEADER = ["Code", "Codelist Code", "Codelist Extensible (Yes/No)", "Codelist Name", "CDISC Submission Value"]
RELEASE = [
    [*HEADER, "CDISC Synonym(s)", "CDISC Definition", "NCI Preferred Term"],
    ["C85839", "", "Yes", "PK Parameters Code", "PKPARMCD", "", "Codes.", ""],
    ["C1", "C85839", "", "PK Parameters Code", "NEWONE", "", '"Opens a quote, in \N{MICRO SIGN}g', ""],
    ["C85493", "", "Yes", "PK Parameters", "PKPARM", "", "Names.", ""],
    ["C1", "C85493", "", "PK Parameters", "A New One", "", "", ""],
    ["C2", "C78734", "", "Specimen Type", "BLOOD", "", "", ""],
    ["C3", "C66742", "", "No Yes Response", "NA", "", "", ""],
]
TEXT = "".join("\t".join(row) + "\r\n" for row in RELEASE)


def as_xlsx(path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("SDTM Terminology")
    for row in RELEASE:
        sheet.append(row)
    book.save(path)


def as_xls(path):
    book = xlwt.Workbook()
    book.add_sheet("ReadMe")
    sheet = book.add_sheet("SDTM Terminology")
    for number, row in enumerate(RELEASE):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(str(path))


FORMS = {
    "utf-8.txt": lambda path: path.write_bytes(TEXT.encode()),
    "windows.txt": lambda path: path.write_bytes(TEXT.encode("cp1252")),
    "wide.txt": lambda path: path.write_bytes(TEXT.encode("utf-16")),
    "book.xlsx": as_xlsx,
    "book.xls": as_xls,
}


@pytest.mark.parametrize("name", FORMS)
def test_a_release_is_read_in_each_form_that_nci_publishes(tmp_path, name):
    FORMS[name](tmp_path / name)
    terminology = read_terminology(tmp_path / name, Standard.SDTM)
    assert terminology.parameter_names() == {"NEWONE": "A New One"}
    specimens = terminology.codelists["SPECTYPE"]
    assert (specimens.terms, specimens.release) == ({"BLOOD": "C2"}, name)
    assert terminology.codelists["PKUNIT"] == shipped_terminology(Standard.SDTM).codelists["PKUNIT"]


def test_the_published_csv_gives_the_shipped_terms():
    read = read_terminology(public("cdisc/terminology-2026-03-27.csv"), Standard.SEND).codelists
    shipped = shipped_terminology(Standard.SEND).codelists
    assert {name: read[name].terms for name in read} == {name: shipped[name].terms for name in shipped}


def test_a_codelist_that_is_shipped_in_part_is_whole_in_a_release(tmp_path):
    (tmp_path / "release.txt").write_bytes(TEXT.encode() + b"C4\tC71620\t\tUnit\tTABLET\t\t\t\n")
    assert not shipped_terminology(Standard.SDTM).codelists["UNIT"].is_whole
    assert read_terminology(tmp_path / "release.txt", Standard.SDTM).codelists["UNIT"].is_whole


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "file-empty"),
        (b"USUBJID,PCSEQ\nA,1\n", "terminology-unreadable"),
        (b"PK\x03\x04 cut off", "terminology-unreadable"),
        (b"\xd0\xcf\x11\xe0 cut off", "terminology-unreadable"),
        (b'codelist_code,code,submission_value\nC1,"C2', "terminology-unreadable"),
        (TEXT.encode() + b"C4\tC85839", "terminology-unreadable"),
        ("\t".join(HEADER).encode(), "terminology-incomplete"),
    ],
    ids=["empty", "a dataset", "cut xlsx", "cut xls", "open quote", "cut text", "no terms"],
)
def test_what_is_no_release_is_refused(tmp_path, content, code):
    (tmp_path / "release.txt").write_bytes(content)
    with pytest.raises(InputError, match=f"{code}  release.txt"):
        read_terminology(tmp_path / "release.txt", Standard.SDTM)
