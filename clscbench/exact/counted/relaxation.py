"""The relaxation as the tree uses it: one node at a time, tightened in rounds."""

from typing import NamedTuple

import numpy as np

from clscbench.exact.branch_and_bound.dual import OPEN_IN
from clscbench.exact.counted.ascent import new_ascent
from clscbench.exact.counted.bound import tighten
from clscbench.exact.counted.branching import branching_column
from clscbench.exact.counted.node import gather, new_node, without_closed_sites
from clscbench.exact.counted.openness import new_pulls
from clscbench.exact.counted.rounding import round_openness
from clscbench.exact.counted.selection import new_selection
from clscbench.kernels.counted.costs import SortedCosts
from clscbench.kernels.counted.network import Network
from clscbench.kernels.integer_costs import NEVER
from clscbench.kernels.neighbourhood import NOBODY
from clscbench.models.arrays import Floats, Ints

START_SHARE = 0.6  # of the way from a customer's nearest open site to their second
_EVERY_STATE = 0b1111


class Branch(NamedTuple):
    """A node still to be explored, with its parent's solution."""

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

    def tighten(self, best: int, cutoff: int) -> None:
        """One round. It discards the states that no plan below `cutoff` has."""
        node, choice = self._node, self._choice
        gather(node, self._links, choice.count_range)
        tighten(node, self._ascent, self._pulls, choice, best, cutoff)

    def forget_closed_sites(self) -> None:
        """Only at the root, where they are closed for good, and only once that halves the links."""
        if 0 < 2 * np.count_nonzero(self._node.allowed > 1) < self._links.entry.shape[1]:
            self._links = without_closed_sites(self._links, self._node.allowed)

    def rounded(self) -> tuple[Ints, int]:
        """A plan of this node, and its cost."""
        states = np.empty_like(self._node.allowed)
        return states, round_openness(self._node, self._choice, self._links, states)

    def split(self, best_state: Ints) -> list[Branch]:
        """The node's two halves, the likelier first; or none, if it holds just one plan."""
        node = self._node
        column = branching_column(node, self._links, best_state, np.ones_like(node.openness))
        if column == NOBODY:
            return []
        site, d = divmod(column, 2)
        likelier = OPEN_IN[d] if node.openness[column] > 0.5 else _EVERY_STATE ^ OPEN_IN[d]
        solution = node.multiplier.copy(), node.openness.copy()
        halves = [Branch(node.allowed.astype(np.uint8), *solution) for _ in range(2)]
        halves[0].allowed[site] &= likelier
        halves[1].allowed[site] &= _EVERY_STATE ^ likelier
        return halves
