"""The choice of a configuration in the relaxation, given the reduced costs f_js − Σ_{d in s} S_jd.

    min Σ_j reduced_cost[j, s_j]   s.t.   Σ_j supply[j, s_j, r] ≥ need[r]   for each row r

A direction has up to three rows: enough capacity, at least so many sites, and at most so many.
The rows are relaxed in turn, with multipliers μ_r ≥ 0. A site's *base state* is the one with the
least reduced cost − Σ_r μ_r·supply, and a state's penalty is how far it is above that. Then for
every configuration, with slack_r the amount by which it exceeds need[r],

    Σ_j reduced_cost[j, s_j] = dual bound + Σ_j penalty[j, s_j] + Σ_r μ_r·slack_r

A short branch and bound minimises the last two sums, which are the *gap*.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.jit import inline_kernel, inner_kernel
from clscbench.methods.common.states import IS_OPEN
from clscbench.methods.single_source.knapsack import sort_by
from clscbench.methods.single_source.network import Network, customers_by_direction
from clscbench.methods.single_source.parameters import SELECTION_STEPS

_UNDECIDED, _TAKEN, _BANNED = range(3)


class Selection(NamedTuple):
    """The rows, the answer and working space."""

    supply: Floats  # [j, state, row]
    need: Floats  # [row]
    chosen: Ints  # [j]: the answer, and the configuration to beat in the next call
    is_feasible: Ints  # [1]: whether `chosen` meets every row
    penalty: Floats  # [j, state]
    row_multiplier: Floats  # [row]: μ
    slack: Floats  # [row]
    states: Ints  # [2, j]: the base states, and the current ones of the branch and bound
    key: Floats  # [k]: for sorting
    lists: Ints  # [3, k]: what is sorted, the decision on each, and the stack of decisions


def new_selection(network: Network) -> Selection:
    """Build a network's rows, and allocate the rest."""
    (m, n_states), counts = network.state_cost.shape, network.count_range
    rows = [
        (np.outer(weight, IS_OPEN[d, :n_states]), need)
        for d, customers in enumerate(customers_by_direction(network))
        for weight, need in _rows(network.capacity[d], network.volume[customers], *counts[d])
    ]
    supply = np.stack([supply for supply, _ in rows], axis=2)
    need, size = np.array([need for _, need in rows], float), m * n_states
    answer = np.zeros(m, int), np.zeros(1, int), np.zeros((m, n_states))
    space = np.zeros((2, m), int), np.zeros(size), np.zeros((3, size), int)
    return Selection(supply, need, *answer, np.zeros_like(need), np.zeros_like(need), *space)


def _rows(capacity: Floats, volume: Floats, fewest: int, most: int) -> list[tuple[Floats, float]]:
    """One direction's rows, each as what the open sites supply and what is needed.

    The fewest sites are raised to the number of the largest that hold the volume. The rows for
    capacity and for the most sites are left out where they cannot bind.
    """
    total, ones, rising = volume.sum(), np.ones(len(capacity)), np.sort(capacity)
    if len(volume):
        fewest = max(fewest, 1 + int(np.searchsorted(rising[::-1].cumsum(), total)))
    rows = [(capacity, total)] if rising[:fewest].sum() < total else []
    rows.append((ones, fewest))
    return [*rows, (-ones, -most)] if most < len(capacity) else rows


@inner_kernel
def select(selection: Selection, reduced_cost: Floats, limit: float) -> tuple[float, float, int]:
    """Find the best configuration of a total reduced cost below `limit`, and leave it in `chosen`.

    Returns the dual bound, a lower bound on the optimum, and the work. The second bound is the
    lesser of the optimum and `limit`, unless the search was cut short; then it is the dual bound.
    """
    penalty, base = selection.penalty, selection.states[0]
    m, n_states = reduced_cost.shape
    for j in range(m):
        for state in range(n_states):
            penalty[j, state] = reduced_cost[j, state]
    selection.row_multiplier[:] = 0.0
    work = 30 * reduced_cost.size * len(selection.need)
    for turn in range(2 * len(selection.need)):  # two sweeps of coordinate ascent on μ
        if not _set_row_multiplier(selection, turn % len(selection.need)):
            return np.inf, np.inf, work
    for j in range(m):
        base[j] = 0
        for state in range(n_states):
            if penalty[j, state] < penalty[j, base[j]]:
                base[j] = state
        least = penalty[j, base[j]]
        for state in range(n_states):
            penalty[j, state] -= least
    to_beat = _evaluate(selection, reduced_cost, selection.chosen)
    selection.is_feasible[0] = _violated_row(selection) < 0 and to_beat < np.inf
    if not selection.is_feasible[0]:
        to_beat = np.inf
        for j in range(m):
            selection.chosen[j] = base[j]
    dual_bound = _evaluate(selection, reduced_cost, base) - _slack_cost(selection)
    if dual_bound >= limit:
        return dual_bound, dual_bound, work
    gap, steps = _branch_and_bound(selection, reduced_cost, min(to_beat, limit) - dual_bound)
    bound = dual_bound + gap if steps < SELECTION_STEPS else dual_bound
    return dual_bound, bound, work + 30 * steps


