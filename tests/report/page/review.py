"""The review page of a study, worked as its reader would."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import sdtm_nca
from sdtm_nca.example import example_domains
from sdtm_nca.resources import data_folder
from tests.small_studies import dose, samples, study_of


def example():
    return sdtm_nca.read_study(**{name.lower(): frame for name, frame in example_domains().items()})


def theoph_subject_1(subject="1"):
    table = pd.read_csv(data_folder("reference_outputs") / "pkr" / "classic" / "samples.csv")
    own = table[table["profile"] == "theoph-Linear-01"]
    pc = samples(own["conc"], own["time"], subject, PCSTRESU="mg/L", PCDTC="")
    return study_of(pc, dose(subject, EXDOSE=320))


# No two choices of samples give one half-life.
WAVERING = {0: 0, 1: 40, 2: 90, 4: 66, 6: 44, 8: 33, 12: 15.5, 24: 2.1, 36: 0.25}


def wavering():
    subjects = "123456"
    pc = [record for each in subjects for record in samples(WAVERING.values(), WAVERING, each)]
    return study_of(pc, [dose(each)[0] for each in subjects])


def fit_through(*times):
    """The half-life in PP."""
    slope = np.polyfit(times, np.log([WAVERING[time] for time in times]), 1)[0]
    return pytest.approx(np.log(2) / -slope, rel=1e-7)


AUTOMATIC = fit_through(2, 4, 6, 8, 12, 24, 36)


def submitted(result, folder):
    """For each subject, the half-life in pp.xpt, or None, and the reasons in supppp.xpt."""
    out = folder.with_name("submission")
    result.write(out, only=["pp", "supppp"], replace=True)
    pp, supppp = (pd.read_sas(out / name, encoding="ascii") for name in ("pp.xpt", "supppp.xpt"))
    reasons = supppp.query("QNAM == 'PPOVRSN'").groupby("USUBJID").QVAL.agg("|".join)
    return {
        each.USUBJID: (each.PPSTRESN if each.PPSTRESC else None, reasons.get(each.USUBJID, ""))
        for each in pp.query("PPTESTCD == 'LAMZHL'").itertuples()
    }


class Review:
    def __init__(self, page, study, plan, folder):
        self.page, self.study, self.folder = page, study, folder
        self.open_run(sdtm_nca.run(study, plan))

    def open_run(self, result):
        """As a run into the same folder does, it replaces the page."""
        self.result = result
        result.write(self.folder, only=["report"], replace=True)
        self.page.goto("about:blank")
        self.page.goto((self.folder / "report.html").as_uri())

    def choose(self, number, start, reason):
        """Starts a profile's fit at a time, and types the reason wherever the focus then is."""
        self.profile(number).click(start, shift=True)
        self.page.keyboard.type(reason)

    def load(self, path):
        self.view("choices")
        self.page.set_input_files("#plan-file", path)
        expect(self.page.locator("#last-step")).to_contain_text(path.name)
        return self.text("last-step")

    def view(self, name):
        self.page.dispatch_event(f'nav [href="#{name}"]', "click")
        view = self.page.locator(f"#{name}-view")
        expect(view).to_be_visible()
        return view

    def profile(self, number=1):
        self.page.evaluate("number => { location.hash = `profiles/${number}`; showView(); }", number)
        return self

    def click(self, time, *, shift=False, chart="semi-log"):
        mark = self.page.locator(f'#{chart} [data-time="{time}"]')
        mark.click(force=True, modifiers=["Shift"] if shift else [])

    def text(self, name):
        return self.page.inner_text(f"#{name}")

    def downloaded_plan(self, reason=None):
        if reason is not None:
            self.page.fill("#reason", reason)
        with self.page.expect_download() as download:
            self.page.click("#download", force=True)
        path = self.folder.with_name(download.value.suggested_filename)
        download.value.save_as(path)
        return path

    def run_again(self, reason=None):
        return sdtm_nca.run(self.study, self.downloaded_plan(reason))
