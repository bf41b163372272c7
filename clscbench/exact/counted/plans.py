"""What the search learns from holding a plan against the relaxation."""

import numpy as np

from clscbench.exact.branch_and_bound.dual import is_undecided
from clscbench.exact.counted.node import Node, first_state
from clscbench.exact.counted.selection import Selection, select
from clscbench.kernels.counted.costs import Links, link
from clscbench.kernels.integer_costs import NEVER
from clscbench.kernels.jit import kernel
from clscbench.kernels.neighbourhood import NOBODY
from clscbench.models.arrays import Floats, Ints

_ONE = 1 << 20  # usages become fixed-point numbers


@kernel
def round_openness(node: Node, choice: Selection, states: Ints) -> None:
    """The plan within the counts that is nearest to the relaxation's recent solutions."""
    size, rewards = node.record[0]["n_free"], (choice.reward[0], choice.reward[1])
    for s in range(size):
        j = node.free[s]
        forward, reverse = (
            int(_ONE * (0.5 - node.openness[2 * j])),
            int(_ONE * (0.5 - node.openness[2 * j + 1])),
        )
        for state in range(4):
            price = forward * (state & 1) + reverse * (state >> 1)
            choice.price[s, state] = price if node.allowed[j] >> state & 1 else NEVER
    choice.reward[0] = choice.reward[1] = 0
    select(choice, size)
    choice.reward[0], choice.reward[1] = rewards
    for j in range(len(states)):
        states[j] = first_state(node.allowed[j])
    for s in range(size):
        states[node.free[s]] = choice.chosen[s]


@kernel
def plan_cost(node: Node, links: Links, states: Ints) -> int:
    total, n = 0, len(node.multiplier) // node.directions
    for j, state in enumerate(states):
        total += node.state_cost[j, state]
    for row in range(len(node.multiplier)):
        paid, way = links.ceiling, 1 << row // n
        for rank in range(links.entry.shape[1]):
            j, cost = link(links, row, rank)
            if states[j] & way:
                paid = cost
                break
        total += paid
    return total


@kernel
def branching_site(node: Node, links: Links, states: Ints, stake: Floats, q: Floats) -> int:
    """A site and direction in doubt, where the plan `states` and the bound disagree most.

    With many sites open, most doubt is between equally good sites, and settling it gains nothing.
    The gap, though, is a sum over customers: what the plan makes one pay beyond their multiplier,
    or what that pays towards a second open site.
    """
    record, n = node.record[0], len(node.multiplier) // node.directions
    for column in range(len(stake)):
        stake[column] = 1.0
    for a, row in enumerate(node.active[: record["n_active"]]):
        multiplier, way = node.multiplier[row], 1 << row // n
        blame, is_served = 0, False
        for rank in range(links.entry.shape[1]):
            j, cost = link(links, row, rank)
            if is_served and cost >= multiplier:
                break
            if states[j] & way:
                blame += multiplier - cost if is_served else max(0, cost - multiplier)
                is_served = True
        for k in range(node.start[a], node.start[a + 1]):
            excess = max(0, multiplier - node.link_cost[k])
            stake[node.link_column[k]] += (
                q[2] * min(blame, excess) + q[3] * excess + q[4] * blame * (excess > 0)
            )
    column, best_score = NOBODY, -1.0
    for j in node.free[: record["n_free"]]:
        for d in range(node.directions):
            openness = node.openness[2 * j + d]
            doubt = min(openness / q[0], (1 - openness) / (1 - q[0]))
            score = (doubt + 1e-6) * stake[2 * j + d] ** q[1]
            if score > best_score and is_undecided(node.allowed[j], d):
                column, best_score = 2 * j + d, score
    return column
