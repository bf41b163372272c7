"""The tuning constants that both methods share. None of them can make a bound false."""

from typing import NamedTuple

from clscbench.methods.common.jit import SLICE_WORK

SLICE = SLICE_WORK // 10
"""The work between two looks at the clock. Links are read at scattered addresses, and so slowly."""

# The primal-dual steps

START_SHARE = 0.6
"""A first multiplier lies this far from the row's cheapest open link to its second cheapest."""
DUAL_STEP_SHARE = 0.045
"""A multiplier's step size, over its height above its cheapest link. More makes y move slower."""
DUAL_STEP_FLOOR = 0.1
"""This share of the mean height is added to each, so that a low multiplier can still rise."""
PRIMAL_STEP_FACTOR = 1.1
"""On every primal step size. More converges sooner, but from about 4/3 the method oscillates."""
BALANCE_RANGE = 0.05, 8.0
"""Of the factor by which an accurate search lengthens dual steps and shortens primal ones."""
MOST_REBALANCING = 4.0
"""That factor changes at most by so many times in a round. More adapts sooner, but overshoots."""
ROUND_ITERATIONS = 16
"""More spreads the cost of reducing a node further, but holds λ longer below its dropped links."""
BOUND_EVERY = 4
"""Iterations between two evaluations of L(λ). More saves their cost, but prunes a node later."""
SPARE_LINKS, LINKS_PER_SPARE_LINK = 3, 4
"""A row keeps 3 links above its multiplier, and one more for every 4 below it. More lets the
multiplier rise further in a round, but takes longer to list."""

# The tree


class TailingOff(NamedTuple):
    """When to stop the rounds at a node, and branch."""

    progress: float  # a round is slow if it gains at most this share of the gap that it leaves
    slow_rounds: int  # so many of them in succession end the node


LEAST_FRACTIONALITY = 1e-3
"""Is added to min(y, 1 − y), so that a column can be chosen for branching where y is whole."""
LOCAL_SEARCH_SHARE = 0.2
"""Of the relaxation's work, what local search may take. More finds good plans sooner."""
PERTURBATION_SHARE = 3
"""The work for perturbing the incumbent, over the work of the descent from a rounded plan."""
HEAP_BYTES = 1 << 28
"""Memory for waiting nodes. Beyond it the search is depth-first, and its bound rises later."""
STALL_WORK, STALL_NODES = 4, 30
"""A tree has stalled beyond so many times the root's work, and so many nodes. With less, easy
problems would pay for an accurate root."""
FIRST_ACCURATE_ROUNDS = 16
"""The fewest rounds at an accurate root, whose step sizes need some to adapt."""
ACCURATE_PROGRESS = 0.05
"""An accurate root ends once doubling its rounds gains at most this share of the remaining gap."""
RESTART_PROGRESS = 0.2
"""The old tree is given up if the accurate root alone closes this share of the tree's gap."""
ACCURATE_TAILING_OFF = TailingOff(0.15, 2)
"""At the other nodes of an accurate search, which are dearer but fewer."""
MOST_LINKS_TO_SPLIT = 10_000_000
"""With more links, looking for independent parts would overrun a time limit."""
