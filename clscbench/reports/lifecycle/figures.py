"""The timeline, and the costs by period."""

import math
from collections.abc import Sequence

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes

from clscbench.models.lifecycle.checker import DIRECTIONS, LifecycleCosts
from clscbench.reports.style import COLOURS, legend_below, new_figure, plain, plain_numbers
from clscbench.results.account import Account

_MOST_NAMES, _INCHES_PER_SITE = 60, 0.2
_MOST_TICK_LETTERS = 70


def timeline(account: Account) -> matplotlib.figure.Figure:
    problem = account.study.problem
    sites = [*dict.fromkeys(spell.site for spell in account.spells)]
    sites += [j for j in np.flatnonzero(problem.existing.any(axis=0)).tolist() if j not in sites]
    height = max(0.8, _INCHES_PER_SITE * min(len(sites), _MOST_NAMES))
    figure, (above, panel) = new_figure(
        2, height=height + 2.0, sharex=True, height_ratios=[1.1, height]
    )
    row_of, edges = {j: k for k, j in enumerate(sites)}, np.arange(problem.n_periods + 1) + 0.5
    before = problem.n_periods / 25 * problem.existing.any()
    for d, name in enumerate(DIRECTIONS):
        above.stairs(
            account.loads[:, d].sum(axis=1), edges, color=COLOURS[d], linewidth=1.5, baseline=None
        )
        spells, shift = [spell for spell in account.spells if spell.direction == d], 0.38 * d - 0.19
        if spells:
            panel.barh(
                [row_of[spell.site] + shift for spell in spells],
                [spell.stop - spell.start for spell in spells],
                0.36,
                [spell.start + 0.5 for spell in spells],
                color=COLOURS[d],
                label=name,
            )
        if existing := [row_of[j] + shift for j in np.flatnonzero(problem.existing[d]).tolist()]:
            panel.barh(
                existing,
                before,
                0.36,
                0.5 - before,
                color=COLOURS[d],
                alpha=0.35,
                label=f"{name}, before",
            )
    above.set(ylabel="volume", ylim=(0, None))
    plain_numbers(above.yaxis)
    names = [plain(name[:30]) for name in account.names(sites)] if len(sites) <= _MOST_NAMES else []
    panel.set_yticks(range(len(names)), names)
    panel.set(
        ylim=(max(1, len(sites)) - 0.4, -0.6), ylabel="" if names else f"{len(sites):,} sites"
    )
    panel.set_xlim(0.5 - before, edges[-1])
    for axes in (above, panel):
        axes.grid(False, axis="x")
    _label_periods(panel, account.labels)
    if sites:
        legend_below(figure, 4)
    return figure


def costs_by_period(account: Account, costs: LifecycleCosts) -> matplotlib.figure.Figure:
    figure, panel = new_figure(height=3.6)
    terms = {
        "fixed, less any saving": np.add(costs.forward_fixed, costs.reverse_fixed) - costs.saving,
        "opening and closing": np.add(costs.opening, costs.closing),
        "deliveries": np.array(costs.forward_transport),
        "returns": np.add(costs.reverse_transport, costs.processing),
        "lost returns": np.array(costs.lost_returns),
    }
    below = np.zeros(len(account.labels))
    for colour, (name, values) in zip((2, 4, 0, 1, 3), terms.items(), strict=True):
        if values.any():
            panel.bar(
                np.arange(len(below)) + 1, values, 0.8, below, color=COLOURS[colour], label=name
            )
            below = below + values
    panel.set(ylabel="discounted cost", ylim=(0, 1.05 * below.max() or 1))
    plain_numbers(panel.yaxis)
    _label_periods(panel, account.labels)
    if below.any():
        legend_below(figure, 5)
    return figure


def _label_periods(panel: Axes, labels: Sequence[str]) -> None:
    step = math.ceil(sum(len(label[:20]) + 2 for label in labels) / _MOST_TICK_LETTERS)
    panel.set_xticks(range(1, len(labels) + 1, step), [plain(text[:20]) for text in labels[::step]])
    panel.set_xlabel("period")
