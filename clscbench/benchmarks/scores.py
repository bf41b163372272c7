"""How solvers are scored. A failed run is charged, never dropped. See docs/benchmarks.md."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from clscbench.benchmarks.records import CASE_COLUMNS, FAILURES, improvements
from clscbench.benchmarks.solvers.built_in import DEFAULT_SOLVER, REFERENCE_SOLVER
from clscbench.models.arrays import Floats

TARGET_GAP = 1e-4
"""A run has solved its case when it ends within this true gap."""
TIME_SHIFT = 1e-3
SHORTEST_TIME = 1e-6


class Ratio(NamedTuple):
    """A geometric mean with its 95% confidence interval."""

    value: float
    low: float
    high: float


def geometric_mean(values: ArrayLike, shift: float = 0.0) -> float:
    return float(np.exp(np.log(np.asarray(values, float) + shift).mean()) - shift)


def ratio_with_interval(ratios: ArrayLike) -> Ratio:
    from scipy.special import stdtrit

    logs = np.log(np.asarray(ratios, float))
    if len(logs) < 2:
        return Ratio(float(np.exp(logs[0])) if len(logs) else np.nan, np.nan, np.nan)
    margin = stdtrit(len(logs) - 1, 0.975) * logs.std(ddof=1) / np.sqrt(len(logs))
    return Ratio(*np.exp([logs.mean(), logs.mean() - margin, logs.mean() + margin]).tolist())


def scored_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with a `case` number and the charged values that the scores are made of."""
    case = runs.groupby(CASE_COLUMNS, dropna=False).ngroup()
    failed = runs["status"].isin(FAILURES)
    has_plan = runs["objective"].notna() & ~runs["status"].isin(["invalid", "error"])
    best = runs["reference"].fillna(runs["objective"].groupby(case).transform("min"))
    gap = (runs["objective"] / best - 1).mask(runs["objective"] == best, 0.0).where(has_plan)
    horizon = runs["time_limit"].fillna(runs["seconds"]).groupby(case).transform("max")
    scored = runs.assign(
        case=case,
        best=best,
        failed=failed,
        has_plan=has_plan,
        horizon=horizon,
        solved=~failed & (gap <= TARGET_GAP),
        proven=runs["status"] == "optimal",
        charged_gap=gap.fillna(gap.groupby(case).transform("max").fillna(1).clip(lower=1)),
        charged_proven_gap=runs["gap"].where(has_plan).fillna(1),
        charged_seconds=runs["seconds"].mask(failed, np.maximum(horizon, runs["seconds"])),
    )
    scored["charged_seconds"] = scored["charged_seconds"].clip(lower=SHORTEST_TIME)
    paths = [primal_gap_path(run) for run in scored.to_dict("records")]
    reached = [next((t for t, gap in path if gap <= TARGET_GAP), np.inf) for path in paths]
    scored["target_seconds"] = np.where(
        scored["solved"], np.maximum(reached, SHORTEST_TIME), np.inf
    )
    scored["primal_integral"] = [_integral(p, end) for p, end in zip(paths, horizon, strict=True)]
    return scored


def primal_gap_path(run: dict[Any, Any]) -> list[tuple[float, float]]:
    """When a scored run's primal gap, (cost − best) / cost, fell to each new value."""
    if not run["has_plan"]:
        return []
    steps = improvements(run["trace"], run["seconds"], run["objective"])
    return [(when, max(0.0, 1 - run["best"] / cost) if cost else 0.0) for when, cost in steps]


def reference_solver(runs: pd.DataFrame) -> str:
    present = sorted(set(runs["solver"]))
    preferred = (REFERENCE_SOLVER, "highs-direct", DEFAULT_SOLVER)
    return str(next((name for name in preferred if name in present), present[0]))


def solver_scores(scored: pd.DataFrame, reference: str) -> pd.DataFrame:
    """A row a solver, best first: by share solved, then mean gap, then share proven, then time."""
    log_seconds = np.log(scored["charged_seconds"].to_numpy())
    by_case = scored.assign(log=log_seconds).pivot_table("log", "case", "solver")
    rows = []
    for solver, runs in scored.groupby("solver"):
        against = by_case.get(reference, pd.Series(dtype=float)) - by_case[solver]
        speed = ratio_with_interval(np.exp(against.dropna()))
        to_target = runs["target_seconds"].where(runs["solved"], runs["horizon"])
        rows.append(
            {
                "solver": solver,
                "runs": len(runs),
                "failures": int(runs["failed"].sum()),
                "solved": runs["solved"].mean(),
                "proven": runs["proven"].mean(),
                "mean_gap": runs["charged_gap"].mean(),
                "worst_gap": runs["charged_gap"].max(),
                "mean_proven_gap": runs["charged_proven_gap"].mean(),
                "seed_spread": runs.groupby("case")["charged_gap"].std().mean(),
                "seconds": geometric_mean(runs["charged_seconds"], TIME_SHIFT),
                "target_seconds": geometric_mean(to_target, TIME_SHIFT),
                "primal_integral": runs["primal_integral"].mean(),
                "speed_up": speed.value,
                "speed_up_low": speed.low,
                "speed_up_high": speed.high,
                "peak_memory_mb": runs["peak_memory_mb"].max(),
            }
        )
    table = pd.DataFrame(rows)
    ranking = table.assign(mean_gap=table["mean_gap"].round(6)).sort_values(
        ["solved", "mean_gap", "proven", "seconds"], ascending=[False, True, False, True]
    )
    return table.loc[ranking.index].reset_index(drop=True)


def performance_ratios(scored: pd.DataFrame, seconds: pd.Series) -> dict[str, Floats]:
    """Dolan and Moré: each run's time over the best on its case and seed; infinite if it failed."""
    best = seconds.groupby([scored["case"], scored["seed"]]).transform("min")
    ratios = (seconds / best).fillna(np.inf)
    return {str(name): np.sort(own.to_numpy()) for name, own in ratios.groupby(scored["solver"])}


def _integral(path: list[tuple[float, float]], horizon: float) -> float:
    """Berthold's primal integral: the gap, 1 before the first plan, summed over the time limit."""
    times = np.minimum([0.0, *(when for when, _ in path), horizon], horizon)
    return float(np.diff(times) @ [1.0, *(gap for _, gap in path)])
