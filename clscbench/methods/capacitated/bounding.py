"""Bounds a node in rounds of subgradient iterations, and makes plans from the relaxation.

Polyak's step needs a target for the bound. The incumbent's cost is a poor one while the incumbent
is poor, so each round aims at

    target = min(incumbent's cost,  bound + margin)
    margin = max(MARGIN · bound,  MARGIN_PER_RISE · the last round's rise)

At nodes other than the root, the target is then raised a little: see OVERSHOOT.
"""

import math
from dataclasses import dataclass

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.core.budget import Budget
from clscbench.core.deadline import check_deadline, timed_blocks
from clscbench.core.run import Run
from clscbench.errors import OutOfTimeError
from clscbench.methods.capacitated import parameters
from clscbench.methods.capacitated.incumbent import Incumbent
from clscbench.methods.capacitated.knapsack import new_candidates
from clscbench.methods.capacitated.network import CLOSED, FREE, OPEN, Mask, Network, Statuses
from clscbench.methods.capacitated.relaxation import new_relaxation
from clscbench.methods.capacitated.selection import new_selection
from clscbench.methods.capacitated.subgradient import ascend, enter
from clscbench.methods.common.jit import SLICE_WORK


@dataclass(slots=True)
class Node:
    """The plans that agree with `status`. Those below the cutoff cost at least `bound`."""

    status: Statuses
    multiplier: Floats  # [d, i]: the best known
    bound: float = 0.0

    def copy(self) -> "Node":
        return Node(self.status.copy(), self.multiplier.copy(), self.bound)


class Bounding:
    """The relaxation, the incumbent and the root of a network, or of an independent part of one.

    Its methods raise `OutOfTimeError` once the run's `budget` allows no more.
    """

    def __init__(self, network: Network, run: Run, shared_budget: Budget | None = None) -> None:
        """A part is given the budget of the whole."""
        check_seconds = parameters.CHECK_SECONDS_PER_CUSTOMER * network.volume.size
        self.budget = shared_budget or Budget(run, check_seconds=check_seconds)
        self.network, self._is_part = network, shared_budget is not None
        self.incumbent = Incumbent(network, self._check_budget)
        self._relaxation = new_relaxation(network)
        self._candidates = new_candidates(network.volume, network.cost.shape[1])
        self._selection = new_selection(network.cost.shape[1])
        self._record, self.sites = self._relaxation.record[0], self._relaxation.sites
        self._proposal = np.zeros(network.status.shape, bool)
        self._iterations_per_slice = 1 + SLICE_WORK // 10 // network.cost.size
        multiplier, self._first_estimate = _first_multipliers(network)
        self.root = Node(_root_status(network), multiplier)

    @property
    def iterations(self) -> int:
        return int(self._record["iterations"])

    def solve_root(self) -> bool:
        """Bound the root, with a plan after each round, until it slows. True if it must branch.

        Before the first round there is no bound to set a target from, so an estimate stands in.
        """
        root, incumbent = self.root, self.incumbent
        if not self._is_servable(root):
            return False
        reached = float(root.multiplier.sum()) if self.iterations else self._first_estimate
        margin, iterations, slow_rounds = (
            parameters.FIRST_MARGIN * reached,
            parameters.FIRST_ITERATIONS,
            0,
        )
        self._record["step_size"] = parameters.ROOT_STEP_SIZE
        while slow_rounds < parameters.SLOW_ROUNDS:
            self._enter(root)
            target = min(incumbent.cost, reached + (margin or self._margin_at_zero()))
            self._ascend(root, target, iterations, parameters.ROOT_PATIENCE)
            if not self._offer_plan(root):
                return False
            rise = root.bound - reached
            gap = min(incumbent.cutoff - reached, parameters.WIDEST_GAP * reached)
            slow_rounds = slow_rounds + 1 if rise <= parameters.SLOW_RISE * gap else 0
            reached, iterations = max(reached, root.bound), parameters.ROOT_ITERATIONS
            margin = _margin(reached, rise)
        return True

    def solve_node(self, node: Node) -> bool:
        """Bound a node, and then offer one plan. True if it must branch.

        Another round follows if the last rose by more than half its margin, or by more than is
        left to the cutoff. Otherwise a branch is the cheaper way on.
        """
        incumbent, rise = self.incumbent, 0.0
        self._enter(node)
        self._record["step_size"] = parameters.NODE_STEP_SIZE
        while True:
            before = node.bound
            margin = _margin(before, rise) or self._margin_at_zero()
            target = min(incumbent.cost, before + margin)
            target += parameters.OVERSHOOT * min(target - self.root.bound, margin)
            self._ascend(node, target, parameters.NODE_ITERATIONS, parameters.NODE_PATIENCE)
            rise, left = node.bound - before, incumbent.cutoff - node.bound
            if not (
                0 < min(left, parameters.PROMISING_RISE * margin) < rise and self._record["n_free"]
            ):
                return self._offer_plan(node) and self._is_servable(node)

    def _margin_at_zero(self) -> float:
        """The margin for a bound of zero, which gives no scale."""
        return _margin(self.incumbent.cutoff, 0.0) if self.incumbent.cutoff < math.inf else 0.0

    def _check_budget(self) -> None:
        """Stop if time is up, but not before the run's first iterations, which may give a plan."""
        if not self.budget.allows() and (self._is_part or self.iterations):
            raise OutOfTimeError

    def _enter(self, node: Node) -> None:
        self._check_budget()
        check_deadline()
        enter(self._relaxation, self._candidates, self.network.counts, node.status, node.multiplier)

    def _ascend(self, node: Node, target: float, iterations: int, patience: int) -> None:
        """Run one round, in slices that are short enough to keep the time limit."""
        state = self._relaxation, self._candidates, self._selection, node.status, node.multiplier
        cutoff = self.incumbent.cutoff
        for done in range(0, iterations, self._iterations_per_slice):
            check_deadline()
            if done:
                self._check_budget()
            now = min(self._iterations_per_slice, iterations - done)
            bound = ascend(*state, self._proposal, target, cutoff, now, patience)
            node.bound = max(node.bound, bound)

    def _offer_plan(self, node: Node) -> bool:
        """Offer the incumbent the repaired proposal. True if the node may still hold a better plan.

        A node with no free site is a single plan, and is finished once that has been offered.
        While forbidden links leave the search without any plan, it tries all usable sites too.
        """
        incumbent, dual = self.incumbent, self.sites["capacity_dual"]
        if node.bound >= incumbent.cutoff:
            return False
        if not self._record["n_free"]:
            incumbent.offer(node.status == OPEN, dual)
            node.bound = math.inf
            return False
        incumbent.offer(self._repaired(self._proposal, node), dual)
        if incumbent.opened is None and incumbent.has_forbidden_links:
            incumbent.offer(node.status != CLOSED, dual)
        return node.bound < incumbent.cutoff

    def _repaired(self, opened: Mask, node: Node) -> Mask:
        """Open more sites, until each customer has a link and the model's inequality holds.

        A customer with no link to an open site gets its free site of highest `average_open`.
        """
        for d, cost in enumerate(self.network.cost if self.incumbent.has_forbidden_links else ()):
            preference = np.where(node.status[d] == FREE, self.sites["average_open"][d], -1)
            for i in np.isinf(cost[opened[d]]).all(axis=0).nonzero()[0]:
                # A site that has just opened for another customer comes first.
                j = np.where(np.isfinite(cost[:, i]), preference + opened[d] * 2, -1).argmax()
                opened[d, j] |= preference[j] >= 0
        if (narrow := self.network.narrow) >= 0:
            opened[1 - narrow] |= opened[narrow]
        return opened

    def _is_servable(self, node: Node) -> bool:
        """Whether the volumes fit into the usable sites. If not, the bound becomes infinite.

        Where forbidden links make them just fail to fit, the multipliers are slow to show it.
        """
        if self.incumbent.has_forbidden_links and not self.incumbent.can_serve(
            node.status != CLOSED
        ):
            node.bound = math.inf
        return node.bound < math.inf


