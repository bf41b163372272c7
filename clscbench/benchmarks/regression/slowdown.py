"""Whether paired runs have become slower, on a machine whose own speed wanders."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from clscbench.benchmarks.regression.changes import Change, Comparison
from clscbench.benchmarks.scores import SHORTEST_TIME
from clscbench.models.arrays import Floats

SIGNIFICANCE = 0.01
TIME_RATIO = 1.22
FAMILY_TIME_RATIO = 1.6
FEWEST_PAIRS = 3
_FEWEST_FOR_RANKS = 8


class Slowdown(NamedTuple):
    ratio: float
    """The median of new time over old."""
    p_value: float


def compare_times(solver: str, pairs: pd.DataFrame, comparison: Comparison) -> None:
    if len(pairs) < FEWEST_PAIRS:
        comparison.notes.append(
            f"{solver}: too few runs that end before their limit to test times."
        )
        return
    groups = [(solver, pairs, TIME_RATIO)] + [
        (f"{solver} on {family}", own, FAMILY_TIME_RATIO)
        for family, own in pairs.groupby("family_old")
        if 12 <= len(own) < len(pairs)
    ]
    for name, own, limit in groups:
        ratio, p_value = slowdown(own)
        finding = (
            f"{name} takes {ratio:.2f} times as long (median of {len(own):,} pairs, p = "
            f"{p_value:.2g})"
        )
        if ratio > limit and p_value < SIGNIFICANCE:
            comparison.add(Change(True, "slower time", solver, finding))
            return
        if name == solver:
            comparison.notes.append(f"{finding}.")


def slowdown(pairs: pd.DataFrame) -> Slowdown:
    """`pairs` has each column of a run twice, ending in `_old` and `_new`."""

    def log_ratio(column: str, least: float) -> Floats:
        old, new = (pairs[f"{column}_{side}"].clip(lower=least) for side in ("old", "new"))
        return np.asarray(np.log((new / old).fillna(1).to_numpy(float)))

    wall = log_ratio("seconds", SHORTEST_TIME)
    corrected = wall + log_ratio("undisturbed_share", 0.01) - log_ratio("probe_seconds", 1e-9)
    # A solver that waits on the clock is not slowed by a slow machine. Correcting its times adds
    # scatter instead of removing it, which is how it is recognised.
    ratios = wall if _scatter(wall) < 0.6 * _scatter(corrected) else corrected
    return Slowdown(float(np.exp(np.median(ratios))), p_value_of_increase(ratios))


def p_value_of_increase(differences: Floats) -> float:
    """Wilcoxon's signed-rank test, or the t-test where there are too few pairs for ranks."""
    from scipy import stats

    if len(differences) < FEWEST_PAIRS or not (differences > 0).any():
        return 1.0
    if len(differences) >= _FEWEST_FOR_RANKS:
        return float(stats.wilcoxon(differences, alternative="greater").pvalue)
    if np.ptp(differences) <= 1e-9 * differences.max():
        return 0.0
    return float(stats.ttest_1samp(differences, 0, alternative="greater").pvalue)


def _scatter(values: Floats) -> float:
    return float(np.median(np.abs(values - np.median(values))))
