"""Performance profiles, and time and memory by size."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator

from clscbench.benchmarks.scores import performance_ratios
from clscbench.reports.document import Figure
from clscbench.reports.style import (
    MARKERS,
    legend_below,
    new_figure,
    plain,
    plain_numbers,
    series_style,
)
from clscbench.wording import percent

_CURVE_POINTS = 300


def performance_profiles(
    scored: pd.DataFrame, solvers: Sequence[str], target: float
) -> Figure | None:
    """A panel for each goal that some run has reached."""
    # A run without a rival on its seed would count as the fastest.
    rivals = scored.groupby(["case", "seed"])["solver"].transform("nunique")
    scored = scored[rivals == len(solvers)]
    times = {
        f"to come within {percent(target)}": scored["target_seconds"].dropna(),
        "to prove optimality": scored["charged_seconds"].where(scored["proven"], np.inf),
    }
    times = {title: values for title, values in times.items() if np.isfinite(values).any()}
    if not times:
        return None
    figure, (panels,) = new_figure(1, len(times), sharey=True, squeeze=False)
    for panel, (title, seconds) in zip(panels, times.items(), strict=True):
        ratios = performance_ratios(scored.loc[seconds.index], seconds)
        largest = max(values[np.isfinite(values)].max(initial=5) for values in ratios.values())
        factors = np.geomspace(1, 1.5 * largest, _CURVE_POINTS)
        for number, solver in enumerate(solvers):
            share = 100 * np.searchsorted(ratios[solver], factors, "right") / len(ratios[solver])
            panel.step(factors, share, where="post", label=plain(solver), **series_style(number))
        panel.set(xscale="log", xlim=(1, factors[-1]), ylim=(-2, 102))
        panel.set_xlabel("time as a multiple of the fastest solver's")
        panel.set_title(f"Time {title}", fontsize=9)
        plain_numbers(panel.xaxis)
        if factors[-1] < 100:
            panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panels[0].set_ylabel("runs, %")
    legend_below(figure)
    note = (
        "Dolan-Moré profiles, on the seeds that every solver ran: higher and further left is "
        "better. Missing the goal never counts."
    )
    return Figure("performance_profiles", "Performance profiles", figure, note)


def size_figure(scored: pd.DataFrame, solvers: Sequence[str]) -> Figure:
    figure, panels = new_figure(1, 2)
    pairs = (scored["n_customers"] * scored["n_sites"]).astype(float)
    measures = {"charged_seconds": "seconds", "peak_memory_mb": "peak memory, MB"}
    for panel, (column, label) in zip(panels, measures.items(), strict=True):
        for number, solver in enumerate(solvers):
            is_solvers = scored["solver"] == solver
            medians = scored.loc[is_solvers, column].groupby(pairs[is_solvers]).median()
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
