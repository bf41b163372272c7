"""The figures of a benchmark."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from clscbench.benchmarks.scores import TARGET_GAP, performance_ratios, primal_gap_path
from clscbench.reports.document import Figure
from clscbench.reports.style import (
    MARKERS,
    legend_below,
    new_figure,
    plain,
    plain_numbers,
    series_style,
)

_CURVE_POINTS = 300


def performance_profiles(scored: pd.DataFrame, solvers: Sequence[str]) -> Figure:
    times = {
        f"to come within {TARGET_GAP:.2%}": scored["target_seconds"],
        "to prove optimality": scored["charged_seconds"].where(scored["proven"], np.inf),
    }
    figure, panels = new_figure(1, 2, sharey=True)
    for panel, (title, seconds) in zip(panels, times.items(), strict=True):
        ratios = performance_ratios(scored, seconds)
        largest = max(own[np.isfinite(own)].max(initial=5) for own in ratios.values())
        factors = np.geomspace(1, 2 * largest, _CURVE_POINTS)
        for number, solver in enumerate(solvers):
            share = 100 * np.searchsorted(ratios[solver], factors, "right") / len(ratios[solver])
            panel.step(factors, share, where="post", label=plain(solver), **series_style(number))
        panel.set(xscale="log", xlim=(1, factors[-1]), ylim=(-2, 102))
        panel.set_xlabel("time as a multiple of the fastest solver's")
        panel.set_title(f"Time {title}", fontsize=9)
        plain_numbers(panel.xaxis)
    panels[0].set_ylabel("runs, %")
    legend_below(figure)
    note = "Dolan-Moré profiles: higher and further left is better. A failed run never counts."
    return Figure("performance_profiles", "Performance profiles", figure, note)


def gap_against_time(scored: pd.DataFrame, solvers: Sequence[str]) -> Figure:
    first, last = scored["charged_seconds"].min(), scored["charged_seconds"].max()
    paths = {
        s: [primal_gap_path(run) for run in scored[scored["solver"] == s].to_dict("records")]
        for s in solvers
    }
    earliest = min((path[0][0] for own in paths.values() for path in own if path), default=first)
    times = np.geomspace(max(1e-6, min(first, earliest) / 2), 2 * last, _CURVE_POINTS)
    figure, panel = new_figure()
    for number, (solver, own) in enumerate(paths.items()):
        total = np.zeros(len(times))
        for path in own:
            gaps = np.array([1.0, *(gap for _, gap in path)])
            total += gaps[np.searchsorted([when for when, _ in path], times, "right")]
        panel.step(
            times, 100 * total / len(own), where="post", label=plain(solver), **series_style(number)
        )
    panel.set_yscale("symlog", linthresh=0.001, linscale=0.5)
    panel.set(xscale="log", xlabel="seconds", ylabel="mean primal gap, %", ylim=(-0.0002, 150))
    plain_numbers(panel.xaxis)
    plain_numbers(panel.yaxis)
    legend_below(figure)
    note = "The gap of the best plan reported so far; 100% while a run has none."
    return Figure("gap_against_time", "Gap against time", figure, note)


def size_figure(scored: pd.DataFrame, solvers: Sequence[str]) -> Figure:
    figure, panels = new_figure(1, 2)
    pairs = (scored["n_customers"] * scored["n_sites"]).astype(float)
    measures = {"charged_seconds": "seconds", "peak_memory_mb": "peak memory, MB"}
    for panel, (column, label) in zip(panels, measures.items(), strict=True):
        for number, solver in enumerate(solvers):
            own = scored["solver"] == solver
            medians = scored.loc[own, column].groupby(pairs[own]).median()
            marker = MARKERS[number % len(MARKERS)]
            panel.plot(
                medians, marker=marker, markersize=4, label=plain(solver), **series_style(number)
            )
        panel.set(xscale="log", xlabel="customer-site pairs", ylabel=label)
    panels[0].set_yscale("log")
    panels[1].set_ylim(bottom=0)
    for panel in panels:
        plain_numbers(panel.yaxis)
    legend_below(figure)
    return Figure("size", "Time and memory by size", figure, "Medians over the runs of each size.")
