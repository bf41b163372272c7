"""OR-Library's p-median files: a graph (pmed), or points with demands and a capacity (pmedcap)."""

import numpy as np

from clscbench.core.arrays import Floats, check_size
from clscbench.errors import InputError
from clscbench.importers.layouts.contents import Contents
from clscbench.importers.layouts.tokens import Tokens


def looks_like_pmed(tokens: Tokens) -> bool:
    """`nodes edges p`, then `i j cost` for each edge. A damaged file is known by its lines."""
    values = tokens.values
    if len(values) < 6 or not 1 <= values[2] <= values[0] or values[0] < 2:
        return False
    is_whole = len(values) == 3 + 3 * values[1]
    if is_whole and _is_node(values[3:].reshape(-1, 3)[:, :2], values[0]).all():
        return True
    is_matrix = len(values) >= 2 + values[0] + values[1] + values[0] * values[1]
    return not is_matrix and tokens.line_starts()[:3].tolist() == [0, 3, 6]


def read_pmed(tokens: Tokens) -> Contents:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, shortest_path

    n = tokens.whole_number(0, "the number of nodes")
    count = tokens.whole_number(1, "the number of edges")
    p = tokens.whole_number(2, "p", n)
    check_size(n, n, str(tokens.path))
    tokens.expect_length(3 + 3 * count, lambda at: f"edge {at // 3} of {count}")
    edges = tokens.values[3:].reshape(count, 3)
    for edge, end in np.argwhere(~_is_node(edges[:, :2], n))[:1]:
        tokens.whole_number(3 + 3 * edge + end, "an edge's end", n)

    # A repeated edge takes its last cost, as the published optima do.
    last = {(int(min(i, j)) - 1, int(max(i, j)) - 1): cost for i, j, cost in edges.tolist()}
    ends = np.array(list(last), np.int32).T
    graph = csr_array((list(last.values()), tuple(ends)), shape=(n, n))
    parts, part_of = connected_components(graph, directed=False)
    if parts > 1:
        apart = int(np.argmax(part_of != part_of[0])) + 1
        raise InputError(f"{tokens.path}: no path of edges leads from node 1 to node {apart}")
    note = "Costs are shortest paths, and a repeated edge takes its last cost."
    cost = shortest_path(graph, directed=False)
    return Contents("pmed", cost, p=p, first_number=1, notes=(note,))


def looks_like_pmedcap(tokens: Tokens) -> bool:
    """`number best`, `n p capacity`, then `index x y demand` for each point."""
    values = tokens.values
    if len(values) < 13 or not 1 <= values[3] <= values[2] or values[5:10:4].tolist() != [1, 2]:
        return False
    if tokens.line_starts()[:4].tolist() == [0, 2, 5, 9]:
        return True
    indices = values[5::4]
    is_whole = len(values) == 5 + 4 * values[2]
    return bool(is_whole and (indices == np.arange(1, len(indices) + 1)).all())


def read_pmedcap(tokens: Tokens) -> Contents:
    n = tokens.whole_number(2, "the number of points")
    p = tokens.whole_number(3, "p", n)
    check_size(n, n, str(tokens.path))
    rows = tokens.numbered_rows(5, n, 4, "point", "x, y and its demand")
    return Contents(
        "pmedcap",
        cost=None,
        demand=rows[:, 2],
        capacity=np.full(n, tokens.values[4]),
        p=p,
        single_source=True,
        points=(rows[:, :2], rows[:, :2]),
        first_number=1,
        notes=("Costs are straight-line distances rounded down, not weighted by demand.",),
    )


def _is_node(values: Floats, n: float) -> np.ndarray:
    return np.asarray((values >= 1) & (values <= n) & (values % 1 == 0))


P_MEDIAN = {"pmedcap": (looks_like_pmedcap, read_pmedcap), "pmed": (looks_like_pmed, read_pmed)}
"""How to know each layout, and how to read it."""
