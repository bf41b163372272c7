"""The surplus of one site in one direction, which is a 0-1 knapsack problem over the customers.

    S = max { Σ_i (λ_i − c_i) x_i  :  Σ_i v_i x_i ≤ K,  x_i in {0, 1} }

To save sorting, spare capacity may be sold at a *reserve price* p ≥ 0, which adds p·(K − Σ v_i x_i)
to the objective. That can only raise S, so the Lagrangian bound stays valid. The *items* are then
only the customers whose efficiency (λ_i − c_i) / v_i is above p. In order of falling efficiency,
the first item that does not fit is the *critical* one.

The next call's p is the efficiency of the item at rank 1.25 · (the critical rank) + SPARE_ITEMS. If
there is no such item, p falls by half its distance from the critical item's efficiency.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.jit import inline_kernel, inner_kernel, kernel
from clscbench.methods.single_source import parameters


class Knapsack(NamedTuple):
    """Working space, since a kernel cannot allocate. The index k is an item's rank."""

    item: Ints  # [k]: the customer
    unit_loss: Floats  # [k]: p less the efficiency, which is negative
    path: Ints  # [depth, 2]: an item that was flipped, and the next one across the critical item
    best_path: Ints  # [depth]: the items that the best solution flips


def new_knapsack(n: int) -> Knapsack:
    return Knapsack(np.zeros(n + 1, int), np.zeros(n), np.zeros((n, 2), int), np.zeros(n, int))


@kernel
def solve_knapsack(
    knapsack: Knapsack,
    cost: Floats,
    multiplier: Floats,
    volume: Floats,
    capacity: float,
    reserve_price: float,
    x: Floats,
) -> tuple[float, float, float, int]:
    """Compute S or an upper bound on it, and write the solution into `x`.

    It takes the items before the critical one, and improves on that by branch and bound. If that
    is cut short, it gives the linear relaxation, which takes a fraction of the critical item. If
    all items fit, the reserve price was too high, and it starts again with 0.

    Returns the surplus, the capacity price (the critical item's efficiency, or 0 if there is none),
    a reserve price for the next call, and the work.
    """
    item, unit_loss, work = knapsack.item, knapsack.unit_loss, 20
    while True:
        count, load = 0, 0.0
        for i in range(len(cost)):
            item[count] = i
            count += multiplier[i] - reserve_price * volume[i] > cost[i]
        for k in range(count):
            i = item[k]
            load += volume[i]
            unit_loss[k] = (cost[i] - multiplier[i]) / volume[i] + reserve_price
        work += 2 * len(cost) + 10 * count
        if load > capacity or not reserve_price:
            break
        reserve_price = 0.0
    if load > capacity:
        sort_by(unit_loss, item, count)
        work += 30 * count
    x[:] = 0.0
    surplus, room, critical = 0.0, capacity, 0
    while critical < count and (load <= capacity or volume[item[critical]] <= room):
        i = item[critical]
        surplus, room, x[i] = surplus + multiplier[i] - cost[i], room - volume[i], 1.0
        critical += 1
    surplus += reserve_price * room
    if critical == count:
        return surplus, 0.0, 0.0, work
    gain, flips, steps = _branch_and_bound(knapsack, volume, count, critical, room)
    if steps == parameters.KNAPSACK_STEPS:
        gain, flips = -room * unit_loss[critical], 0
        x[item[critical]] = room / volume[item[critical]]
    for k in knapsack.best_path[:flips]:
        x[item[k]] = 1.0 - x[item[k]]
    last = critical + critical // parameters.ITEMS_PER_SPARE_ITEM + parameters.SPARE_ITEMS
    next_price = reserve_price + (-unit_loss[last] if last < count else unit_loss[critical] / 2)
    capacity_price = reserve_price - unit_loss[critical]
    return surplus + gain, capacity_price, max(next_price, 0.0), work + 10 * steps


@inline_kernel
def _branch_and_bound(
    knapsack: Knapsack, volume: Floats, count: int, critical: int, room: float
) -> tuple[float, int, int]:
    """Find the best items to flip, depth first and outwards from the critical item.

    While there is room it adds a later item, and while there is none it removes an earlier one.
    A branch is pruned if settling the room at the next item's efficiency cannot beat the best.
    Returns the best gain, the length of `best_path`, and the steps taken.
    """
    path, before, after = knapsack.path, critical - 1, critical
    gain, best, depth, flips = 0.0, 0.0, 0, 0
    for step in range(parameters.KNAPSACK_STEPS):
        if room >= 0 and gain > best:
            best, flips = gain, depth
            for level in range(depth):
                knapsack.best_path[level] = path[level, 0]
        k = after if room >= 0 else before
        if 0 <= k < count and gain - room * knapsack.unit_loss[k] > best:
            path[depth, 0], path[depth, 1] = k, before if k >= critical else after
            depth, is_added = depth + 1, k >= critical
            before, after = (before, k + 1) if k >= critical else (k - 1, after)
        elif depth:  # undo the last flip, and go on past that item
            depth -= 1
            k, other = path[depth, 0], path[depth, 1]
            is_added = k < critical
            before, after = (other, k + 1) if k >= critical else (k - 1, other)
        else:
            return best, flips, step
        added = volume[knapsack.item[k]] if is_added else -volume[knapsack.item[k]]
        gain, room = gain - added * knapsack.unit_loss[k], room - added
    return best, flips, parameters.KNAPSACK_STEPS


@inner_kernel
def sort_by(key: Floats, item: Ints, count: int) -> None:
    """Sort the first `count` keys upwards by Shell's method. Each item moves with its key."""
    gap = 1
    while gap < count // 12:
        gap = 3 * gap + 1
    while gap:
        for start in range(gap, count):
            moved_key, moved_item, k = key[start], item[start], start
            while k >= gap and key[k - gap] > moved_key:
                key[k], item[k] = key[k - gap], item[k - gap]
                k -= gap
            key[k], item[k] = moved_key, moved_item
        gap //= 3
