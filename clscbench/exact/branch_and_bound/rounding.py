"""Good plans from the relaxation: round it, then search among the sites it finds cheapest."""

import numpy as np

from clscbench.exact.branch_and_bound.dual import Dual, price
from clscbench.kernels.integer_costs import NEVER
from clscbench.kernels.jit import kernel
from clscbench.kernels.neighbourhood import Neighbourhood
from clscbench.kernels.states import BOTH, CLOSED
from clscbench.models.arrays import Ints

PAID_SHARE = 0.65
_ONE = 1 << 40  # ranks are fixed-point numbers
_HOPELESS = _ONE // 2


def rounded_plan(dual: Dual, incumbent: Ints) -> tuple[Ints, Ints]:
    """A plan, and all the sites from most to least promising, led by both plans' own."""
    rank, states = np.empty(dual.usage.shape, np.int64), np.empty_like(incumbent)
    _rank_openings(dual, rank)
    hopeful = (rank.ravel() < _HOPELESS).nonzero()[0]
    _open_in_turn(dual, hopeful[rank.ravel()[hopeful].argsort(kind="stable")], states)
    site_rank = rank.min(axis=0)
    site_rank[(states | incumbent) > 0] = -NEVER
    return states, site_rank.argsort(kind="stable")


@kernel
def _rank_openings(dual: Dual, rank: Ints) -> None:
    """Lower is better: an opening's price as a share of its fixed cost, less its recent usage."""
    for d in range(len(rank)):
        for j in range(rank.shape[1]):
            rank[d, j] = NEVER
            for state in (1 << d, BOTH):
                if dual.allowed[j] >> state & 1:
                    share = max(-1e3, price(dual, j, state) / (1 + dual.state_cost[j, state]))
                    rank[d, j] = min(rank[d, j], int((share - dual.usage[d, j]) * _ONE))


@kernel
def _open_in_turn(dual: Dual, openings: Ints, states: Ints) -> None:
    """Make each opening for which the multipliers still mostly pay, after the earlier ones.

    The relaxation itself opens near neighbours together, each paid by the same customers.
    """
    directions, m, n = dual.cost.shape
    budget = dual.served  # scratch space between iterations
    for d in range(directions):
        for i in range(n):
            budget[d, i] = dual.multiplier[d, i]
    for j in range(m):
        states[j] = CLOSED
        while not dual.allowed[j] >> states[j] & 1:
            states[j] += 1
    for opening in openings:
        j = opening % m
        state = states[j] | 1 << opening // m
        if not dual.allowed[j] >> state & 1:
            state = BOTH
        added, paid = state ^ states[j], 0
        needed = PAID_SHARE * (dual.state_cost[j, state] - dual.state_cost[j, states[j]])
        if dual.state_cost[j, added] - price(dual, j, added) <= needed:
            continue  # not even the whole of the multipliers would pay for it
        for d in range(directions):
            cost, left = dual.cost[d, j], budget[d]
            for i in range(n if added >> d & 1 else 0):
                paid += max(0, left[i] - cost[i])
        if paid > needed:
            states[j] = state
            for d in range(directions):
                cost, left = dual.cost[d, j], budget[d]
                for i in range(n if added >> d & 1 else 0):
                    left[i] = min(left[i], cost[i])


@kernel
def load_sites(near: Neighbourhood, dual: Dual, sites: Ints) -> None:
    """Make `near` a neighbourhood of `sites`, of which it must have room for exactly as many."""
    for k, j in enumerate(sites):
        for state in range(4):
            near.state_cost[k, state] = dual.state_cost[j, state]
    for d in range(len(dual.cost)):
        for start in range(0, dual.cost.shape[2], 16):  # in blocks that stay in cache
            rows = near.cost[d, start : start + 16]
            for k, j in enumerate(sites):
                for i in range(len(rows)):
                    rows[i, k] = dual.cost[d, j, start + i]
