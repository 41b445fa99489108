"""Checks of an output folder that use none of the product's code. Each raises AssertionError on a fault."""

import json
from datetime import datetime
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pyreadstat
from lxml import etree

from tests.public_data import public

NAMESPACES = {"o": "http://www.cdisc.org/ns/odm/v1.3", "def": "http://www.cdisc.org/ns/def/v2.1"}
DEF = f"{{{NAMESPACES['def']}}}"
HREF = "{http://www.w3.org/1999/xlink}href"
REFERENCES = {
    "ItemDef": "//@ItemOID | //@def:ItemOID",
    "MethodDef": "//@MethodOID",
    "CodeList": "//@CodeListOID",
    "ValueListDef": "//@ValueListOID",
    "WhereClauseDef": "//@WhereClauseOID",
    "CommentDef": "//@def:CommentOID",
}


def assert_sound_submission(folder):
    """Every define.xml in and under the folder, and every Dataset-JSON file that has an XPT beside it."""
    defines = sorted(Path(folder).rglob("define.xml"))
    assert defines, f"{folder} has no define.xml"
    for define in defines:
        assert_define_is_valid(define)
        assert_define_agrees_with_datasets(define)
        for file in define.parent.glob("*.json"):
            if file.with_suffix(".xpt").exists():
                assert_json_is_valid(file)
                assert_json_equals_xpt(file, file.with_suffix(".xpt"))


def find(node, path, **variables):
    return node.xpath(path, namespaces=NAMESPACES, **variables)


@cache
def define_schema():
    odmlib = Path(find_spec("odmlib").origin).parent
    parser = etree.XMLParser(no_network=True)
    return etree.XMLSchema(etree.parse(str(odmlib / "schemas/define/2.1/define2-1-0.xsd"), parser))


def assert_define_is_valid(path):
    """Against the schema, and in what that leaves open: each definition is used, and each use defined."""
    define = etree.parse(str(path))
    assert define_schema().validate(define), str(define_schema().error_log)
    for tag, uses in REFERENCES.items():
        defined = find(define, "//*[local-name() = $tag]/@OID", tag=tag)
        assert sorted(defined) == sorted(set(find(define, uses))), tag
    assert set(find(define, "//@def:StandardOID")) <= set(find(define, "//def:Standard/@OID"))
    derived = set(find(define, "//o:ItemDef[def:Origin/@Type = 'Derived']/@OID"))
    assert derived == set(find(define, "//o:ItemRef[@MethodOID]/@ItemOID"))


def assert_define_agrees_with_datasets(path):
    """In files, variables, labels, keys, types, lengths and terms, by variable and by parameter."""
    path = Path(path)
    define = etree.parse(str(path))
    by_oid = {node.get("OID"): node for node in find(define, "//*[@OID]")}
    used, files = set(), []
    for group in find(define, "//o:ItemGroupDef"):
        files.append(path.parent / find(group, "def:leaf")[0].get(HREF))
        name, label, labels, columns = READERS[files[-1].suffix](files[-1])
        assert (name, label) == (group.get("Name"), description(group))
        references = find(group, "o:ItemRef")
        items = [by_oid[reference.get("ItemOID")] for reference in references]
        assert [(item.get("Name"), description(item)) for item in items] == list(labels.items())
        keys = [
            item.get("Name") for item, ref in zip(items, references, strict=True) if ref.get("KeySequence")
        ]
        records = list(zip(*(columns[key] for key in keys), strict=True))
        assert len(set(records)) == len(records), f"{name}: the keys {keys} repeat"
        for item, reference in zip(items, references, strict=True):
            values = columns[item.get("Name")]
            assert reference.get("Mandatory") == "No" or filled(values) == values, item.get("OID")
            assert bool(reference.get(DEF + "HasNoData")) == (bool(values) and not filled(values))
            used |= _assert_describes(item, values) | _assert_value_levels(item, columns, by_oid)
    assert sorted(files) == sorted(f for f in path.parent.glob(f"*{files[0].suffix}") if f.stem != "manifest")
    # An empty variable can name a short codelist whole.
    empty = "//*[@def:HasNoData]/descendant-or-self::o:ItemRef/@ItemOID"
    whole = find(define, f"//o:ItemDef[@OID = {empty}]/o:CodeListRef/@CodeListOID")
    listed = {(t.getparent().get("OID"), t.get("CodedValue")) for t in find(define, "//*[@CodedValue]")}
    assert used <= listed
    assert {codelist for codelist, _ in listed - used} <= set(whole)


