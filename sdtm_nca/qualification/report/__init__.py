"""The two files of a qualification: the record as JSON, and a page of it that prints."""

import json
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from sdtm_nca.archive import checksum
from sdtm_nca.messages import counted
from sdtm_nca.qualification.record import Record


def report_files(record: Record) -> dict[str, bytes]:
    """The page names the checksum of the JSON, so a signature on the one covers the other."""
    as_json = (json.dumps(record, indent=1, allow_nan=False) + "\n").encode("ascii")
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"deviation": _deviation, "counted": counted, "thousands": "{:,}".format}
    page = templates.get_template("page.html").render(record, json_checksum=checksum(as_json))
    # A file's name can hold bytes that are no text.
    return {"validation.html": page.encode("utf-8", "backslashreplace"), "validation.json": as_json}


def _deviation(value: float | None) -> str:
    return "–" if value is None else f"{value:.1e}".replace("e-0", "e-") if value else "0"
