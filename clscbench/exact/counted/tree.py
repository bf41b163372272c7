"""Branch and bound on one scaling of the costs: dives, each from the node with the least bound."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from clscbench.exact.counted.in_hand import Branch, NodeInHand
from clscbench.kernels.integer_costs import NEVER
from clscbench.models.arrays import Ints
from clscbench.models.tolerances import GAP

SEARCH_SHARE = 0.2  # of the relaxation's work, for local search
KICKS_PER_DESCENT = 3  # by their work
HEAP_BYTES = 1 << 28  # beyond these the search is depth-first, which needs next to none


class Pace(NamedTuple):
    """A round is slow if it raises the bound by less than a share of the gap that it leaves."""

    root_progress: float = 0.06
    root_slow_rounds: int = 2
    node_progress: float = 0.6


class Scale(Protocol):
    ceiling: int
    grain: int
    scale: float


class LocalSearch(Protocol):
    @property
    def costs(self) -> Scale: ...
    @property
    def best(self) -> int: ...
    @property
    def best_state(self) -> Ints: ...
    @property
    def work(self) -> int: ...
    def start_from(self, states: Ints) -> None: ...
    def improve(self, kicks: int = ..., heat: float = ..., work: int = ...) -> None: ...


class Tree:
    """Work is counted in links, not seconds, so the clock never changes the path."""

    def __init__(self, improver: LocalSearch, relaxation: NodeInHand, pace: Pace) -> None:
        self.improver, self.costs, self.relaxation = improver, improver.costs, relaxation
        self.nodes, self._pace = 1, pace
        self._bound = 0  # of the node in hand
        self._heap: list[tuple[int, int, Branch]] = []
        self._stack: list[tuple[int, int, Branch]] = []
        self._earlier_work = improver.work

    @property
    def best(self) -> int:
        """The cost to beat, which at first is that of leaving a customer unserved."""
        return min(self.improver.best, self.costs.ceiling)

    @property
    def cutoff(self) -> int:
        """A node whose bound reaches it holds no plan that is worth finding."""
        best = self.best
        return best - max(self.costs.grain - 1, int(GAP * best))

    @property
    def bound(self) -> int:
        """On every plan. Whatever was discarded costs at least the cutoff, in whole grains."""
        waiting = (entry[0] for entry in (*self._heap[:1], *self._stack[:1]))
        grain = self.costs.grain
        return -(-min(self._bound, self.cutoff, *waiting) // grain) * grain

    def steps(self) -> Iterator[None]:
        """The whole search, with a pause after each short piece of it."""
        yield from self._solve_root()
        while self._enter_next_node():
            self.nodes += 1
            yield from self._solve_node(self._pace.node_progress, 1)
            if self._bound < self.cutoff:
                self._seek_plans()

    def _solve_root(self) -> Iterator[None]:
        for rounds, _ in enumerate(self._solve_node(*self._pace[:2]), 1):
            self._seek_plans(is_due=rounds.bit_count() == 1)
            self.relaxation.forget_closed_sites()
            yield
        if self._bound < self.cutoff:
            self._seek_plans(is_due=True)

    def _solve_node(self, progress: float, most_slow_rounds: int) -> Iterator[None]:
        slow_rounds = 0
        while slow_rounds < most_slow_rounds and self._bound < self.cutoff:
            before = self._bound
            self.relaxation.tighten(self.best, self.cutoff)
            self._bound = max(before, self.relaxation.bound)
            if self._bound >= self.cutoff:
                return
            is_slow = self._bound - before <= progress * (self.cutoff - self._bound)
            slow_rounds = slow_rounds + 1 if is_slow else 0
            yield

    def _enter_next_node(self) -> bool:
        """A half of the node in hand if that is still open, or else a node that has waited."""
        cutoff = self.cutoff
        if self._bound < cutoff and (halves := self.relaxation.split(self.improver.best_state)):
            self._put_aside(halves[1])
            self.relaxation.enter(halves[0])
            return True
        while self._stack or self._heap:
            self._bound, _, branch = self._stack.pop() if self._stack else heapq.heappop(self._heap)
            if self._bound < cutoff:
                self.relaxation.enter(branch)
                return True
        self._bound = NEVER
        return False

    def _put_aside(self, branch: Branch) -> None:
        entry = self._bound, -self.nodes, branch
        size = 1000 + sum(array.nbytes for array in branch)
        if len(self._heap) * size < HEAP_BYTES:
            heapq.heappush(self._heap, entry)
        else:
            self._stack.append(entry)

    def _seek_plans(self, is_due: bool = False) -> None:
        """Round the relaxation, and improve on that as far as the local search's share allows."""
        improver = self.improver
        states, cost = self.relaxation.rounded()
        started = improver.work
        has_credit = started - self._earlier_work < SEARCH_SHARE * self.relaxation.work
        if is_due or has_credit or cost < self.best:
            improver.start_from(states)
            improver.improve()
            if has_credit:
                spent = improver.work - started
                improver.start_from(improver.best_state)
                improver.improve(NEVER, work=KICKS_PER_DESCENT * spent)
