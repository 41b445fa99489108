"""Measures the review page of 5,000 profiles in Chromium. Usage: python -m benchmarks.review_page"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.cases import fastest
from benchmarks.simulated import write_study
from sdtm_nca.pipeline import run_study
from sdtm_nca.plan import read_plan
from sdtm_nca.report.page import review_page
from tests.report.page.chromium import chromium

PROFILES, MOST_MEGABYTES, MOST_SECONDS = 5_000, 15, 3
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def seconds(action):
    return fastest(action, repeats=1, clock=time.perf_counter)


def in_browser(path):
    """The seconds from each action until its result is painted."""
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto("data:text/html,<p>The browser's own start is not the page's time.")
        page.evaluate(PAINTED)

        def painted(action):
            return seconds(lambda: (action(), page.evaluate(PAINTED)))

        def view(name):
            page.dispatch_event(f'nav [href="#{name}"]', "click")
            page.wait_for_selector(f"#{name}-view .chart")

        return {
            "Open the page, and then a profile": painted(
                lambda: (page.goto(path.as_uri()), view("profiles"))
            ),
            "Step to the next profile": painted(lambda: page.keyboard.press("j")),
            "Click a sample out of the fit": painted(
                lambda: page.locator("#semi-log .fitted").first.click(force=True)
            ),
            "Sort by adjusted R2": painted(lambda: page.select_option("#order", "fit")),
            "Search": painted(lambda: page.fill("#search", "BENCH-49")),
            "Open the gallery": painted(lambda: view("gallery")),
        }


def main():
    with tempfile.TemporaryDirectory() as name:
        study, path = Path(name) / "study", Path(name) / "report.html"
        write_study(PROFILES, study)
        outcome = run_study(study, read_plan(None))
        making = seconds(lambda: path.write_bytes(review_page(outcome)))
        megabytes, actions = path.stat().st_size / 1e6, in_browser(path)
    print(f"{f'Size with {PROFILES:,} profiles':<36}{megabytes:6.1f} MB  (target: under {MOST_MEGABYTES})")
    print(f"{'Make the page':<36}{making:6.2f} s")
    for action, taken in actions.items():
        print(f"{action:<36}{taken:6.2f} s   (target: under {MOST_SECONDS})")
    return int(megabytes >= MOST_MEGABYTES or max(actions.values()) >= MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
