"""Finds and starts Chromium, for the tests, the benchmark and the README's picture."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

ABSENT = "Chromium is not on PATH; install it, or set SDTM_NCA_CHROMIUM to its program."


def chromium_path():
    named = os.environ.get("SDTM_NCA_CHROMIUM")
    found = map(shutil.which, [named] if named else ["chromium", "chromium-browser", "google-chrome"])
    return next(filter(None, found), None)


@contextmanager
def chromium():
    if chromium_path() is None:
        raise FileNotFoundError(ABSENT)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=["--disable-gpu"])
        try:
            yield browser
        finally:
            browser.close()
