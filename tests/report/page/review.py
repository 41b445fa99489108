"""The review page of a study, worked as its reader would."""

import pandas as pd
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


class Review:
    def __init__(self, page, study, plan, folder):
        self.page, self.study, self.folder = page, study, folder
        self.result = sdtm_nca.run(study, plan)
        self.result.write(folder, only=["report"])
        page.goto((folder / "report.html").as_uri())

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
