"""The Lagrangian bound at a node, in exact integers, and the states that it rules out.

    L(λ) = the settled cost + Σ of λ over the active rows + Σ of the free sites' cheapest paths,

where a path pays its switches and the reduced costs R_jts = f_jts − Σ_{d in s} S_jtd. Every λ gives
a valid bound.
"""

from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.jit import SLICE_WORK, inline_kernel, inner_kernel, kernel
from clscbench.methods.lifecycle.node import Coupling
from clscbench.methods.lifecycle.paths import (
    Paths,
    cheapest_path,
    set_reduced_costs,
    switched,
    with_stage_costs,
)
from clscbench.methods.lifecycle.primal_step import take_primal_step
from clscbench.methods.primal_dual import steps
from clscbench.methods.primal_dual.node import Node
from clscbench.methods.primal_dual.parameters import BOUND_EVERY, ROUND_ITERATIONS
from clscbench.methods.primal_dual.steps import SURPLUS, DualStep, PrimalStep


@kernel
def tighten(
    node: Node,
    coupling: Coupling,
    dual: DualStep,
    primal: PrimalStep,
    paths: Paths,
    incumbent: int,
    cutoff: int,
) -> None:
    """Do one round of primal-dual iterations. It stops early once the bound reaches `cutoff`."""
    record = node.record[0]
    mean_dual_step = steps.set_dual_step_sizes(node, dual, incumbent)
    n_links = int(node.start[record["n_active"]])
    for left in range(min(ROUND_ITERATIONS, 1 + 4 * SLICE_WORK // (1 + n_links)), 0, -1):
        steps.take_dual_step(node, dual)
        is_new = record["bound"] == -NEVER
        if is_new or (left - 1) % BOUND_EVERY == 0:
            bound = _lagrangian_bound(node, coupling, dual, paths)
            record["bound"] = max(record["bound"], bound, 0)
            if bound >= cutoff:
                return
            if left == 1:  # the next round is the first to profit
                _forbid_states(node, coupling, dual, paths, cutoff - bound)
        if is_new:  # what the last node left behind says nothing about this one
            for column in range(len(node.fractional_open)):
                dual.last_surplus[column] = dual.tally[column, SURPLUS]
        steps.set_targets(node, dual, primal, mean_dual_step)
        take_primal_step(node, coupling, primal)


@inline_kernel
def _lagrangian_bound(node: Node, coupling: Coupling, dual: DualStep, paths: Paths) -> int:
    """L(λ), or −NEVER if it is below that."""
    record = node.record[0]
    bound = record["settled_cost"]
    for row in node.active[: record["n_active"]]:
        bound += node.multiplier[row]
    for j in coupling.free_sites[: record["n_free_sites"]]:
        bound += _site_value(node, coupling, dual, paths, j)
        if bound < -NEVER:  # it must not come back up from a sum that has been cut off
            return -NEVER
    return int(bound)


@inner_kernel
def _site_value(node: Node, coupling: Coupling, dual: DualStep, paths: Paths, j: int) -> int:
    """The cost of site j's cheapest path at the reduced costs. Its values stay in `paths`."""
    sites, tally = coupling.sites, dual.tally
    for t in range(sites.periods):
        site_period = j * sites.periods + t
        forward, reverse = tally[2 * site_period, SURPLUS], tally[2 * site_period + 1, SURPLUS]
        set_reduced_costs(paths, sites, t, site_period, node.allowed[site_period], forward, reverse)
    node.record[0]["work"] += 16 * sites.periods
    return cheapest_path(paths, sites, j)


@inline_kernel
def _forbid_states(node: Node, coupling: Coupling, dual: DualStep, paths: Paths, gap: int) -> None:
    """Forbid each state through which every path is dearer than the cheapest by `gap`.

    This is reduced-cost fixing. The cheapest path through a state costs its value from the forward
    pass, plus its cost to go from a backward pass.
    """
    sites = coupling.sites
    for j in coupling.free_sites[: node.record[0]["n_free_sites"]]:
        limit = _site_value(node, coupling, dual, paths, j) + min(gap, NEVER // 2)
        cost_to_go = (0, 0, 0, 0)
        for t in range(sites.periods - 1, -1, -1):
            site_period = j * sites.periods + t
            for state in range(4):
                if paths.value[t, state] + cost_to_go[state] >= limit:
                    node.allowed[site_period] &= ~(1 << state)
            cost_to_go = switched(sites, site_period, with_stage_costs(paths, t, cost_to_go), 0)
