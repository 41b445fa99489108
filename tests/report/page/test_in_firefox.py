"""Reviews in the installed Firefox, through Marionette: Playwright drives only a build of its own."""

import os
import shutil
from contextlib import contextmanager

import pytest
from marionette_driver import By, Wait
from marionette_driver.marionette import Marionette

import sdtm_nca
from tests.report.page.review import AUTOMATIC, example, fit_through, submitted, wavering

ABSENT = "Firefox is not on PATH; install it, or set SDTM_NCA_FIREFOX to its program."
PATIENCE = 60  # seconds, for a busy machine


@contextmanager
def firefox(folder, preferences):
    named = os.environ.get("SDTM_NCA_FIREFOX")
    program = next(filter(None, map(shutil.which, [named] if named else ["firefox-esr", "firefox"])), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(ABSENT)
    offline = {"network.dns.disabled": True, "gfx.webrender.all": False}
    saving = {"browser.download.folderList": 2, "browser.download.dir": str(folder)}
    driver = Marionette(
        bin=program,
        app="fxdesktop",
        port=0,
        headless=True,
        gecko_log=str(folder / "gecko.log"),
        workspace=str(folder),
        prefs=offline | saving | {"browser.download.alwaysOpenPanel": False} | preferences,
    )
    try:
        driver.start_session()
        driver.timeout.implicit = PATIENCE
        driver.set_window_rect(width=1400, height=1000)
        yield Reader(driver, folder)
    finally:
        driver.cleanup()


class Reader:
    def __init__(self, driver, folder):
        self.driver, self.folder = driver, folder / "results"

    def open_run(self, result):
        result.write(self.folder, only=["report"], replace=True)
        self.open_again()

    def open_again(self):
        self.driver.navigate("about:blank")
        self.driver.navigate((self.folder / "report.html").as_uri())

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def view(self, name):
        self.find(f'nav [href="#{name}"]').click()
        return self.find(f"#{name}-view:not([hidden])")

    def drop_last_sample(self, number, reason):
        self.view("profiles")
        self.find(f"#list-rows > :nth-child({number})").click()
        mouse = self.driver.actions.sequence("pointer", "mouse")
        mouse.click(self.find('#semi-log [data-time="36"]')).perform()
        self.driver.actions.sequence("key", "keyboard").send_keys(reason).perform()

    def downloaded_plan(self):
        path = self.folder.with_name("reviewed.toml")
        path.unlink(missing_ok=True)
        self.find("#download").click()
        Wait(self.driver, PATIENCE).until(lambda _: path.exists() and path.stat().st_size)
        return path


TO_24 = fit_through(2, 4, 6, 8, 12, 24)


def test_two_rounds_of_review_with_a_closed_tab_and_every_view_of_the_example(tmp_path):
    study = wavering()
    with firefox(tmp_path, {}) as reader:
        reader.open_run(sdtm_nca.run(study))
        assert not reader.find("#not-kept").is_displayed()
        reader.drop_last_sample(1, "Monday")
        other = reader.driver.open(type="tab")["handle"]
        reader.driver.close()
        reader.driver.switch_to_window(other)
        reader.open_again()
        reader.drop_last_sample(2, "Tuesday")
        assert reader.find("#half-life").text == f"{TO_24.expected:.2f} h"
        first = sdtm_nca.run(study, reader.downloaded_plan())

        reader.open_run(first)
        reader.view("choices")
        reader.find("#choices-undo-0").click()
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
            assert "NaN" not in reader.view(name).get_property("innerHTML")
            assert reader.find(f"#{name}-view {part}").is_displayed()
    found = [[submitted(result, reader.folder)[each] for each in "123"] for result in (first, second)]
    assert found == [
        [(TO_24, "Monday"), (TO_24, "Tuesday"), (AUTOMATIC, "")],
        [(AUTOMATIC, ""), (TO_24, "Tuesday"), (TO_24, "Friday")],
    ]


def test_with_storage_switched_off_the_page_says_so_and_a_loaded_plan_carries_the_review_on(tmp_path):
    study = wavering()
    with firefox(tmp_path, {"dom.storage.enabled": False}) as reader:
        reader.open_run(sdtm_nca.run(study))
        assert "choices last only in this tab" in reader.find("#not-kept").text
        reader.drop_last_sample(1, "Monday")
        plan = reader.downloaded_plan()
        reader.open_again()
        assert "Nothing is changed" in reader.view("choices").text
        reader.find("#plan-file").send_keys(str(plan))
        assert "with 1 override" in reader.find("#last-step").text
        reader.drop_last_sample(2, "Tuesday")
        found = submitted(sdtm_nca.run(study, reader.downloaded_plan()), reader.folder)
    assert [found[each] for each in "123"] == [(TO_24, "Monday"), (TO_24, "Tuesday"), (AUTOMATIC, "")]
