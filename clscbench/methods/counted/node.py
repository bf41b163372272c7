"""Reduces a node to its free sites and its active rows, as `primal_dual/node.py` defines them.

The free sites then have to meet  the counts − the settled sites that are open.
"""

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.methods.common.jit import inline_kernel, kernel
from clscbench.methods.common.states import OPEN_IN
from clscbench.methods.counted.costs import Links, link
from clscbench.methods.primal_dual.node import Node, finish_row, first_state
from clscbench.methods.primal_dual.parameters import LINKS_PER_SPARE_LINK, SPARE_LINKS


def without_closed_sites(links: Links, allowed: Ints) -> Links:
    """The links to the sites that may still open."""
    is_kept = (allowed > 1)[links.entry & (1 << links.number_bits) - 1]
    kept = np.flatnonzero(is_kept)
    return links._replace(entry=links.entry[kept], start=np.searchsorted(kept, links.start))


@kernel
def reduce_node(node: Node, links: Links, count_range: Ints, free_range: Ints) -> None:
    """List the free sites and each row's links, and put the counts that remain in `free_range`."""
    record = node.record[0]
    record["n_free"] = record["n_active"] = record["settled_cost"] = 0
    _list_free_sites(node, count_range, free_range)
    for row in range(len(node.multiplier)):
        _list_links(node, links, direction_of(node, row), row)


@inline_kernel
def direction_of(node: Node, row: int) -> int:
    return 1 if row * node.directions >= len(node.multiplier) else 0


@inline_kernel
def _list_free_sites(node: Node, count_range: Ints, free_range: Ints) -> None:
    """List the free sites. Add up the others' fixed costs, and take those sites off the counts."""
    record, n_forward, n_reverse = node.record[0], 0, 0
    for j, allowed in enumerate(node.allowed):
        if allowed & (allowed - 1):
            node.free[record["n_free"]] = j
            record["n_free"] += 1
        else:
            state = first_state(allowed)
            record["settled_cost"] += node.state_cost[j, state]
            n_forward, n_reverse = n_forward + (state & 1), n_reverse + (state >> 1)
    for end in range(2):
        free_range[0, end] = count_range[0, end] - n_forward
        free_range[1, end] = count_range[1, end] - n_reverse


@inline_kernel
def _list_links(node: Node, links: Links, d: int, row: int) -> None:
    """List a row's links up to a few above λ, or up to the first site that must be open."""
    record, multiplier, open_in = node.record[0], node.multiplier[row], OPEN_IN[d]
    a = record["n_active"]
    start = end = np.int64(node.start[a])
    max_multiplier, last, k = links.ceiling, start + SPARE_LINKS, links.start[row]
    for k in range(links.start[row], links.start[row + 1]):
        j, cost = link(links, k)
        allowed = node.allowed[np.uint64(j)]
        if allowed & open_in:
            if end >= last or not allowed & ~open_in:
                max_multiplier = cost
                break
            node.link_column[end], node.link_cost[end] = 2 * j + d, cost
            end += 1
            if cost <= multiplier:
                last = end + SPARE_LINKS + (end - start) // LINKS_PER_SPARE_LINK
    record["work"] += 2 * (k - links.start[row]) + 20
    finish_row(node, row, end, max_multiplier)
