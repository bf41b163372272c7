"""The look shared by all figures."""

from typing import Any

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from clscbench.wording import one_line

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


def plain(text: str) -> str:
    """A user's text, which Matplotlib must take neither for mathematics nor for a hidden label."""
    shown = one_line(text).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


def legend_below(figure: Figure, columns: int = 4) -> None:
    """One legend for all panels, where it can cover no data."""
    entries: dict[str, Any] = {}
    for panel in figure.axes:
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    widest = max(map(len, entries), default=1)
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=max(1, min(columns, 110 // (widest + 8))),
        frameon=False,
        fontsize=8,
    )


def plain_numbers(axis: Axis) -> None:
    """Ticks such as 0.001 and 2,000,000, in place of powers of ten and offsets."""
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axis.set_minor_locator(NullLocator())


def few_decades(axis: Axis, most: int) -> None:
    """For a logarithmic axis that is too short for every power of ten."""
    axis.set_major_locator(LogLocator(numticks=most))
