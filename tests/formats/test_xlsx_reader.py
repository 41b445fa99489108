import random
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from sdtm_nca.formats import sheet_names
from sdtm_nca.messages import InputError
from tests.formats.sample_files import assert_is_sample, codes, edited, read, refusal, sample_rows, workbook

DOSES = [["USUBJID", "EXDOSE"], ["001", 5]]


def column(folder, name, *cells, number_format=None, edit=None):
    def set_format(book):
        for (cell,) in book.active.iter_rows(min_row=2, min_col=2) if number_format else ():
            cell.number_format = number_format

    content = workbook(set_format, PC=[["USUBJID", name], *(["A", cell] for cell in cells)])
    table = read(folder, edited(content, *edit) if edit else content, "pc.xlsx")
    return table.frame[name].tolist(), codes(table)


def test_a_sheet_gives_the_clean_table(tmp_path):
    table = read(tmp_path, workbook(PC=sample_rows()), "study.xlsx")
    assert_is_sample(table)
    assert (table.source, table.messages) == ('study.xlsx, sheet "PC"', ())


def test_title_rows_and_margins_are_skipped_and_counted_in_row_numbers(tmp_path):
    rows = [[], ["Concentrations"], [], *([None, *row] for row in sample_rows())]
    assert_is_sample(read(tmp_path, workbook(PC=rows), "pc.xlsx"))
    rows[5][3] = "two"
    assert refusal(read, tmp_path, workbook(PC=rows), "pc.xlsx").place == 'pc.xlsx, sheet "PC", row 6, PCSEQ'


def test_rows_beyond_a_wrongly_stated_range_are_read(tmp_path):
    content = edited(workbook(PC=sample_rows()), rb'<dimension ref="[^"]*"', b'<dimension ref="A1:B2"')
    assert_is_sample(read(tmp_path, content, "pc.xlsx"))


def test_a_value_merged_over_records_belongs_to_each(tmp_path):
    def merge(book):
        for cells in ("A2:A5", "B2:B3", "B4:B5"):
            book.active.merge_cells(cells)

    assert_is_sample(read(tmp_path, workbook(merge, PC=sample_rows()), "pc.xlsx"))


def test_a_merge_shows_its_value_once_in_a_row_and_makes_no_records_below_the_table(tmp_path):
    rows = [["USUBJID", "PCSTRESC", "PCSTRESU"], ["A", "Lost", "Lost"], ["B", "5", "ng/mL"]]
    merges = b'</sheetData><mergeCells><mergeCell ref="B2:C2"/><mergeCell ref="A3:A1048576"/></mergeCells>'
    frame = read(tmp_path, edited(workbook(PC=rows), b"</sheetData>", merges), "pc.xlsx").frame
    assert frame.to_numpy().tolist() == [["A", "Lost", ""], ["B", "5", "ng/mL"]]


def test_rows_that_state_no_number_keep_their_place_after_an_empty_one(tmp_path):
    rows = b'<row r="3"/><row><c t="inlineStr"><is><t>B</t></is></c><c t="b"><v>1</v></c></row></sheetData>'
    content = edited(workbook(EX=DOSES), b"</sheetData>", rows)
    assert refusal(read, tmp_path, content, "ex.xlsx").place == 'ex.xlsx, sheet "EX", row 4, EXDOSE'


def test_a_sheet_is_found_by_its_name_in_any_case(tmp_path):
    content = workbook(EX=DOSES, PC=sample_rows())
    assert read(tmp_path, content, "study.xlsx", sheet="ex").frame["EXDOSE"].tolist() == [5]
    assert sheet_names(tmp_path / "study.xlsx") == ["EX", "PC"]
    assert '"EX", "PC"' in refusal(read, tmp_path, content, "study.xlsx", sheet="DM").text


def test_the_sheet_with_the_most_known_names_is_chosen_and_named(tmp_path):
    table = read(tmp_path, workbook(Notes=[["Read me"]], Data=sample_rows(), Empty=[]), "pc.xlsx")
    assert_is_sample(table)
    assert [message.text for message in table.messages] == ['Read the sheet "Data", and not "Notes".']


def test_two_sheets_that_look_alike_are_refused_unless_one_has_the_name_of_the_file(tmp_path):
    content = workbook(Old=sample_rows()[:3], PC=sample_rows())
    assert refusal(read, tmp_path, content, "study.xlsx").code == "sheet-ambiguous"
    assert_is_sample(read(tmp_path, content, "pc.xlsx"))


def test_an_empty_workbook_is_refused(tmp_path):
    assert refusal(read, tmp_path, workbook(A=[], B=[]), "pc.xlsx").code == "file-empty"


