"""Documents as their readers see them: laid out by LibreOffice or a browser, and read back from the PDF."""

import os
import re
import shutil
import subprocess
from collections import Counter

import pytest

from sdtm_nca.report.displays import plain


def program(name):
    if (path := shutil.which(name)) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"{name} is not on PATH; install LibreOffice and Poppler."
        )
    return path


def converted(files, folder, kind="pdf"):
    """A profile of its own lets several tests convert at once."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", kind, "--outdir", folder, *files]
    subprocess.run(command, check=True, capture_output=True)
    return [folder / f"{file.stem}.{kind[:3]}" for file in files]


def pages_of(pdf):
    text = subprocess.run([program("pdftotext"), "-layout", pdf, "-"], check=True, capture_output=True).stdout
    return text.decode("utf-8").split("\f")[:-1]


def numbers_in(text):
    return Counter(re.findall(r"\d+(?:\.\d+)?(?:E[-+]\d+)?", text))


def lost_numbers(tables, pages):
    """Those of the cells after the stubs that the pages do not have whole, or not as often."""
    cells = [plain(cell.words) for table in tables for row in table.rows for cell in row[table.stubs :]]
    wanted = numbers_in(" ".join(cells))
    assert wanted
    return wanted - numbers_in(" ".join(pages))
