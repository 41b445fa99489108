import os

import pytest
from playwright.sync_api import expect

from tests.report.page.chromium import ABSENT, chromium, chromium_path
from tests.report.page.review import Review

PATIENCE = 30_000  # milliseconds, for a busy machine


# Playwright keeps an event loop running while it is open, which other tests must not meet.
@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(ABSENT)
    expect.set_options(timeout=PATIENCE)
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_context(viewport={"width": 1400, "height": 900}, offline=True).new_page()


@pytest.fixture
def review(tab, tmp_path):
    """Opens the page of a study. No test may cause a console message, or a request but for the page."""
    folders, troubles = [], []

    def on_request(request):
        if not request.url.startswith((folders[-1] / "report.html").as_uri()):
            troubles.append(request.url)

    def open_page(study, file=None, **plan):
        folders.append(tmp_path / str(len(folders)))
        return Review(tab, study, file or plan, folders[-1])

    listeners = {
        "console": lambda message: troubles.append(message.text),
        "pageerror": lambda error: troubles.append(error.stack),
        "request": on_request,
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_page
    tab.evaluate("localStorage.clear()")  # it also waits for late messages
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert troubles == []
