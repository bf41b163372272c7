"""The relaxation as the tree uses it: one node at a time, tightened in rounds."""

from typing import NamedTuple

import numpy as np

from clscbench.exact.branch_and_bound.dual import OPEN_IN
from clscbench.exact.counted.ascent import new_ascent
from clscbench.exact.counted.bound import tighten
from clscbench.exact.counted.node import gather, new_node, without_closed_sites
from clscbench.exact.counted.openness import new_pulls
from clscbench.exact.counted.plans import branching_site, plan_cost, round_openness
from clscbench.exact.counted.selection import new_selection
from clscbench.kernels.counted.costs import SortedCosts
from clscbench.kernels.counted.network import Network
from clscbench.kernels.integer_costs import NEVER
from clscbench.kernels.jit import SLICE_WORK
from clscbench.kernels.neighbourhood import NOBODY
from clscbench.models.arrays import Floats, Ints

ROUND_ITERATIONS = 20
START_SHARE = 0.6  # of the way from a customer's nearest open site to their second
Q = np.array([0.5, 1.0, 1.0, 0.0, 0.0])


class Branch(NamedTuple):
    """A node still to be explored, with its parent's bound and solution."""

    allowed: np.ndarray
    multiplier: Ints
    openness: Floats


class Relaxation:
    def __init__(self, costs: SortedCosts, plan: Network) -> None:
        """At the root, with multipliers guessed from `plan`."""
        directions, _, m = costs.shape
        self._links, self._node = costs.links, new_node(costs)
        self._ascent, self._pulls = new_ascent(self._node), new_pulls(2 * m)
        self._choice, self._record = new_selection(directions, m), self._node.record[0]
        self._record["bound"] = -NEVER
        first, second = plan.nearest_cost
        # Only where links are free is the lack of a second site any guide to a multiplier.
        is_guide = (second < costs.ceiling) | (not costs.scale)
        self._node.multiplier[:] = first + START_SHARE * is_guide * (second - first)
        self._node.openness[::2], self._node.openness[1::2] = plan.state & 1, plan.state >> 1

    @property
    def bound(self) -> int:
        return int(self._record["bound"])

    @property
    def iterations(self) -> int:
        return int(self._record["iterations"])

    @property
    def work(self) -> int:
        return int(self._record["work"])

    def enter(self, branch: Branch) -> None:
        node = self._node
        node.allowed[:], node.multiplier[:], node.openness[:] = branch
        self._record["bound"] = -NEVER

    def tighten(self, best: int, cutoff: int, pace: float) -> None:
        """One round. It discards the states that no plan below `cutoff` has."""
        node, choice = self._node, self._choice
        gather(node, self._links, choice.count_range)
        n_links = int(node.start[self._record["n_active"]])
        iterations = min(ROUND_ITERATIONS, 1 + SLICE_WORK // (1 + 2 * n_links))
        tighten(node, self._ascent, self._pulls, choice, best, cutoff, iterations, pace)

    def forget_closed_sites(self) -> None:
        """Only at the root, where they are closed for good, and only once that halves the links."""
        if 0 < 2 * np.count_nonzero(self._node.allowed > 1) < self._links.entry.shape[1]:
            self._links = without_closed_sites(self._links, self._node.allowed)

    def rounded(self) -> tuple[Ints, int]:
        """A plan of this node, and its cost."""
        states = np.empty_like(self._node.allowed)
        round_openness(self._node, self._choice, states)
        return states, plan_cost(self._node, self._links, states)

    def split(self, best_state: Ints) -> list[Branch]:
        """The node's two halves, the likelier first; or none, if it holds just one plan."""
        node = self._node
        column = branching_site(node, self._links, best_state, np.empty_like(node.openness), Q)
        if column == NOBODY:
            return []
        site, d = divmod(column, 2)
        likelier = OPEN_IN[d] if node.openness[column] > 0.5 else 15 ^ OPEN_IN[d]
        solution = node.multiplier.copy(), node.openness.copy()
        halves = [Branch(node.allowed.astype(np.uint8), *solution) for _ in range(2)]
        halves[0].allowed[site] &= likelier
        halves[1].allowed[site] &= 15 ^ likelier
        return halves
