"""Reduces a node to its free site periods and active rows, as `primal_dual/node.py` defines them.

A site's cost is settled only once its whole path is, since switches couple its periods.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.jit import inline_kernel, kernel
from clscbench.methods.common.states import OPEN_IN
from clscbench.methods.lifecycle.costs import Rows, Sites, link_cost
from clscbench.methods.lifecycle.paths import switching
from clscbench.methods.primal_dual.node import Node, finish_row, first_state
from clscbench.methods.primal_dual.parameters import LINKS_PER_SPARE_LINK, SPARE_LINKS
from clscbench.methods.primal_dual.steps import SURPLUS, DualStep


class Coupling(NamedTuple):
    """What ties a site's periods together."""

    sites: Sites
    free_sites: Ints  # [:n_free_sites]: the sites with a free period
    multiplier: Floats  # [site_period, 3]: those of the primal step, kept for its next call


def new_coupling(sites: Sites) -> Coupling:
    return Coupling(sites, np.empty_like(sites.existing), np.zeros((len(sites.state_cost), 3)))


def with_more_room(node: Node) -> Node:
    """The node with twice the room for links, which have to be listed again."""
    room = 2 * len(node.link_cost)
    return node._replace(link_column=np.empty(room, np.uint32), link_cost=np.empty(room, np.int64))


def only_sites(rows: Rows, is_kept: np.ndarray) -> Rows:
    """The rows with only the sites that are kept in their rankings."""
    kept, rankings = is_kept[rows.site], len(rows.site)
    return rows._replace(
        site=rows.site[kept].reshape(rankings, -1), unit=rows.unit[kept].reshape(rankings, -1)
    )


@kernel
def reduce_node(node: Node, coupling: Coupling, rows: Rows, dual: DualStep) -> bool:
    """List the free site periods and each row's links. False if the links need more room."""
    record, periods = node.record[0], coupling.sites.periods
    record["n_free"] = record["n_free_sites"] = record["n_active"] = record["settled_cost"] = 0
    for j in range(len(coupling.free_sites)):
        _list_free_periods(node, coupling, dual, j)
    record["work"] += 2 * len(node.allowed)
    for period_direction in range(2 * periods):
        for row in range(rows.start[period_direction], rows.start[period_direction + 1]):
            if node.start[record["n_active"]] + rows.site.shape[1] > len(node.link_cost):
                return False
            _list_links(node, rows, periods, period_direction, row)
    return True


@inline_kernel
def _list_free_periods(node: Node, coupling: Coupling, dual: DualStep, j: int) -> None:
    """List site j's free periods, and set y in the others. With none, settle its path's cost."""
    record, sites = node.record[0], coupling.sites
    earlier_free, before, cost = record["n_free"], sites.existing[j], 0
    for site_period in range(j * sites.periods, (j + 1) * sites.periods):
        allowed = node.allowed[site_period]
        if allowed & (allowed - 1):
            node.free[record["n_free"]] = site_period
            record["n_free"] += 1
        else:
            state = first_state(allowed)
            cost += sites.state_cost[site_period, state]
            cost += switching(sites, site_period, before, state)
            before = state
            for d in range(2):
                dual.tally[2 * site_period + d, SURPLUS] = 0
                node.fractional_open[2 * site_period + d] = state >> d & 1
    if record["n_free"] > earlier_free:
        coupling.free_sites[record["n_free_sites"]] = j
        record["n_free_sites"] += 1
    else:
        record["settled_cost"] += cost


@inline_kernel
def _list_links(node: Node, rows: Rows, periods: int, period_direction: int, row: int) -> None:
    """List a row's links up to a few above λ, or up to the first site that must be open."""
    t, d = period_direction >> 1, period_direction & 1
    record, multiplier, open_in = node.record[0], node.multiplier[row], OPEN_IN[d]
    a, site = record["n_active"], rows.site[rows.ranking[row]]
    start = end = np.int64(node.start[a])
    max_multiplier, last, rank = rows.ceiling, start + SPARE_LINKS, 0
    for rank in range(len(site)):
        site_period = site[rank] * periods + t
        allowed = node.allowed[np.uint64(site_period)]
        if allowed & open_in:
            cost = link_cost(rows, row, rank)
            if end >= last or not allowed & ~open_in or cost >= rows.ceiling:
                max_multiplier = cost
                break
            node.link_column[end], node.link_cost[end] = 2 * site_period + d, cost
            end += 1
            if cost <= multiplier:
                last = end + SPARE_LINKS + (end - start) // LINKS_PER_SPARE_LINK
    record["work"] += 2 * rank + 20
    finish_row(node, row, end, max_multiplier)
