"""One node of the tree, reduced to what its relaxation still has to decide.

A site is *free* if the node allows it several states, and otherwise *settled*. Before each round,
the method lists the free sites and, for each row, its cheapest links to them. The list ends a few
links above the multiplier, or at the first column that must be open. With u_r the cost of the
first link that is left out, the round keeps

    cost of the row's cheapest link ≤ λ_r ≤ u_r.

So no link that is left out has a surplus, and the reduced node gives the same L(λ) as the whole.
A row is *active* if it has a link in its list. Any other row pays u_r. The *settled cost* is what
those rows and the settled sites pay.
"""

from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.jit import Integer, inline_kernel, new_record


class Node(NamedTuple):
    """Axes: j site (over several periods, a site in a period), row, and column 2j + d.

    The axis a is a position in the list of active rows.
    """

    state_cost: Ints  # [j, state]: the fixed cost
    allowed: Ints  # [j]: bit s is set if the node allows state s
    multiplier: Ints  # [row]: λ
    fractional_open: Floats  # [column]: y, from 0 to 1
    free: Ints  # [:n_free]: the free sites
    active: Ints  # [:n_active]: the active rows
    max_multiplier: Ints  # [a]: u
    start: np.ndarray  # [a]: where the row's links begin, and those of the one before end
    link_column: np.ndarray  # [link]
    link_cost: Ints  # [link]: rising within each row
    directions: int
    record: np.ndarray  # `settled_cost` is what the settled sites and the inactive rows pay


def new_node(
    state_cost: Ints, allowed: Ints, directions: int, rows: int, links: int, more_fields: str = ""
) -> Node:
    """The root, with room for so many `links`. Only the room that is in use takes memory."""
    return Node(
        state_cost=state_cost,
        allowed=allowed,
        multiplier=np.zeros(rows, np.int64),
        fractional_open=np.zeros(2 * len(allowed)),
        free=np.empty(len(allowed), np.int64),
        active=np.empty(rows, np.int64),
        max_multiplier=np.empty(rows, np.int64),
        start=np.zeros(rows + 1, np.uint32),
        link_column=np.empty(links, np.uint32),
        link_cost=np.empty(links, np.int64),
        directions=directions,
        record=new_record(f"n_free n_active settled_cost bound iterations work {more_fields}"),
    )


@inline_kernel
def first_state(allowed: int) -> int:
    """The allowed state that is open in the fewest directions."""
    return (allowed & 1 == 0) + (allowed & 3 == 0) + (allowed & 7 == 0)


@inline_kernel
def finish_row(node: Node, row: int, end: Integer, max_multiplier: int) -> None:
    """List the row as active if it has links, which stop at `end`, and bring λ into its range."""
    record = node.record[0]
    a = record["n_active"]
    if end > node.start[a]:
        cheapest = node.link_cost[node.start[a]]
        node.multiplier[row] = min(max_multiplier, max(cheapest, node.multiplier[row]))
        node.active[a], node.max_multiplier[a], node.start[a + 1] = row, max_multiplier, end
        record["n_active"] += 1
    else:
        node.multiplier[row] = max_multiplier
        record["settled_cost"] += max_multiplier
