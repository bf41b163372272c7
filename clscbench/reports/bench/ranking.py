"""The tables of scores."""

import pandas as pd

from clscbench.benchmarks.scores import TIME_SHIFT, solver_scores
from clscbench.reports.document import THREE_DIGITS, Cell, Column, Table
from clscbench.wording import percent

Shown = dict[str, tuple[float, Column]]
"""By score: the factor to show it with, and its column."""


def ranking_table(scores: pd.DataFrame, baseline: str, target: float, by_excess: bool) -> Table:
    all_solvable = scores["on_target"].equals(scores["solved"])
    shown: Shown = {
        "failures": (1, Column("failed", ",d")),
        "solved": (100, Column("solved, %", ".1f")),
        **({} if all_solvable else {"on_target": (100, Column("on target, %", ".1f"))}),
        "proven": (100, Column("proven, %", ".1f")),
        "mean_gap": (100, Column("mean", ".4f", "gap, %")),
        "worst_gap": (100, Column("worst", ".4f", "gap, %")),
        "seconds": (1, Column("time, s", THREE_DIGITS)),
        "speed_up": (1, Column("speed-up", THREE_DIGITS)),
        "late": (1, Column("late", ",d")),
    }
    names = {
        "on_target": "share solved" if all_solvable else "share on target",
        "mean_gap": "mean gap",
        "mean_excess": "cost above the best run",
        "proven": "share proven",
        "seconds": "time",
        "target_seconds": "time to target",
    }
    note = f"Solved means within {percent(target)} of a proven or published value at the limit."
    if not all_solvable:
        note += " On target means the same of any reference value, proven or not."
    note += (
        f" Time is a geometric mean, shifted by {1000 * TIME_SHIFT:g} ms. The speed-up is over "
        f"{baseline}, on the cases where not both ran to the limit. A failed run is charged the "
        "time limit and, if it crashed, was invalid or left no plan, a gap of at least 100%. A "
        "late run went on past its limit."
    )
    if by_excess:
        shown["mean_excess"] = (100, Column("above best run, %", ".4f"))
        note += " Some cases have no reference, so solvers rank by their cost above the best run's."
    if (scores["ahead_by"] == "target_seconds").any():
        shown["target_seconds"] = (1, Column("time to target, s", THREE_DIGITS))
        note += " Runs that use up their limit tie on time, and the time to target then decides."
    if scores["seconds"].isna().any():
        note += " Imported runs have no measured time, and are listed after any that they tie with."
    if scores["rank"].isna().any():
        note += " A solver without a rank is scored on cases of its own."
    rows = [
        [score["rank"], score["solver"], *_cells(score, shown)] for _, score in scores.iterrows()
    ]
    columns = [Column("rank", ".0f"), Column("solver"), *(column for _, column in shown.values())]
    if scores["rank"].count() < 2:
        return Table("ranking", "Solvers, best first", columns, rows, note)
    columns.append(Column("ahead of the next by"))
    for row, score in zip(rows, scores["ahead_by"], strict=True):
        row.append(names.get(score, ""))
    first = names["mean_excess"] if by_excess else f"{names['on_target']}, then mean gap"
    title = f"Solvers, best first: by {first}, then share proven, then time"
    return Table("ranking", title, columns, rows, note)


def further_scores_table(scores: pd.DataFrame) -> Table:
    shown: Shown = {
        "runs": (1, Column("runs", ",d")),
        "mean_proven_gap": (100, Column("proven gap, %", ".4f")),
        "seed_spread": (100, Column("spread over seeds, %", ".4f")),
        "target_seconds": (1, Column("time to target, s", THREE_DIGITS)),
        "primal_integral": (1, Column("primal integral, s", THREE_DIGITS)),
        "speed_up_low": (1, Column("from", THREE_DIGITS, "speed-up, 95% interval")),
        "speed_up_high": (1, Column("to", THREE_DIGITS, "speed-up, 95% interval")),
        "speed_up_cases": (1, Column("cases", ",d", "speed-up, 95% interval")),
        "target_speed_up": (1, Column("speed-up to target", THREE_DIGITS)),
        "peak_memory_mb": (1, Column("peak memory, MB", ",.0f")),
        "cpu_seconds": (1, Column("CPU", THREE_DIGITS, "mean seconds a run")),
        "build_seconds": (1, Column("building", THREE_DIGITS, "mean seconds a run")),
        "off_clock_seconds": (1, Column("off the clock", THREE_DIGITS, "mean seconds a run")),
    }
    rows = [[score["solver"], *_cells(score, shown)] for _, score in scores.iterrows()]
    note = (
        "A run with no lower bound has a proven gap of 100%. The spread is the standard deviation "
        "of the gap over seeds, averaged over cases. The speed-up to target leaves out the cases "
        "on which neither solver reached it. Memory includes Python and its imports. A "
        "plug-in's building is part of its time; only a built-in MIP solver's, and the writing of "
        "a program's input, are off the clock. CPU time includes them."
    )
    columns = [Column("solver"), *(column for _, column in shown.values())]
    return Table("scores", "Further scores", columns, rows, note)


def grouped_table(scored: pd.DataFrame, by: str, baseline: str) -> Table:
    shown: Shown = {
        "mean_gap": (100, Column("true", ".4f", "mean gap, %")),
        "mean_proven_gap": (100, Column("proven", ".4f", "mean gap, %")),
        "seconds": (1, Column("time, s", THREE_DIGITS)),
        "speed_up": (1, Column("speed-up", THREE_DIGITS)),
        "peak_memory_mb": (1, Column("memory, MB", ",.0f")),
    }
    counts = ("runs", "solved_runs", "proven_runs")
    rows: list[list[Cell]] = [
        [str(name), score["solver"], *score[list(counts)], *_cells(score, shown)]
        for name, group in scored.groupby(by)
        for _, score in solver_scores(group, baseline).iterrows()
    ]
    columns = [Column(by), Column("solver")]
    columns += [Column(count.removesuffix("_runs"), ",.0f") for count in counts]
    columns += [column for _, column in shown.values()]
    note = (
        f"Within each {by}, on the cases that its solvers share, "
        "and in the order of the ranking there."
    )
    return Table(f"by_{by}", f"Results by {by}", columns, rows, note)


def _cells(score: pd.Series, shown: Shown) -> list[Cell]:
    return [factor * score[name] for name, (factor, _) in shown.items()]
