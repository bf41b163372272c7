"""The Lagrangian relaxation at one node of the search tree.

With the assignment equations relaxed, each state of a site has a price: its fixed cost less, in
each of its directions, the amounts by which the multipliers exceed the site's costs. The sum of
the multipliers and of every site's cheapest allowed price is a lower bound, whatever the
multipliers are.
"""

from typing import NamedTuple

import numpy as np

from clscbench.exact.branch_and_bound.screen import (
    Screen,
    estimate_surplus,
    load_multipliers,
    new_screen,
)
from clscbench.kernels.integer_costs import NEVER, IntegerCosts
from clscbench.kernels.jit import inline_kernel, inner_kernel, kernel, new_record
from clscbench.kernels.states import BOTH, CLOSED, FORWARD, REVERSE
from clscbench.models.arrays import Floats, Ints

# A set of states is a mask with bit s for state s. These are the states open in each direction.
OPEN_IN = (1 << FORWARD | 1 << BOTH, 1 << REVERSE | 1 << BOTH)


class Dual(NamedTuple):
    """Axes: d direction, j site, i customer."""

    cost: Ints  # [d, j, i]
    screen: Screen
    state_cost: Ints  # [j, state]
    ceiling: Ints  # [d, i]
    allowed: Ints  # [j]: a mask of the states still possible at this node
    free: Ints  # [:n_free]: the sites with more than one allowed state
    multiplier: Ints  # [d, i]
    best_multiplier: Ints  # [d, i]
    low: Ints  # [d, i]: no multiplier needs to be below its customer's cheapest cost,
    high: Ints  # [d, i]: nor above its cost at a site that must open
    weight: Ints  # [d, i]: the scale on which a multiplier moves, much like its demand
    direction: Floats  # [d, i]
    served: Ints  # [d, i]: by how many sites in the relaxation
    surplus: Ints  # [d, j]: the amounts by which the multipliers exceed a site's costs, or more
    chosen: Ints  # [j]: the cheapest state
    usage: Floats  # [d, j]: how often, lately, the relaxation has opened the site
    record: np.ndarray


def new_dual(costs: IntegerCosts) -> Dual:
    directions, n, m = costs.shape
    cost = costs.by_site()
    low = costs.cheapest

    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    return Dual(
        cost=cost,
        screen=new_screen(cost, low, costs.ceiling),
        state_cost=costs.state_cost,
        ceiling=costs.ceiling,
        allowed=(costs.state_cost < NEVER) @ (1 << np.arange(4)),
        free=zeros(m),
        multiplier=zeros(directions, n),
        best_multiplier=zeros(directions, n),
        low=low,
        high=zeros(directions, n),
        weight=zeros(directions, n),
        direction=np.zeros((directions, n)),
        served=zeros(directions, n),
        surplus=zeros(2, m),
        chosen=zeros(m),
        usage=np.zeros((directions, m)),
        record=new_record("n_free settled_cost bound iterations work stalled", floats="step"),
    )


@kernel
def enter_node(dual: Dual) -> None:
    """Derive the rest of the node from `allowed`, ready to ascend from `multiplier`."""
    record = dual.record[0]
    record["n_free"] = record["settled_cost"] = record["stalled"] = 0
    record["bound"], record["step"] = -NEVER, 1.0
    directions, m, n = dual.cost.shape
    for d in range(directions):
        for i in range(n):
            dual.high[d, i] = dual.ceiling[d, i]
            dual.direction[d, i] = 0
    for j in range(m):
        _apply_allowed(dual, j)


