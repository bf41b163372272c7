"""How solvers are scored. A failed run is charged, never dropped. See docs/scores.md."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from clscbench.benchmarks.columns import Columns, is_imported
from clscbench.benchmarks.flags import LATE, raised_flags
from clscbench.benchmarks.gaps import UNSCORED, within_cases
from clscbench.benchmarks.likeness import case_numbers, is_latest_version, is_like_with_like
from clscbench.benchmarks.migration import under_todays_rules
from clscbench.benchmarks.new_records import PUBLISHED_SOURCES
from clscbench.benchmarks.records import CASE_NAME, FAILURES, improvements
from clscbench.benchmarks.senses import flipped
from clscbench.benchmarks.speeds import Speeds
from clscbench.benchmarks.view import DEFAULT_TARGET_GAP, names_by_label
from clscbench.core.arrays import Floats
from clscbench.core.relative import share_of, slack
from clscbench.solvers.built_in import DEFAULT_SOLVER, REFERENCE_SOLVER

TIME_SHIFT = 1e-3
SHORTEST_TIME = 1e-6
AT_THE_LIMIT = 0.9
"""A run that uses this share of its time limit, without a proof, was ended by the clock."""
_ROUNDING = 1e-9
_TIMES = ["horizon", "charged_seconds", "ranked_seconds", "target_seconds", "primal_integral"]

Steps = list[tuple[float, float]]


class Ratio(NamedTuple):
    """A geometric mean with its 95% confidence interval."""

    value: float
    low: float
    high: float


def geometric_mean(values: ArrayLike, shift: float = 0.0) -> float:
    return float(np.exp(np.log(np.asarray(values, float) + shift).mean()) - shift)


def ratio_with_interval(ratios: ArrayLike) -> Ratio:
    logs = np.log(np.asarray(ratios, float))
    if len(logs) < 2:
        return Ratio(float(np.exp(logs[0])) if len(logs) else np.nan, np.nan, np.nan)
    if margin := logs.std(ddof=1) / np.sqrt(len(logs)):  # a solver against itself has none
        from scipy.special import stdtrit

        margin *= stdtrit(len(logs) - 1, 0.975)
    return Ratio(*np.exp([logs.mean(), logs.mean() - margin, logs.mean() + margin]).tolist())


def scored_runs(runs: pd.DataFrame, target: float = DEFAULT_TARGET_GAP) -> pd.DataFrame:
    """The runs of each solver's latest version, with the values that the scores are made of.

    Whatever is measured against the reference is NaN where a case has none. A case without an
    optimum has nothing to score, and is left out. Every value is a cost, to be minimised.
    An imported run has no time but `reported_seconds`.
    """
    runs = flipped(under_todays_rules(runs))
    is_scored = is_latest_version(runs) & ~runs["reference_status"].isin(UNSCORED)
    runs = runs[is_scored].reset_index(drop=True)
    case, imported, given = case_numbers(runs), is_imported(runs), runs["seconds"]
    runs = runs.assign(seconds=given.mask(imported), reported_seconds=given.where(imported))
    runs = runs.assign(case=case, **run_scores(runs, case))
    failed, cost, horizon = runs["failed"], runs["cost"], runs["horizon"]
    has_reference = runs["reference"].notna()
    gap = pd.Series(relative_excess(cost, runs["reference"]))
    seconds = runs["seconds"].mask(failed, np.maximum(horizon, runs["seconds"]))
    late, proven = raised_flags(runs)[LATE], runs["status"] == "optimal"
    at_the_limit = failed | (~proven & (runs["seconds"] >= AT_THE_LIMIT * runs["time_limit"]))
    on_target = (gap <= target + _ROUNDING).astype(float).where(has_reference)
    is_published = runs["reference_source"].isin(PUBLISHED_SOURCES)
    paths = zip(cost_paths(runs), runs["reference"], strict=True)
    reached = [_first_within(steps, best + target * abs(best)) for steps, best in paths]
    scored = runs.assign(
        case_name=runs.groupby(CASE_NAME, dropna=False).ngroup(),
        late=late,
        at_the_limit=at_the_limit,
        on_target=on_target,
        solved=on_target.where((runs["reference_status"] != "best_known") | is_published),
        proven=proven,
        excess=charged(relative_excess(cost, within_cases(np.fmin, cost, case)), case),
        charged_proven_gap=charged_proven_gap(runs),
        charged_seconds=seconds.clip(lower=SHORTEST_TIME),
        # Which of two runs stopped nearer to the limit is chance, and must not decide a rank.
        ranked_seconds=seconds.mask(at_the_limit & ~late, horizon).clip(lower=SHORTEST_TIME),
        target_seconds=pd.Series(np.where(on_target == 1, reached, np.inf)).where(has_reference),
    )
    scored.loc[imported, _TIMES] = np.nan  # not even a failure is charged one
    return scored


def run_scores(runs: Columns, case: ArrayLike) -> dict[str, NDArray[Any]]:
    """What `bench` and `evaluate` both make of each run. `case` numbers the cases from 0."""
    cost, reference = usable_cost(runs), np.asarray(runs["reference"], float)
    limit = np.asarray(runs["time_limit"], float)
    horizon = np.where(np.isnan(limit), within_cases(np.fmax, runs["seconds"], case), limit)
    paths = zip(cost_paths(runs), reference.tolist(), horizon.tolist(), strict=True)
    integrals = [_integral(primal_gaps(steps, best), end) for steps, best, end in paths]
    gap = charged(relative_excess(cost, reference), case)
    return {
        "failed": np.isin(runs["status"], FAILURES),
        "cost": cost,
        "horizon": horizon,
        "charged_gap": np.where(np.isnan(reference), np.nan, gap),
        "primal_integral": np.where(np.isnan(reference), np.nan, integrals),
    }


def mean_over_cases(values: ArrayLike, case: ArrayLike) -> float:
    """The mean of the values that are not NaN. Each case weighs the same, whatever its seeds."""
    numbers, cases = np.asarray(values, float), np.asarray(case, int)
    weights, known = 1 / np.bincount(cases)[cases], ~np.isnan(numbers)
    return float(np.average(numbers[known], weights=weights[known])) if known.any() else np.nan


def usable_cost(runs: Columns) -> Floats:
    """The objective at the time limit, unless the run crashed or broke a rule.

    One that lies within its case's tolerance of the reference counts as the reference.
    """
    cost, reference = np.asarray(runs["objective"], float), np.asarray(runs["reference"], float)
    cost = np.where(np.abs(cost - reference) <= runs["tolerance"], reference, cost)
    return np.where(np.isin(runs["status"], ["invalid", "error"]), np.nan, cost)


def relative_excess(cost: ArrayLike, base: ArrayLike) -> Floats:
    """(cost − base) / |base|. Any other cost than a base of zero is 100% off it."""
    cost, base = np.asarray(cost, float), np.asarray(base, float)
    excess: Floats = share_of(cost - base, base)
    return np.where(np.isinf(excess), np.sign(excess), excess)


def charged_proven_gap(runs: pd.DataFrame) -> pd.Series:
    """A run without a plan or a bound is charged 100%, and no weak bound is charged more."""
    return runs["gap"].mask(np.isnan(usable_cost(runs))).fillna(1).clip(upper=1)


def charged(gap: Floats, case: ArrayLike) -> Floats:
    """A run without a plan is charged 100%, or the worst gap on its case if that is more."""
    return np.where(np.isnan(gap), np.fmax(1, within_cases(np.fmax, gap, case)), gap)


def cost_paths(runs: Columns) -> Iterator[Steps]:
    columns = (runs["trace"].tolist(), runs["seconds"].tolist(), usable_cost(runs).tolist())
    for trace, seconds, cost in zip(*columns, strict=True):
        yield [] if math.isnan(cost) else improvements(trace, seconds, cost)


def primal_gaps(steps: Steps, best: float) -> Steps:
    """When a run's primal gap fell to each new value.

    It is Berthold's: (cost − best) / max(|cost|, |best|), and 1 where their signs differ.
    """
    return [
        (when, min(1.0, (cost - best) / max(abs(cost), abs(best))) if cost > best else 0.0)
        for when, cost in steps
    ]


def default_baseline(scored: pd.DataFrame) -> str:
    ranked = scored[is_like_with_like(scored)]
    names = names_by_label(ranked if is_imported(ranked).all() else ranked[~is_imported(ranked)])
    preferred = (REFERENCE_SOLVER, "highs-direct", DEFAULT_SOLVER)
    labels = (label for name in preferred for label in names if names[label] == name)
    return next(labels, next(iter(names)))


def solver_scores(scored: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """A row a solver, best first. Those that cannot be ranked follow, scored on their own runs."""
    ranked = scored[is_like_with_like(scored)]
    rivals, to_the_end, to_the_target = {*ranked["solver"]}, *speeds_of(ranked)
    rows = []
    for name, of_solver in scored.groupby("solver"):
        is_ranked = (solver := str(name)) in rivals
        counting = (
            ranked[ranked["solver"] == solver]
            if is_ranked
            else of_solver[is_like_with_like(of_solver)]
        )
        ratios = to_the_end.ratios(solver, baseline)
        rows.append(
            {"solver": solver}
            | _scores_of(counting, ratio_with_interval(ratios))
            | {"left_out": len(of_solver) - len(counting), "rank": 0 if is_ranked else np.nan}
            | {"speed_up_cases": len(ratios)}
            | {"target_speed_up": ratio_with_interval(to_the_target.ratios(solver, baseline)).value}
        )
    table = _in_order(pd.DataFrame(rows), by_excess=ranked["reference"].hasnans)
    if len(rivals) == 1 < len(table):
        table[["rank", "speed_up", "speed_up_low", "speed_up_high", "target_speed_up"]] = np.nan
    return table


def speeds_of(ranked: pd.DataFrame) -> tuple[Speeds, Speeds]:
    """By the whole time of each run, and by its time to the target."""
    return (
        Speeds(ranked, ranked["charged_seconds"], ranked["at_the_limit"]),
        Speeds(ranked, charged_target_seconds(ranked), ranked["on_target"] != 1),
    )


def _in_order(table: pd.DataFrame, by_excess: bool) -> pd.DataFrame:
    """Sort and rank the solvers. `ahead_by` names the score that puts each above the next."""
    keys = {"on_target": -table["on_target"].round(9), "mean_gap": table["mean_gap"].round(6)}
    if by_excess:
        keys = {"mean_excess": table["mean_excess"].round(6)}
    keys |= {"proven": -table["proven"].round(9), "seconds": table.pop("ranked_seconds").round(12)}
    keys["target_seconds"] = table["target_seconds"]
    order = np.lexsort([table["rank"], *keys.values()][::-1])
    table, values = table.iloc[order].reset_index(drop=True), pd.DataFrame(keys).iloc[order]
    differs = (values.diff(-1).abs() > 0).reset_index(drop=True)
    has_next = table["rank"].shift(-1).notna()
    table["ahead_by"] = differs.idxmax(axis=1).where(differs.any(axis=1) & has_next, "")
    table["rank"] += table.index + 1
    return table


def performance_ratios(scored: pd.DataFrame, seconds: pd.Series) -> dict[str, Floats]:
    """Dolan and Moré: each run's time over the best on its case and seed; infinite if it failed."""
    best = seconds.groupby([scored["case"], scored["seed"]]).transform("min")
    ratios = (seconds / best).fillna(np.inf)
    by_solver = ratios.groupby(scored["solver"])
    return {str(name): np.sort(values.to_numpy()) for name, values in by_solver}


