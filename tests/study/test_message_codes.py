import ast
import re
from pathlib import Path

from sdtm_nca import study

PAGE = Path(__file__).parents[2] / "docs" / "designs.md"
_CODE = re.compile(r"[a-z]+(-[a-z]+)*")


def given_codes():
    for path in Path(study.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and re.search(
                r"warn|assume$|InputError|Message", ast.unparse(node.func)
            ):
                texts = [each.value for each in node.args[:2] if isinstance(each, ast.Constant)]
                yield from (text for text in texts[:1] if _CODE.fullmatch(text))


def test_the_page_lists_exactly_the_codes_that_can_be_given():
    listed = re.findall(
        r"^\| `([a-z-]+)` \| (?:assumption|warning|error)", PAGE.read_text("utf-8"), re.MULTILINE
    )
    assert sorted(listed) == sorted(set(given_codes()))


def test_every_code_is_named_in_a_test():
    tests = "".join(path.read_text(encoding="utf-8") for path in Path(__file__).parent.glob("test_*.py"))
    assert {code for code in given_codes() if f'"{code}"' not in tests} == set()
