"""Branch and bound on one scale of the costs: dives, each from the waiting node of least bound.

A node is pruned once its bound reaches

    cutoff = incumbent − max(granularity − 1, GAP · incumbent),

where the granularity divides the cost of every plan, and GAP is 4.5·10⁻⁷.

The tree branches as soon as the bound tails off, which usually means that the relaxation is nearly
solved. In a covering problem it may mean instead that the multipliers have far to go. So a tree
that has stalled returns to the root once, and solves it accurately: with many more rounds, and with
step sizes that adapt. If that helps, the search starts again from there, and solves every node so.
"""

import heapq
import itertools
from collections.abc import Iterator

from clscbench.core.tolerances import GAP
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.primal_dual.local_search import LocalSearch
from clscbench.methods.primal_dual.parameters import (
    ACCURATE_PROGRESS,
    ACCURATE_TAILING_OFF,
    FIRST_ACCURATE_ROUNDS,
    HEAP_BYTES,
    LOCAL_SEARCH_SHARE,
    PERTURBATION_SHARE,
    RESTART_PROGRESS,
    STALL_NODES,
    STALL_WORK,
    TailingOff,
)
from clscbench.methods.primal_dual.relaxation import Branch, NodeRelaxation


class Tree:
    """One tree. Its bounds and costs are the scaled integers."""

    def __init__(
        self, improver: LocalSearch, relaxation: NodeRelaxation, *, is_accurate: bool = False
    ) -> None:
        self.improver, self.costs, self.relaxation = improver, improver.costs, relaxation
        self.nodes = 1
        self.is_accurate, self.has_accurate_root = is_accurate, False
        self._earlier_bound = 0  # of the tree, when it returned to the root
        self._bound = 0  # of the current node
        self._heap: list[tuple[int, int, Branch]] = []
        self._stack: list[tuple[int, int, Branch]] = []
        self._ages = itertools.count(0, -1)  # among equal bounds, the newest goes first
        self._earlier_work = improver.work

    @property
    def incumbent(self) -> int:
        """The cost to beat. Without a plan, it is that of leaving a row unserved."""
        return min(self.improver.best, self.costs.ceiling)

    @property
    def cutoff(self) -> int:
        """A node whose bound reaches it holds no plan that is worth finding."""
        incumbent = self.incumbent
        return incumbent - max(self.costs.granularity - 1, int(GAP * incumbent))

    @property
    def bound(self) -> int:
        """On every plan. Whatever was pruned costs at least the cutoff."""
        waiting = (entry[0] for entry in (*self._heap[:1], *self._stack[:1]))
        granularity = self.costs.granularity
        bound = max(self._earlier_bound, min([self._bound, *waiting]))
        return -(-min(bound, self.cutoff) // granularity) * granularity

    def steps(self) -> Iterator[None]:
        """The whole search, with a pause after each short piece of it."""
        yield from self._solve_root()
        root, root_bound, root_work = self.relaxation.as_branch(), self._bound, self.relaxation.work
        while self._enter_next_node():
            has_stalled = self.relaxation.work > STALL_WORK * root_work and self.nodes > STALL_NODES
            if has_stalled and not self.has_accurate_root:
                yield from self._return_to_root(root, root_bound)
                continue
            self.nodes += 1
            rule = ACCURATE_TAILING_OFF if self.is_accurate else self.relaxation.node_tailing_off
            yield from self._solve_node(rule)
            if self._bound < self.cutoff:
                self._seek_plans()

    def _return_to_root(self, root: Branch, root_bound: int) -> Iterator[None]:
        """Solve the root accurately. Go on from there if that gains enough, or else as before."""
        self._put_aside(self.relaxation.as_branch())
        self._earlier_bound, old_tree = self.bound, (self._heap, self._stack)
        self._heap, self._stack, self._bound, self.is_accurate = [], [], root_bound, True
        self.relaxation.enter(root)
        yield from self._solve_root()
        gain = self._bound - self._earlier_bound
        if gain < RESTART_PROGRESS * (self.cutoff - self._earlier_bound):
            self._earlier_bound = max(self._earlier_bound, self._bound)
            (self._heap, self._stack), self._bound, self.is_accurate = old_tree, NEVER, False
            self.relaxation.reset_balance()

    def _solve_root(self) -> Iterator[None]:
        """Do the root's rounds. Local search is certain after rounds 1, 2, 4, … and at the end."""
        rule = self.relaxation.root_tailing_off
        ascent = self._solve_accurately() if self.is_accurate else self._solve_node(rule)
        for rounds, _ in enumerate(ascent, 1):
            self._seek_plans(is_due=rounds.bit_count() == 1)
            self.relaxation.forget_closed_sites()
            yield
        if self._bound < self.cutoff:
            self._seek_plans(is_due=True)
        if self.is_accurate and self._bound < self.cutoff:
            self.has_accurate_root = True
            yield

    def _solve_accurately(self) -> Iterator[None]:
        """Do rounds until doubling their number has hardly raised the bound."""
        rounds, at_half = 0, self._bound
        while self._tighten():
            yield
            rounds += 1
            if rounds.bit_count() == 1:
                gain, at_half = self._bound - at_half, self._bound
                is_slow = gain <= ACCURATE_PROGRESS * (self.cutoff - self._bound)
                if is_slow and rounds >= FIRST_ACCURATE_ROUNDS:
                    return

    def _tighten(self) -> bool:
        """Do one round at the current node. False once it is pruned."""
        if self._bound < self.cutoff:
            relaxation = self.relaxation
            one_round = relaxation.tighten_and_balance if self.is_accurate else relaxation.tighten
            one_round(self.incumbent, self.cutoff)
            self._bound = max(self._bound, relaxation.bound)
        return self._bound < self.cutoff

    def _solve_node(self, tailing_off: TailingOff) -> Iterator[None]:
        """Do rounds until the node is pruned or its bound tails off."""
        slow_rounds = 0
        while slow_rounds < tailing_off.slow_rounds:
            before = self._bound
            if not self._tighten():
                return
            is_slow = self._bound - before <= tailing_off.progress * (self.cutoff - self._bound)
            slow_rounds = slow_rounds + 1 if is_slow else 0
            yield

    def _enter_next_node(self) -> bool:
        """Enter a child of the current node, or else a waiting node. False if none is left."""
        cutoff, best_state = self.cutoff, self.improver.best_state
        if self._bound < cutoff and (children := self.relaxation.children(best_state)):
            self._put_aside(children[1])
            self.relaxation.enter(children[0])
            return True
        while self._stack or self._heap:
            self._bound, _, branch = self._stack.pop() if self._stack else heapq.heappop(self._heap)
            if self._bound < cutoff:
                self.relaxation.enter(branch)
                return True
        self._bound = NEVER
        return False

    def _put_aside(self, branch: Branch) -> None:
        """Let a node wait, with the current node's bound."""
        entry = self._bound, next(self._ages), branch
        size = 1000 + sum(array.nbytes for array in branch)
        if len(self._heap) * size < HEAP_BYTES:
            heapq.heappush(self._heap, entry)
        else:
            self._stack.append(entry)

    def _seek_plans(self, is_due: bool = False) -> None:
        """Round y, and descend from there if that is due, affordable or a new incumbent.

        While local search is within its share of the work, the incumbent is perturbed as well.
        """
        improver = self.improver
        states, cost = self.relaxation.rounded()
        started = improver.work
        is_within_share = started - self._earlier_work < LOCAL_SEARCH_SHARE * self.relaxation.work
        if is_due or is_within_share or cost < self.incumbent:
            improver.start_from(states)
            improver.improve()
            if is_within_share:
                spent = improver.work - started
                improver.start_from(improver.best_state)
                improver.improve(NEVER, work=PERTURBATION_SHARE * spent)
