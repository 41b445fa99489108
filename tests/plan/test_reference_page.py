import re
from pathlib import Path

from sdtm_nca.plan import model

DOCS = Path(__file__).parents[2] / "docs"
# The page of the plan names these sections, and leaves their keys to the page that it links to.
ELSEWHERE = {
    "Comparison": "comparisons.md",
    "Proportionality": "comparisons.md",
    "Troughs": "comparisons.md",
    "Tables": "tables.md",
}


def test_the_page_names_every_setting():
    sections = [
        each for each in vars(model).values() if isinstance(each, type) and issubclass(each, model.Section)
    ]
    for section in sections:
        page = (DOCS / ELSEWHERE.get(section.__name__, "plan.md")).read_text(encoding="utf-8")
        named = re.findall(r"`\[*(\w+)", page) + re.findall(r"^(\w+) = ", page, re.MULTILINE)
        assert set(section.model_fields) - set(named) == set(), section.__name__
