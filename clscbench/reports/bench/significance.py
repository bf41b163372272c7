"""The section that says whether the solvers differ by more than chance."""

import math

import pandas as pd

from clscbench.benchmarks.columns import is_imported
from clscbench.benchmarks.significance import (
    FEWEST_CASES,
    LEVEL,
    Duel,
    Ranks,
    costs_by_case,
    duels,
    friedman,
    times_by_case,
)
from clscbench.reports.document import Block, Cell, Column, Figure, Table
from clscbench.reports.style import COLOURS, new_figure, plain
from clscbench.wording import counted, percent

_ROUGH_UP_TO = 10  # cases; SciPy calls Friedman's p-value reliable above this


def significance_blocks(ranked: pd.DataFrame, solvers: list[str], target: float) -> list[Block]:
    if len(solvers) < 2:
        return ["There is nothing to test without two solvers on the same cases."]
    measured = ranked[~is_imported(ranked)]
    measures = {
        "gap": ("mean gap", costs_by_case(ranked)),
        "time": (f"time to come within {percent(target)}", times_by_case(measured)),
    }
    blocks: list[Block] = []
    for name, (measure, table) in measures.items():
        tested = [solver for solver in solvers if solver in table]
        if len(table) and len(tested) > 1:
            blocks.append(_duel_table(name, measure, table[tested]))
            ranks = friedman(table[tested])
            blocks.append(_rank_table(name, measure, ranks, len(table)))
            if not math.isnan(ranks.critical_difference):
                blocks.append(_diagram(name, measure, ranks, len(table)))
    return blocks


def _duel_table(name: str, measure: str, table: pd.DataFrame) -> Table:
    def verdict(duel: Duel) -> str:
        if duel.wins + duel.losses == 0:
            return "always tied"
        if math.isnan(duel.p_value):
            return "too few cases"
        if duel.corrected_p_value >= LEVEL:
            return "no significant difference"
        return "the first is better" if duel.favours_first else "the second is better"

    rows: list[list[Cell]] = [[*duel[:7], verdict(duel)] for duel in duels(table)]
    columns = [Column("first"), Column("second")]
    columns += [Column(title, ",d", "of the first") for title in ("wins", "ties", "losses")]
    columns += [Column(title, ".2g", "p") for title in ("Wilcoxon", "after Holm")]
    note = (
        f"Over {counted(len(table), 'case')}; each case counts once, with its seeds averaged. "
        "Values within a relative 1e-6 tie. The signed-rank test is two-sided, leaves ties out, "
        f"and needs {FEWEST_CASES} cases that differ. Holm's correction is over all the pairs, "
        f"and the level is {LEVEL:g}."
    )
    if name == "time":
        note += " A run that misses the target is charged the time limit."
    title = f"Wins, ties and losses by {measure}"
    return Table(f"pairwise_{name}", title, [*columns, Column("verdict")], rows, note)


def _rank_table(name: str, measure: str, ranks: Ranks, cases: int) -> Table:
    if len(ranks.mean) < 3:
        test = "Friedman's test needs three solvers; for two, see Wilcoxon's."
    elif cases < FEWEST_CASES:
        test = f"That is too few for Friedman's test, which needs {FEWEST_CASES}."
    else:
        test = (
            f"Friedman's test gives p = {ranks.p_value:.2g}, and Nemenyi's critical difference at "
            f"the {LEVEL:g} level is {ranks.critical_difference:.2f}."
        )
        if cases <= _ROUGH_UP_TO:
            test += f" With no more than {_ROUGH_UP_TO} cases, both are rough."
    rows: list[list[Cell]] = [
        [str(solver), rank, cases, ranks.p_value, ranks.critical_difference]
        for solver, rank in ranks.mean.items()
    ]
    columns = [Column("solver"), Column("mean rank", ".2f"), Column("cases", ",d")]
    columns += [Column("Friedman's p", ".2g"), Column("critical difference", ".2f")]
    note = f"Over {counted(cases, 'case')}; 1 is best. {test}"
    return Table(f"friedman_{name}", f"Friedman ranks by {measure}", columns, rows, note)


def _diagram(name: str, measure: str, ranks: Ranks, cases: int) -> Figure:
    """Demšar's diagram, with each solver on a line of its own so that long names fit."""
    means, difference = ranks.mean.to_numpy(), ranks.critical_difference
    count, groups = len(means), _indistinct_groups(ranks)
    first_name = 0.5 + 0.6 * len(groups)
    figure, panel = new_figure(height=1.1 + 0.22 * (count + first_name))
    for row, (first, last) in enumerate(groups):
        ends = [means[first] - 0.02, means[last] + 0.02]
        panel.plot(ends, [0.5 + 0.6 * row] * 2, color=COLOURS[0], linewidth=3, zorder=3)
    for place, mean in enumerate(means):
        height = first_name + 0.4 + place
        panel.plot([mean, mean, 0.9], [0, height, height], color="#59626d", linewidth=0.8)
    right = max(count, 1 + difference)
    panel.plot([1, 1 + difference], [-1.5] * 2, color="black", marker="|", clip_on=False)
    panel.text(1, -1.8, f"critical difference = {difference:.2f}", size=8, va="bottom")
    names = [f"{plain(str(solver))} ({mean:.2f})" for solver, mean in ranks.mean.items()]
    panel.set_yticks([first_name + 0.4 + place for place in range(count)], names)
    panel.set(xlim=(0.9, right + 0.1), ylim=(first_name + count, -2.8), xticks=range(1, count + 1))
    panel.xaxis.tick_top()
    panel.spines["top"].set(visible=True, position=("data", 0), bounds=(1, count))
    panel.spines[["left", "bottom"]].set_visible(False)
    panel.tick_params(axis="y", length=0)
    panel.tick_params(axis="x", labelsize=8)
    panel.grid(False)
    note = (
        f"Mean ranks over {counted(cases, 'case')}; further left is better. A bar joins solvers "
        f"that Nemenyi's test cannot tell apart at the {LEVEL:g} level."
    )
    if ranks.p_value >= LEVEL:
        note += " Friedman's test finds no difference at all, so one bar joins them all."
    return Figure(f"critical_difference_{name}", f"Critical difference by {measure}", figure, note)


def _indistinct_groups(ranks: Ranks) -> list[tuple[int, int]]:
    means = ranks.mean.to_numpy()
    if ranks.p_value >= LEVEL:
        return [(0, len(means) - 1)]
    groups: list[tuple[int, int]] = []
    for first, mean in enumerate(means):
        last = int(means.searchsorted(mean + ranks.critical_difference, "right")) - 1
        if last > first and not (groups and groups[-1][1] >= last):
            groups.append((first, last))
    return groups
