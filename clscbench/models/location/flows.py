"""Who serves whom under a plan: the checker's own account, for the tables and maps too."""

from functools import partial
from math import fsum, inf
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import BLOCK_PAIRS, Floats, Ints
from clscbench.core.remembering import remembered
from clscbench.core.tolerances import LOAD_TOLERANCE
from clscbench.models.location.direction import Direction
from clscbench.models.location.links.costs import MatrixCosts
from clscbench.models.location.plan import InvalidPlanError
from clscbench.models.location.problem_data import ProblemData


class Flows(NamedTuple):
    """An entry for each link in use in one direction, in the order of the customers."""

    customer: Ints
    site: Ints
    share: Floats
    """Y_ij"""
    volume: Floats
    cost: Floats

    def loads(self, n_sites: int) -> Floats:
        return np.bincount(self.site, self.volume, n_sites).astype(np.float64)


def transport_cost(
    problem: ProblemData,
    direction: Direction,
    sites: tuple[int, ...],
    assignment: tuple[int, ...] | None,
) -> float:
    """The cost of `flows_of`. Without capacities it is Σ_i min over the open j of c_ij."""
    links = direction.links
    is_small = type(links) is MatrixCosts and links.shape[0] * len(sites) <= BLOCK_PAIRS
    if is_small and direction.capacity is None:
        cost = fsum(links.matrix.T[list(sites)].min(axis=0).tolist())
        if cost < inf:  # or else the flows name the customer that no open site can serve
            return cost
    return fsum(flows_of(problem, direction, sites, assignment).cost.tolist())


def flows_of(
    problem: ProblemData,
    direction: Direction,
    sites: tuple[int, ...],
    assignment: tuple[int, ...] | None,
) -> Flows:
    """The flows under this assignment or, without one, the cheapest that the sites allow."""
    links = direction.links
    data = (
        links.matrix if isinstance(links, MatrixCosts) else links,
        direction.volume,
        direction.capacity,
    )
    find = partial(_flows_of, problem, direction, sites, assignment)
    return remembered(find, data, (sites, assignment), most=4)


def _flows_of(
    problem: ProblemData,
    direction: Direction,
    sites: tuple[int, ...],
    assignment: tuple[int, ...] | None,
) -> Flows:
    if assignment is not None:
        return _assigned(problem, direction, sites, assignment)
    opened = np.array(sites)
    site, cost = direction.links.nearest(1, opened)
    nearest = _whole(direction, site[:, 0], cost[:, 0])
    if np.isinf(nearest.cost.max()):
        customer = problem.customers[nearest.cost.argmax()]
        raise InvalidPlanError(f"no open {direction.name} site can serve customer {customer!r}")
    if direction.capacity is None:
        return nearest
    # Imported whether or not it is needed, so that a solver's warm-up pays for the import.
    from clscbench.models.location.split_flows import cheapest_shares

    if _overloaded(direction, nearest) is None:
        return nearest
    cost = direction.cost.take(opened, axis=1)
    if (found := cheapest_shares(cost, direction.volume, direction.capacity[opened])) is None:
        raise InvalidPlanError(
            f"the open {direction.name} sites, with a capacity of "
            f"{direction.capacity[opened].sum():,.12g}, cannot take the volume of "
            f"{direction.volume.sum():,.12g} over the allowed links"
        )
    i, k, share = found
    return Flows(i, opened[k], share, share * direction.volume[i], share * cost[i, k])


def _whole(direction: Direction, site: Ints, cost: Floats) -> Flows:
    return Flows(np.arange(len(site)), site, np.ones(len(site)), direction.volume, cost)


def _assigned(
    problem: ProblemData, direction: Direction, sites: tuple[int, ...], assignment: tuple[int, ...]
) -> Flows:
    if shut := set(assignment).difference(sites):
        customer = problem.customers[assignment.index(min(shut))]
        raise InvalidPlanError(
            f"customer {customer!r} is assigned to {direction.name} site {min(shut)}, "
            "which is not open"
        )
    site = np.array(assignment)
    flows = _whole(direction, site, direction.cost[np.arange(len(site)), site])
    if np.isinf(flows.cost[i := flows.cost.argmax()]):
        raise InvalidPlanError(
            f"the link from customer {problem.customers[i]!r} to {direction.name} site "
            f"{problem.sites[assignment[i]]!r} is forbidden"
        )
    if (j := _overloaded(direction, flows)) is not None:
        assert direction.capacity is not None
        raise InvalidPlanError(
            f"{direction.name} site {problem.sites[j]!r} has a load of "
            f"{flows.loads(problem.n_sites)[j]:,.12g}, above its capacity of "
            f"{direction.capacity[j]:,.12g}"
        )
    return flows


def _overloaded(direction: Direction, flows: Flows) -> int | None:
    assert direction.capacity is not None
    over = flows.loads(len(direction.capacity)) > direction.capacity * (1 + LOAD_TOLERANCE)
    return int(over.argmax()) if over.any() else None
