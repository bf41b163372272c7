"""The search tree: best bound first with dives, and branching by pseudocosts.

A branch sets one free y_dj to 0 (closed) or to 1 (open). The *pseudocost* ψ of either status is the
mean rise in the bound that it has brought so far, per unit of change from ȳ, the site's
`average_open`. The search branches on the free y_dj with the largest

    score = √(ψ_closed · ȳ) · √(ψ_open · (1 − ȳ))

A *dive* goes on with the open child at once, and leaves the closed child in the queue.

Each mean includes a prior, which counts as PRIOR_BRANCHES branches. It is the site's surplus, times
the ratio of rises to surpluses over all branches so far.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.capacitated import parameters
from clscbench.methods.capacitated.bounding import Bounding, Node
from clscbench.methods.capacitated.network import CLOSED, FREE, OPEN
from clscbench.methods.capacitated.parameters import MEMORY, NODE_OVERHEAD, PRIOR_BRANCHES
from clscbench.methods.common.jit import kernel

Choice = tuple[int, int, float, float]
"""What is branched on: d, j, and the site's `average_open` and surplus at that time."""


class Branching:
    """The pseudocosts of one network, and its identical sites. Several trees may share it."""

    def __init__(self, bounding: Bounding) -> None:
        self._network, self._sites = bounding.network, bounding.sites
        self._history = np.zeros((*self._sites.shape, 2, 2))  # [d, j, status]: Σ rises, branches
        self._totals = np.zeros((2, 2))  # [status]: Σ rises and Σ surpluses, over all branches
        self._copies: dict[int, Ints] = {}

    def choose(self) -> Choice:
        """What to branch on at the node that has just been bounded."""
        return _best_score(self._sites, self._history, self._totals)

    def learn(self, choice: Choice, status: int, rise: float) -> None:
        """Record the `rise` in the bound that the child with this `status` brought."""
        d, j, average_open, surplus = choice
        rise /= max(abs(status - average_open), parameters.LEAST_CHANGE)
        self._history[d, j, status, 0] += rise
        self._history[d, j, status, 1] += 1
        self._totals[status, 0] += rise
        self._totals[status, 1] += surplus

    def copies_of(self, j: int) -> Ints:
        """The sites with the same costs and capacities as site j, which is one of them."""
        if j not in self._copies:
            network, cost = self._network, self._network.cost
            figures = np.vstack([network.capacity, network.fixed, network.saving, cost[0, :, 0]])
            alike = np.flatnonzero((figures == figures[:, [j]]).all(axis=0))
            self._copies[j] = alike[[np.array_equal(cost[:, k], cost[:, j]) for k in alike]]
        return self._copies[j]


@kernel
def _best_score(sites: np.ndarray, history: Floats, totals: Floats) -> Choice:
    """The free site with the largest score.

    Each pseudocost starts from a prior: the site's surplus, times the ratio of rises to surpluses
    over all branches so far. A trace of the fixed cost ranks the sites that have no surplus.
    """
    best, best_score = (0, 0, 0.0, 0.0), -1.0
    for d in range(len(sites)):
        for j in range(sites.shape[1]):
            site = sites[d, j]
            if site["status"] == FREE:
                score, surplus = 1.0, site["surplus"] + 1e-6 * site["fixed"]
                for status in (CLOSED, OPEN):
                    all_rises, surpluses = totals[status, 0], totals[status, 1]
                    ratio = all_rises / surpluses if min(all_rises, surpluses) > 0 else 1.0
                    rises, branches = history[d, j, status, 0], history[d, j, status, 1]
                    prior = surplus * ratio
                    pseudocost = (rises + PRIOR_BRANCHES * prior) / (branches + PRIOR_BRANCHES)
                    score *= np.sqrt(pseudocost * max(abs(status - site["average_open"]), 1e-6))
                if not score <= best_score:
                    best, best_score = (d, j, site["average_open"], surplus), score
    return best


class _Waiting(NamedTuple):
    """A child that is still to be bounded, with the branch that made it."""

    bound: float  # its parent's
    order: int  # of equal bounds, the newest comes first
    node: Node
    choice: Choice
    status: int


class Tree:
    """The search below `top`, a node that has just been bounded and that must branch."""

    def __init__(self, bounding: Bounding, branching: Branching, top: Node) -> None:
        self._bounding, self._branching, self._top_bound = bounding, branching, top.bound
        self._queue: list[_Waiting] = []
        self._stack: list[_Waiting] = []  # goes first: a dive, or all new nodes if memory is full
        self._order = itertools.count(0, -1)
        self._max_queue = MEMORY // (top.status.nbytes + top.multiplier.nbytes + NODE_OVERHEAD)
        self.nodes = 0
        self.bound = top.bound
        """A bound on all the plans still to be explored. It is valid wherever the search stops."""
        self._branch(top.copy())

    def explore(self, max_nodes: float = math.inf) -> bool:
        """Search until `max_nodes` are done in all. True if none is left."""
        incumbent = self._bounding.incumbent
        while self.nodes < max_nodes:
            if not self._stack:
                self.bound = self._queue[0].bound if self._queue else math.inf
                if self.bound >= incumbent.cutoff:
                    return True
                self._stack.append(heapq.heappop(self._queue))
            before, _, node, choice, status = self._stack.pop()
            if before >= incumbent.cutoff:
                continue
            self.nodes += 1
            needs_branch = self._bounding.solve_node(node)
            # The caps keep an infeasible child from giving an infinite pseudocost.
            reached = min(node.bound, incumbent.cutoff, before * (1 + parameters.MOST_GAIN))
            self._branching.learn(choice, status, max(reached - before, 0.0))
            if needs_branch:
                self._branch(node)
        return False

    def _branch(self, node: Node) -> None:
        """Make the two children of the node that has just been bounded.

        The closed child also closes the site's copies that have the same statuses. A plan that
        opens such a copy has a twin of equal cost in the open child.
        """
        choice = self._branching.choose()
        gap = self._bounding.incumbent.cutoff - self._top_bound
        dives = node.bound - self._top_bound < parameters.DIVE_SHARE * gap
        is_full = len(self._queue) > self._max_queue
        (d, j), closed = choice[:2], node.copy()
        copies = self._branching.copies_of(j)
        closed.status[d, copies[(node.status[:, copies] == node.status[:, [j]]).all(axis=0)]] = (
            CLOSED
        )
        node.status[d, j] = OPEN
        for status, child in ((CLOSED, closed), (OPEN, node)):
            waiting = _Waiting(child.bound, next(self._order), child, choice, status)
            if is_full or (dives and status == OPEN):
                self._stack.append(waiting)
            else:
                heapq.heappush(self._queue, waiting)
