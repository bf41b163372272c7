"""A problem as arrays over directions d, sites j and customers i, and the fixed cost of a plan.

    F(y) = Σ_dj f_dj y_dj − Σ_j s_j y_0j y_1j

There are m sites and n customers. Each capacity K is cut to the total volume. It is then raised by
nearly LOAD_TOLERANCE, the share by which the checker of plans lets a load exceed a capacity. So the
bound also holds for the exact K, and a plan may exceed that by this share.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clscbench.core.arrays import Floats, Ints
from clscbench.core.deadline import timed_blocks
from clscbench.core.tolerances import LOAD_TOLERANCE
from clscbench.methods.common.jit import new_record
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem
from clscbench.models.location.validation import NARROW_DIRECTION

CLOSED, OPEN, FREE = range(3)
"""The statuses. The first two are also the values of y."""
CAPACITY_FACTOR = 1 + 0.99 * LOAD_TOLERANCE
"""Capacities grow by nearly all of the checker's tolerance. The rest covers rounding in sums."""
ROUNDING = 1e-12
"""A bound is lowered by this share of the terms that cancel in it."""

Statuses = NDArray[np.int8]
"""[d, j]: CLOSED, OPEN or FREE."""
Mask = NDArray[np.bool_]
"""[d, j]: the open sites of a plan."""


class Network(NamedTuple):
    """The data of a problem, in the symbols of the package's docstring."""

    cost: Floats  # c [d, j, i]
    volume: Floats  # v [d, i]
    capacity: Floats  # K [d, j], at most the whole volume, which stands for no limit
    fixed: Floats  # f [d, j]
    saving: Floats  # s [j]
    status: Statuses  # what the problem itself forces
    counts: Ints  # [d]: the fewest and the most open sites
    narrow: int  # the direction whose sites must be open in the other too, or -1


def new_network(problem: Problem) -> Network:
    """Copy a problem into arrays. Every direction must open at least one site."""
    directions, m, n = problem.directions, problem.n_sites, problem.n_customers
    shape = (len(directions), m)
    network = Network(
        np.empty((*shape, n)),
        np.array([direction.volume for direction in directions]),
        np.empty(shape),
        np.array([direction.fixed for direction in directions]),
        problem.saving.copy(),
        np.full(shape, FREE, np.int8),
        np.empty((len(directions), 2), np.int64),
        NARROW_DIRECTION.get(problem.model, -1),
    )
    for d, direction in enumerate(directions):
        for sites in timed_blocks(m, n):
            network.cost[d, sites] = direction.cost.T[sites]
        limit = np.inf if direction.capacity is None else direction.capacity
        network.capacity[d] = CAPACITY_FACTOR * np.minimum(limit, direction.volume.sum())
        fewest, most = direction.n_open or (1, m)
        network.counts[d] = max(fewest, 1), min(most, m)
        if direction.must_open:
            network.status[d, direction.must_open] = OPEN
    if problem.closed:
        network.status[:, problem.closed] = CLOSED
    return network


def subnetwork(network: Network, customers: Ints, sites: Ints) -> Network:
    """The network of these customers and sites alone, without the counts."""
    volume = network.volume.take(customers, axis=1)
    most_used = CAPACITY_FACTOR * volume.sum(axis=1, keepdims=True)
    return Network(
        network.cost.take(sites, axis=1).take(customers, axis=2),
        volume,
        np.minimum(network.capacity.take(sites, axis=1), most_used),
        network.fixed.take(sites, axis=1),
        network.saving[sites],
        network.status.take(sites, axis=1),
        np.array([[1, len(sites)]] * len(volume)),
        network.narrow,
    )


def fixed_cost(network: Network, opened: Mask) -> float:
    """F(y). It is infinite if the plan breaks a count, or the inequality of FD or RD."""
    for row, (fewest, most) in zip(opened, network.counts.tolist(), strict=True):
        if not fewest <= np.count_nonzero(row) <= most:
            return np.inf
    total = float(network.fixed[opened].sum())
    if len(opened) == 1:
        return total
    if network.narrow >= 0 and (opened[network.narrow] > opened[1 - network.narrow]).any():
        return np.inf
    return total - float(network.saving[opened[0] & opened[1]].sum())


def plan_of_mask(opened: Mask) -> Plan:
    return Plan(*(row.nonzero()[0].tolist() for row in opened))


def mask_of_plan(network: Network, plan: Plan) -> Mask:
    opened: Mask = np.zeros(network.status.shape, bool)
    for row, sites in zip(opened, (plan.forward, plan.reverse), strict=False):
        row[list(sites)] = True
    return opened


def new_table(shape: int | tuple[int, ...], integers: str, floats: str = "") -> np.ndarray:
    """An array of records, all zero. Kernels compile faster with few arrays than with many."""
    return np.zeros(shape, new_record(integers, floats).dtype)
