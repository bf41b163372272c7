"""The relaxation as the tree uses it: one node at a time, tightened in rounds."""

import numpy as np

from clscbench.exact.counted.ascent import new_ascent
from clscbench.exact.counted.bound import tighten
from clscbench.exact.counted.branching import branching_column
from clscbench.exact.counted.in_hand import START_SHARE, NodeInHand
from clscbench.exact.counted.node import gather, new_node, without_closed_sites
from clscbench.exact.counted.openness import new_pulls
from clscbench.exact.counted.rounding import round_openness
from clscbench.exact.counted.selection import new_selection
from clscbench.kernels.counted.costs import SortedCosts
from clscbench.kernels.counted.network import Network
from clscbench.models.arrays import Ints


class Relaxation(NodeInHand):
    def __init__(self, costs: SortedCosts, plan: Network) -> None:
        """At the root, with multipliers guessed from `plan`."""
        super().__init__(new_node(costs), plan.state)
        directions, _, m = costs.shape
        self._links, self._choice = costs.links, new_selection(directions, m)
        self._ascent, self._pulls = new_ascent(self.node), new_pulls(2 * m)
        first, second = plan.nearest_cost
        # Only where links are free is the lack of a second site any guide to a multiplier.
        is_guide = (second < costs.ceiling) | (not costs.scale)
        self.node.multiplier[:] = first + START_SHARE * is_guide * (second - first)

    def tighten(self, best: int, cutoff: int) -> None:
        gather(self.node, self._links, self._choice.count_range)
        tighten(self.node, self._ascent, self._pulls, self._choice, best, cutoff)

    def forget_closed_sites(self) -> None:
        if 0 < 2 * np.count_nonzero(self.node.allowed > 1) < self._links.entry.shape[1]:
            self._links = without_closed_sites(self._links, self.node.allowed)

    def rounded(self) -> tuple[Ints, int]:
        states = np.empty_like(self.node.allowed)
        return states, round_openness(self.node, self._choice, self._links, states)

    def branching_column(self, best_state: Ints) -> int:
        stake = np.ones_like(self.node.openness)
        return branching_column(self.node, self._links, best_state, stake)
