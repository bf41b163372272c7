"""The figures of chapter 2."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from clscbench.dissertation.experiment import EXAMPLE_PARAMETERS, SWEEPS
from clscbench.dissertation.location_report.study import DIRECTIONS, GREEK, LocationStudy, where
from clscbench.dissertation.reproduction import EXAMPLE_INSTANCE, FAST_SOLVERS
from clscbench.instances.cities import CITY_SETS, STAND_IN_NOTE, city_instance
from clscbench.models.location.plan import Plan, numbers_from
from clscbench.models.location.validation import CLOSED_LOOP_MODELS
from clscbench.reports.document import Figure
from clscbench.reports.network.maps import Map
from clscbench.reports.style import (
    COLOURS,
    MARKERS,
    legend_below,
    new_figure,
    plain_numbers,
    series_style,
)
from clscbench.results.network import Network
from clscbench.solvers.built_in import REFERENCE_SOLVER

_EXAMPLE = f"{EXAMPLE_INSTANCE} at " + ", ".join(
    f"{GREEK[k]} = {v:g}" for k, v in EXAMPLE_PARAMETERS.items()
)
_MEANS = "Lines are means over the levels of the other two parameters"


def _city_map(panel: Any, name: str, title: str) -> Map:
    geography = city_instance(name).geography
    assert geography is not None
    return Map(panel, geography, title)


def networks(study: LocationStudy) -> Figure:
    figure, panels = new_figure(2, 2, height=4.3)
    chosen = where(study.optima, instance=EXAMPLE_INSTANCE, **EXAMPLE_PARAMETERS)
    for panel, run in zip(panels.flat, chosen.to_dict("records"), strict=False):
        title = (
            f"{run['model'].upper()}: {run['forward']} forward and {run['reverse']} reverse sites"
        )
        problem = city_instance(EXAMPLE_INSTANCE).problem(run["model"], **EXAMPLE_PARAMETERS)
        plan = Plan(*(numbers_from(run[f"{d}_sites"]) for d in DIRECTIONS))
        _city_map(panel, EXAMPLE_INSTANCE, title).show_plan(Network.of(problem, plan))
    drawn = (zip(*panel.get_legend_handles_labels(), strict=True) for panel in panels.flat)
    entries = {label: handle for pairs in drawn for handle, label in pairs}
    panels[1, 1].axis("off")
    panels[1, 1].legend(entries.values(), entries, loc="center", frameon=False, fontsize=9)
    note = f"Optimal networks for {_EXAMPLE}. {STAND_IN_NOTE}"
    return Figure("figure_2_2", "Figure 2.2: CL, FD and RD networks", figure, note)


def example_plans(plans: list[dict[str, Any]]) -> Figure:
    figure, panel = new_figure(height=4.3)
    drawn = _city_map(panel, EXAMPLE_INSTANCE, "")
    named: dict[str, list[float]] = {}
    for number, (plan, size) in enumerate(zip(plans, (16, 10, 6), strict=True)):
        style = {"color": COLOURS[number], "markersize": size, "markeredgewidth": 1.4}
        points, face = np.array(plan["points"]).T, "none" if number < 2 else None
        label = f"plan {number + 1}"
        panel.plot(*points, MARKERS[number], markerfacecolor=face, label=label, **style)
        named |= dict(zip(plan["names"], plan["points"], strict=True))
    drawn.name(np.array([*named.values()]), [*named], distance=10)
    legend_below(figure)
    note = "Plan 2 shares three sites with plan 1, and plan 3 none; yet plan 3 is the more alike."
    return Figure("figure_2_4", "Figure 2.4: the plans of Table 2.2", figure, note)


def data_sets() -> Figure:
    figure, panels = new_figure(1, 2, height=2.6, width_ratios=(1, 1.13))
    for panel, name in zip(panels, CITY_SETS, strict=True):
        _city_map(panel, name, name).show_demand(city_instance(name).demand, COLOURS[0], 120)
    return Figure(
        "figure_2_5", "Figure 2.5: the data sets", figure, f"Area shows demand. {STAND_IN_NOTE}"
    )


def time_ratio_figure(study: LocationStudy) -> Figure:
    figure, panels = new_figure(1, 2, sharey=True)
    for panel, name in zip(panels, CITY_SETS, strict=True):
        theirs = where(study.optima, instance=name)
        for (number, solver), baseline in product(enumerate(FAST_SOLVERS), study.baselines):
            fill = "full" if baseline == REFERENCE_SOLVER else "none"
            ratios = study.speed_ups(solver, name, baseline)
            _plot_in_order(panel, ratios, f"{baseline} ÷ {solver}", number, fill)
        ratios = theirs["published_cplex_seconds"] / theirs["published_lagrangian_seconds"]
        _plot_in_order(panel, ratios.dropna(), "published", -1, "full")
        panel.set(yscale="log", xlim=(0, 100), xlabel="cases in order of their ratio, %")
        panel.set_title(name, fontsize=9)
        panel.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        plain_numbers(panel.yaxis)
    panels[0].set_ylabel("MIP solver's time ÷ solver's time")
    legend_below(figure, 4)
    note = study.note(
        "Filled marks of ours are against HiGHS's default settings, and hollow ones against tuned "
        "settings. The published ratios, where legible, are against CPLEX."
    )
    return Figure("figure_2_6", "Figure 2.6: time ratios on the appendix cases", figure, note)


def _plot_in_order(panel: Axes, ratios: pd.Series, label: str, number: int, fill: str) -> None:
    places = 100 * (np.arange(len(ratios)) + 0.5) / len(ratios)
    style: dict[str, Any] = {"color": COLOURS[number], "fillstyle": fill, "markeredgewidth": 0.4}
    panel.plot(places, np.sort(ratios), MARKERS[number], markersize=3, label=label, **style)


def value_along_sweeps(study: LocationStudy) -> Figure:
    figure = _along_sweeps(study, ("value",), "value, %")
    title = "Value of integration along α, β and γ"
    return Figure("value_of_integration", title, figure, study.note(f"{_MEANS}; bands span them."))


def similarity_along_sweeps(study: LocationStudy) -> Figure:
    figure = _along_sweeps(study, DIRECTIONS, "ratio")
    title = "Similarity of the integrated and the sequential network"
    return Figure("similarity", title, figure, study.note(f"{_MEANS}."))


def _along_sweeps(study: LocationStudy, measures: tuple[str, ...], unit: str) -> Any:
    """A panel for each model and sweep. A single measure also gets a band around its mean."""
    figure, panels = new_figure(3, 3, height=5.8, sharey="row")
    for row, model in zip(panels, CLOSED_LOOP_MODELS, strict=True):
        for panel, sweep in zip(row, SWEEPS, strict=True):
            _draw_sweep(panel, where(study.designs, model=model, sweep=sweep), sweep, measures)
            panel.set_xlabel(GREEK[sweep])
        if row[0].get_ylim()[1] > 50:
            row[0].set_yscale("symlog", linthresh=1)
            row[0].set_ylim(-0.1, None)
            plain_numbers(row[0].yaxis)
        row[0].set_ylabel(f"{model.upper()}: {unit}")
    legend_below(figure)
    return figure


def _draw_sweep(panel: Any, designs: pd.DataFrame, sweep: str, measures: tuple[str, ...]) -> None:
    for colour, (instance, points) in zip(COLOURS, designs.groupby("instance"), strict=False):
        for dashes, measure in zip(("-", ":"), measures, strict=False):
            values = points.groupby(sweep)[measure]
            label = f"{instance}, {measure}" if len(measures) > 1 else instance
            panel.plot(values.mean(), dashes, color=colour, linewidth=1.3, label=label)
            if len(measures) == 1:
                low, high = values.min(), values.max()
                panel.fill_between(low.index, low, high, color=colour, alpha=0.15, linewidth=0)


def bounds_figure(bounds: dict[str, dict[str, list[float]]]) -> Figure:
    figure, panels = new_figure(1, 2, sharey=True)
    best = min(history["upper"][-1] for history in bounds.values())
    for panel, (solver, history) in zip(panels, bounds.items(), strict=True):
        for number, side in enumerate(("upper", "lower")):
            excess = 100 * (np.array(history[side]) / best - 1)
            iterations, label = np.arange(len(excess)) + 1, f"best {side} bound"
            panel.step(iterations, excess, where="post", label=label, **series_style(number))
        panel.set_yscale("symlog", linthresh=0.01)
        panel.set(xlabel="iteration", ylim=(-150, 2000))
        panel.set_title(solver, fontsize=9)
        plain_numbers(panel.yaxis)
    panels[0].set_ylabel("distance from the best plan's cost, %")
    legend_below(figure)
    return Figure(
        "bounds_by_iteration", "Bounds by iteration", figure, f"CL on {_EXAMPLE}. {STAND_IN_NOTE}"
    )
