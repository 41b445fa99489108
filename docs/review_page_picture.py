"""Makes docs/review-page.png from the example. Usage: python -m docs.review_page_picture"""

import io
import tempfile
from pathlib import Path

from PIL import Image

import sdtm_nca
from sdtm_nca.example import write_example
from tests.report.page.chromium import chromium

PLAN = {"acceptance": {"min_adjusted_r_squared": 0.9, "max_percent_extrapolated": 20}}


def main():
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        study, results = Path(name) / "study", Path(name) / "results"
        write_example(study)
        sdtm_nca.run(study, PLAN).write(results, only=["report"])
        page = browser.new_page(viewport={"width": 1360, "height": 850})
        page.goto((results / "report.html").as_uri() + "#profiles/35")
        samples = page.locator("#semi-log [data-time]:not(.blq)")
        samples.nth(-4).click(force=True, modifiers=["Shift"])
        samples.nth(-1).click(force=True)
        page.fill("#reason", "The last sample is close to the LLOQ")
        page.keyboard.press("Enter")
        page.mouse.move(0, 0)
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    # A palette makes the file a third of the size.
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)
    small.save(Path(__file__).with_name("review-page.png"), optimize=True)


if __name__ == "__main__":
    main()