def charged_target_seconds(scored: pd.DataFrame) -> pd.Series:
    return scored["target_seconds"].mask(scored["on_target"] == 0, scored["horizon"])


def _scores_of(runs: pd.DataFrame, speed: Ratio) -> dict[str, Any]:
    def mean(values: ArrayLike) -> float:
        return mean_over_cases(values, runs["case"])

    def typical(seconds: pd.Series) -> float:
        return float(np.exp(mean(np.log(seconds + TIME_SHIFT))) - TIME_SHIFT)

    return {
        "runs": len(runs),
        "failures": int(runs["failed"].sum()),
        "solved": mean(runs["solved"]),
        "proven": mean(runs["proven"]),
        "mean_gap": mean(runs["charged_gap"]),
        "worst_gap": runs["charged_gap"].max(),
        "mean_proven_gap": mean(runs["charged_proven_gap"]),
        "seed_spread": runs.groupby("case")["charged_gap"].std().mean(),
        "seconds": typical(runs["charged_seconds"]),
        "target_seconds": typical(charged_target_seconds(runs)),
        "primal_integral": mean(runs["primal_integral"]),
        "speed_up": speed.value,
        "speed_up_low": speed.low,
        "speed_up_high": speed.high,
        "peak_memory_mb": runs["peak_memory_mb"].max(),
        "mean_excess": mean(runs["excess"]),
        "late": int(runs["late"].sum()),
        "cpu_seconds": mean(runs["cpu_seconds"]),
        "build_seconds": mean(runs["build_seconds"]),
        "off_clock_seconds": mean(runs["off_clock_seconds"]),
        "cases": runs["case"].nunique(),
        "solved_runs": runs["solved"].sum(min_count=1),
        "proven_runs": int(runs["proven"].sum()),
        "on_target": mean(runs["on_target"]),
        "ranked_seconds": typical(runs["ranked_seconds"]),
    }


def _first_within(steps: Steps, cost: float) -> float:
    """A trace keeps nine digits of each cost."""
    within = (when for when, reached in steps if reached <= cost + slack(cost, 10 * _ROUNDING))
    return max(next(within, np.inf), SHORTEST_TIME)


def _integral(gaps: Steps, horizon: float) -> float:
    """Berthold's primal integral: the gap, 1 before the first plan, summed over the time limit."""
    total, since, gap = 0.0, 0.0, 1.0
    for when, next_gap in (*gaps, (horizon, 0.0)):
        until = min(when, horizon)
        total, since, gap = total + gap * (until - since), until, next_gap
    return total
