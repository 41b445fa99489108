import ast
import re
from pathlib import Path

from sdtm_nca import formats

PAGE = Path(__file__).parents[2] / "docs" / "file-formats.md"


def given_codes():
    for path in Path(formats.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "InputError":
                yield ast.literal_eval(node.args[0]), "error"
            elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message":
                yield ast.literal_eval(node.args[1]), node.args[0].attr.lower()


def test_the_page_lists_exactly_the_codes_that_can_be_given():
    listed = re.findall(
        r"^\| `([a-z-]+)` \| (assumption|warning|error) \|", PAGE.read_text("utf-8"), re.MULTILINE
    )
    assert sorted(listed) == sorted(set(given_codes()))
