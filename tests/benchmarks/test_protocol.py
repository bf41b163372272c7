"""Version 3 of the protocol for programs, read as docs/heuristics.md describes it."""

import numpy as np
import pytest
from scipy.optimize import linprog
from studies import MODELS, checked_cost, constrained_problem, random_plans

from clscbench.solvers.protocol import protocol_version, write_problem


def cost_from_the_file(path, plans):
    """Prices a plan with nothing but the file."""
    lines = iter(path.read_text().splitlines())

    def rows(count):
        return np.array([next(lines).split() for _ in range(count)], float)

    assert next(lines) == "clscbench 3"
    model, *sizes = next(lines).split()
    n, m, periods, n_streams = map(int, sizes)
    assert next(lines) == "5 2.5"
    (discount,), fixed, (saving,), opening, closing, before = map(rows, (1, 2, 1, 2, 2, 2))
    (*counts, is_static), capacity = rows(1)[0], rows(2)
    must_open, closed = (rows(2 * periods).reshape(periods, 2, m) for _ in range(2))
    streams = []
    for _ in range(n_streams):
        direction, matrices = map(int, next(lines).split())
        streams.append((direction, rows(periods), rows(matrices * n).reshape(matrices, n, m)))
    assert not [*lines]

    total = 0
    for t, plan in enumerate(plans):
        now = np.array([np.isin(range(m), sites) for sites in (plan.forward, plan.reverse)], float)
        is_nested = {"cl": True, "fd": all(now[1] <= now[0]), "rd": all(now[0] <= now[1])}[model]
        if not is_nested or (now < must_open[t]).any() or (now * closed[t]).any():
            return np.inf
        if is_static and plan != plans[0]:
            return np.inf
        cost = (now * (fixed + (1 - before) * opening) + before * (1 - now) * closing).sum()
        for d, is_open in enumerate(now > 0):
            flows = [
                (volume[t, i], unit[t if len(unit) > 1 else 0, i, is_open])
                for direction, volume, unit in streams
                for i in range(n)
                if direction == d and volume[t, i]
            ]
            fewest = max(1, counts[2 * d]) if flows else 0
            if not fewest <= is_open.sum() <= counts[2 * d + 1]:
                return np.inf
            cost += (
                transport(*map(np.array, zip(*flows, strict=True)), capacity[d, is_open])
                if flows
                else 0
            )
        total, before = total + discount[t] * (cost - saving @ now.prod(axis=0)), now
    return total


def transport(volume, unit, capacity):
    if np.isinf(capacity).all():
        return volume @ unit.min(axis=1)
    (n, m), allowed = unit.shape, np.isfinite(unit).ravel()
    solved = linprog(
        np.where(allowed, unit.ravel(), 0),
        np.tile(np.eye(m), n),
        capacity,
        np.repeat(np.eye(n), m, axis=1),
        volume,
        [(0, None if is_allowed else 0) for is_allowed in allowed],
    )
    return solved.fun if solved.success else np.inf


@pytest.mark.parametrize("flavour", ["plain", "reach", "limits"])
def test_the_file_holds_all_that_decides_a_plans_cost(tmp_path, flavour):
    rng, path, costs = np.random.default_rng(1), tmp_path / "problem.txt", []
    for seed in range(12):
        problem = constrained_problem(seed, MODELS[seed % 3], flavour)
        write_problem(path, problem, protocol_version(3), 5, 2.5)
        for plans in (random_plans(problem, rng) for _ in range(4)):
            costs.append(checked_cost(problem, plans))
            assert cost_from_the_file(path, plans) == pytest.approx(costs[-1]), (seed, plans)
    assert 0.1 < np.isfinite(costs).mean() < 0.9
