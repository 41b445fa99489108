"""The figures of concentration against time."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from sdtm_nca.nca import Bools
from sdtm_nca.report.displays.model import Figure
from sdtm_nca.report.displays.source import Source
from sdtm_nca.report.figures import Chart, StudyCharts
from sdtm_nca.rows import count_in_group, group_numbers, per_group, representatives

_PROFILES_ON_A_PAGE = 6


def _figures(
    source: Source,
    charts_of: Callable[[Bools], Iterable[Chart]],
    among: Bools,
    size: int,
    population: str,
    notes: Sequence[str] = (),
) -> Iterator[Figure]:
    """One for each analyte and specimen, with `size` charts on a sheet."""
    names = source.matrices[: len(among)]
    matrix = group_numbers(per_group(source.run.groups.number, group_numbers(names), "min"))
    for number, first in enumerate(representatives(matrix)):
        if charts := list(charts_of(among & (matrix == number))):
            sheets = [charts[start : start + size] for start in range(0, len(charts), size)]
            yield Figure(
                sheets, subject=names[first], population=population, footnotes=notes or charts[0].notes
            )


def _in_summaries(source: Source) -> Bools:
    estimates = source.run.estimates
    left_out = estimates.analysed.visits[: len(estimates.data)]
    return np.asarray((left_out == "") & (estimates.data.profiles.not_done == ""))


def mean_figures(source: Source) -> Iterator[Figure]:
    return _figures(source, StudyCharts(source.run).means, _in_summaries(source), 1, source.population)


def overlay_figures(source: Source) -> Iterator[Figure]:
    notes = ["Each line is a profile, as it was analysed. The logarithmic axis leaves out a value of 0."]
    among = _in_summaries(source)
    among &= count_in_group(among, source.run.groups.number) > 1
    return _figures(source, StudyCharts(source.run).overlays, among, 1, source.population, notes)


def individual_figures(source: Source) -> Iterator[Figure]:
    charts, profiles = StudyCharts(source.run), source.run.estimates.data.profiles
    return _figures(
        source,
        lambda chosen: map(charts.profile, np.flatnonzero(chosen).tolist()),
        np.ones(len(profiles), dtype=bool),
        _PROFILES_ON_A_PAGE,
        source.everybody,
        [
            "A value below the lower limit of quantitation (LLOQ) lies on the lower edge of the logarithmic "
            "axis."
        ],
    )
