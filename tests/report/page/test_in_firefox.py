"""Whole reviews in Firefox, on a page that is opened from a file."""

import os

import pytest

import sdtm_nca
from tests.report.page.firefox import ABSENT, ELEMENT, firefox, firefox_path, written
from tests.report.page.review import AUTOMATIC, example, fit_through, submitted, wavering


@pytest.fixture(autouse=True)
def needs_firefox():
    if firefox_path() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(ABSENT)


class Reader:
    def __init__(self, send, folder):
        self.send, self.folder = send, folder / "results"

    def open_run(self, result):
        result.write(self.folder, only=["report"], replace=True)
        self.open_again()

    def open_again(self):
        self.send("Navigate", url="about:blank")
        self.send("Navigate", url=(self.folder / "report.html").as_uri())

    def find(self, selector):
        return self.send("FindElement", using="css selector", value=selector)[ELEMENT]

    def text(self, selector):
        """Only what can be seen."""
        return self.send("GetElementText", id=self.find(selector))

    def click(self, selector):
        self.send("ElementClick", id=self.find(selector))

    def view(self, name):
        self.click(f'nav [href="#{name}"]')
        return self.text(f"#{name}-view:not([hidden])")

    def drop_last_sample(self, number, reason):
        self.view("profiles")
        self.click(f"#list-rows > :nth-child({number})")
        move = {
            "type": "pointerMove",
            "x": 0,
            "y": 0,
            "origin": {ELEMENT: self.find('#semi-log [data-time="36"]')},
        }
        click = [move, {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0}]
        keys = [{"type": kind, "value": key} for key in reason for kind in ("keyDown", "keyUp")]
        for device, actions in {"pointer": click, "key": keys}.items():
            self.send("PerformActions", actions=[{"type": device, "id": device, "actions": actions}])

    def downloaded_plan(self):
        path = self.folder.with_name("reviewed.toml")
        path.unlink(missing_ok=True)
        self.click("#download")
        return written(path)


TO_24 = fit_through(2, 4, 6, 8, 12, 24)


def test_two_rounds_of_review_with_a_closed_tab_and_every_view_of_the_example(tmp_path):
    study = wavering()
    with firefox(tmp_path, {}) as send:
        reader = Reader(send, tmp_path)
        reader.open_run(sdtm_nca.run(study))
        assert reader.text("#not-kept") == ""
        reader.drop_last_sample(1, "Monday")
        other = send("NewWindow", type="tab")["handle"]
        send("CloseWindow")
        send("SwitchToWindow", handle=other)
        reader.open_again()
        reader.drop_last_sample(2, "Tuesday")
        assert reader.text("#half-life") == f"{TO_24.expected:.2f} h"
        first = sdtm_nca.run(study, reader.downloaded_plan())

        reader.open_run(first)
        reader.view("choices")
        reader.click("#choices-undo-0")
        reader.drop_last_sample(3, "Friday")
        second = sdtm_nca.run(study, reader.downloaded_plan())

        reader.open_run(sdtm_nca.run(example()))
        drawn = {
            "design": "td",
            "means": ".chart",
            "summaries": "td",
            "gallery": ".chart",
            "profiles": "#time-line .dose",
        }
        for name, part in drawn.items():
            assert "NaN" not in reader.view(name)
            assert send("IsElementDisplayed", id=reader.find(f"#{name}-view {part}"))
    found = [[submitted(result, reader.folder)[each] for each in "123"] for result in (first, second)]
    assert found == [
        [(TO_24, "Monday"), (TO_24, "Tuesday"), (AUTOMATIC, "")],
        [(AUTOMATIC, ""), (TO_24, "Tuesday"), (TO_24, "Friday")],
    ]


def test_with_storage_switched_off_the_page_says_so_and_a_loaded_plan_carries_the_review_on(tmp_path):
    study = wavering()
    with firefox(tmp_path, {"dom.storage.enabled": False}) as send:
        reader = Reader(send, tmp_path)
        reader.open_run(sdtm_nca.run(study))
        assert "choices last only in this tab" in reader.text("#not-kept")
        reader.drop_last_sample(1, "Monday")
        plan = reader.downloaded_plan()
        reader.open_again()
        assert "Nothing is changed" in reader.view("choices")
        send("ElementSendKeys", id=reader.find("#plan-file"), text=str(plan))
        assert "with 1 override" in reader.text("#last-step")
        reader.drop_last_sample(2, "Tuesday")
        found = submitted(sdtm_nca.run(study, reader.downloaded_plan()), reader.folder)
    assert [found[each] for each in "123"] == [(TO_24, "Monday"), (TO_24, "Tuesday"), (AUTOMATIC, "")]
