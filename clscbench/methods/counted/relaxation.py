"""The relaxation for site counts as the tree uses it, with its rounding and its branching.

Rounding takes the plan within the counts that minimises Σ (1/2 − y_jd) over its open columns.

With many sites open, most fractional values are ties between equally good sites, and branching on
them gains nothing. But the gap between the incumbent and the bound is mostly a sum over the rows of

    gap_r = max(0, c_rk − λ_r) + Σ_l max(0, λ_r − c_rl),

where column k serves r in the incumbent, and l runs over the incumbent's other open columns.

So the search branches on the column with the highest fractionality² · importance, where

    fractionality = LEAST_FRACTIONALITY + min(y, 1 − y)
    importance    = 1 + Σ_r (min(gap_r, p_r) + SURPLUS_WEIGHT · p_r),

with p_r = max(0, λ_r − c_rk) for the column k that is being scored.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.jit import inline_kernel, kernel
from clscbench.methods.common.neighbourhood import NOBODY
from clscbench.methods.common.states import is_undecided
from clscbench.methods.counted.bound import tighten
from clscbench.methods.counted.costs import Links, SortedCosts, link
from clscbench.methods.counted.network import Network
from clscbench.methods.counted.node import direction_of, reduce_node, without_closed_sites
from clscbench.methods.counted.parameters import NODE_TAILING_OFF, ROOT_TAILING_OFF, SURPLUS_WEIGHT
from clscbench.methods.counted.selection import Selection, new_selection, select
from clscbench.methods.primal_dual.node import Node, first_state, new_node
from clscbench.methods.primal_dual.parameters import LEAST_FRACTIONALITY, START_SHARE
from clscbench.methods.primal_dual.relaxation import NodeRelaxation

_ONE = 1 << 20  # y becomes a fixed-point number, since the selection takes integers


class Solution(NamedTuple):
    """Of the relaxation, or a guess at one, in the problem's own unit of cost."""

    multiplier: Floats  # [d, i]: λ
    fractional_open: Floats  # [j, d]: y
    count_multiplier: Floats  # [d]: μ, which is positive where it makes more sites open


class Relaxation(NodeRelaxation):
    """At the root, from a solution, or from a plan whose two nearest sites suggest each λ."""

    root_tailing_off, node_tailing_off = ROOT_TAILING_OFF, NODE_TAILING_OFF

    def __init__(self, costs: SortedCosts, start: Network | Solution) -> None:
        (directions, n, m), scale, ceiling = costs.shape, costs.scale, costs.ceiling
        allowed = (costs.state_cost < NEVER) @ (1 << np.arange(4))
        links = self._links = costs.links
        sizes = directions, directions * n, len(links.entry)
        node = new_node(costs.state_cost, allowed, *sizes, more_fields="defers_fixing")
        super().__init__(
            node, np.zeros(m, np.int64) if isinstance(start, Solution) else start.state
        )
        self._selection, self._count_multiplier = new_selection(directions, m), np.zeros(2)
        self._count_range, self._scale, self._linked_sites = costs.count_range, scale, m
        if isinstance(start, Solution):
            node.multiplier[:] = np.minimum(start.multiplier.ravel() * scale, ceiling)
            node.fractional_open[:] = start.fractional_open.ravel()
            count_multiplier = start.count_multiplier * scale
            self._selection.count_multiplier[:] = np.clip(count_multiplier, -ceiling, ceiling)
            return
        first, second = start.nearest_cost
        # Only where links are free is the lack of a second site any guide to a multiplier.
        is_guide = (second < ceiling) | (not scale)
        node.multiplier[:] = first + START_SHARE * is_guide * (second - first)

    def solution(self) -> Solution:
        node, count_multiplier = self.node, self._count_multiplier / self._scale
        count_multiplier[node.directions :] = 0
        multiplier = node.multiplier.reshape(node.directions, -1) / self._scale
        return Solution(multiplier, node.fractional_open.reshape(-1, 2), count_multiplier)

    def tighten(self, incumbent: int, cutoff: int) -> None:
        node, selection = self.node, self._selection
        reduce_node(node, self._links, self._count_range, selection.count_range)
        tighten(
            node, self._dual, self._primal, self._count_multiplier, selection, incumbent, cutoff
        )

    def forget_closed_sites(self) -> None:
        if 0 < 2 * (left := np.count_nonzero(self.node.allowed > 1)) < self._linked_sites:
            self._linked_sites = int(left)
            self._links = without_closed_sites(self._links, self.node.allowed)

    def rounded(self) -> tuple[Ints, int]:
        states = np.empty_like(self.node.allowed)
        return states, round_plan(self.node, self._selection, self._links, states)

    def branching_column(self, best_state: Ints) -> int:
        importance = np.ones_like(self.node.fractional_open)
        return branching_column(self.node, self._links, best_state, importance)


