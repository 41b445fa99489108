"""A comparison in a few lines, each with its heading."""

from collections.abc import Iterable

import pandas as pd

from sdtm_nca.crosscheck.findings import UNEXPLAINED, Findings, Status
from sdtm_nca.messages import counted
from sdtm_nca.rows import NONE

_MOST_NAMES, _MOST_ROWS = 8, 12


def summary(findings: Findings) -> list[tuple[str, str]]:
    values, matches = findings.values, findings.matches
    of = {status: values[values["status"] == status] for status in Status}
    paired = len(set(matches.ours) - {NONE})
    lines = [
        ("Theirs", f"{findings.theirs.source}, read as {findings.theirs.layout}"),
        (
            "Paired",
            counted(paired, "profile") + (f", by {', '.join(matches.columns)}" if matches.columns else ""),
        ),
    ]
    compared = len(of[Status.MATCH]) + len(of[Status.DIFFERS])
    beyond = f" and {findings.tolerance:g}%" if findings.tolerance else ""
    lines.append(
        ("Match", f"{len(of[Status.MATCH]):,} of {counted(compared, 'value')}, within their rounding{beyond}")
    )
    unexplained = values[values["cause"] == UNEXPLAINED]
    if differ := len(of[Status.DIFFERS]):
        lines.append(
            (
                "Differ",
                f"{differ:,}: {differ - len(unexplained):,} explained, {len(unexplained):,} unexplained",
            )
        )
    for heading, status, label in (
        ("We lack", Status.ONLY_THEIRS, "their_profile"),
        ("They lack", Status.ONLY_OURS, ""),
    ):
        lacking = of[status]
        whole = lacking[lacking["note"].str.endswith("no such profile")]
        rest = lacking.drop(index=whole.index)
        if len(whole):
            names = (
                whole[label] if label else whole["subject"] + ", " + whole["PPCAT"] + ", " + whole["PPSPEC"]
            )
            count = whole[label or "PPGRPID"].nunique()
            lines.append((heading, f"{counted(count, 'profile')} ({'first: ' * (count > 1)}{names.iloc[0]})"))
        if len(rest):
            listed = _listed(rest["their_name" if label else "PPTESTCD"])
            lines.append((heading, f"{counted(len(rest), 'value')} of {listed}"))
    return lines


def causes(findings: Findings) -> list[tuple[str, str]]:
    lines = []
    for cause in findings.causes.to_dict("records"):
        extent = f"{counted(cause['values'], 'value')} in {counted(cause['profiles'], 'profile')}"
        lines += [
            (f"Cause {cause['number']}", cause["what"]),
            ("", f"{extent}: {_listed(cause['parameters'].split(', '))}"),
        ]
    return lines


def unexplained(findings: Findings) -> list[str]:
    """A table of the parameters with unexplained values, and the largest difference in each."""
    values = findings.values[findings.values["cause"] == UNEXPLAINED]
    rows = [
        ("Unexplained", "Values", "Largest", "Recomputed" if len(findings.causes) else "Ours", "Theirs", "In")
    ]
    if len(findings.causes):  # what is left when the causes are taken into account
        ours = values["recomputed"]
        values = values.assign(ours=ours, percent=100 * (values["theirs"] / ours.where(ours != 0) - 1))
    groups = list(values.groupby("PPTESTCD", sort=False))
    for code, group in groups[:_MOST_ROWS]:
        worst = group.iloc[int(group["percent"].abs().fillna(-1).to_numpy().argmax())]
        numbers = [
            "not done" if pd.isna(worst[side]) else f"{worst[side]:.7g}" for side in ("ours", "theirs")
        ]
        percent = "" if pd.isna(worst["percent"]) else f"{worst['percent']:+,.4g}%"
        place = ", ".join(
            filter(None, worst[["subject", "PPCAT", "PPRFTDTC"]])
        ) + f". {worst['note']}".rstrip(". ")
        rows.append((str(code), f"{len(group):,}", percent, numbers[0], numbers[1], place))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *(row[n].rjust(widths[n]) for n in range(1, 5)), row[5]])
        for row in rows
    ]
    more = [f"Also {_listed(str(code) for code, _ in groups[_MOST_ROWS:])}"] if groups[_MOST_ROWS:] else []
    return [*lines, *more] if groups else []


def _listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _MOST_NAMES
    return ", ".join(distinct[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
