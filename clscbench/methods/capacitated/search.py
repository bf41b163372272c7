"""The exact solver: the root, the tree, and the split into independent parts.

Forbidden links can split a network into *parts* that share no customer and no site. One tree over
all of them would grow as the product of their trees. Only the counts tie the parts together, so

    optimum ≥ Σ_parts (the part's optimum without counts) + the cost of forced sites in no part

with equality if the parts' best plans together meet the counts. If they do not, the tree of the
whole network goes on.
"""

import math
from collections.abc import Iterator

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Standing
from clscbench.core.run import Run
from clscbench.methods.capacitated.bounding import Bounding
from clscbench.methods.capacitated.network import CLOSED, OPEN, Mask, new_network, subnetwork
from clscbench.methods.capacitated.parameters import NODES_PER_STEP
from clscbench.methods.capacitated.tree import Branching, Tree
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


def branch_and_bound(problem: Problem, run: Run) -> Plan | None:
    """Prove a plan optimal, or that there is none. When stopped, leave the best plan and bound."""
    search = _Search(problem, run)
    plan: Plan | None = search.bounding.budget.spend_on(search)
    if search.is_infeasible:
        run.report_infeasible()
    return plan


def compile_every_kernel(problem: Problem) -> None:
    """Call the kernels that an easy problem may never reach. All models share their signatures."""
    bounding = Bounding(new_network(problem), Run(problem))
    bounding.incumbent.can_serve(bounding.root.status != CLOSED)
    bounding.solve_root()
    Branching(bounding).choose()


class _Proof:
    """The root and the tree of one network."""

    def __init__(self, bounding: Bounding) -> None:
        self.bounding, self.incumbent = bounding, bounding.incumbent
        self._tree: Tree | None = None

    @property
    def nodes(self) -> int:
        return 1 + (self._tree.nodes if self._tree else 0)

    @property
    def bound(self) -> float:
        """The least bound of the nodes left, or the cutoff, which covers all that was discarded."""
        return min((self._tree or self.bounding.root).bound, self.incumbent.cutoff)

    def steps(self) -> Iterator[bool]:
        """The whole search. Until it is finished, it yields True after every few nodes."""
        bounding = self.bounding
        if bounding.solve_root():
            tree = self._tree = Tree(bounding, Branching(bounding), bounding.root)
            while not tree.explore(tree.nodes + NODES_PER_STEP):
                yield True


class _Search:
    """The proof for the whole network, and those for its parts, as a `Budget` drives them."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.run, self.bounding = run, Bounding(new_network(problem), run)
        self.whole, self.incumbent = _Proof(self.bounding), self.bounding.incumbent
        self.parts: list[tuple[Ints, _Proof]] = []  # each with its sites
        self._bound_of_parts = 0.0
        self.is_infeasible = False

    def solve(self) -> None:
        """Take one step on the whole network, then try its parts, and then go on with the whole."""
        self.incumbent.offer_start(self.run.start)
        steps = self.whole.steps()
        if next(steps, False) and not self._solve_apart():
            for _ in steps:
                pass
        self.is_infeasible = self.incumbent.opened is None

    def best_cost(self) -> float:
        return self.incumbent.cost

    def best_plan(self) -> Plan | None:
        return self.incumbent.plan()

    def standing(self) -> Standing:
        """The better of the whole's bound and the parts' bound, and the work of all the proofs."""
        bound = max(self.whole.bound, min(self._bound_of_parts, self.incumbent.cutoff))
        proofs = [self.whole, *(part for _, part in self.parts)]
        return Standing(
            None if self.is_infeasible or bound == math.inf else bound,
            sum(proof.bounding.iterations for proof in proofs),
            sum(proof.nodes for proof in proofs),
        )

    def _solve_apart(self) -> bool:
        """Search the parts in turns, without the counts. True if that settles the whole problem."""
        if not (self.incumbent.has_forbidden_links and self._counts_look_slack()):
            return False
        with self.run.building():  # imports are off the clock, and SciPy's is slow
            from clscbench.methods.common.components import components
        network, budget = self.bounding.network, self.bounding.budget
        is_link = np.isfinite(network.cost) & (network.status != CLOSED)[:, :, None]
        (site, customer), (_, m, n) = is_link.any(axis=0).nonzero(), is_link.shape
        if len(members := [*components(customer, site, n, m)]) == 1:
            return False
        self.parts = [
            (sites, _Proof(Bounding(subnetwork(network, customers, sites), self.run, budget)))
            for customers, sites in members
        ]
        searching, is_plan = [part.steps() for _, part in self.parts], False
        while searching:
            searching = [steps for steps in searching if next(steps, False)]
            is_plan = self._gather_parts()
        return is_plan or any(part.incumbent.opened is None for _, part in self.parts)

    def _counts_look_slack(self) -> bool:
        """Whether the counts would allow the incumbent one site more and one site fewer."""
        opened, counts = self.incumbent.opened, self.bounding.network.counts.tolist()
        return opened is None or all(
            (fewest == 1 or fewest < row.sum()) and (most == len(row) or row.sum() < most)
            for row, (fewest, most) in zip(opened, counts, strict=True)
        )

    def _gather_parts(self) -> bool:
        """Add up the parts' bounds, and join their plans. True if that plan meets the counts."""
        network = self.bounding.network
        opened: Mask = network.status == OPEN
        if network.narrow >= 0:
            opened[1 - network.narrow] |= opened[network.narrow]
        for sites, _ in self.parts:
            opened[:, sites] = False
        in_no_part = network.fixed[opened].sum() - network.saving[opened[0] & opened[-1]].sum()
        self._bound_of_parts = float(in_no_part) + sum(part.bound for _, part in self.parts)
        for sites, part in self.parts:
            if part.incumbent.opened is None:
                return False
            opened[:, sites] = part.incumbent.opened
        self.incumbent.offer(opened, np.zeros(opened.shape))
        counts, (fewest, most) = opened.sum(axis=1), network.counts.T
        return bool(((fewest <= counts) & (counts <= most)).all())
