"""The figures of a run: all of them as files, or some of them as one figure."""

import sys
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools
from sdtm_nca.report.figures.canvas import figure_of
from sdtm_nca.report.figures.charts import Chart
from sdtm_nca.report.figures.encoding import file_stems, image_bytes, pdf_bytes
from sdtm_nca.report.figures.study_charts import StudyCharts
from sdtm_nca.report.run import Run
from sdtm_nca.rows import Texts, count_in_group
from sdtm_nca.study import examples, narrowed, profile_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURES = "figures"
_KINDS, _MOST_CHARTS = ("mean", "overlay", "profile"), 16


def figure_files(run: Run) -> dict[str, bytes]:
    """A PNG of each chart and a PDF of all. A terminal shows the progress."""
    from rich.console import Console
    from rich.progress import track

    charts, count = StudyCharts(run), len(run.estimates.data)
    everything = np.ones(count, dtype=bool)
    in_company = count_in_group(everything, run.groups.number) > 1
    named: list[tuple[str, Chart]] = []
    for folder, of_kind in (
        ("means", list(charts.means(everything))),
        ("overlays", list(charts.overlays(in_company))),
        ("profiles", [charts.profile(number) for number in range(count)]),
    ):
        digits = len(str(len(of_kind)))
        stems = file_stems(f"{n:0{digits}}_{chart.name}" for n, chart in enumerate(of_kind, 1))
        named += zip((f"{FIGURES}/{folder}/{stem}.png" for stem in stems), of_kind, strict=True)
    files: dict[str, bytes] = {}

    def drawn() -> Iterator["Figure"]:
        quiet = not (sys.stderr and sys.stderr.isatty())
        for name, chart in track(
            named, "Figures", console=Console(stderr=True), transient=True, disable=quiet
        ):
            figure = figure_of(chart)
            files[name] = image_bytes(figure)
            yield figure

    return {f"{FIGURES}/figures.pdf": pdf_bytes(drawn())} | files


def plot(run: Run, kind: str | None, selection: Mapping[str, object]) -> "Figure":
    selection = {key: wanted for key, wanted in selection.items() if wanted is not None}
    kind = ("profile" if "subject" in selection else "mean") if kind is None else kind
    if kind not in _KINDS:
        raise _refusal("kind", f"{kind!r} is not a kind of figure.", f"Choose from {examples(_KINDS)}.")
    charts, chosen = StudyCharts(run), _chosen(run, selection)
    found = {
        "mean": charts.means(chosen),
        "overlay": charts.overlays(chosen),
        "profile": map(charts.profile, np.flatnonzero(chosen).tolist()),
    }[kind]
    first = [chart for _, chart in zip(range(_MOST_CHARTS + 1), found, strict=False)]
    if not first:
        raise _refusal(
            "kind", "No sample has a nominal time and a result, so there are no means.", 'Use "overlay".'
        )
    if len(first) > _MOST_CHARTS:
        remedy = "Choose by subject, analyte, specimen, dose or treatment, or write all with figures=True."
        raise _refusal("kind", f"That is over {_MOST_CHARTS} charts, too many for one figure.", remedy)
    return figure_of(*first)


def _chosen(run: Run, selection: Mapping[str, object]) -> Bools:
    """By the names that an override in the plan takes, and by those of the summaries."""
    data, groups = run.estimates.data, run.groups
    names = profile_names(data) | {
        "treatment": [groups.label, groups.treatment, data.treatment, data.profiles.product]
    }
    names["dose"] = [*names["dose"], groups.occasion]
    wanted = {
        key: [*map(str, np.atleast_1d(np.asarray(each, dtype=object)))] for key, each in selection.items()
    }

    def refusal(key: str, name: str, present: Texts) -> InputError:
        return _refusal(
            key, f'No chosen profile has the {key} "{name}".', f"Choose from {examples(present, 8)}."
        )

    return narrowed(np.ones(len(data), dtype=bool), names, wanted, refusal)


def _refusal(argument: str, text: str, remedy: str) -> InputError:
    return InputError("plot-bad-argument", f"argument {argument}", text, remedy)
