"""The Lagrangian bound at a node, with the assignment equations relaxed.

For multipliers λ, one for each customer i and direction d,

    L(λ) = Σ_id λ_id + Σ_j min over the states s allowed at j of r_js
    r_js = f_js − Σ_{d in s} S_jd          the reduced cost of a state
    S_jd = Σ_i max(0, λ_id − c_ijd)        the surplus of a site

Where site j must open in d, λ_id is kept at or below c_ijd. Its surplus is then zero, so a site
with one state left adds only its fixed cost, and an iteration reads the costs of free sites alone.

A state is a number whose bit d says whether the site is open in d. A set of states is a mask with
bit s for state s, so `mask & (mask - 1)` is zero if it holds only one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.integer_costs import NEVER, IntegerCosts
from clscbench.methods.common.jit import direct, inline_kernel, inner_kernel, kernel, new_record
from clscbench.methods.common.states import BOTH, CLOSED, FORWARD, OPEN_IN, REVERSE, is_undecided
from clscbench.methods.dense.simd import aligned_rows
from clscbench.methods.dense.site_costs import (
    SiteCosts,
    empty_site_costs,
    estimate_surplus,
    loaded_site_costs,
    make_exact,
    quantise_multipliers,
)


class Dual(NamedTuple):
    """The relaxation at the current node. Axes: d direction, j site, i customer.

    The record has these scalars:

    n_free        the number of free sites
    decided_cost  the fixed costs of the other sites
    bound         the best L(λ) at this node
    stalled       the iterations since the bound rose or δ shrank
    step_factor   δ
    granularity   a power of two that divides the cost of every plan
    defers_fixing whether the ascent leaves fixing to its caller, as it does for a certificate
    iterations, work    totals for the whole search
    """

    costs: SiteCosts
    state_cost: Ints  # [state, j]: f
    allowed: Ints  # [j]: a mask of the states still possible at this node
    free: NDArray[np.uint32]  # [:n_free]: the sites with more than one allowed state
    multiplier: Ints  # [d, i]: λ
    upper_limit: Ints  # [d, i]: on λ: the ceiling, or the cost at a site that must open
    best_multiplier: Ints  # [d, i]: the λ that gave the node's bound
    weight: Ints  # [d, i]: the scale on which a multiplier moves
    search_direction: Floats  # [d, i]
    n_assigned: np.ndarray  # [d, i]: Σ_j x_ijd in the relaxation's solution
    surplus: Ints  # [d, j]: S, or an estimate that is no lower
    chosen: Ints  # [j]: the allowed state of least reduced cost
    average_open: Floats  # [d, j]: how often, lately, the chosen state was open in d
    customer_scratch: Ints  # [d, i]
    site_scratch: Ints  # [j]
    record: np.ndarray


def empty_dual(directions: int, n: int, m: int) -> Dual:
    """Allocate the arrays for n customers and m sites."""
    costs = empty_site_costs(directions, n, m)
    shape = costs.cheapest.shape
    by_customer = aligned_rows(5 * directions, shape[1], np.int64).reshape(5, *shape)
    by_customer[:], by_site = 0, np.zeros((5, m), np.int64)
    integers = "n_free decided_cost bound iterations work stalled granularity defers_fixing"
    return Dual(
        costs=costs,
        state_cost=np.empty((4, 0), np.int64),
        allowed=by_site[0],
        free=np.empty(m, np.uint32),  # Numba checks a signed index for its sign
        multiplier=by_customer[0],
        upper_limit=by_customer[1],
        best_multiplier=by_customer[2],
        weight=by_customer[3],
        search_direction=np.zeros(shape),
        n_assigned=np.empty(shape, np.uint16),
        surplus=by_site[3:],
        chosen=by_site[1],
        average_open=np.zeros((directions, m)),
        customer_scratch=by_customer[4],
        site_scratch=by_site[2],
        record=new_record(integers, floats="step_factor"),
    )


def loaded_dual(dual: Dual, integer_costs: IntegerCosts) -> Dual:
    """The root of a new problem, in the arrays of `dual`, whatever they held."""
    costs, used_bits = loaded_site_costs(dual.costs, integer_costs)
    dual = Dual(costs, integer_costs.by_state, *dual[2:])
    _start_afresh(dual, used_bits)
    return dual


@direct
@kernel
def _start_afresh(dual: Dual, used_bits: int) -> None:
    """Clear what the last search left, and allow every state that the model does.

    The granularity is the lowest bit that is set in any cost. `used_bits` has those of the links.
    """
    for d in range(len(dual.average_open)):
        for i in range(dual.weight.shape[1]):
            dual.weight[d, i] = dual.best_multiplier[d, i] = 0
        for j in range(len(dual.allowed)):
            dual.average_open[d, j] = dual.surplus[d, j] = 0
    for j in range(len(dual.allowed)):
        dual.allowed[j] = 0
        for state in range(4):
            dual.allowed[j] |= (dual.state_cost[state, j] < NEVER) << state
            used_bits |= dual.state_cost[state, j]
    record = dual.record[0]
    record["granularity"], record["iterations"], record["work"] = used_bits & -used_bits, 0, 0
    record["defers_fixing"] = False


@inner_kernel
def enter_node(dual: Dual) -> None:
    """Derive the free sites and the limits on λ from `allowed`, and reset the step rule."""
    record = dual.record[0]
    record["n_free"] = record["decided_cost"] = record["stalled"] = 0
    record["bound"], record["step_factor"] = -NEVER, 1.0
    for d in range(len(dual.upper_limit)):
        upper_limit, search_direction = dual.upper_limit[d], dual.search_direction[d]
        ceiling = dual.costs.ceiling[d]
        for i in range(len(upper_limit)):
            upper_limit[i], search_direction[i] = ceiling[i], 0
    n_free = 0
    for j in range(len(dual.allowed)):
        allowed = dual.allowed[j]
        dual.free[n_free], dual.chosen[j] = j, CLOSED
        n_free += allowed & (allowed - 1) != 0
        if not allowed & 1 << CLOSED:
            _apply_forced_opening(dual, j)
    record["n_free"] = n_free


@inner_kernel
def evaluate(dual: Dual, is_exact: bool | np.bool_) -> int:
    """Solve the relaxation: set `surplus`, `chosen` and `n_assigned`, and return L(λ).

    Surpluses are first overestimated in 16 bits, which shows that most sites stay closed. With
    `is_exact`, those of the other sites are computed again. Without, the result is a little low.
    """
    record, costs = dual.record[0], dual.costs
    directions, n = dual.multiplier.shape
    bound, free = record["decided_cost"], dual.free[: record["n_free"]]
    for d in range(directions):
        multiplier, n_assigned, surplus = dual.multiplier[d], dual.n_assigned[d], dual.surplus[d]
        for i in range(n):
            bound += multiplier[i]
            n_assigned[i] = 0
        quantised = costs.quantised_multiplier[d]
        quantise_multipliers(costs, d, multiplier, quantised)
        for j in free:
            undecided = directions == 1 or is_undecided(dual.allowed[j], d)
            surplus[j] = estimate_surplus(costs, d, j, quantised) if undecided else 0
    least_if_open = dual.site_scratch
    _least_reduced_costs(dual, least_if_open)
    for j in free:
        dual.chosen[j] = CLOSED
        if least_if_open[j] >= 0:
            continue
        if is_exact:
            _compute_surplus(dual, j)
            record["work"] += 2 * directions * n
        least, chosen = _cheapest_state(dual, j)
        dual.chosen[j] = chosen
        # A sum that saturates downwards must stay there, or it would overstate the bound.
        bound = min(NEVER, bound + least) if bound > -NEVER else -NEVER
        for d in range(directions):
            if chosen >> d & 1 and dual.surplus[d, j]:
                if is_exact:
                    _assign(dual.n_assigned[d], costs.exact[d, j], dual.multiplier[d])
                else:
                    cost = costs.quantised[d * len(dual.allowed) + j]
                    _assign(dual.n_assigned[d], cost, costs.quantised_multiplier[d])
    record["iterations"] += 1
    record["work"] += (len(free) + 32) * directions * (n + 64) // 3  # 16-bit entries are cheaper
    return int(bound)


@inner_kernel
def fix_by_reduced_cost(dual: Dual, gap: int) -> None:
    """Forbid each state s with r_js − r_{j, chosen} ≥ `gap`, which is the cutoff less L(λ).

    Forcing such a state would raise the bound just evaluated to the cutoff.
    """
    kept = dual.site_scratch  # masks, made for all sites and without branches, so as to vectorise
    for j in range(len(kept)):
        forward, reverse = reduced_cost(dual, j, FORWARD), reduced_cost(dual, j, REVERSE)
        both, chosen = reduced_cost(dual, j, BOTH), dual.chosen[j]
        limit = gap + forward * (chosen == FORWARD) + reverse * (chosen == REVERSE)
        limit += both * (chosen == BOTH)
        kept[j] = (limit > 0) + 2 * (limit > forward) + 4 * (limit > reverse) + 8 * (limit > both)
    n_free = np.uint64(0)
    for j in dual.free[: dual.record[0]["n_free"]]:
        before = dual.allowed[j]
        allowed = dual.allowed[j] = before & kept[j]
        dual.free[n_free] = j
        n_free += np.uint64(allowed & (allowed - 1) != 0)
        if not allowed & 1 << CLOSED and allowed != before:
            _apply_forced_opening(dual, j)
    dual.record[0]["n_free"] = n_free


@inline_kernel
def reduced_cost(dual: Dual, j: int, state: int) -> int:
    """r_js = f_js − Σ_{d in s} S_jd."""
    forward = dual.surplus[0, j] if state & FORWARD else 0
    reverse = dual.surplus[1, j] if state & REVERSE else 0
    return int(dual.state_cost[state, j] - forward - reverse)


@inline_kernel
def _least_reduced_costs(dual: Dual, least_if_open: Ints) -> None:
    """Find each site's least r_js over the three open states, or −1 if it may not close.

    Where that is not negative, closed is the cheapest state. This loop of its own vectorises.
    """
    for j in range(len(least_if_open)):
        least = min(reduced_cost(dual, j, FORWARD), reduced_cost(dual, j, REVERSE))
        least = min(least, reduced_cost(dual, j, BOTH))
        least_if_open[j] = least if dual.allowed[j] & 1 << CLOSED else -1


@inline_kernel
def _assign(n_assigned: np.ndarray, cost: np.ndarray, multiplier: np.ndarray) -> None:
    """Count the assignments to one open site: x_ijd = 1 where c_ijd < λ_id."""
    for i in range(len(n_assigned)):
        n_assigned[i] += cost[i] < multiplier[i]


@inline_kernel
def _cheapest_state(dual: Dual, j: int) -> tuple[int, int]:
    """The least reduced cost among site j's allowed states, and the first state that has it."""
    least, chosen = NEVER, CLOSED
    for state in range(4):
        cost = reduced_cost(dual, j, state) if dual.allowed[j] >> state & 1 else NEVER
        chosen = state if cost < least else chosen
        least = min(least, cost)
    return least, chosen