def test_a_date_cell_at_midnight_has_a_time_only_if_its_format_shows_one(tmp_path):
    cells = date(2001, 1, 5), datetime(2001, 1, 6), datetime(2001, 1, 5, 10, 4, 59, 990000)
    assert column(tmp_path, "PCDTC", *cells) == (["2001-01-05", "2001-01-06T00:00", "2001-01-05T10:05"], [])


def test_a_time_that_the_format_hides_is_kept(tmp_path):
    moment = datetime(2001, 1, 5, 10, 5)
    assert column(tmp_path, "PCDTC", moment, number_format="dd.mm.yyyy")[0] == ["2001-01-05T10:05"]


def test_serial_numbers_count_from_the_epoch_of_the_workbook(tmp_path):
    content = workbook(
        lambda book: setattr(book, "epoch", CALENDAR_MAC_1904),
        PC=[["USUBJID", "PCDTC"], ["A", 36896.5 - 1462]],
    )
    assert read(tmp_path, content, "pc.xlsx").frame["PCDTC"][0] == "2001-01-05T12:00"


def test_dates_that_excel_converted_only_up_to_the_twelfth_are_warned_of(tmp_path):
    assert "dates-half-converted" in column(tmp_path, "PCDTC", date(2001, 5, 1), "14/01/2001")[1]


def test_time_cells_are_read_as_they_show(tmp_path):
    assert column(tmp_path, "PCTPT", time(0, 30), timedelta(hours=36, seconds=5))[0] == ["00:30", "36:00:05"]


@pytest.mark.parametrize("name", ["EXDOSE", "PCSTRESN"])
def test_a_number_that_excel_turned_into_a_date_is_refused(tmp_path, name):
    assert "a date" in refusal(column, tmp_path, name, 2.25, date(2001, 5, 1)).text


def test_true_is_not_the_number_one(tmp_path):
    assert refusal(column, tmp_path, "EXDOSE", 1, True).code == "not-a-number"


def test_numeric_cells_among_results_become_their_shortest_text(tmp_path):
    assert column(tmp_path, "PCSTRESC", 12.0, 0.1, 0.00005, 0, "BLQ")[0] == [
        "12",
        "0.1",
        "0.00005",
        "0",
        "BLQ",
    ]


@pytest.mark.parametrize(
    ("shown_as", "text"), [("General", "1007"), ("000000", "001007"), (r"00\-000", "01-007")]
)
def test_a_numeric_identifier_keeps_the_zeros_that_its_format_shows(tmp_path, shown_as, text):
    assert column(tmp_path, "SUBJID", 1007, number_format=shown_as) == ([text], [])


def test_an_identifier_longer_than_excel_holds_is_warned_of(tmp_path):
    assert column(tmp_path, "SUBJID", 12345678901234500)[1] == ["identifier-rounded"]


def test_a_formula_gives_its_stored_result(tmp_path):
    assert column(tmp_path, "EXDOSE", "=2*3", edit=(rb"<v ?/>|<v></v>", b"<v>6</v>")) == ([6], [])


def test_a_formula_whose_result_is_empty_text_is_missing(tmp_path):
    edit = (b'<c r="B2">', b'<c r="B2" t="str">')
    assert column(tmp_path, "PCSTRESC", '=IF(1,"","x")', edit=edit) == ([""], [])


def test_formulas_that_all_store_zero_are_warned_of(tmp_path):
    assert column(tmp_path, "EXDOSE", "=2*3", edit=(rb"<v ?/>|<v></v>", b"<v>0</v>"))[1] == [
        "formula-results-zero"
    ]


def test_a_formula_without_a_result_is_refused_where_the_variable_is_known(tmp_path):
    message = refusal(column, tmp_path, "EXDOSE", 1, "=B2*2")
    assert (message.code, message.place) == ("formula-without-result", 'pc.xlsx, sheet "PC", row 3, EXDOSE')
    assert column(tmp_path, "REMARK", "=A2") == ([""], ["formula-read-as-missing"])


def test_a_formula_that_is_a_constant_needs_no_stored_result(tmp_path):
    assert column(tmp_path, "PCSTRESC", '="001"', "=1.5") == (["001", "1.5"], [])


def test_an_error_cell_is_missing_with_a_warning(tmp_path):
    assert column(tmp_path, "PCSTRESC", "#DIV/0!", 1) == (["", "1"], ["cell-error"])


def test_a_randomly_damaged_workbook_gives_the_table_or_our_own_error(tmp_path):
    sound, rng, refused = workbook(PC=sample_rows()), random.Random(1), 0
    for _ in range(60):
        start = rng.randrange(len(sound))
        try:
            assert_is_sample(
                read(tmp_path, sound[:start] + b"?" + sound[start + rng.choice([1, 9999]) :], "pc.xlsx")
            )
        except InputError:
            refused += 1
    assert refused > 20
