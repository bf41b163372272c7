"""Whether paired runs have become slower, on a machine whose own speed wanders."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from clscbench.benchmarks.regression.changes import Change, Comparison
from clscbench.benchmarks.scores import SHORTEST_TIME
from clscbench.benchmarks.significance import signed_rank_p_value
from clscbench.core.arrays import Floats

SIGNIFICANCE = 0.01
FEWEST_PAIRS = 3
TIME_RATIO = 1.16  # a little past midway, on a log scale, to the 1.3 that must be caught
ONE_PROBE_TIME_RATIO = 1.22  # runs of format 1 have no cold probe, so their correction is rougher
FAMILY_TIME_RATIO = 1.6
# A solver's time grows as this power of the probes', give or take the doubt.
PROBE_POWER, PROBE_DOUBT = 0.85, 0.1
_CLOCKWORK, _STEADY = 0.004, 0.03  # scatters of the log ratios
_TRIMMED = 0.2
_FEWEST_FOR_RANKS = 8
_FEWEST_OF_A_FAMILY = 12


class Timing(NamedTuple):
    """For each pair, as logarithms of new over old."""

    ratios: Floats
    correction: Floats
    """What has been taken off `ratios` for the machine's speed."""

    def typical(self) -> float:
        from scipy.stats import trim_mean

        return float(trim_mean(self.ratios, _TRIMMED))

    def passes(self, limit: float, sign: int) -> bool:
        """Whether the ratio is beyond `limit`, or with a sign of −1 below its inverse."""
        doubt = PROBE_DOUBT / PROBE_POWER * abs(np.median(self.correction))
        return bool(sign * self.typical() > np.log(limit) + doubt)

    def of(self, chosen: pd.Series) -> "Timing":
        return Timing(*(values[chosen.to_numpy()] for values in self))


def compare_times(solver: str, pairs: pd.DataFrame, comparison: Comparison) -> None:
    """`pairs` has each column of a run twice, ending in `_old` and `_new`."""
    if len(pairs) < FEWEST_PAIRS:
        comparison.notes.append(
            f"{solver}: to test times, {FEWEST_PAIRS} pairs of runs must end well before their "
            f"limit, and {len(pairs)} did. More --repeats give more."
        )
        return
    timing = _timing(pairs)
    has_both_probes = (
        pairs[["cold_probe_seconds_old", "cold_probe_seconds_new"]].notna().all(axis=None)
    )
    limit = TIME_RATIO if has_both_probes else ONE_PROBE_TIME_RATIO
    for sign, kind in ((1, "slower time"), (-1, "faster time")):
        if timing.passes(limit, sign) and p_value_of_increase(sign * timing.ratios) < SIGNIFICANCE:
            comparison.add(Change(sign > 0, kind, solver, _finding(solver, timing, sign)))
            if sign > 0:
                return
            break
    else:
        comparison.notes.append(f"{_finding(solver, timing, 1)}.")
    families = pairs["family_old"].value_counts()
    for family in families.index[(families >= _FEWEST_OF_A_FAMILY) & (families < len(pairs))]:
        in_family = pairs["family_old"] == family
        if _is_slower_throughout(timing.of(in_family), pairs.loc[in_family, "seed"], len(families)):
            finding = _finding(f"{solver} on {family}", timing.of(in_family), 1)
            comparison.add(Change(True, "slower time", solver, finding))


def p_value_of_increase(differences: Floats) -> float:
    """Wilcoxon's signed-rank test, or the t-test where there are too few pairs for ranks."""
    from scipy import stats

    if len(differences) < FEWEST_PAIRS or not (differences > 0).any():
        return 1.0
    if len(differences) >= _FEWEST_FOR_RANKS:
        return signed_rank_p_value(differences, "greater")
    if np.ptp(differences) <= 1e-9 * differences.max():
        return 0.0
    return float(stats.ttest_1samp(differences, 0, alternative="greater").pvalue)


def _is_slower_throughout(timing: Timing, seeds: pd.Series, families: int) -> bool:
    """One seed's runs of a family are adjacent in time, so a passing load can hit them all."""
    return (
        timing.passes(FAMILY_TIME_RATIO, 1)
        and p_value_of_increase(timing.ratios) < SIGNIFICANCE / families
        and all(timing.of(seeds == seed).passes(TIME_RATIO, 1) for seed in seeds.unique())
    )


def _timing(pairs: pd.DataFrame) -> Timing:
    def log_ratio(column: str, least: float) -> pd.Series:
        old, new = (pairs[f"{column}_{side}"].clip(lower=least) for side in ("old", "new"))
        return pd.Series(np.log(new / old))

    wall = log_ratio("seconds", SHORTEST_TIME).to_numpy()
    undisturbed = wall + log_ratio("undisturbed_share", 0.01).fillna(0).to_numpy()
    probes = [log_ratio(name, 1e-9) for name in ("probe_seconds", "cold_probe_seconds")]
    machine = pd.concat(probes, axis=1).mean(axis=1).fillna(0)
    # A slow machine slows only the part of a run that computes.
    computing = pairs["cpu_seconds_old"] / (pairs["seconds_old"] * pairs["undisturbed_share_old"])
    correction = PROBE_POWER * (machine * computing.fillna(1).clip(upper=1)).to_numpy()
    corrected = Timing(undisturbed - correction, correction)
    # Nor does it slow a solver that works until a clock says stop, whose times hardly scatter.
    steady = Timing(min(wall, undisturbed, key=_scatter), np.zeros(len(pairs)))
    if (scatter := _scatter(steady.ratios)) > min(_STEADY, 0.6 * _scatter(corrected.ratios)):
        return corrected
    # Any solver can be fairly steady for a while, so then the smaller change is believed.
    return (
        steady if scatter < _CLOCKWORK else min(steady, corrected, key=lambda t: abs(t.typical()))
    )


def _finding(name: str, timing: Timing, sign: int) -> str:
    return (
        f"{name} takes {np.exp(timing.typical()):.2f} times as long (over {len(timing.ratios):,} "
        f"pairs, p = {p_value_of_increase(sign * timing.ratios):.2g})"
    )


def _scatter(values: Floats) -> float:
    return float(np.median(np.abs(values - np.median(values))))
