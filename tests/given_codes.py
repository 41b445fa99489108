"""The message codes that a package can give, read from its source."""

import ast
import re
from pathlib import Path

_GIVES = re.compile(r"(?<!filter)warn\b|assume\b|InputError|Message")
_CODE = re.compile(r"[a-z]+(-[a-z]+)*")


def given_codes(package):
    found = set()
    for path in Path(package.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and _GIVES.search(ast.unparse(node.func)):
                texts = [each.value for each in node.args[:2] if isinstance(each, ast.Constant)]
                found.update(text for text in texts[:1] if _CODE.fullmatch(str(text)))
    return found
