"""How quickly plans improve: the time to a target, and the gap against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from clscbench.benchmarks.scores import SHORTEST_TIME, cost_paths, primal_gaps
from clscbench.core.arrays import Floats
from clscbench.reports.bench.cases import instance_names
from clscbench.reports.document import THREE_DIGITS, Block, Cell, Column, Figure, Table
from clscbench.reports.style import (
    few_decades,
    legend_below,
    new_figure,
    plain,
    plain_numbers,
    series_style,
)
from clscbench.wording import percent

_CURVE_POINTS = 200
_PANELS, _MOST_PANELS = 12, 72
_SHARES_OF_THE_LIMIT = (0.0001, 0.001, 0.01, 0.1, 1)
_GAP_NOTE = (
    "The primal gap is cost − reference over the larger of the two in size, and 100% while a run "
    "has no plan."
)


def convergence_blocks(runs: pd.DataFrame, solvers: Sequence[str], target: float) -> list[Block]:
    """`runs` are ranked, and each has a reference."""
    paths = map(primal_gaps, cost_paths(runs), runs["reference"])
    runs = runs.assign(path=pd.Series([*paths], runs.index, object), name=instance_names(runs))
    overall, panel = new_figure()
    _draw_gaps(panel, runs, solvers)
    panel.set(xlabel="seconds", ylabel="mean primal gap, %")
    legend_below(overall)
    return [
        _time_to_target(runs, solvers, target),
        _target_table(runs, solvers, target),
        Figure("gap_against_time", "Gap against time", overall, _GAP_NOTE),
        *_by_instance(runs, solvers),
        _gap_table(runs, solvers),
    ]


def _time_to_target(runs: pd.DataFrame, solvers: Sequence[str], target: float) -> Figure:
    reached = runs.loc[runs["on_target"] == 1, "target_seconds"]
    last = max(runs["horizon"].max(), reached.max() if len(reached) else 0)
    times = np.geomspace(reached.min() / 2 if len(reached) else last / 100, last, _CURVE_POINTS)
    figure, panel = new_figure()
    for number, solver in enumerate(solvers):
        of_solver = runs[runs["solver"] == solver]
        share = _weights(of_solver) @ (of_solver["target_seconds"].to_numpy()[:, None] <= times)
        panel.step(times, 100 * share, where="post", label=plain(solver), **series_style(number))
    panel.set(xscale="log", xlabel="seconds", ylim=(-2, 102), xlim=(times[0], 1.1 * last))
    panel.set_ylabel(f"share of runs within {percent(target)}")
    panel.yaxis.set_major_formatter("{x:g}%")
    plain_numbers(panel.xaxis)
    legend_below(figure)
    note = "The share of runs that have reached the target by each time, up to the time limit."
    return Figure("time_to_target", f"Time to a target of {percent(target)}", figure, note)


def _target_table(runs: pd.DataFrame, solvers: Sequence[str], target: float) -> Table:
    rows: list[list[Cell]] = []
    for name, group in runs.groupby("name"):
        for solver in solvers:
            seconds = group.loc[group["solver"] == solver, "target_seconds"].to_numpy()
            quantiles = np.quantile(seconds, (0, 0.5, 0.9, 1), method="inverted_cdf")
            shown = [value if np.isfinite(value) else None for value in quantiles]
            rows.append([str(name), solver, len(seconds), int(np.isfinite(seconds).sum()), *shown])
    columns = [Column("instance"), Column("solver"), Column("runs", ",d"), Column("reached", ",d")]
    columns += [
        Column(title, THREE_DIGITS, "seconds until it was reached by")
        for title in ("the first", "half", "90%", "all")
    ]
    title = f"Time to a target of {percent(target)}, by instance"
    return Table(
        "time_to_target", title, columns, rows, "A dash means that too few ever reached it."
    )


def _by_instance(runs: pd.DataFrame, solvers: Sequence[str]) -> list[Figure]:
    instances, figures = list(runs.groupby("name")), []
    for start in range(0, min(len(instances), _MOST_PANELS), _PANELS):
        page = instances[start : start + _PANELS]
        across = len(page) if len(page) <= 2 else 2 if len(page) == 4 else 3
        down = -(-len(page) // across)
        figure, panels = new_figure(down, across, height=0.9 + 1.9 * down, squeeze=False)
        for panel, (name, group) in zip(panels.flat, page, strict=False):
            _draw_gaps(panel, group, solvers)
            panel.set_title(plain(str(name)), fontsize=9)
            few_decades(panel.xaxis, 4)
        for panel in panels.flat[len(page) :]:
            panel.remove()
        for panel in panels[:, 0]:
            panel.set_ylabel("mean primal gap, %")
        for panel in panels.flat[len(page) - across : len(page)]:
            panel.set_xlabel("seconds")
        legend_below(figure)
        note = f"Means over each instance's cases and seeds. {_GAP_NOTE}"
        if len(instances) > _MOST_PANELS:
            note += f" The first {_MOST_PANELS} instances are drawn; the table has them all."
        suffix = f"_{1 + start // _PANELS}" if start else ""
        title = "Convergence by instance" + ", continued" * bool(start)
        figures.append(Figure(f"convergence{suffix}", title, figure, note))
    return figures


def _gap_table(runs: pd.DataFrame, solvers: Sequence[str]) -> Table:
    rows: list[list[Cell]] = []
    for name, group in runs.groupby("name"):
        for solver in solvers:
            of_solver = group[group["solver"] == solver]
            moments = np.array([*_SHARES_OF_THE_LIMIT[:-1], np.inf])  # the end has its grace
            gaps = _mean_gaps(of_solver, np.outer(moments, of_solver["horizon"]))
            rows.append([str(name), solver, *gaps])
    group_title = "mean primal gap, %, at this share of the time limit"
    columns = [Column("instance"), Column("solver")]
    columns += [Column(percent(share), ".4f", group_title) for share in _SHARES_OF_THE_LIMIT]
    return Table("convergence", "Convergence by instance", columns, rows, _GAP_NOTE)


def _draw_gaps(panel: Any, runs: pd.DataFrame, solvers: Sequence[str]) -> None:
    found = [when for path in runs["path"] for when, _ in path[:1]] or [
        runs["charged_seconds"].min()
    ]
    last = max(runs["charged_seconds"].clip(upper=runs["horizon"]).max(), *found)
    times = np.geomspace(max(SHORTEST_TIME, min(found) / 2), 1.1 * last, _CURVE_POINTS)
    curves = []
    for number, solver in enumerate(solvers):
        of_solver = runs[runs["solver"] == solver]
        curves.append(_mean_gaps(of_solver, times[:, None]))
        panel.step(times, curves[-1], where="post", label=plain(solver), **series_style(number))
    panel.set_xscale("log")
    plain_numbers(panel.xaxis)
    _fit_gap_axis(panel, np.array(curves))


def _fit_gap_axis(panel: Any, curves: Floats) -> None:
    """Logarithmic only over the decades in which the curves lie, and linear from there to zero."""
    least = curves[curves > 1e-4].min(initial=100)
    if least > 5:
        panel.set_ylim(-2, 103)
        return
    floor = 10 ** np.floor(np.log10(max(least, 1e-3)))
    panel.set_yscale("symlog", linthresh=floor, linscale=0.5)
    panel.set_ylim(-floor / 5 if curves.min() < floor else floor, 130)
    plain_numbers(panel.yaxis)


def _mean_gaps(runs: pd.DataFrame, times: Floats) -> Floats:
    """The mean primal gap, in per cent, at each row of `times`: one time, or one for each run."""
    paths = [[(-np.inf, 1.0), *path] for path in runs["path"]]
    found_at, gaps = np.array([step for path in paths for step in path]).reshape(-1, 2).T
    lengths = np.array([len(path) for path in paths], int)
    run_of_step, first_step = np.arange(len(paths)).repeat(lengths), lengths.cumsum() - lengths
    weights, means = 100 * _weights(runs), []
    for moment in np.broadcast_to(times, (len(times), len(paths))):
        steps_taken = np.bincount(run_of_step[found_at <= moment[run_of_step]])
        means.append(weights @ gaps[first_step + steps_taken - 1])
    return np.array(means)


def _weights(runs: pd.DataFrame) -> Floats:
    """They add up to 1, and are equal from case to case."""
    weights = 1 / runs.groupby("case")["case"].transform("size").to_numpy(float)
    return np.asarray(weights / weights.sum())
