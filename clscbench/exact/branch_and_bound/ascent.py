"""Raises a node's bound by deflected subgradient steps."""

from clscbench.exact.branch_and_bound.dual import Dual, discard_states, evaluate
from clscbench.kernels.jit import Integer, inline_kernel, kernel

DAMPING = 0.6
STEP_SHRINK = 0.75
USAGE_RATE = 0.08


@kernel
def ascend(dual: Dual, target: int, cutoff: int, iterations: Integer, patience: Integer) -> None:
    """Step towards a bound of `target`, and stop early once it reaches `cutoff`.

    The step shrinks after `patience` iterations without a better bound.
    """
    record = dual.record[0]
    for _ in range(iterations):
        bound = evaluate(dual)
        _track_usage(dual)
        record["stalled"] += 1
        if bound > record["bound"]:
            record["bound"], record["stalled"] = bound, 0
            if bound >= cutoff:
                return
            _keep_multipliers(dual)
            discard_states(dual, cutoff - bound)
        elif record["stalled"] >= patience:
            record["step"], record["stalled"] = record["step"] * STEP_SHRINK, 0
        if record["n_free"] == 0:
            return
        _step(dual, record["step"] * (target - bound))


@inline_kernel
def _track_usage(dual: Dual) -> None:
    for d in range(len(dual.cost)):
        for j in dual.free[: dual.record[0]["n_free"]]:
            dual.usage[d, j] += USAGE_RATE * ((dual.chosen[j] >> d & 1) - dual.usage[d, j])


@inline_kernel
def _keep_multipliers(dual: Dual) -> None:
    for d in range(len(dual.cost)):
        best, multiplier = dual.best_multiplier[d], dual.multiplier[d]
        for i in range(len(best)):
            best[i] = multiplier[i]


@inline_kernel
def _step(dual: Dual, rise: float) -> None:
    """Move the multipliers as far as would gain `rise` if the bound were linear."""
    directions, _, n = dual.cost.shape
    norm = 1  # an integer, so that the sum vectorises and is the same everywhere
    for d in range(directions):
        direction, served, weight = dual.direction[d], dual.served[d], dual.weight[d]
        multiplier, low, high = dual.multiplier[d], dual.low[d], dual.high[d]
        for i in range(n):
            heading = 1 - served[i] + DAMPING * direction[i]
            blocked = multiplier[i] >= high[i] if heading > 0 else multiplier[i] <= low[i]
            heading = direction[i] = 0.0 if blocked else heading
            norm += int(weight[i] * min(heading * heading, 1e6))
    length = rise / norm
    for d in range(directions):
        direction, weight = dual.direction[d], dual.weight[d]
        multiplier, low, high = dual.multiplier[d], dual.low[d], dual.high[d]
        for i in range(n):
            moved = multiplier[i] + length * weight[i] * direction[i]
            multiplier[i] = int(max(float(low[i]), min(float(high[i]), moved)))
