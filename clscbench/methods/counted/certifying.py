"""The search that writes its steps as a proof. common/proof.py has the format and the rounding.

A proof relaxes the counts too, with the multipliers μ that are optimal for the cheapest selection:

    L(λ, μ) = Σ λ + Σ_d μ_d · (fewest_d if μ_d > 0, else most_d) + Σ_j min_s (r_js − Σ_{d in s} μ_d)

After each round, λ and μ are rounded, and only this bound prunes or fixes. The tree is walked depth
first, as the checker does. It is never split into parts, and no copy of a site is closed.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Budget
from clscbench.core.run import Run
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.jit import copy_into, fill, inline_kernel, kernel
from clscbench.methods.common.proof import (
    REFINEMENT,
    Proof,
    Steps,
    Write,
    is_whole,
    log_branch,
    log_claim,
    log_fix,
    log_prune,
    log_prune_by_earlier_bound,
    most_multiplier,
    multiplier_unit,
    never_above_exact,
    rounded,
)
from clscbench.methods.common.states import IS_OPEN, OPEN_IN, start_states
from clscbench.methods.counted.costs import SortedCosts
from clscbench.methods.counted.improver import Improver
from clscbench.methods.counted.lists import with_every_link
from clscbench.methods.counted.network import Network
from clscbench.methods.counted.parameters import ROUNDING_SHARE
from clscbench.methods.counted.relaxation import Relaxation
from clscbench.methods.counted.search import Search
from clscbench.methods.counted.selection import Selection
from clscbench.methods.primal_dual.node import Node
from clscbench.methods.primal_dual.parameters import RESTART_PROGRESS
from clscbench.methods.primal_dual.relaxation import Branch
from clscbench.methods.primal_dual.search import Part
from clscbench.methods.primal_dual.tree import Tree
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


def certifying_search(problem: Problem, run: Run, write: Write) -> Plan | None:
    """As `branch_and_bound`, and pass `write` a proof of the bound, all but its last step."""
    budget = Budget(run, Search.work_between_reports)
    search = CertifyingSearch(problem, budget, write, start_states(run))
    plan: Plan | None = budget.spend_on(search)
    return plan


def prove_plain_infeasibility(problem: Problem, write: Write) -> None:
    """Pass `write` a proof of one prune, for a problem whose infeasibility takes no search.

    Either the counts cannot be met, and λ = 0 will do. Or some customer has no link to a site that
    a feasible choice can open, and its λ is 1. `_count_signs` finds the μ that goes with either.
    """
    listed, n = with_every_link(problem), problem.n_customers
    is_allowed, directions = np.isfinite(listed.state_cost), len(listed.directions)
    has_link = np.isfinite([lists.cost for lists in listed.directions]).reshape(directions, n, -1)
    proof = Proof(write, has_link.shape, scale=1.0)
    multiplier, allowed = proof.steps.multiplier, is_allowed @ (1 << np.arange(4))
    signs = _count_signs(allowed, listed.count_range)
    for d in range(directions if signs is None else 0):
        customer = int((has_link[d] & (allowed & OPEN_IN[d] > 0)).any(axis=1).argmin())
        surplus = np.outer(has_link[d, customer], IS_OPEN[d])
        if (signs := _count_signs(allowed, listed.count_range, 1, surplus)) is not None:
            multiplier[d * n + customer] = 1
            break
    assert signs is not None
    multiplier[-directions:] = signs[:directions]
    log_prune(proof.steps)
    proof.close()


def _count_signs(
    allowed: Ints, count_range: Ints, total: int = 0, surplus: Ints | int = 0
) -> Ints | None:
    """Find multipliers μ on the counts that prove a node infeasible, or return None.

    With all costs set to zero, every feasible plan costs 0. So L(λ, μ) ≥ 1 shows that there is
    none, as in Farkas' lemma. `total` is Σ λ, and `surplus` that of each site in each state.

    Only μ_d = −1, 0 and 1 are tried. With λ = 0 that suffices whenever the counts cannot be met:
    the pairs of counts that the sites can reach form a polygon whose edges are horizontal, vertical
    or diagonal, so a line with such a normal separates it from the allowed counts.
    """
    is_forbidden = allowed[:, None] >> np.arange(4) & 1 == 0
    for signs in np.array([*itertools.product((0, 1, -1), repeat=2)]):
        least = np.where(is_forbidden, np.inf, -(signs @ IS_OPEN) - surplus).min(axis=1).sum()
        if total + signs @ np.where(signs > 0, *count_range.T) + least >= 1:
            return np.asarray(signs)
    return None


class CertifyingSearch(Search):
    """Each of its trees has a proof of its own. That is held until no other tree can follow."""

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        write: Write,
        first_states: Ints | None = None,
        *,
        is_accurate: bool = False,
    ) -> None:
        listed, self._is_whole, self._write = with_every_link(problem), is_whole(problem), write
        listed = listed._replace(state_cost=never_above_exact(listed.state_cost, self._is_whole))
        super().__init__(listed, budget, first_states=first_states, is_accurate=is_accurate)
        self.proof: Proof | None = None

    @property
    def is_released(self) -> bool:
        """Whether its proof is being written, so that there is no way back."""
        return self.proof is not None and not self.proof.is_held

    def solve(self) -> None:
        super().solve()
        self.close_proof()

    def close_proof(self) -> None:
        """Claim the bound so far. Without a tree that has costs, that is 0 or infeasibility."""
        if self.proof and self.is_infeasible:
            self.proof.close()
        elif self.proof and self.tree and self.tree.costs.scale:
            self.proof.close(self.tree.bound)
        else:
            self._new_proof(1.0).close(0)

    def steps(self) -> Iterator[int]:
        for work in super().steps():
            yield work
            if self.proof and self.proof.is_held and self._is_last_tree():
                self.proof.release()

    def rescale(self) -> bool:
        return not self.is_released and super().rescale()

    def _is_last_tree(self) -> bool:
        """Whether the tree is past its last root, and no plan can be too cheap for its scale."""
        tree, (directions, n, m) = self.tree, self.improver.costs.shape
        if tree is None or not tree.has_accurate_root or tree.nodes == 1:
            return False
        return bool(tree.costs.scale) and directions * n + m < ROUNDING_SHARE * tree.bound

    def _decompositions(self) -> Iterator[Iterable[Part]]:
        return iter(())

    def _tree_for(self, improver: Improver) -> Tree:
        costs = improver.costs
        if costs.scale:  # the checker knows of no granularity but that of whole numbers
            costs.granularity = max(1, int(costs.scale)) if self._is_whole else 1
            costs.granularity = min(costs.granularity, costs.ceiling)
        proof = self._new_proof(costs.scale or 1.0, costs.granularity if costs.scale else 1)
        relaxation = _CertifyingRelaxation(costs, improver.net, proof)
        return _CertifyingTree(improver, relaxation, is_accurate=self._is_accurate)

    def _new_proof(self, scale: float, granularity: int = 1) -> Proof:
        if self.proof:
            self.proof.discard()
        self.proof = Proof(self._write, self.improver.costs.shape, scale, granularity)
        return self.proof


class _CertifyingRelaxation(Relaxation):
    """Its bound is the best that the proof has shown at the node."""

    def __init__(self, costs: SortedCosts, start: Network, proof: Proof) -> None:
        super().__init__(costs, start)
        self.proof, self._record["defers_fixing"] = proof, True
        self._ceiling, self._shown = costs.ceiling, -NEVER
        self._surplus = np.empty(len(self.node.fractional_open), np.int64)

    @property
    def bound(self) -> int:
        return self._shown

    def enter(self, branch: Branch) -> None:
        super().enter(branch)
        self._shown = -NEVER

    def claim(self, cutoff: int) -> None:
        """Log the cutoff. A search without costs leaves the claim infinite."""
        self.proof.make_room()
        if self._scale:
            log_claim(self.proof.steps, cutoff)

    def tighten(self, incumbent: int, cutoff: int) -> None:
        super().tighten(incumbent, cutoff)
        node, steps = self.node, self.proof.steps
        self.claim(cutoff)
        if self._record["bound"] < NEVER:
            most = most_multiplier(len(node.multiplier) + len(node.allowed))  # so sums fit too
            bound = prune_or_fix(node, self._selection, steps, self._surplus, most, cutoff)
            self._shown = max(self._shown, bound)
        else:  # no choice of states meets the counts
            signs = _count_signs(node.allowed, self._count_range)
            assert signs is not None
            steps.multiplier[:], self._shown = 0, NEVER
            steps.multiplier[-node.directions :] = self._ceiling * signs[: node.directions]
            log_prune(steps)


class _CertifyingTree(Tree):
    """A depth-first tree, whose stack is the checker's without the current node."""

    relaxation: _CertifyingRelaxation
    _rewind: Callable[[], None] | None = None

    def _enter_next_node(self) -> bool:
        relaxation, proof = self.relaxation, self.relaxation.proof
        if self._bound < self.cutoff:
            if children := relaxation.children(self.improver.best_state):
                if self._rewind is None and not self.has_accurate_root:
                    self._rewind = proof.mark()
                proof.make_room()
                log_branch(proof.steps, relaxation.node.allowed, children[0].allowed)
                self._stack.append((self._bound, 0, children[1]))
                relaxation.enter(children[0])
                return True
            self._tighten()  # the node's one plan has been tried, and its bound is that plan's cost
        while True:
            if proof.depth > len(self._stack):
                relaxation.claim(self.cutoff)
                log_prune_by_earlier_bound(proof.steps)
            if not self._stack:
                self._bound = NEVER
                return False
            self._bound, _, branch = self._stack.pop()
            if self._bound < self.cutoff:
                relaxation.enter(branch)
                return True

    def _return_to_root(self, root: Branch, root_bound: int) -> Iterator[None]:
        """Take back the tree, and solve the root accurately. If that helps, solve each node so."""
        assert self._rewind
        self._rewind()
        self._stack, self._bound, self.is_accurate = [], root_bound, True
        self.relaxation.enter(root)
        yield from self._solve_root()
        if self._bound - root_bound < RESTART_PROGRESS * (self.cutoff - root_bound):
            self.is_accurate = False
            self.relaxation.reset_balance()


