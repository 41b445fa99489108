import codecs
import csv
import io
import random

import pandas as pd
import pytest

from sdtm_nca.formats import Layout, read_table
from sdtm_nca.messages import InputError
from tests.formats.sample_files import CSV, LAYOUT, assert_is_sample, codes, delimited, read, refusal
from tests.public_data import public

LINES = CSV.splitlines(keepends=True)
EUROPEAN = CSV.replace(",", ";").replace(".", ",")
LABELS = "Study Identifier,Subject,Sequence Number,Result,Numeric Result,Units,Date/Time,Status\n"


def with_line(index, line):
    return "".join([*LINES[:index], line, *LINES[index:]])


def all_quoted(delimiter=","):
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(csv.reader(LINES))
    return text.getvalue().replace('","', f'"{delimiter}"')


SPELLINGS = {
    "plain": (CSV, []),
    "CRLF": (CSV.replace("\n", "\r\n"), []),
    "CR": (CSV.replace("\n", "\r"), []),
    "CRLF converted twice": (CSV.replace("\n", "\r\r\n"), []),
    "DOS end mark": (CSV + "\x1a", []),
    "no final line break": (CSV[:-1], []),
    "BOM": (CSV.encode("utf-8-sig"), []),
    "UTF-16 tabs": (CSV.replace(",", "\t").encode("utf-16"), []),
    "UTF-32": (CSV.encode("utf-32"), []),
    "Windows-1252": (CSV.encode("cp1252"), ["encoding-assumed"]),
    "semicolons": (CSV.replace(",", ";"), []),
    "bars": (CSV.replace(",", "|"), []),
    "sep line": ("sep=;\n" + EUROPEAN, ["decimal-comma"]),
    "thousands": (EUROPEAN.replace("1234,", "1.234,"), ["decimal-comma"]),
    "quoted": (all_quoted(), []),
    "quoted and lined up": (all_quoted(" , "), []),
    "quoted between spaces": (all_quoted(" "), []),
    "spaces": (CSV.replace(",", " , "), []),
    "non-breaking spaces": (CSV.replace(",", "\xa0,"), []),
    "full-width digits": (CSV.replace("12.5", "\uff11\uff12\uff0e\uff15"), []),
    "lower-case names": (LINES[0].lower() + "".join(LINES[1:]), []),
    "title rows": ("Listing 16.2; PK, by USUBJID\nSTUDYID,S1\n\n" + CSV, []),
    "labels above": (LABELS + CSV, []),
    "labels below": (with_line(1, LABELS), ["label-row"]),
    "units below": (with_line(1, ",,-,,(ug/mL),,yyyy-mm-dd,\n"), ["label-row"]),
    "dashes below": (with_line(1, ",,-,,-,,,\n"), []),
    "empty rows": (with_line(2, "\n,,,,,,,\n  \n") + "\n\n", []),
    "empty columns": ("".join(f",{line[:-1]},,\n" for line in LINES), []),
    "delimiter after each record": (LINES[0] + "".join(f"{line[:-1]},\n" for line in LINES[1:]), []),
    "row names": ("".join(f"{n or ''},{line}" for n, line in enumerate(LINES)), ["column-without-name"]),
    "empty last cells dropped": (CSV.replace(",\n", "\n"), ["rows-uneven"]),
    "empty last cells and line break dropped": (
        CSV.replace(",\n", "\n")[:-1],
        ["no-final-line-break", "rows-uneven"],
    ),
    "header repeated": (with_line(3, LINES[0]), ["header-repeated"]),
    "footer": (CSV + "\nBLQ = below the limit", ["row-not-a-record"]),
    "total": (CSV + "Total,,6,,1247.06,,,\n", ["row-not-a-record"]),
    "R's NA": (
        CSV.replace(",,", ",NA,").replace(",,", ",NA,").replace(",\n", ",NA\n"),
        ["missing-value-text"],
    ),
    "identifiers as formulas": (CSV.replace(",001,", ',="001",'), []),
    "a column twice": ("".join(f"{line.split(',')[0]},{line}" for line in LINES), []),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_way_of_saving_gives_the_clean_table_and_says_what_was_assumed(tmp_path, spelling):
    content, expected = SPELLINGS[spelling]
    table = read(tmp_path, content)
    assert_is_sample(table)
    assert codes(table) == expected


def test_sound_utf8_is_never_taken_for_another_encoding_however_odd_its_text(tmp_path):
    rng = random.Random(1)
    words = ["µg/mL", "μg", "Größe", "°C", "m²", "≥", "血漿", "Ã", "Â", "плазма", "½", "™", "€", "×"]
    for _ in range(200):
        text = "x".join(rng.choices(words, k=rng.choice([1, 2, 8])))
        table = read(tmp_path, delimited(T=[text]))
        assert (table.frame["T"][0], codes(table)) == (text, [])


def test_a_header_alone_is_a_table_without_records(tmp_path):
    frame = read(tmp_path, LINES[0]).frame
    assert (frame.shape, frame["PCSEQ"].dtype, frame["PCDTC"].dtype) == ((0, 8), float, object)


def test_a_header_without_known_names_is_found_by_its_words(tmp_path):
    (tmp_path / "any.csv").write_text("Title\nid;time;conc\n1;0,5;2,5\n", encoding="utf-8")
    layout = Layout(frozenset(), frozenset({"TIME", "CONC"}), frozenset(), frozenset())
    assert read_table(tmp_path / "any.csv", layout).frame.to_numpy().tolist() == [["1", 0.5, 2.5]]


def test_a_quoted_value_may_hold_delimiters_quotes_and_line_breaks(tmp_path):
    comment = 'one, "two"\nthree'
    assert read(tmp_path, delimited(NOTE=[comment], PCSEQ=[1])).frame["NOTE"][0] == comment


def test_identifiers_saved_as_floats_lose_their_decimals_only_if_all_are_whole(tmp_path):
    frame = read(tmp_path, delimited(SUBJID=["1001.0", ""], GROUP=["1.0", "1.1"])).frame
    assert (frame["SUBJID"].tolist(), frame["GROUP"].tolist()) == (["1001", ""], ["1.0", "1.1"])


def test_sodium_keeps_its_test_code(tmp_path):
    assert read(tmp_path, delimited(PCTESTCD=["NA"], PCSEQ=[1])).frame["PCTESTCD"][0] == "NA"


def test_an_accent_is_the_same_text_however_it_was_composed(tmp_path):
    assert set(read(tmp_path, delimited(T=["s\xe9rum", "se\u0301rum"])).frame["T"]) == {"s\xe9rum"}


def test_a_message_gives_the_row_as_the_user_sees_it(tmp_path):
    content = "Title\n\n" + with_line(2, "\n").replace("S1,002,2,", "S1,002,two,")
    message = refusal(read, tmp_path, content)
    assert (message.code, message.place) == ("not-a-number", "pc.csv, row 8, PCSEQ")
    assert '"two"' in message.text


def test_a_typing_error_in_the_first_record_is_not_taken_for_labels(tmp_path):
    assert refusal(read, tmp_path, "USUBJID,EXDOSE\nA,ten\nB,10\n").place == "pc.csv, row 2, EXDOSE"


def test_a_first_record_of_dates_in_words_is_not_taken_for_labels(tmp_path):
    frame = read(tmp_path, "USUBJID,EXSTDTC,ADT\nA,Jan 5 2001,Jan 6 2001\n").frame
    assert frame.to_numpy().tolist() == [["A", "2001-01-05", "2001-01-06"]]


@pytest.mark.parametrize(
    ("content", "code", "place"),
    [
        ("USUBJID,EXDOSE\nA,1\nB,2,5\n", "row-ragged", "pc.csv, row 3"),
        (CSV.replace("12.5,12.5", "12.5,12,5"), "row-ragged", "pc.csv, row 3"),
        (CSV.replace("12.5,12.5", "12.5"), "row-ragged", "pc.csv, row 3"),
        ("USUBJID PCSEQ EXDOSE\nA 1 5\nB  5\n", "row-ragged", "pc.csv, row 3"),
        (CSV[: CSV.index("1234.56,µ") + 3], "file-cut-off", "pc.csv, row 5"),
        (CSV + "S", "file-cut-off", "pc.csv, row 6"),
        (all_quoted()[:-12], "csv-quotes", "pc.csv, row 5"),
        (
            CSV.replace("<0.05", '"<0.05').replace("2,12.5", '2,12.5"'),
            "csv-quotes",
            "pc.csv, row 2, PCSTRESC",
        ),
        ("USUBJID,PCSEQ,pcseq\nA,1,2\n", "duplicate-variable", "pc.csv"),
        (CSV + "\0\0\0", "file-wrong-format", "pc.csv"),
        (CSV.encode("utf-16")[:-1], "file-wrong-format", "pc.csv"),
        (CSV.encode("utf-16-be"), "file-wrong-format", "pc.csv"),
        (codecs.BOM_UTF8, "file-empty", "pc.csv"),
        (",,\n,,\n", "file-empty", "pc.csv"),
    ],
)
def test_a_file_that_could_be_misread_is_refused_with_its_place(tmp_path, content, code, place):
    message = refusal(read, tmp_path, content)
    assert (message.code, message.place) == (code, place)


def test_a_last_value_that_may_be_cut_off_is_pointed_out(tmp_path):
    table = read(tmp_path, "USUBJID,EXDOSE\nA,100\nB,10")
    assert (table.frame["EXDOSE"].tolist(), codes(table)) == ([100, 10], ["no-final-line-break"])


def test_a_spreadsheet_error_is_missing_with_a_warning(tmp_path):
    table = read(tmp_path, delimited(EXDOSE=["1", "#DIV/0!"]))
    assert table.frame["EXDOSE"].isna().tolist() == [False, True]
    assert [(m.code, m.place) for m in table.messages] == [("cell-error", "pc.csv, row 3, EXDOSE")]


def test_an_identifier_that_excel_shortened_is_warned_of(tmp_path):
    assert codes(read(tmp_path, "USUBJID,PCSEQ\n1.00234E+11,1\n")) == ["identifier-rounded"]


def test_randomly_damaged_text_gives_a_table_or_our_own_error(tmp_path):
    rng, outcomes = random.Random(1), set()
    for _ in range(400):
        content = bytearray(rng.choice([CSV, EUROPEAN, all_quoted()]).encode())
        for _ in range(rng.choice([1, 3, 20])):
            start = rng.randrange(len(content) + 1)
            content[start : start + rng.choice([0, 1, 9])] = rng.choice(
                [b"", b"\xb5", *(c.encode() for c in '",;\n\r. 7')]
            )
        try:
            outcomes.add(len(read(tmp_path, bytes(content)).frame))
        except InputError as error:
            outcomes.add(error.message.code)
    assert {4, "row-ragged", "csv-quotes"} <= outcomes


def test_the_public_adnca_file_agrees_with_pandas():
    path = public("studies/adnca/adnca.csv")
    frame, other = read_table(path, LAYOUT).frame, pd.read_csv(path, dtype={"AVAL": object})
    pd.testing.assert_series_equal(frame["AVAL"], other["AVAL"].astype(float), check_exact=True)
    assert frame["VOLUMEU"].tolist() == other["VOLUMEU"].fillna("").tolist()