@inner_kernel
def evaluate(dual: Dual) -> int:
    """Solve the relaxation at the current multipliers, and return its bound."""
    record = dual.record[0]
    directions, _, n = dual.cost.shape
    bound = record["settled_cost"]
    for d in range(directions):
        multiplier, served = dual.multiplier[d], dual.served[d]
        for i in range(n):
            bound += multiplier[i]
            served[i] = 0
        load_multipliers(dual.screen, d, multiplier, dual.low[d])
        for j in dual.free[: record["n_free"]]:
            undecided = is_undecided(dual.allowed[j], d)
            dual.surplus[d, j] = estimate_surplus(dual.screen, d, j) if undecided else 0
    for j in dual.free[: record["n_free"]]:
        least, chosen = _cheapest_state(dual, j)
        if chosen != CLOSED:
            _compute_surplus(dual, j)
            least, chosen = _cheapest_state(dual, j)
        dual.chosen[j] = chosen
        # A sum that saturates downwards must stay there, or it would overstate the bound.
        bound = min(NEVER, bound + least) if bound > -NEVER else -NEVER
        for d in range(directions):
            if chosen >> d & 1 and dual.surplus[d, j]:
                cost, multiplier, served = dual.cost[d, j], dual.multiplier[d], dual.served[d]
                for i in range(n):
                    served[i] += cost[i] < multiplier[i]
    record["iterations"] += 1
    record["work"] += (record["n_free"] + 16) * directions * (n + 64)
    return int(bound)


@inner_kernel
def discard_states(dual: Dual, slack: int) -> None:
    """Forbid each state that would raise the bound just evaluated by `slack` or more."""
    record = dual.record[0]
    listed, record["n_free"] = record["n_free"], 0
    for position in range(listed):
        j = dual.free[position]
        limit, allowed = price(dual, j, dual.chosen[j]) + slack, dual.allowed[j]
        for state in range(4):
            allowed &= ~((price(dual, j, state) >= limit) << state)
        if allowed == dual.allowed[j]:
            dual.free[record["n_free"]] = j
            record["n_free"] += 1
        else:
            dual.allowed[j] = allowed
            _apply_allowed(dual, j)


@inline_kernel
def is_undecided(allowed: int, d: int) -> bool:
    return (allowed & OPEN_IN[d] != 0) & (allowed & ~OPEN_IN[d] != 0)


@inline_kernel
def price(dual: Dual, j: int, state: int) -> int:
    forward = dual.surplus[0, j] if state & FORWARD else 0
    reverse = dual.surplus[1, j] if state & REVERSE else 0
    return int(dual.state_cost[j, state] - forward - reverse)


@inline_kernel
def _cheapest_state(dual: Dual, j: int) -> tuple[int, int]:
    least, chosen = NEVER, CLOSED
    for state in range(4):
        offer = price(dual, j, state) if dual.allowed[j] >> state & 1 else NEVER
        chosen = state if offer < least else chosen
        least = min(least, offer)
    return least, chosen


@inline_kernel
def _compute_surplus(dual: Dual, j: int) -> None:
    for d in range(len(dual.cost)):
        if dual.surplus[d, j]:
            cost, multiplier, surplus = dual.cost[d, j], dual.multiplier[d], 0
            for i in range(len(cost)):
                surplus += max(0, multiplier[i] - cost[i])
            dual.surplus[d, j] = surplus


@inline_kernel
def _apply_allowed(dual: Dual, j: int) -> None:
    """List a site as free, or settle it. Where it must open, it caps the multipliers."""
    record, allowed = dual.record[0], dual.allowed[j]
    for d in range(len(dual.cost)):
        if allowed & ~OPEN_IN[d] == 0:
            cost, high, multiplier = dual.cost[d, j], dual.high[d], dual.multiplier[d]
            for i in range(len(cost)):
                high[i] = min(high[i], cost[i])
                multiplier[i] = min(multiplier[i], cost[i])
    if allowed & (allowed - 1):
        dual.free[record["n_free"]] = j
        record["n_free"] += 1
    else:
        state = dual.chosen[j] = (allowed > 1) + (allowed > 2) + (allowed > 4)
        record["settled_cost"] = min(NEVER, record["settled_cost"] + dual.state_cost[j, state])