@kernel
def prune_or_fix(
    node: Node, selection: Selection, steps: Steps, surplus: Ints, most: int, cutoff: int
) -> int:
    """Prune the node or fix columns, with the round's last λ and μ, rounded. Return their bound.

    `surplus` is scratch space for each column, and `most` the limit on μ.
    """
    record = node.record[0]
    unit = multiplier_unit(steps, min(most, abs(cutoff - record["bound"])))
    while True:
        _round_multipliers(node, selection, steps, most, unit)
        bound = _rounded_bound(node, selection, steps, surplus)
        if bound >= cutoff or unit == 1 or record["bound"] < cutoff:
            break
        unit = max(1, unit // REFINEMENT)
    if bound >= cutoff:
        log_prune(steps)
        return bound
    copy_into(steps.allowed, node.allowed)
    for s, j in enumerate(node.free[: record["n_free"]]):
        least, cheap_states = _least_reduced_cost(node, surplus, j), 1 << selection.chosen[s]
        for state in range(4):
            is_cheap = _reduced_cost(node, surplus, j, state) - least < cutoff - bound
            cheap_states |= is_cheap << state
        for d in range(node.directions):  # the selection needs whole columns to be settled
            for states in (OPEN_IN[d], ~OPEN_IN[d]):
                if not cheap_states & states:
                    node.allowed[j] &= ~states
    log_fix(steps, node.allowed)
    return bound


@inline_kernel
def _round_multipliers(
    node: Node, selection: Selection, steps: Steps, most: int, unit: int
) -> None:
    """Put the rounded λ and μ into `steps`. No λ rises above a link that the node leaves out.

    All are halved until μ is within `most`. That keeps a positive bound positive, which is enough
    where so large a μ arises: at a node without a feasible plan.
    """
    rows, count_multiplier, halvings = len(node.multiplier), selection.count_multiplier, 0
    for d in range(node.directions):
        while (abs(count_multiplier[d]) >> halvings) > most // 2:
            halvings += 1
    for row in range(rows):
        steps.multiplier[row] = node.multiplier[row] >> halvings & -unit
    for a, row in enumerate(node.active[: node.record[0]["n_active"]]):
        multiplier = node.multiplier[row] >> halvings
        steps.multiplier[row] = rounded(multiplier, node.max_multiplier[a], unit)
    for d in range(node.directions):
        steps.multiplier[rows + d] = rounded(count_multiplier[d] >> halvings, most, unit)


@inline_kernel
def _rounded_bound(node: Node, selection: Selection, steps: Steps, surplus: Ints) -> int:
    """L(λ, μ) for the multipliers in `steps`. Each column's S + μ is left in `surplus`."""
    record, rows, multiplier = node.record[0], len(node.multiplier), steps.multiplier
    fill(surplus, np.int64(0))
    for a, row in enumerate(node.active[: record["n_active"]]):
        for k in range(node.start[a], node.start[a + 1]):
            surplus[node.link_column[k]] += max(0, multiplier[row] - node.link_cost[k])
    bound = record["settled_cost"]  # which includes the unrounded λ of the inactive rows
    for row in range(rows):
        bound += multiplier[row] - node.multiplier[row]
    for row in node.active[: record["n_active"]]:
        bound += node.multiplier[row]
    for d in range(node.directions):
        count_multiplier = multiplier[rows + d]
        bound += count_multiplier * selection.count_range[d, 0 if count_multiplier > 0 else 1]
        for j in node.free[: record["n_free"]]:
            surplus[2 * j + d] += count_multiplier
    for j in node.free[: record["n_free"]]:  # a sum that is cut off is far below zero either way
        bound = max(-4 * NEVER, bound + _least_reduced_cost(node, surplus, j))
    return int(bound)


@inline_kernel
def _least_reduced_cost(node: Node, surplus: Ints, j: int) -> int:
    least = NEVER
    for state in range(4):
        least = min(least, _reduced_cost(node, surplus, j, state))
    return least


@inline_kernel
def _reduced_cost(node: Node, surplus: Ints, j: int, state: int) -> int:
    """r_js − Σ_{d in s} μ_d, or far more than any other if the node forbids the state."""
    cost = (
        node.state_cost[j, state] - surplus[2 * j] * (state & 1) - surplus[2 * j + 1] * (state >> 1)
    )
    return int(cost) if node.allowed[j] >> state & 1 else 4 * NEVER
