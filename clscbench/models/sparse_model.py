"""The four models as sparse arrays, for solvers and files that take a matrix."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from clscbench.models.arrays import Floats, Ints
from clscbench.models.problem import Problem


@dataclass(frozen=True)
class SparseModel:
    """Minimise cost·x over x ≥ 0, with the first `n_binary` columns binary.

    The first `n_assignments` rows equal 1 and the others are at most 0. The columns are XF, XR
    and XC, as far as the model has them, and then each direction's allowed links.
    """

    cost: Floats
    matrix: sparse.csc_array
    n_binary: int
    n_assignments: int
    links: list[tuple[Ints, Ints]]

    def column_names(self, n_sites: int) -> list[str]:
        names = [
            f"X{kind}_{j}" for kind in "FRC"[: self.n_binary // n_sites] for j in range(n_sites)
        ]
        for kind, links in zip("FR", self.links, strict=False):
            names += [f"Y{kind}_{i}_{j}" for i, j in zip(*links, strict=True)]
        return names


def sparse_model(problem: Problem) -> SparseModel:
    n, m = problem.n_customers, problem.n_sites
    flows = [problem.forward_cost, problem.reverse_cost][: 1 + problem.has_returns]
    costs = [problem.forward_fixed, problem.reverse_fixed][: len(flows)]
    XF, XR, XC = np.arange(3 * m).reshape(3, m)
    at_most: list[tuple[Ints, Ints]] = []  # pairs of columns: the first ≤ the second
    if problem.model == "cl":
        costs.append(-problem.saving)
        at_most += [(XC, XF), (XC, XR)]
    elif problem.has_returns:
        at_most.append((XR, XF) if problem.model == "fd" else (XF, XR))
    n_binary = m * len(costs)

    links, entries = [], []
    for d, flow in enumerate(flows):
        i, j = np.nonzero(np.isfinite(flow))
        Y = sum(map(len, costs)) + np.arange(len(i))
        costs.append(flow[i, j])
        links.append((i, j))
        entries.append((d * n + i, Y, np.ones(len(i))))
        at_most.append((Y, d * m + j))

    smaller, larger = map(np.concatenate, zip(*at_most, strict=True))
    rows, ones = n * len(flows) + np.arange(len(smaller)), np.ones(len(smaller))
    entries += [(rows, smaller, ones), (rows, larger, -ones)]
    row, column, value = map(np.concatenate, zip(*entries, strict=True))
    cost = np.concatenate(costs)
    matrix = sparse.csc_array((value, (row, column)), shape=(rows[-1] + 1, len(cost)))
    return SparseModel(cost, matrix, n_binary, n * len(flows), links)
