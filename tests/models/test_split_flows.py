"""The checker's transportation problem, against exact arithmetic and against the whole LP."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from clscbench.models.location import split_flows
from clscbench.models.location.split_flows import cheapest_shares


def exact_cost(cost, volume, capacity):
    """By successive shortest paths in fractions; None if the volumes do not fit."""
    n, m = cost.shape
    unit = {
        (i, j): Fraction(cost[i, j]) / Fraction(volume[i])
        for i, j in np.ndindex(n, m)
        if cost[i, j] < np.inf
    }
    flow, room = dict.fromkeys(unit, 0), [*map(Fraction, capacity)]
    for source, left in enumerate(map(Fraction, volume)):
        while left:
            arcs = [(i, n + j, own) for (i, j), own in unit.items()]
            arcs += [(n + j, i, -own) for (i, j), own in unit.items() if flow[i, j]]
            distance, path, has_changed = {source: 0}, {source: []}, True
            while has_changed:
                has_changed = False
                for a, b, length in arcs:
                    if a in distance and distance[a] + length < distance.get(b, np.inf):
                        distance[b], path[b] = distance[a] + length, [*path[a], (a, b)]
                        has_changed = True
            if not (ends := [j for j in range(m) if room[j] and n + j in distance]):
                return None
            end = min(ends, key=lambda j: distance[n + j])
            steps = path[n + end]
            amount = min(left, room[end], *(flow[b, a - n] for a, b in steps[1::2]))
            for a, b in steps[::2]:
                flow[a, b - n] += amount
            for a, b in steps[1::2]:
                flow[b, a - n] -= amount
            left, room[end] = left - amount, room[end] - amount
    return float(sum(flow[link] * unit[link] for link in unit))


def far_apart(seed, orders=9):
    """Volumes and capacities, and in some cases costs, that span so many orders of magnitude."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(3, 10), rng.integers(2, 6)
    volume = 10.0 ** rng.choice([0, orders, *rng.uniform(0, orders, seed % 3)], n)
    volume *= rng.uniform(1, 2, n) * 10.0 ** rng.integers(-12, 4)
    capacity = np.bincount(rng.integers(m, size=n), volume, m) * rng.choice([0.8, 1.01, 1.5], m)
    cost = rng.uniform(1, 10, (n, m)) * 10.0 ** rng.integers(-6, 7)
    cost *= volume[:, None] if seed % 2 else 1
    cost[rng.random((n, m)) < 0.2] *= rng.choice([1, 10.0**orders, np.inf])
    return cost, volume, capacity


def priced(cost, volume, capacity):
    if (found := cheapest_shares(cost, volume, capacity)) is None:
        return None
    i, j, share = found
    assert (np.diff(i) >= 0).all()
    assert np.bincount(i, share) == pytest.approx(np.ones(len(volume)))
    load = np.bincount(j, share * volume[i], len(capacity))
    assert (load <= capacity * (1 + 2e-9) + 1e-13 * volume.sum()).all()
    return (share * cost[i, j]).sum()


@pytest.mark.parametrize("few_links", [0, 10**6], ids=["from guessed prices", "all links at once"])
def test_numbers_nine_orders_apart_are_priced_exactly(few_links, monkeypatch):
    monkeypatch.setattr(split_flows, "_FEW_LINKS", few_links)
    for seed in range(80):
        cost, volume, capacity = far_apart(seed)
        ours, exact = priced(cost, volume, capacity), exact_cost(cost, volume, capacity)
        if exact is None:  # but a load may pass its capacity by a billionth
            exact = exact_cost(cost, volume, capacity * (1 + 1e-9))
        assert ours == (exact and pytest.approx(exact, rel=1e-7)), seed


def on_a_square(n, m, slack, seed=0):
    rng = np.random.default_rng(seed)
    volume, size = rng.uniform(5, 35, n), rng.uniform(1, 10, m)
    distance = np.linalg.norm(rng.random((n, 1, 2)) - rng.random((m, 2)), axis=2)
    return distance * volume[:, None], volume, size * slack * volume.sum() / size.sum()


@pytest.mark.parametrize("slack", [1, 1.02, 2])
@pytest.mark.parametrize("costs", ["distances", "ties", "forbidden links"])
def test_column_generation_ends_at_the_optimum_of_the_whole_program(slack, costs):
    cost, volume, capacity = on_a_square(150, 40, slack)
    if costs == "ties":
        cost = volume[:, None] * np.ceil(2 * cost / volume[:, None])
    if costs == "forbidden links":
        cost[cost > 0.6 * volume[:, None]] = np.inf
    i, j = np.isfinite(cost).nonzero()
    link = np.arange(len(i))
    whole = linprog(
        cost[i, j],
        sparse.coo_array((volume[i], (j, link))),
        capacity,
        sparse.coo_array((np.ones(len(i)), (i, link))),
        np.ones(len(volume)),
    )
    assert priced(cost, volume, capacity) == pytest.approx(whole.fun, rel=1e-8)


def test_the_programs_hold_fewer_links_than_there_are_customers(monkeypatch):
    columns = []

    def counting(cost, **arguments):
        columns.append(len(cost))
        return linprog(cost, **arguments)

    monkeypatch.setattr(split_flows, "linprog", counting)
    assert priced(*on_a_square(4000, 30, 1.01))
    assert 0 < sum(columns) < 4000


def test_a_volume_may_pass_the_capacity_by_its_tolerance_and_no_more():
    cost, capacity = np.array([[1.0, 3.0]]), np.ones(2)
    assert priced(cost, np.array([2 * (1 + 5e-10)]), capacity) == pytest.approx(2)
    assert priced(cost, np.array([2 * (1 + 5e-9)]), capacity) is None


def test_vast_costs_beside_small_ones_are_still_told_apart():
    cost = np.array([[0, 1, 9e20], [0, 2, 3e20], [0, 3, 5e20], [0, 4, 7e20]])
    volume, capacity = np.ones(4), np.array([2.0, 1, 4])
    assert priced(cost, volume, capacity) == pytest.approx(exact_cost(cost, volume, capacity))


def test_poor_first_links_are_added_to_until_the_flows_are_the_cheapest(monkeypatch):
    monkeypatch.setattr(split_flows, "_FEW_LINKS", 0)
    monkeypatch.setattr(split_flows, "guessed_prices", lambda unit, *_: np.zeros(unit.shape[1]))
    monkeypatch.setattr(split_flows, "_likely_links", lambda unit, *_: np.eye(6, dtype=bool))
    cost, volume, capacity = np.random.default_rng(0).random((6, 6)), np.ones(6), np.full(6, 1.5)
    assert priced(cost, volume, capacity) == pytest.approx(exact_cost(cost, volume, capacity))
