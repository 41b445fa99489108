"""Carries the comments of a user's plan over to the plan as it was applied."""

import re
import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

HEADER = "# Every setting as it was applied. Give this file to --plan to repeat the run."

Place = tuple[str | int, ...]  # of a key or a section: ("override", 2, "reason")
_TOP: Place = ()
_END: Place = (0,)
_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*|[^"'#\[\]{}\n]+|.''',
    re.DOTALL,
)


@dataclass(frozen=True)
class Comments:
    """They change no result, so two plans that differ only in them are equal."""

    above: dict[Place, list[str]] = field(default_factory=dict, compare=False)
    beside: dict[Place, str] = field(default_factory=dict, compare=False)


def comments_in(text: str) -> Comments:
    """`text` is valid TOML. A comment belongs to the key or the section beside it, or else below it."""
    above: dict[Place, list[str]] = defaultdict(list)
    beside, waiting, started = {}, list[str](), False
    for place, code, comments in _lines(text) if "#" in text else ():
        if code:
            if comments:
                beside[place] = comments.pop()
            above[place] += waiting + comments
            waiting, started = [], True
        elif comments or started:
            waiting += [each for each in comments if each != HEADER]
        else:  # a blank line sets the opening comments apart from the first key
            above[_TOP] += waiting
            waiting = []
    above[_END if started else _TOP] += waiting
    return Comments({place: lines for place, lines in above.items() if lines}, beside)


def with_comments(text: str, comments: Comments) -> str:
    """A comment whose key the text lacks goes above the key's section, or else to the top."""
    if not comments.above and not comments.beside:
        return f"{HEADER}\n{text}"
    lines = [(place, code) for place, code, _ in _lines(text.rstrip("\n"))]
    places = {_TOP, _END, *(place for place, code in lines if code)}
    above: dict[Place, list[str]] = defaultdict(list)
    displaced = [(place, [each]) for place, each in comments.beside.items() if place not in places]
    for place, own in [*comments.above.items(), *displaced]:
        above[next(place[:n] for n in range(len(place), -1, -1) if place[:n] in places)] += own
    written = [HEADER, *above[_TOP], *[""] * bool(above[_TOP])]
    for place, code in lines:
        beside = f"  {comments.beside[place]}" if place in comments.beside else ""
        written += [*above[place], code + beside] if code else [""]
    return "\n".join([*written, *[""] * bool(above[_END]), *above[_END], ""])


def _lines(text: str) -> Iterator[tuple[Place, str, list[str]]]:
    """Each line's place, code and comments. A value that runs over several lines counts as one."""
    section, seen = _TOP, Counter[str | int]()
    code, comments, depth = "", list[str](), 0
    for token in _TOKEN.findall(text + "\n"):
        if token.startswith("#"):
            comments.append(token.rstrip())
        elif token != "\n" or depth:
            code, depth = code + token, depth + (token in "[{") - (token in "]}")
        else:
            keys = _keys(code)
            if code.lstrip().startswith("["):
                seen[keys[0]] += code.lstrip().startswith("[[") and len(keys) == 1
                section = (keys[0], seen[keys[0]], *keys[1:]) if seen[keys[0]] else keys
                keys = ()
            yield (*section, *keys), code.strip(), comments
            code, comments = "", []


def _keys(code: str) -> Place:
    keys, value = [], tomllib.loads(code)
    while isinstance(value, dict) and len(value) == 1:
        ((key, value),) = value.items()
        keys.append(key)
    return tuple(keys)
