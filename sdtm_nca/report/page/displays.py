"""The report's summaries and statistics, and the mean curves, as the page's scripts read them."""

from collections.abc import Iterator

import numpy as np

from sdtm_nca.nca import Floats
from sdtm_nca.report.displays import (
    ANALYSES,
    ANALYSIS_PLOTS,
    SUMMARIES,
    Cell,
    Display,
    Figure,
    Source,
    Table,
    Words,
    displays,
)
from sdtm_nca.report.documents import measured, split
from sdtm_nca.report.figures import MOST_DECADES, Plot, Scale
from sdtm_nca.report.page.columns import Packed, packed
from sdtm_nca.report.summaries import drawn_means

_ROOM = 720  # points: a table that wide still prints on an upright page, in smaller type
_OF_A_MEAN = ("group", "matrix", "label", "day", "unit", "nominal_time", "nominal_end", "n", "n_blq")


def mean_curves(source: Source) -> dict[str, Packed]:
    summary = source.concentrations[source.concentrations["n"] > 0]
    mean, sd = drawn_means(summary)
    return {
        "means": packed({name: summary[name].to_numpy() for name in _OF_A_MEAN} | {"mean": mean, "sd": sd})
    }


def display_content(source: Source) -> dict[str, object]:
    return {
        "summaries": [_display(each) for each in displays(source, SUMMARIES)],
        "statistics": [_display(each) for each in displays(source, (*ANALYSES, *ANALYSIS_PLOTS))],
        "most_decades": MOST_DECADES,
    }


def _display(display: Display) -> dict[str, object]:
    content: dict[str, object] = {
        name: getattr(display, name) for name in ("name", "title", "subject", "population", "footnotes")
    }
    if isinstance(display, Figure):
        sheets = [[_plot(each) for each in sheet if isinstance(each, Plot)] for sheet in display.sheets]
        return content | {"sheets": sheets}
    assert isinstance(display, Table)
    return content | {
        "columns": [{"heading": each.heading, "align": each.align} for each in display.columns],
        "parts": list(_parts(display)),
        "groups": [
            {
                "heading": each.heading,
                "code": each.code,
                "rows": [[_cell(cell, display) for cell in row] for row in each.rows],
            }
            for each in display.groups
        ],
        "notes": {letter: note for note, letter in display.letters.items()},
    }


def _parts(table: Table) -> Iterator[dict[str, object]]:
    for part in split(table, measured(table), _ROOM):
        yield {"columns": part.columns, "spans": table.spans(part.columns)}


def _cell(cell: Cell, table: Table) -> Words | dict[str, object]:
    return {"words": cell.words, "marks": table.marks(cell)} if cell.notes else cell.words


def _plot(plot: Plot) -> dict[str, object]:
    """Places are shares of the axes' lengths, so the page only has to draw."""

    def axis(scale: Scale) -> dict[str, object]:
        return {"label": scale.label, "ticks": _shares(np.array(scale.ticks), scale), "names": scale.names}

    marks = [
        {
            "role": m.role,
            "joined": m.joined,
            "readouts": m.readouts,
            "x": _shares(m.x, plot.x),
            "y": _shares(m.y, plot.y),
        }
        for m in plot.marks
    ]
    return {"title": plot.title, "x": axis(plot.x), "y": axis(plot.y), "marks": marks, "beside": plot.beside}


def _shares(values: Floats, scale: Scale) -> list[float | None]:
    return [round(share, 4) if np.isfinite(share) else None for share in scale.shares(values).tolist()]