@inline_kernel
def _compute_surplus(dual: Dual, j: int) -> None:
    """Replace site j's estimates by S_jd = Σ_i max(0, λ_id − c_ijd). An estimate of 0 is exact."""
    for d in range(len(dual.multiplier)):
        if dual.surplus[d, j]:
            make_exact(dual.costs, d, j)
            cost, multiplier, surplus = dual.costs.exact[d, j], dual.multiplier[d], 0
            for i in range(len(cost)):
                surplus += max(0, multiplier[i] - cost[i])
            dual.surplus[d, j] = surplus


@inner_kernel
def _apply_forced_opening(dual: Dual, j: int) -> None:
    """Cap λ_id at c_ijd in each direction in which site j must open.

    If the site has one state left, choose that state and add its cost to `decided_cost`.
    """
    record, allowed = dual.record[0], dual.allowed[j]
    for d in range(len(dual.multiplier)):
        if allowed & ~OPEN_IN[d] == 0:
            make_exact(dual.costs, d, j)
            cost = dual.costs.exact[d, j]
            upper_limit, multiplier = dual.upper_limit[d], dual.multiplier[d]
            for i in range(len(cost)):
                upper_limit[i] = min(upper_limit[i], cost[i])
                multiplier[i] = min(multiplier[i], cost[i])
    if not allowed & (allowed - 1):
        state = dual.chosen[j] = (allowed > 1) + (allowed > 2) + (allowed > 4)  # log₂ of the mask
        record["decided_cost"] = min(NEVER, record["decided_cost"] + dual.state_cost[state, j])