def description(node):
    return find(node, "string(o:Description/o:TranslatedText)")


def filled(values):
    return [value for value in values if value not in ("", None)]


def _assert_describes(item, values):
    """Gives the terms that the values use, with their codelist."""
    oid, data_type, values = item.get("OID"), item.get("DataType"), set(filled(values))
    assert all(isinstance(value, str) != (data_type in ("integer", "float")) for value in values), oid
    if data_type == "text":
        assert int(item.get("Length")) == max(map(len, values), default=1), oid
    elif data_type in ("integer", "float"):
        decimals = int(item.get("SignificantDigits", 0))
        assert all(abs(value) < 10 ** (int(item.get("Length")) - decimals) for value in values), oid
        assert all(abs(round(value, decimals) - value) <= 1e-14 * abs(value) for value in values), oid
    return {(codelist, value) for codelist in find(item, "o:CodeListRef/@CodeListOID") for value in values}


def _assert_value_levels(item, columns, by_oid):
    used = set()
    for value_list in find(item, "def:ValueListRef/@ValueListOID"):
        references = find(by_oid[value_list], "o:ItemRef")
        checks = [by_oid[find(ref, "string(*/@WhereClauseOID)")][0] for ref in references]
        (selector,) = {by_oid[check.get(DEF + "ItemOID")].get("Name") for check in checks}
        by_code = {}
        for code, value in zip(columns[selector], columns[item.get("Name")], strict=True):
            by_code.setdefault(code, []).append(value)
        for reference, check in zip(references, checks, strict=True):
            used |= _assert_describes(by_oid[reference.get("ItemOID")], by_code.pop(check[0].text))
        assert not any(map(filled, by_code.values())), f"{value_list} leaves out some of {list(by_code)}"
    return used


def read_xpt(path):
    """The name, the label, the variables' labels, and the columns as lists with None for a missing number."""
    cells, about = pyreadstat.read_xport(str(path), output_format="dict", disable_datetime_conversion=True)
    columns = {name: [None if value != value else value for value in cells[name]] for name in cells}
    for name, values in columns.items():
        if about.readstat_variable_types[name] == "string":
            assert about.variable_storage_width[name] == max([1, *map(len, values)]), name
    return about.table_name, about.file_label, about.column_names_to_labels, columns


def read_json(path):
    """In the form of `read_xpt`, so with SAS numbers for the dates and times that stand for them."""
    content = json.loads(Path(path).read_bytes())
    assert content["records"] == len(content["rows"])
    columns = {}
    for position, column in enumerate(content["columns"]):
        values = [row[position] for row in content["rows"]]
        if "targetDataType" in column:
            values = [value and _sas_number(value, column["dataType"]) for value in values]
        elif column["dataType"] == "integer":
            assert all(type(value) is int for value in filled(values)), column["name"]
        elif column["dataType"] == "string":
            assert column["length"] == max([1, *map(len, values)]), column["name"]
        columns[column["name"]] = values
    return content["name"], content["label"], {c["name"]: c["label"] for c in content["columns"]}, columns


def _sas_number(text, data_type):
    since = datetime.fromisoformat(f"1960-01-01T{text}" if data_type == "time" else text) - datetime(
        1960, 1, 1
    )
    return since.days if data_type == "date" else since.total_seconds()


READERS = {".xpt": read_xpt, ".json": read_json}


def assert_json_is_valid(path):
    import jsonschema

    schema = json.loads(public("cdisc/dataset.schema.json").read_bytes())
    errors = jsonschema.Draft201909Validator(schema).iter_errors(json.loads(Path(path).read_bytes()))
    assert not [error.message for error in errors]


def assert_json_equals_xpt(json_path, xpt_path):
    *about_json, in_json = read_json(json_path)
    *about_xpt, in_xpt = read_xpt(xpt_path)
    assert about_json == about_xpt
    assert list(in_json) == list(in_xpt)
    for name, values in in_xpt.items():
        assert in_json[name] == values, name
