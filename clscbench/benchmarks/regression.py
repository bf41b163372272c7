"""Did anything get worse between two results folders? See docs/regressions.md."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from clscbench.benchmarks.records import CASE_COLUMNS, FAILURES
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.slowdown import FEWEST_PAIRS, p_value_of_increase, slowdown
from clscbench.errors import InputError
from clscbench.models.result import PROOF_TOLERANCE

TIME_RATIO = 1.22  # midway, on a log scale, between no change and the 1.5 that must be caught
FAMILY_TIME_RATIO = 1.6
SIGNIFICANCE = 0.01
WORK_RATIO = 1.05
CLOCKED_TOLERANCE = 0.01  # for runs that their time limit stopped, whose answers vary
_KEY = [*CASE_COLUMNS, "solver", "seed"]


@dataclass
class Comparison:
    runs_compared: int = 0
    regressions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.regressions


def compare_results(baseline: Results, new: Results, *, gate_on_time: bool = True) -> Comparison:
    if baseline.runs.empty:
        raise InputError("the baseline holds no runs")
    old_runs, new_runs = (
        runs.assign(repeat=runs.groupby(_KEY, dropna=False).cumcount())
        for runs in (baseline.runs, new.runs)
    )
    merged = old_runs.merge(new_runs, "left", [*_KEY, "repeat"], suffixes=("_old", "_new"))
    present = merged["status_new"].notna()
    pairs = merged[present].copy()
    for side in ("old", "new"):
        pairs[f"clocked_{side}"] = pairs[f"seconds_{side}"] >= 0.9 * pairs[f"time_limit_{side}"]
    comparison = Comparison(len(pairs), notes=[*_differences(baseline, new, pairs)])
    found = comparison.regressions
    found += [f"missing run: {_name(run)}" for run in merged[~present].to_dict("records")]
    found += [fault for pair in pairs.to_dict("records") for fault in _worse_answers(pair)]

    if gate_on_time and not (
        _described(baseline, "machine") == _described(new, "machine") != set()
    ):
        comparison.notes.append(
            "The results are from another machine, or an unrecorded one, so times are not compared."
        )
        gate_on_time = False
    sound = pairs[~pairs["status_old"].isin(FAILURES) & ~pairs["status_new"].isin(FAILURES)]
    for solver, own in sound.groupby("solver"):
        found += _worse_at_the_limit(str(solver), own[own["clocked_old"]])
        found += _more_work(str(solver), own[~own["clocked_old"]])
        if gate_on_time:
            _compare_times(str(solver), own[~own["clocked_old"]], comparison)
    return comparison


def _name(run: dict[Any, Any]) -> str:
    parameters = "".join(
        f" {p}={run[p]:g}" for p in ("alpha", "beta", "gamma") if not math.isnan(run[p])
    )
    return (
        f"{run['solver']} on {run['instance']} {run['model']} {run['mode']}{parameters} "
        f"seed={run['seed']}"
    )


def _worse_answers(pair: dict[Any, Any]) -> Iterator[str]:
    old, new = pair["status_old"], pair["status_new"]
    if new in FAILURES and old not in FAILURES:
        yield f"new failure: {_name(pair)}: {old} became {new}. {pair['reason_new']}".strip()
    if new in FAILURES or old in FAILURES:
        return
    if old == "optimal" != new and not pair["clocked_old"]:
        yield f"lost proof: {_name(pair)}: optimal became {new}"
    tolerance = CLOCKED_TOLERANCE if pair["clocked_old"] else PROOF_TOLERANCE
    before, after = pair["objective_old"], pair["objective_new"]
    if not after <= before * (1 + tolerance):
        yield f"worse objective: {_name(pair)}: {before:.12g} became {after:.12g}"
    before, after = pair["lower_bound_old"], pair["lower_bound_new"]
    if before > 0 and not after >= before * (1 - tolerance):
        yield f"worse bound: {_name(pair)}: {before:.12g} became {after:.12g}".replace(
            " nan", " none"
        )


def _worse_at_the_limit(solver: str, pairs: pd.DataFrame) -> Iterator[str]:
    for column, sign, what in (("objective", 1, "objective"), ("lower_bound", -1, "bound")):
        change = sign * (pairs[f"{column}_new"] / pairs[f"{column}_old"] - 1).dropna().to_numpy()
        change = change[np.isfinite(change)]
        if p_value_of_increase(change) < SIGNIFICANCE and change.mean() > CLOCKED_TOLERANCE / 10:
            yield (
                f"worse {what}: {solver}, by {change.mean():.2%} over {len(change)} runs at their "
                "time limit"
            )


def _more_work(solver: str, pairs: pd.DataFrame) -> Iterator[str]:
    for column in ("iterations", "nodes"):
        old, new = (pairs[f"{column}_{side}"].astype(float) for side in ("old", "new"))
        ratios = (new.clip(lower=1) / old.clip(lower=1)).dropna()
        if len(ratios) and (ratio := np.exp(np.log(ratios.to_numpy()).mean())) > WORK_RATIO:
            yield (
                f"more {column}: {solver} needs {ratio:.2f} times as many, over {len(ratios):,} "
                "runs"
            )
            continue
        for pair in pairs[new > 2 * old + 50].to_dict("records"):
            counts = f"{pair[f'{column}_old']:,} became {pair[f'{column}_new']:,}"
            yield f"more {column}: {_name(pair)}: {counts}"


def _compare_times(solver: str, pairs: pd.DataFrame, comparison: Comparison) -> None:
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
            comparison.regressions.append(f"slower time: {finding}")
            return
        if name == solver:
            comparison.notes.append(f"{finding}.")


def _described(results: Results, aspect: str) -> set[tuple[tuple[str, Any], ...]]:
    known = results.facts.get("environments", {})
    return {
        tuple(known[name][aspect].items()) for name in set(results.runs["environment"]) & {*known}
    }


def _differences(baseline: Results, new: Results, pairs: pd.DataFrame) -> Iterator[str]:
    """What else has changed, and might explain a regression."""
    old_versions, new_versions = (
        {entry for versions in _described(results, "versions") for entry in versions}
        for results in (baseline, new)
    )
    for package, version in sorted(new_versions - old_versions):
        if package in (earlier := dict(old_versions)):
            yield f"{package} changed from {earlier[package]} to {version}."
    if changed := sorted(
        set(pairs.loc[pairs["instance_hash_old"] != pairs["instance_hash_new"], "instance"])
    ):
        yield f"The data of {', '.join(changed[:5])} differ, if only in a last digit."
    if (pairs["time_limit_old"].fillna(0) != pairs["time_limit_new"].fillna(0)).any():
        yield "The time limits differ."
    if extra := len(new.runs) - len(pairs):
        yield f"{extra:,} new runs have no baseline."
