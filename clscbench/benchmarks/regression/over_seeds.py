"""Judges a random solver by its gaps over seeds, since any edit may shift its random numbers.

The unit is the seed. Runs with one seed share their luck from case to case, so counting them
as independent would raise false alarms.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from clscbench.benchmarks.gaps import within_cases
from clscbench.benchmarks.records import CASE_NAME
from clscbench.benchmarks.regression.changes import Change, Comparison, case_text, run_text
from clscbench.benchmarks.regression.slowdown import SIGNIFICANCE
from clscbench.benchmarks.scores import charged, charged_proven_gap, relative_excess, usable_cost
from clscbench.errors import InputError
from clscbench.wording import counted

DEFAULT_TOLERANCE = 1e-3
FEWEST_SEEDS = 3
_OVERALL_LEVEL = 0.8 * SIGNIFICANCE  # the rest is shared among the single cases
_FAULTS = ["invalid", "error"]


def compare_over_seeds(
    old: pd.DataFrame, new: pd.DataFrame, tolerance: float, comparison: Comparison
) -> None:
    """Of one solver, on the cases that both sides ran. Their seeds need not be the same."""
    runs = pd.concat([old.assign(is_new=False), new.assign(is_new=True)], ignore_index=True)
    runs["case"] = runs.groupby(CASE_NAME, dropna=False).ngroup()
    runs = runs[runs.groupby("case")["is_new"].transform("nunique") == 2]
    if runs.empty:
        return
    solver = runs["solver"].iloc[0]
    if (seeds := runs.groupby(["case", "is_new"])["seed"].nunique().min()) < FEWEST_SEEDS:
        raise InputError(
            f"--over-seeds needs at least {FEWEST_SEEDS} seeds of every case, and {solver} has "
            f"{seeds}. Run both benchmarks with --repeats 10."
        )
    comparison.runs_compared += int(runs["is_new"].sum())
    comparison.add(*_changed_faults(solver, runs))
    cost = usable_cost(runs)
    best = within_cases(np.fmin, np.fmin(cost, runs["reference"]), runs["case"])
    if unknown := runs["reference"].groupby(runs["case"]).count().eq(0).sum():
        comparison.notes.append(
            f"{solver}: without a reference on {counted(unknown, 'case')}, those gaps are measured "
            "from its own best run in either folder."
        )
    gaps = {"gap": charged(relative_excess(cost, best), runs["case"])}
    if runs.loc[~runs["is_new"], "gap"].notna().any():
        gaps["proven gap"] = charged_proven_gap(runs).to_numpy()
    for name, values in gaps.items():
        _judge(solver, name, runs.assign(value=values.round(9)), tolerance, comparison)


def _changed_faults(solver: str, runs: pd.DataFrame) -> Iterator[Change]:
    """Where both sides have some, they count through their gaps."""
    faulty = runs[runs["status"].isin(_FAULTS)]
    if faulty["is_new"].all():
        for run in faulty.to_dict("records"):
            detail = f"{run_text(run)}: {run['status']}. {run['reason']}".strip()
            yield Change(True, "new failure", solver, detail)
    elif not faulty["is_new"].any():
        detail = f"{solver} failed in {counted(len(faulty), 'run')}, and now in none"
        yield Change(False, "fixed failure", solver, detail)


def _judge(
    solver: str, name: str, runs: pd.DataFrame, tolerance: float, comparison: Comparison
) -> None:
    means = runs.groupby(["case", "is_new"])["value"].mean().unstack()
    before, after = means[False].mean(), means[True].mean()
    p_value = _p_value_over_cases(runs, is_rise=after > before)
    detail = (
        f"{solver}: {_summary(name, before, after, p_value)}, over {counted(len(means), 'case')}"
    )
    if abs(after - before) > tolerance and p_value < _OVERALL_LEVEL:
        comparison.add(_change(name, solver, after > before, detail))
        if after > before:
            return
    else:
        comparison.notes.append(f"{detail}.")
    level = (SIGNIFICANCE - _OVERALL_LEVEL) / len(means)
    moved = means.index[(means[True] - means[False]).abs() > tolerance]
    for case, of_case in runs[runs["case"].isin(moved)].groupby("case"):
        before, after = means[False][case], means[True][case]
        if (p_value := _p_value_of_one_case(of_case, is_rise=after > before)) < level:
            where = f"{solver} on {case_text(of_case.iloc[0].to_dict())}"
            detail = f"{where}: {_summary(name, before, after, p_value)}"
            comparison.add(_change(name, solver, after > before, detail))


def _p_value_over_cases(runs: pd.DataFrame, is_rise: bool) -> float:
    """A t-test on each seed's mean rank, where a run is ranked among all the runs of its case."""
    from scipy import stats

    by_case = runs.groupby("case")["value"]
    ranks = by_case.rank() / (by_case.transform("size") + 1)
    by_seed = ranks.groupby([runs["is_new"], runs["seed"]]).mean() * (1 if is_rise else -1)
    old, new = by_seed[False].to_numpy(), by_seed[True].to_numpy()
    if max(np.ptp(old), np.ptp(new)) < 1e-12:  # no chance is at work
        return 0.0 if new[0] > old[0] + 1e-12 else 1.0
    summaries = (
        number for side in (new, old) for number in (side.mean(), side.std(ddof=1), len(side))
    )
    return float(stats.ttest_ind_from_stats(*summaries, alternative="greater").pvalue)


def _p_value_of_one_case(runs: pd.DataFrame, is_rise: bool) -> float:
    from scipy import stats

    old, new = (runs.loc[runs["is_new"] == side, "value"].to_numpy() for side in (False, True))
    if old.min() == old.max() and new.min() == new.max() and min(len(old), len(new)) >= 5:
        return 0.0  # no chance is at work
    return float(stats.mannwhitneyu(new, old, alternative="greater" if is_rise else "less").pvalue)


def _summary(name: str, before: float, after: float, p_value: float) -> str:
    return f"the mean {name} went from {before:.3%} to {after:.3%} (p = {p_value:.2g})"


def _change(name: str, solver: str, is_worse: bool, detail: str) -> Change:
    return Change(is_worse, f"{'worse' if is_worse else 'better'} {name}", solver, detail)
