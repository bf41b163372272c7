"""The driver: a first plan, then a tree for each scale of the costs, or for each independent part.

One tree over independent parts has the product of their trees' sizes, and apart they have the sum.
So once the root has been solved accurately and is still open, the method looks for parts. Then

    the bound = Σ of the parts' bounds + the least that the sites outside the parts cost.

The parts may ignore a constraint that ties them. If their optima break it, their bound is still
valid, and the tree of the whole problem goes on.
"""

import itertools
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from typing import Any

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Standing
from clscbench.methods.primal_dual.local_search import AnyLocalSearch, PlanSearch
from clscbench.methods.primal_dual.parameters import SLICE
from clscbench.methods.primal_dual.relaxation import NodeRelaxation
from clscbench.methods.primal_dual.tree import Tree

Part = tuple[Ints, "ExactSearch[Any]"]
"""Where a part's states lie among those of the whole problem, and its search."""


class ExactSearch(PlanSearch[AnyLocalSearch], ABC):
    """The search of one problem, as steps that its caller takes for as long as it likes.

    The nodes of a part are solved accurately from the start, and it is not split again.
    """

    work_between_reports = SLICE

    def __init__(
        self, improver: AnyLocalSearch, *, is_accurate: bool = False, is_part: bool = False
    ) -> None:
        super().__init__(improver)
        self.tree: Tree | None = None
        self.parts: list[Part] = []
        self.is_infeasible = False
        self._may_split, self._is_accurate = not is_part, is_accurate or is_part
        self._earlier_iterations = self._earlier_nodes = 0
        self._bound_of_parts = 0.0

    @abstractmethod
    def _find_first_plan(self) -> Iterable[None]:
        """Give the improver a feasible plan, or set `is_infeasible`."""

    @abstractmethod
    def _new_relaxation(self, improver: AnyLocalSearch) -> NodeRelaxation:
        """The root, on the improver's scale."""

    @abstractmethod
    def _decompositions(self) -> Iterator[Iterable[Part]]:
        """The sets of parts to try, one after the other. Each part is set up when it is taken."""

    def _outside_parts(self) -> tuple[Ints, float]:
        """A plan with the cheapest states for the sites that are in no part, and their cost."""
        return np.zeros_like(self.improver.best_state), 0.0

    def _is_allowed(self, states: Ints) -> bool:
        """Whether a plan meets the constraints that the parts ignore."""
        return True

    @property
    def bound(self) -> float:
        """On every plan, in the problem's own unit of cost."""
        tree = self.tree
        of_tree = tree.bound / tree.costs.scale if tree and tree.costs.scale else 0.0
        return max(of_tree + self.improver.costs.offset, self._bound_of_parts)

    @property
    def iterations(self) -> int:
        of_tree = self.tree.relaxation.iterations if self.tree else 0
        return self._earlier_iterations + of_tree + sum(part.iterations for _, part in self.parts)

    @property
    def nodes(self) -> int:
        of_tree = self.tree.nodes if self.tree else 0
        return self._earlier_nodes + of_tree + sum(part.nodes for _, part in self.parts)

    @property
    def work(self) -> int:
        of_tree = self.tree.relaxation.work if self.tree else 0
        return self._other_work + of_tree + self.improver.work

    def standing(self) -> Standing:
        may_be_infeasible = self.tree is not None and not self.improver.has_plan
        return Standing(None if may_be_infeasible else self.bound, self.iterations, self.nodes)

    def solve(self) -> None:
        try:
            self.budget.follow(self.steps())
        finally:
            self.gather_parts()

    def steps(self) -> Iterator[int]:
        """The whole search. After each short piece of it, it yields its work so far."""
        next_gathering = self.work_between_reports
        for _ in itertools.chain(self._find_first_plan(), self._search_each_scale()):
            # Gathering can change the incumbent, so it goes by the work and not by the clock.
            if (work := self.work) >= next_gathering:
                self.gather_parts()
                work = self.work
                next_gathering = work + self.work_between_reports
            yield work

    def gather_parts(self) -> bool:
        """Take over the parts' bounds and plans. True if these make a feasible plan."""
        if not self.parts:
            return False
        states, bound = self._outside_parts()
        for positions, part in self.parts:
            states[positions] = part.improver.best_state
        bound += sum(part.bound for _, part in self.parts)
        self._bound_of_parts = max(self._bound_of_parts, bound)
        is_plan = all(part.improver.has_plan for _, part in self.parts) and self._is_allowed(states)
        if is_plan:
            self.improver.start_from(states)
        return is_plan

    def compile_tree_kernels(self) -> None:
        """Take each step of a tree once, even where the first plan leaves nothing to prove."""
        self.improver.costs.finer_limit(self.improver.best_state, 0)
        tree = self._new_tree(self.improver)
        tree.relaxation.tighten(tree.incumbent, tree.cutoff)
        tree.relaxation.children(tree.relaxation.rounded()[0])

    def _search_each_scale(self) -> Iterator[None]:
        while not self.is_infeasible:
            if not self.gather_parts():  # once they are solved, a finer scale only needs their plan
                yield from self._search_tree()
            if not self.rescale():
                return
            yield

    def _search_tree(self) -> Iterator[None]:
        """Search to the end, unless the costs turn out to need a finer scale."""
        tree, next_check = self._new_tree(self.improver), self.work + SLICE
        for _ in tree.steps():
            yield
            if self._may_split and tree.has_accurate_root:
                self._may_split = False
                for parts in self._decompositions():
                    if (yield from self._search_apart(parts)):
                        return
            if self.work >= next_check:
                next_check = self.work + SLICE
                if self.improver.finer_limit() is not None:
                    return

    def _search_apart(self, parts: Iterable[Part]) -> Generator[None, None, bool]:
        """Let the parts take steps in turn. True if their optima make a feasible plan."""
        ready = []
        for part in parts:
            ready.append(part)
            yield
        self.parts = ready
        waiting = deque((search.steps(), 0) for _, search in ready)
        while waiting:
            steps, earlier_work = waiting.popleft()
            if (work := next(steps, None)) is not None:
                self._other_work += work - earlier_work
                waiting.append((steps, work))
                yield
        is_plan = self.gather_parts()
        if not is_plan:
            self._earlier_iterations += sum(search.iterations for _, search in ready)
            self._earlier_nodes += sum(search.nodes for _, search in ready)
            self.parts = []
        return is_plan

    def _tree_for(self, improver: AnyLocalSearch) -> Tree:
        return Tree(improver, self._new_relaxation(improver), is_accurate=self._is_accurate)

    def _new_tree(self, improver: AnyLocalSearch) -> Tree:
        tree = self._tree_for(improver)
        if self.tree:
            self._earlier_iterations += self.tree.relaxation.iterations
            self._earlier_nodes += self.tree.nodes
            self._other_work += self.tree.relaxation.work
        self.tree = tree
        return tree
