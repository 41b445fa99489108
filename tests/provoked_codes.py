"""With --every-message, the run fails unless each message code was provoked by a test whose file names it."""

from functools import cache

import pytest

import sdtm_nca
from sdtm_nca.messages import Message
from tests.given_codes import given_codes

_made, _provoked = set(), set()


def pytest_addoption(parser):
    parser.addoption("--every-message", action="store_true", help=__doc__)


def pytest_configure():
    make = Message.__init__

    def recorded(message, *arguments, **named):
        make(message, *arguments, **named)
        _made.add(message.code)

    Message.__init__ = recorded


@cache
def _source(path):
    return path.read_text(encoding="utf-8")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_makereport(item, call):
    if call.when == "teardown":  # a report's properties reach the main process from the workers
        item.user_properties.append(
            ("provoked", sorted(code for code in _made if code in _source(item.path)))
        )
        _made.clear()


def pytest_runtest_logreport(report):
    _provoked.update(dict(report.user_properties).get("provoked", ()))


def pytest_sessionfinish(session):
    config = session.config
    if not config.getoption("--every-message") or hasattr(config, "workerinput"):
        return
    if missing := sorted(given_codes(sdtm_nca) - _provoked):
        config.get_terminal_writer().line(f"\nNo test provokes {', '.join(missing)}.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
