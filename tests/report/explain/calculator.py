"""Reads an explanation as a person with a calculator would: from its printed text alone."""

import math
import re

from sdtm_nca.report.explain import explain

_FUNCTIONS = {"ln": math.log, "exp": math.exp, "sqrt": math.sqrt, "max": max}
_NUMBER = re.compile(r"\d+\.?\d*(?:e[+-]\d+)?")
_ROUNDING = 5e-8  # of eight significant digits


def text_of(result, subject="1", parameter=None, **narrowing):
    sections = explain(result._run, subject, parameter, narrowing)
    return "\n".join(line for s in sections for line in (f"[{s.profile}]", s.heading, *s.lines))


def flowing(text):
    return " ".join(text.split())


def _worked_out(form):
    return eval(form.replace("^", "**"), {"__builtins__": {}}, _FUNCTIONS)


def _is_arithmetic(form):
    return re.fullmatch(r"[-+*/^(), ]*", re.sub("|".join(_FUNCTIONS), "", _NUMBER.sub("", form))) is not None


def _adds_up(form, printed):
    """To within what rounding each printed number to eight digits can do."""
    value = _worked_out(form)
    if abs(value - printed) <= 2 * _ROUNDING * abs(printed):
        return True
    nudged = (
        f"{form[: m.start()]}{float(m[0]) * (1 + _ROUNDING)!r}{form[m.end() :]}"
        for m in _NUMBER.finditer(form)
        if form[m.start() - 1] != "^"
    )
    slack = sum(abs(_worked_out(each) - value) for each in nudged) + _ROUNDING * abs(printed)
    return abs(value - printed) <= 1.1 * slack + 1e-15


def check_arithmetic(text):
    """Each formula gives its result, both from its numbers and from its symbols. Returns how many did."""
    symbols, count = {}, 0
    for line in re.sub(r"\n +(?=[=+] )", " ", text).splitlines():
        name, *forms = line.strip().split(" = ")
        if not forms or not re.fullmatch(f"-?{_NUMBER.pattern}", forms[-1]):
            continue
        printed = forms.pop()
        assert not forms or _is_arithmetic(forms[-1]) or float(printed) == symbols.get(forms[-1].strip()), (
            line
        )
        for form in forms:
            form = re.sub(r"[A-Za-z]\w*", lambda m: f"({symbols[m[0]]})" if m[0] in symbols else m[0], form)
            if _is_arithmetic(form):
                assert _adds_up(form, float(printed)), line
                count += 1
        symbols[name] = float(printed)
    return count


def check_every_parameter(result, but=()):
    """Each value that is done ends its own explanation, which adds up. Returns the codes that were done."""
    table = result.parameters
    names = table["USUBJID"].where(table["USUBJID"] != "", table.get("POOLID"))
    done = set()
    for subject in names.unique():
        own = table[(names == subject) & ~table["PPTESTCD"].isin(but)]
        for code, rows in own.groupby("PPTESTCD"):
            text = text_of(result, subject, code)
            check_arithmetic(text)
            ends = _endings(text, code)
            assert len(ends) == len(rows), (subject, code)
            for end, row in zip(ends, rows.itertuples(), strict=True):
                if row.reason:
                    assert f"NOT DONE: {row.reason}" in flowing(end), (subject, code)
                else:
                    assert f"= {row.value + 0.0:.8g} " in flowing(end), (subject, code, end)
                    done.add(code)
    return done


def _endings(text, code):
    blocks = re.split(r"\n(?=\S)", text)
    return [b for b in blocks if b.strip().startswith(f"{code}  ") and ("PP: " in b or "not in PP" in b)]
