import json

import pytest

from tests.formats.sample_files import HEADER, assert_is_sample, read, refusal, sample_rows

ROWS = sample_rows()[1:]


def description(names=HEADER, records=4, data_type="string"):
    columns = [{"itemOID": f"IT.{name}", "name": name, "label": "", "dataType": data_type} for name in names]
    return {"datasetJSONVersion": "1.1.0", "name": "PC", "records": records, "columns": columns}


def document(rows=ROWS, **about):
    return json.dumps({**description(**about), "rows": rows}, indent=1)


def lines(rows=ROWS, **about):
    return "".join(json.dumps(line, ensure_ascii=False) + "\r\n" for line in [description(**about), *rows])


@pytest.mark.parametrize("name", ["pc.json", "pc.ndjson"])
@pytest.mark.parametrize("form", [document, lines])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_either_form_gives_the_clean_table(tmp_path, name, form, encoding):
    table = read(tmp_path, form().encode(encoding), name)
    assert_is_sample(table)
    assert table.messages == ()


def test_a_decimal_written_as_text_has_a_point_whatever_the_setting(tmp_path):
    content = document([["1.234"], ["1,234"], ["0.1"]], names=["AVAL"], records=3, data_type="decimal")
    assert read(tmp_path, content, "pc.json", decimal="comma").frame["AVAL"].tolist() == [1.234, 1234, 0.1]


def test_long_integers_and_booleans_become_text_without_loss(tmp_path):
    content = lines([[12345678901234567], [1], [True], [None]], names=["SUBJID"])
    table = read(tmp_path, content, "pc.ndjson")
    assert (table.frame["SUBJID"].tolist(), table.messages) == (["12345678901234567", "1", "TRUE", ""], ())


def test_a_dataset_without_records_keeps_its_variables(tmp_path):
    assert read(tmp_path, lines([], records=0), "pc.json").frame.shape == (0, 8)


@pytest.mark.parametrize(
    ("content", "code", "place"),
    [
        (lines(ROWS[:3]), "record-count-wrong", "pc.json"),
        (document(records=3), "record-count-wrong", "pc.json"),
        (lines()[:-9], "file-damaged", "pc.json, line 5"),
        (document()[:30], "file-damaged", "pc.json, line 2"),
        ('{"a":' + "[" * 100_000, "file-damaged", "pc.json, line 1"),
        (document([*ROWS[:3], ROWS[3][1:]]), "row-ragged", "pc.json, record 4"),
        (document([[[1]]], names=["A"], records=1), "file-wrong-format", "pc.json"),
        (document([{}] * 4), "file-wrong-format", "pc.json"),
        (document(records=None), "file-wrong-format", "pc.json"),
        ('{"clinicalData": {}}', "file-wrong-format", "pc.json"),
        ('{"columns": [1]}', "file-wrong-format", "pc.json"),
        ('[{"USUBJID": "1"}]', "file-wrong-format", "pc.json"),
        (document([[10**400]], names=["AVAL"], records=1), "not-a-number", "pc.json, record 1, AVAL"),
    ],
    ids=lambda value: value[:20],
)
def test_an_incomplete_or_foreign_document_is_refused(tmp_path, content, code, place):
    message = refusal(read, tmp_path, content, "pc.json")
    assert (message.code, message.place) == (code, place)
