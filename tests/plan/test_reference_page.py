import re
from pathlib import Path

from sdtm_nca.plan import model

PAGE = Path(__file__).parents[2] / "docs" / "plan.md"


def test_the_page_names_every_setting():
    sections = [
        each for each in vars(model).values() if isinstance(each, type) and issubclass(each, model.Section)
    ]
    named = set(re.findall(r"`\[*(\w+)", PAGE.read_text(encoding="utf-8")))
    assert {key for section in sections for key in section.model_fields} - named == set()