@inner_kernel
def _evaluate(selection: Selection, reduced_cost: Floats, states: Ints) -> float:
    """Return Σ_j reduced_cost[j, s_j], and set each row's slack."""
    total = 0.0
    for row in range(len(selection.need)):
        selection.slack[row] = -selection.need[row]
    for j in range(len(states)):
        total += reduced_cost[j, states[j]]
        for row in range(len(selection.need)):
            selection.slack[row] += selection.supply[j, states[j], row]
    return total


@inline_kernel
def _violated_row(selection: Selection) -> int:
    """The first row with a negative slack, or -1."""
    for row in range(len(selection.slack)):
        if selection.slack[row] < 0:
            return row
    return -1


@inline_kernel
def _slack_cost(selection: Selection) -> float:
    """Σ_r μ_r·slack_r."""
    total = 0.0
    for row in range(len(selection.slack)):
        total += selection.row_multiplier[row] * selection.slack[row]
    return total


@inline_kernel
def _set_row_multiplier(selection: Selection, row: int) -> bool:
    """Set μ_r to the least value at which the sites' best states meet the row. False if none does.

    Each site has a threshold of μ_r, at which it switches between open and closed in the row's
    direction. They are passed in rising order until nothing is short.
    """
    penalty, supply, site = selection.penalty, selection.supply, selection.lists[0]
    shortfall, old, count = selection.need[row], selection.row_multiplier[row], 0
    for j in range(len(penalty)):
        weight = supply[j, -1, row]
        if weight:
            if_open = if_closed = np.inf
            for state in range(penalty.shape[1]):
                if supply[j, state, row]:
                    if_open = min(if_open, penalty[j, state])
                else:
                    if_closed = min(if_closed, penalty[j, state])
            threshold = old + (if_open - if_closed) / weight
            shortfall -= max(weight, 0.0) if threshold <= 0 else min(weight, 0.0)
            if 0 < threshold < np.inf:
                selection.key[count], site[count] = threshold, j
                count += 1
    new, k = 0.0, 0
    if shortfall > 0:
        sort_by(selection.key, site, count)
    while shortfall > 0 and k < count:
        new, shortfall, k = selection.key[k], shortfall - abs(supply[site[k], -1, row]), k + 1
    for j in range(len(penalty) if new != old else 0):
        for state in range(penalty.shape[1]):
            penalty[j, state] -= (new - old) * supply[j, state, row]
    selection.row_multiplier[row] = new
    return bool(shortfall <= 0)


@inline_kernel
def _branch_and_bound(selection: Selection, reduced_cost: Floats, gap: float) -> tuple[float, int]:
    """Search depth first for a feasible configuration with a gap below `gap`.

    A *change* moves one site from its base state to another, and is coded as 4·j + state. The
    search branches on the change of least penalty that helps a violated row or, if none is
    violated, lowers the reduced cost. It first takes that change, and later bans it.
    Returns the least gap and the steps taken.
    """
    base, states, supply = selection.states[0], selection.states[1], selection.supply
    change, decision, stack = selection.lists[0], selection.lists[1], selection.lists[2]
    change_cost, count = selection.key, 0
    for j in range(len(base)):
        states[j] = base[j]
        for state in range(reduced_cost.shape[1]):
            if state != base[j] and selection.penalty[j, state] < gap:
                change_cost[count], change[count] = selection.penalty[j, state], 4 * j + state
                decision[count] = _UNDECIDED
                count += 1
    sort_by(change_cost, change, count)
    spent, depth = 0.0, 0
    for step in range(SELECTION_STEPS):
        row = _violated_row(selection)
        if row < 0 and spent + _slack_cost(selection) < gap:
            gap, selection.is_feasible[0] = spent + _slack_cost(selection), True
            for j in range(len(base)):
                selection.chosen[j] = states[j]
        k = 0
        while k < count and spent + change_cost[k] < gap:
            j, state = change[k] >> 2, change[k] & 3
            if decision[k] == _UNDECIDED and states[j] == base[j]:
                if row < 0 and reduced_cost[j, state] < reduced_cost[j, base[j]]:
                    break
                if row >= 0 and supply[j, state, row] > supply[j, base[j], row]:
                    break
            k += 1
        if k < count and spent + change_cost[k] < gap:
            decision[k], stack[depth], state = _TAKEN, k, change[k] & 3
            spent, depth = spent + change_cost[k], depth + 1
        else:
            while depth and decision[stack[depth - 1]] == _BANNED:
                depth -= 1
                decision[stack[depth]] = _UNDECIDED
            if not depth:
                return gap, step
            k = stack[depth - 1]
            decision[k], spent, state = _BANNED, spent - change_cost[k], base[change[k] >> 2]
        j = change[k] >> 2
        for row in range(len(selection.slack)):
            selection.slack[row] += supply[j, state, row] - supply[j, states[j], row]
        states[j] = state
    return gap, SELECTION_STEPS
