"""The cheapest split of volumes among sites of limited capacity, as a linear program in SciPy."""

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult, linprog

from clscbench.models.arrays import Floats, Ints
from clscbench.models.tolerances import LOAD_TOLERANCE

_FIRST_LINKS = 6  # for each customer; the others join when the dual prices ask for them
_SMALLEST_SHARE = 1e-12
_INFEASIBLE = 2
_OPTIONS = {
    "presolve": False,
    "primal_feasibility_tolerance": LOAD_TOLERANCE,
    "dual_feasibility_tolerance": 1e-9,
}


def cheapest_shares(
    cost: Floats, volume: Floats, capacity: Floats
) -> tuple[Ints, Ints, Floats] | None:
    """The customer, site and share Y_ij of each link in use, or None if the volumes do not fit."""
    if volume.sum() > capacity.sum() * (1 + LOAD_TOLERANCE):
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        use = np.where(volume[:, None] > 0, volume[:, None] / capacity, 0.0)  # of a site's room
    allowed = np.isfinite(cost) & (use < 1 / _SMALLEST_SHARE)
    if not allowed.any(axis=1).all():
        return None
    use[~allowed] = 0
    extra = np.where(allowed, cost, np.inf)
    extra -= extra.min(axis=1, keepdims=True)
    rank, count = extra.argsort(axis=1).argsort(axis=1), _FIRST_LINKS
    links = allowed & (rank < count)
    unit = _typical(extra[links])
    while True:
        i, j = links.nonzero()
        solved = _solved(extra[i, j] / unit, use[i, j], i, j, cost.shape)
        if solved.status == _INFEASIBLE:
            if (links == allowed).all():
                return None
            links |= allowed & (rank < (count := 3 * count))
            continue
        if not solved.success:
            raise RuntimeError(f"the checker could not price the flows: {solved.message}")
        worth = solved.eqlin.marginals[:, None] + use * solved.ineqlin.marginals
        if (wanted := ~links & (extra / unit < worth - 1e-9)).any():
            links |= wanted
        elif 0 < solved.fun < 1e-2:  # the tolerances are absolute, so look closer
            unit *= solved.fun
        else:
            used = solved.x > _SMALLEST_SHARE
            i, j, share = i[used], j[used], solved.x[used]
            return i, j, share / np.bincount(i, share)[i]


def _typical(costs: Floats) -> float:
    return float(np.median(costs[costs > 0])) if costs.any() else 1.0


def _solved(cost: Floats, use: Floats, i: Ints, j: Ints, shape: tuple[int, ...]) -> OptimizeResult:
    (n, m), link = shape, np.arange(len(cost))
    return linprog(
        np.minimum(cost, 1e15),
        A_ub=sparse.coo_array((use, (j, link)), shape=(m, len(link))),
        b_ub=np.ones(m),
        A_eq=sparse.coo_array((np.ones(len(link)), (i, link)), shape=(n, len(link))),
        b_eq=np.ones(n),
        method="highs-ds",
        options=_OPTIONS,
    )
