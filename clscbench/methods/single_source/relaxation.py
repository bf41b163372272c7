"""The Lagrangian bound, and the subgradient ascent that raises it.

    L(λ) = Σ_i λ_i + min over configurations of Σ_j (f_{j,s_j} − Σ_{d in s_j} S_jd(λ))

The surpluses S come from knapsack.py, and the minimum from selection.py. With x the knapsacks'
solutions at the sites that the minimum opens, g_i = 1 − Σ_j x_ij is a subgradient.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.core.deadline import paged_in
from clscbench.methods.common.jit import SLICE_WORK, inline_kernel, kernel, new_record
from clscbench.methods.single_source import parameters
from clscbench.methods.single_source.knapsack import Knapsack, new_knapsack, solve_knapsack
from clscbench.methods.single_source.network import Network, WorkCounter, estimated_costs
from clscbench.methods.single_source.selection import Selection, new_selection, select

ROUNDING = 1e-13  # the share of Σλ that is taken off a bound, to cover rounding errors


class Ascent(NamedTuple):
    """What an ascent found."""

    bound: float
    multiplier: Floats  # [i]: the λ of that bound
    configurations: Ints  # [iteration, j]: the states that were selected, or zeros if infeasible
    average_open: Floats  # [d, j]: a moving average of whether the site was selected
    capacity_price: Floats  # [d, j]: a moving average of the knapsack's dual value


class _Workspace(NamedTuple):
    multiplier: Floats  # [i]
    search_direction: Floats  # [i]
    scale: Floats  # [i]: of the customer's steps, so that dear customers take long ones
    x: Floats  # [j, i]: the knapsacks' solutions
    reduced_cost: Floats  # [j, state]: its fixed cost less its surpluses
    reserve_price: Floats  # [d, j]: of each knapsack
    record: np.ndarray


class Relaxation:
    """Runs ascents on one network, all in the same arrays."""

    def __init__(self, network: Network, work: WorkCounter) -> None:
        self._network, self._work, n = network, work, len(network.volume)
        self._knapsack, self.selection = new_knapsack(n), new_selection(network)
        self.first_multiplier = estimated_costs(network)
        scale = self.first_multiplier + (
            parameters.MEAN_SHARE * self.first_multiplier.mean() or 1.0
        )
        record = new_record("iterations stalled", "bound step_size")
        x, value = paged_in(np.zeros(network.cost.shape)), np.zeros_like(network.state_cost)
        reserve_price = np.zeros_like(network.capacity)
        self._space = _Workspace(np.zeros(n), np.zeros(n), scale, x, value, reserve_price, record)

    def ascend(
        self, state_cost: Floats, start: Floats, cutoff: float, iterations: int, step_size: float
    ) -> Ascent:
        """Raise the bound from the multipliers `start`, for `iterations` or until `cutoff`.

        A state becomes infinite in `state_cost` if Σλ + dual bound + its penalty ≥ cutoff.
        Those two terms are the selection's (selection.py), and Σλ + dual bound is at most L.
        """
        space, shape = self._space, self._network.capacity.shape
        space.multiplier[:], space.search_direction[:] = start, 0
        space.record[0] = 0, 0, -np.inf, step_size
        configurations = np.zeros((iterations, shape[1]), int)
        found = start.copy(), configurations, np.zeros(shape), np.zeros(shape)
        network, record = self._network._replace(state_cost=state_cost), space.record[0]
        arrays = network, self._knapsack, self.selection, space, *found
        while True:
            self._work.add(_ascend(*arrays, cutoff, iterations))
            if record["bound"] >= cutoff or record["iterations"] == iterations:
                return Ascent(float(record["bound"]), *found)


@kernel
def _ascend(
    network: Network,
    knapsack: Knapsack,
    selection: Selection,
    space: _Workspace,
    best_multiplier: Floats,
    configurations: Ints,
    average_open: Floats,
    capacity_price: Floats,
    cutoff: float,
    iterations: int,
) -> int:
    """Take subgradient steps on λ for a few milliseconds, and return the work.

    An iteration computes L(λ), fixes states by their penalties, and moves λ. The step size
    grows with each better bound, and shrinks at each stall.
    """
    record, state_cost, chosen, work = space.record[0], network.state_cost, selection.chosen, 0
    while record["iterations"] < iterations and work < SLICE_WORK // 10:
        record["iterations"] += 1
        weight = max(1 - parameters.AVERAGING, 1 / record["iterations"])
        work += _set_reduced_costs(network, knapsack, space, capacity_price, weight)
        total = 0.0
        for multiplier in space.multiplier:
            total += multiplier * (1 - ROUNDING)
        dual_bound, least_value, selection_work = select(
            selection, space.reduced_cost, cutoff - total
        )
        work += selection_work
        record["stalled"] += 1
        if total + least_value > record["bound"]:
            record["bound"], record["stalled"] = total + least_value, 0
            record["step_size"] *= parameters.STEP_GROWTH
            for i in range(len(best_multiplier)):
                best_multiplier[i] = space.multiplier[i]
        if least_value >= cutoff - total or record["bound"] >= cutoff:
            record["bound"] = cutoff
            break
        if record["stalled"] == parameters.STALL:
            record["step_size"], record["stalled"] = parameters.STEP_SHRINK * record["step_size"], 0
        for j in range(len(state_cost)):
            configurations[record["iterations"] - 1, j] = chosen[j] * selection.is_feasible[0]
            for d in range(len(average_open)):
                average_open[d, j] += weight * ((chosen[j] >> d & 1) - average_open[d, j])
            for state in range(state_cost.shape[1]):
                if dual_bound + selection.penalty[j, state] >= cutoff - total:
                    state_cost[j, state] = np.inf
        _move_multipliers(network, space, chosen, total + least_value, cutoff)
    return work


@inline_kernel
def _set_reduced_costs(
    network: Network, knapsack: Knapsack, space: _Workspace, capacity_price: Floats, weight: float
) -> int:
    """Set the reduced costs f_js − Σ_{d in s} S_jd and the capacity prices. Returns the work."""
    work = 10 * len(space.multiplier)
    for j in range(len(space.reduced_cost)):
        for state in range(space.reduced_cost.shape[1]):
            space.reduced_cost[j, state] = network.state_cost[j, state]
        for d in range(len(capacity_price)):
            if min(network.state_cost[j, 1 << d], network.state_cost[j, -1]) < np.inf:
                a, b = network.first[d], network.first[d + 1]
                surplus, price, space.reserve_price[d, j], knapsack_work = solve_knapsack(
                    knapsack,
                    network.cost[j][a:b],
                    space.multiplier[a:b],
                    network.volume[a:b],
                    network.capacity[d, j],
                    space.reserve_price[d, j],
                    space.x[j][a:b],
                )
                capacity_price[d, j] += weight * (price - capacity_price[d, j])
                work += knapsack_work
                for state in range(space.reduced_cost.shape[1]):
                    space.reduced_cost[j, state] -= surplus * (state >> d & 1)
    return work


@inline_kernel
def _move_multipliers(
    network: Network, space: _Workspace, states: Ints, bound: float, cutoff: float
) -> None:
    """Take a deflected subgradient step of Polyak's length.

        h ← g + DEFLECTION·h
        λ_i ← max(0, λ_i + step_size · (target − L(λ)) / Σ_k w_k h_k² · w_i h_i)

    The scale w_i is the customer's estimated cost, plus a share of the mean of those. With B the
    best bound and M = max(Σ_i w_i, B), the target is min(cutoff + OVERSHOOT·M, B + MOST_MARGIN·M).
    """
    search_direction, scale, record = space.search_direction, space.scale, space.record[0]
    for i in range(len(scale)):
        search_direction[i] = parameters.DEFLECTION * search_direction[i] + 1
    for j in range(len(states)):
        for d in range(len(network.capacity)):
            if states[j] >> d & 1:
                a, b = network.first[d], network.first[d + 1]
                part, x = search_direction[a:b], space.x[j][a:b]
                for i in range(len(part)):
                    part[i] -= x[i]
    squared_norm = magnitude = 0.0
    for i in range(len(scale)):
        squared_norm += scale[i] * search_direction[i] ** 2
        magnitude += scale[i]
    magnitude = max(magnitude, record["bound"])
    to_cutoff = cutoff - record["bound"] + parameters.OVERSHOOT * magnitude
    target = record["bound"] + min(to_cutoff, parameters.MOST_MARGIN * magnitude)
    step = record["step_size"] * (target - bound) / max(squared_norm, scale[0] / 4)
    for i in range(len(scale)):
        space.multiplier[i] = max(0.0, space.multiplier[i] + step * scale[i] * search_direction[i])
