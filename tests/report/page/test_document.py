"""The file itself, with no browser."""

import base64
import os
import subprocess
import sys

import numpy as np
import pytest

from sdtm_nca.example import write_example
from sdtm_nca.report.page.columns import packed


def test_the_page_is_the_same_bytes_in_another_process_folder_and_time_zone(tmp_path):
    write_example(tmp_path / "study")
    for number, zone in enumerate(("UTC", "Asia/Tokyo")):
        command = [sys.executable, "-m", "sdtm_nca", "run", "study", "--only", "report", "--out", str(number)]
        environment = os.environ | {"TZ": zone, "PYTHONHASHSEED": str(number)}
        subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert (tmp_path / "0" / "report.html").read_bytes() == (tmp_path / "1" / "report.html").read_bytes()


@pytest.mark.parametrize(("distinct", "width"), [(3, 1), (300, 2), (70_000, 4)])
def test_a_column_of_repeated_numbers_keeps_every_bit(distinct, width):
    values = np.tile(np.append(np.arange(distinct - 1) / 7, np.nan), 3)
    column = packed({"x": values})["x"]
    numbers = np.frombuffer(base64.b64decode(column["numbers"]), "<f8")
    assert column["width"] == width
    np.testing.assert_array_equal(
        numbers[np.frombuffer(base64.b64decode(column["codes"]), f"<u{width}")], values
    )
