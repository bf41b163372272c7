"""Figures made of stored curves."""

from collections.abc import Mapping

from clscbench.lifetime.curves import Curves
from clscbench.reports.document import Figure
from clscbench.reports.style import legend_below, new_figure, plain, plain_numbers, series_style


def curve_figure(
    name: str, title: str, labels: tuple[str, str], panels: Mapping[str, Curves]
) -> Figure:
    """A panel for each entry of `panels`. A curve labelled "published" is drawn as points."""
    figure, axes = new_figure(1, len(panels), height=3.0, sharey=True, squeeze=False)
    for panel, (heading, curves) in zip(axes[0], panels.items(), strict=True):
        for number, (label, (x, y)) in enumerate(curves.items()):
            style = series_style(number) | {"linewidth": 1.4}
            if label == "published" or len(x) == 1:
                style |= {"linestyle": "none", "marker": "o", "markersize": 5}
            panel.plot(x, y, label=plain(label), **style)
        panel.set_xlabel(labels[0])
        panel.set_title(heading, fontsize=9)
        panel.locator_params(nbins=6)
        plain_numbers(panel.xaxis)
        plain_numbers(panel.yaxis)
    axes[0, 0].set_ylabel(labels[1])
    if "returns" in labels[1]:
        axes[0, 0].set_ylim(bottom=0)
    if 1 < len(curves) <= 12:
        legend_below(figure)
    return Figure(name, title, figure)
