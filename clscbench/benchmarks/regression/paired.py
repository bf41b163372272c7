"""Changes between runs of the same case and seed. Each column ends in `_old` or `_new`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from clscbench.benchmarks.records import FAILURES
from clscbench.benchmarks.regression.changes import Change, run_text
from clscbench.benchmarks.regression.slowdown import SIGNIFICANCE, p_value_of_increase
from clscbench.core.answer import PROOFS
from clscbench.core.relative import is_above, is_below, share_of, slack
from clscbench.core.tolerances import PROOF_TOLERANCE

WORK_RATIO = 1.05
CLOCKED_TOLERANCE = 0.01  # for runs that their time limit stopped, whose answers vary
_NO_OPTIMUM = {np.inf: "infeasible", -np.inf: "unbounded"}


def changed_answers(pair: dict[Any, Any]) -> Iterator[Change]:
    def change(is_worse: bool, kind: str, detail: str) -> Change:
        return Change(is_worse, kind, pair["solver"], f"{run_text(pair)}: {detail}".strip())

    old, new = pair["status_old"], pair["status_new"]
    if new in FAILURES and old not in FAILURES:
        yield change(True, "new failure", f"{old} became {new}. {pair['reason_new']}")
        return
    if old in FAILURES and new not in FAILURES:
        yield change(False, "fixed failure", f"{old} became {new}")
    if old == "timeout" and np.isfinite(pair["objective_old"]) and new in ("invalid", "error"):
        yield change(True, "new failure", f"{old} became {new}. {pair['reason_new']}")
    if old in ("invalid", "error", "no_solution") or new in ("invalid", "error"):
        return
    if old in PROOFS and new != old and not pair["clocked_old"]:
        yield change(True, "lost proof", f"{old} became {new}")
    if old == "feasible" and new == "optimal":
        yield change(False, "new proof", "feasible became optimal")
    if edit := changed_model(pair):
        yield edit
        return
    sign = -1 if pair["sense_old"] == "max" else 1
    tolerance = CLOCKED_TOLERANCE if pair["clocked_old"] else PROOF_TOLERANCE
    before, after = _old_and_new(pair, "objective")
    if is_above(after, before, tolerance) or (np.isnan(after) and not np.isnan(before)):
        yield change(True, "worse objective", _became(before, after, sign))
    if is_below(after, before, tolerance):
        yield change(False, "better objective", _became(before, after, sign))
    before, after = _old_and_new(pair, "lower_bound")
    # A bound of zero is no news where no cost is negative, so it may come and go.
    if is_below(after, before, tolerance) or (np.isnan(after) and abs(before) > 0):
        yield change(True, "worse bound", _became(before, after, sign))
    if is_above(after, before, tolerance) or (np.isnan(before) and abs(after) > 0):
        yield change(False, "better bound", _became(before, after, sign))


def changed_model(pair: dict[Any, Any]) -> Change | None:
    """A user's model that has lost a row has a better optimum, and that is no improvement."""
    if not all(senses := (pair["sense_old"], pair["sense_new"])):
        return None
    kind, detail = "changed sense", " became ".join(senses)
    if senses[0] == senses[1]:
        is_edited = pair["instance_hash_old"] != pair["instance_hash_new"]
        if not (is_edited or pair["status_old"] == pair["status_new"] == "optimal"):
            return None
        before, after = (_proven_optimum(pair, side) for side in ("old", "new"))
        margin = max(slack(before), pair["tolerance_old"]) if np.isfinite(before) else 0
        if not (after > before + margin or after < before - margin):
            return None
        sign = -1 if senses[0] == "max" else 1
        words = (_NO_OPTIMUM.get(cost) or f"{sign * cost:z.12g}" for cost in (before, after))
        kind, detail = "changed optimum", " became ".join(words)
    return Change(True, kind, pair["solver"], f"{run_text(pair)}: {detail}")


def _proven_optimum(pair: dict[Any, Any], side: str) -> float:
    """By the run itself or else by its reference, since a heuristic proves none. NaN if unknown."""
    for status, value in (("status", "objective"), ("reference_status", "reference")):
        if pair[f"{status}_{side}"] == "optimal":
            return float(pair[f"{value}_{side}"])
        for cost, word in _NO_OPTIMUM.items():
            if pair[f"{status}_{side}"] == word:
                return cost
    return np.nan


def changed_at_the_limit(solver: str, pairs: pd.DataFrame) -> Iterator[Change]:
    for column, sign, what in (("objective", 1, "objective"), ("lower_bound", -1, "bound")):
        old, new = (pairs[f"{column}_{side}"].to_numpy(float) for side in ("old", "new"))
        rises = sign * share_of(new - old, old)
        rises = rises[np.isfinite(rises)]
        for is_worse, word, rise in ((True, "worse", rises), (False, "better", -rises)):
            if p_value_of_increase(rise) < SIGNIFICANCE and rise.mean() > CLOCKED_TOLERANCE / 10:
                detail = f"{solver}, by {rise.mean():.2%} over {len(rise)} runs at their time limit"
                yield Change(is_worse, f"{word} {what}", solver, detail)


def changed_work(solver: str, pairs: pd.DataFrame) -> Iterator[Change]:
    for column in ("iterations", "nodes"):
        old, new = (pairs[f"{column}_{side}"].astype(float) for side in ("old", "new"))
        ratios = (new.clip(lower=1) / old.clip(lower=1)).dropna()
        ratio = np.exp(np.log(ratios.to_numpy()).mean()) if len(ratios) else 1
        detail = f"{solver} needs {ratio:.2f} times as many, over {len(ratios):,} runs"
        if ratio > WORK_RATIO:
            yield Change(True, f"more {column}", solver, detail)
            continue
        if ratio < 1 / WORK_RATIO:
            yield Change(False, f"fewer {column}", solver, detail)
        for pair in pairs[new > 2 * old + 50].to_dict("records"):
            counts = f"{pair[f'{column}_old']:,} became {pair[f'{column}_new']:,}"
            yield Change(True, f"more {column}", solver, f"{run_text(pair)}: {counts}")


def _old_and_new(pair: dict[Any, Any], column: str) -> tuple[float, float]:
    """Two values that differ by no more than the case's tolerance are the same."""
    before, after = pair[f"{column}_old"], pair[f"{column}_new"]
    return before, before if abs(after - before) <= pair["tolerance_old"] else after


def _became(before: float, after: float, sign: int) -> str:
    return " became ".join("none" if np.isnan(v) else f"{sign * v:z.12g}" for v in (before, after))
