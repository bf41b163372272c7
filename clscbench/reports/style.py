"""The look shared by all figures."""

from typing import Any

from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DASHES = ("-", "--", "-.", ":")
PAGE_WIDTH = 7.0  # inches: the text width of a journal page


def series_style(number: int) -> dict[str, Any]:
    """Colour and dash both change, so that lines also differ in greyscale."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)]}


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.4, **sharing: Any
) -> tuple[Figure, Any]:
    """A page-wide figure and its axes, as `Figure.subplots` returns them."""
    figure = Figure(figsize=(PAGE_WIDTH, height), layout="constrained")
    axes = figure.subplots(rows, columns, **sharing)
    for panel in figure.axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#e6e6e6", linewidth=0.6)
        panel.set_axisbelow(True)
        panel.tick_params(labelsize=8)
        for label in (panel.xaxis.label, panel.yaxis.label):
            label.set_fontsize(9)
    return figure, axes
