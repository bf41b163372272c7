"""A seeded, anytime heuristic: large-neighbourhood search with the exact solver's tree.

A *move* decides some of the root's free sites, and searches the rest for NODES_PER_MOVE nodes.

    repeat:
        every MOVES_PER_RESTART moves, restart:
            bound the root again, if the incumbent has improved
            close a few of the sites that the relaxation favours, and search all the rest
        otherwise:
            keep most sites as the incumbent has them, and search the others
            free a larger share next time if that search ended, and a smaller one if it did not

Until there is an incumbent, every move is a restart, with more nodes each time.
"""

import math

import numpy as np

from clscbench.core.budget import Standing
from clscbench.core.run import Run
from clscbench.methods.capacitated import parameters
from clscbench.methods.capacitated.bounding import Bounding, Node
from clscbench.methods.capacitated.network import CLOSED, FREE, new_network
from clscbench.methods.capacitated.search import compile_every_kernel
from clscbench.methods.capacitated.tree import Branching, Tree
from clscbench.methods.common.options import check_patience
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem

__all__ = ["compile_every_kernel", "multistart"]


def multistart(problem: Problem, run: Run, patience: int | None = None) -> Plan | None:
    """Large-neighbourhood search, until the time limit or `patience` moves without a better plan.

    It also stops when its relaxation leaves no site to decide.
    """
    check_patience(patience)
    pairs = problem.n_sites * problem.n_customers
    usual = min(parameters.PATIENCE_PER_SITE * problem.n_sites, parameters.PATIENCE_PAIRS // pairs)
    usual = max(parameters.LEAST_PATIENCE, usual)
    search = _Search(problem, run, patience or (usual if run.time_left == math.inf else math.inf))
    plan: Plan | None = search.bounding.budget.spend_on(search)
    return plan


class _Search:
    """The moves, as a `Budget` drives them."""

    def __init__(self, problem: Problem, run: Run, patience: float) -> None:
        self.run, self.patience = run, patience
        self.bounding = Bounding(new_network(problem), run)
        self.incumbent, self.root = self.bounding.incumbent, self.bounding.root
        self.branching = Branching(self.bounding)
        self.average_open = np.zeros(self.root.status.shape)  # at the root
        self.share, self.moves = parameters.FIRST_SHARE, 0

    def solve(self) -> None:
        """Make moves until `patience` in a row have failed, or the root alone ends the search."""
        self.incumbent.offer_start(self.run.start)
        best_move, cost_at_root = 0, None
        while self.moves - best_move < self.patience:
            before = self.incumbent.cost
            is_restart = self.moves % parameters.MOVES_PER_RESTART == 0
            if is_restart and before != cost_at_root:  # a better plan fixes more sites
                if not self.bounding.solve_root():
                    return
                self.average_open, cost_at_root = self.bounding.sites["average_open"].copy(), before
            if self.incumbent.opened is None:
                self._explore(
                    self._restart(self.moves % 2 == 1), parameters.NODES_PER_MOVE * (1 + self.moves)
                )
            elif is_restart:
                self._explore(self._restart(self.moves > 0), parameters.NODES_PER_MOVE)
            else:
                exponent = (
                    1 if self._explore(self._neighbourhood(), parameters.NODES_PER_MOVE) else -1
                )
                self.share = min(1.0, self.share * parameters.SHARE_GROWTH**exponent)
            self.moves += 1
            if self.incumbent.cost < before:
                best_move = self.moves

    def best_cost(self) -> float:
        return self.incumbent.cost

    def best_plan(self) -> Plan | None:
        return self.incumbent.plan()

    def standing(self) -> Standing:
        return Standing(iterations=self.moves)

    def _restart(self, is_random: bool) -> Node:
        """The root. If `is_random`, a few free sites of high `average_open` are closed in it."""
        node, average_open = self.root.copy(), self.average_open
        if is_random:
            is_barred = (
                self.run.rng.random(average_open.shape) < parameters.BARRED_SHARE * average_open
            )
            node.status[is_barred & (node.status == FREE)] = CLOSED
        return node

    def _neighbourhood(self) -> Node:
        """The root with its free sites set as in the incumbent, except for two groups.

        One is the `share` of them that is nearest to a random customer. The other is a random
        `share` of the *disputed* sites, on which the incumbent and `average_open` disagree.
        """
        node, rng, opened = self.root.copy(), self.run.rng, self.incumbent.opened
        assert opened is not None
        cost = self.bounding.network.cost[0]
        sites = rng.permutation((node.status == FREE).any(axis=0).nonzero()[0])
        by_distance = sites[cost[sites, rng.integers(cost.shape[1])].argsort(kind="stable")]
        is_disputed = (abs(self.average_open - opened) > parameters.DISPUTED).any(axis=0)
        may_change = is_disputed & (rng.random(len(cost)) < self.share)
        may_change[by_distance[: math.ceil(self.share * len(sites))]] = True
        stays = (node.status == FREE) & ~may_change
        node.status[stays] = opened[stays]
        return node

    def _explore(self, node: Node, max_nodes: int) -> bool:
        """Search below `node` for up to `max_nodes`. True if it holds no better plan any more."""
        if not self.bounding.solve_node(node):
            return True
        tree = Tree(self.bounding, self.branching, node)
        tree.explore(max_nodes)
        return tree.nodes < max_nodes
