"""How far each alternative moves the value of integration, beside the published one."""

from typing import Any

from matplotlib.ticker import LogLocator

from clscbench.dissertation.location_report.other_designs import ROWS, OtherDesigns
from clscbench.dissertation.location_report.tables import STATISTICS
from clscbench.reports.document import Figure
from clscbench.reports.style import COLOURS, MARKERS, legend_below, new_figure, plain_numbers

_COLOURS = (*COLOURS[:-1], "#777777")  # black marks the published value


def spread_figure(designs: OtherDesigns) -> Figure:
    figure, panels = new_figure(1, 2, height=4.2, sharey=True)
    for panel, statistic in zip(panels, STATISTICS, strict=True):
        _draw(panel, designs, statistic)
        panel.set(xscale="log", xlabel=f"{statistic} value of integration, %")
        panel.set_yticks(range(len(ROWS)), [f"{model.upper()}, {name}" for model, name in ROWS])
        panel.set_yticks([row + 0.5 for row in range(len(ROWS))], minor=True)
        panel.set_ylim(len(ROWS) - 0.5, -0.5)
        panel.tick_params(axis="y", which="both", length=0)
        panel.grid(False, axis="y")
        panel.grid(True, axis="y", which="minor", color="#e6e6e6")
        panel.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        plain_numbers(panel.xaxis)
    legend_below(figure)
    title = "The value of integration under other guesses"
    return Figure("sensitivity", title, figure, designs.study.note())


def _draw(panel: Any, designs: OtherDesigns, statistic: str) -> None:
    names = list(designs.points)
    for row, (model, instance) in enumerate(ROWS):
        theirs = designs.theirs(model, instance, "value", statistic)
        panel.plot([theirs] * 2, [row - 0.42, row + 0.42], color="black", label="published")
        for name, points in designs.by_alternative(model, instance).items():
            number = names.index(name)
            panel.plot(
                points["value"].agg(statistic),
                row + 0.66 * (number / (len(names) - 1) - 0.5),
                MARKERS[number % len(MARKERS)],
                color=_COLOURS[number % len(_COLOURS)],
                markersize=4,
                label=name,
            )