@kernel
def round_plan(node: Node, selection: Selection, links: Links, states: Ints) -> int:
    """Fill `states` with the node's plan that is nearest to y, and return its cost."""
    free = node.free[: node.record[0]["n_free"]]
    for s, j in enumerate(free):
        forward = int(_ONE * (0.5 - node.fractional_open[2 * j]))
        reverse = int(_ONE * (0.5 - node.fractional_open[2 * j + 1]))
        for state in range(4):
            distance = forward * (state & 1) + reverse * (state >> 1)
            selection.reduced_cost[s, state] = distance if node.allowed[j] >> state & 1 else NEVER
    count_multiplier = selection.count_multiplier
    kept = count_multiplier[0], count_multiplier[1]  # for the next bound to start from
    count_multiplier[0] = count_multiplier[1] = 0
    select(selection, len(free))
    count_multiplier[0], count_multiplier[1] = kept
    for j in range(len(states)):
        states[j] = first_state(node.allowed[j])
    for s, j in enumerate(free):
        states[j] = selection.chosen[s]
    return _plan_cost(node, links, states)


@inline_kernel
def _plan_cost(node: Node, links: Links, states: Ints) -> int:
    """The fixed costs, plus each row's cheapest open link, or the ceiling if it has none."""
    total = 0
    for j, state in enumerate(states):
        total += node.state_cost[j, state]
    for row in range(len(node.multiplier)):
        paid, direction_mask = links.ceiling, 1 << direction_of(node, row)
        for k in range(links.start[row], links.start[row + 1]):
            j, cost = link(links, k)
            if states[j] & direction_mask:
                paid = cost
                break
        total += paid
    return total


@kernel
def branching_column(node: Node, links: Links, best_state: Ints, importance: Floats) -> int:
    """The undecided column with the highest score, or NOBODY. `importance` comes as all ones."""
    record = node.record[0]
    for a, row in enumerate(node.active[: record["n_active"]]):
        gap = _gap_of_row(node, links, best_state, row)
        for k in range(node.start[a], node.start[a + 1]):
            paid = max(0, node.multiplier[row] - node.link_cost[k])
            importance[node.link_column[k]] += min(gap, paid) + SURPLUS_WEIGHT * paid
    best, best_score = NOBODY, 0.0
    for j in node.free[: record["n_free"]]:
        for column in range(2 * j, 2 * j + node.directions):
            y = node.fractional_open[column]
            fractionality = LEAST_FRACTIONALITY + min(y, 1 - y)
            score = fractionality * fractionality * importance[column]
            if (best == NOBODY or score > best_score) and is_undecided(node.allowed[j], column & 1):
                best, best_score = column, score
    return best


@inline_kernel
def _gap_of_row(node: Node, links: Links, states: Ints, row: int) -> int:
    """gap_r for the plan `states`."""
    multiplier, direction_mask = node.multiplier[row], 1 << direction_of(node, row)
    gap, is_served = 0, False
    for k in range(links.start[row], links.start[row + 1]):
        j, cost = link(links, k)
        if is_served and cost >= multiplier:
            break
        if states[j] & direction_mask:
            gap += multiplier - cost if is_served else max(0, cost - multiplier)
            is_served = True
    return gap