def _margin(bound: float, rise: float) -> float:
    return max(parameters.MARGIN * bound, parameters.MARGIN_PER_RISE * rise)


def _root_status(network: Network) -> Statuses:
    """The given statuses, with every site opened that can do no harm.

    Such a site has no fixed cost, falls under no upper count, and forces no other site open.
    """
    status, m = network.status.copy(), network.status.shape[1]
    for d in sorted(range(len(status)), key=lambda d: d == network.narrow):
        if network.counts[d, 1] == m:
            is_harmless = (network.fixed[d] == 0) & (status[d] == FREE)
            if d == network.narrow:
                is_harmless &= status[1 - d] == OPEN
            status[d, is_harmless] = OPEN
    return status


def _first_multipliers(network: Network) -> tuple[Floats, float]:
    """The multipliers to start from, and an estimate of the first bound.

    Suppose that sites were paid for by the unit of capacity. Serving i from j would then have the
    full cost c_dji + v_di (f_dj − s_j / 2) / K_dj. The estimate is the sum of each customer's least
    full cost, and that least cost is its multiplier. A customer who is too large for that site
    fills sites by rising full cost, and starts from the cost of the last.
    """
    fixed, capacity = network.fixed - network.saving / 2, network.capacity
    per_unit = np.divide(fixed, capacity, out=np.zeros(fixed.shape), where=capacity > 0)
    cheapest, site = np.empty(network.volume.shape), np.empty(network.volume.shape, np.int64)
    for block in timed_blocks(network.volume.shape[1], per_unit.size // 4):
        full = per_unit[:, :, None] * network.volume[:, None, block] + network.cost[:, :, block]
        cheapest[:, block], site[:, block] = full.min(axis=1), full.argmin(axis=1)
    multiplier = cheapest.copy()
    for d, i in np.argwhere(network.volume > np.take_along_axis(capacity, site, axis=1)):
        check_deadline()
        full = per_unit[d] * network.volume[d, i] + network.cost[d, :, i]
        order = full.argsort(kind="stable")[: np.isfinite(full).sum()]
        last = np.searchsorted(capacity[d, order[:-1]].cumsum(), network.volume[d, i])
        multiplier[d, i] = full[order[last]]
    return multiplier, float(cheapest.sum())
