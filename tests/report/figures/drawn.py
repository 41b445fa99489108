"""Reads back what a figure shows."""

import numpy as np


def parts(figure, kind):
    """The "texts" or "legends" of the figure and of all figures within it."""
    return [*getattr(figure, kind), *(each for inner in figure.subfigs for each in parts(inner, kind))]


def marks(figure, label, panel=0):
    """The points of the series that the legend names so, and its line."""
    legend = parts(figure, "legends")[0]
    handle = legend.legend_handles[[text.get_text() for text in legend.texts].index(label)]

    def look(line):
        return line.get_marker(), line.get_markerfacecolor(), line.get_linestyle(), line.get_linewidth()

    (line,) = [each for each in figure.axes[panel].lines if look(each) == look(handle)]
    points = line.get_xydata()
    return points[np.isfinite(points).all(axis=1)].tolist(), line


def legend_of(figure):
    return [text.get_text() for legend in parts(figure, "legends") for text in legend.texts]


def words(figure):
    return " ".join(text.get_text() for text in parts(figure, "texts")).replace("\n", " ")
