"""The four models as sparse arrays, for solvers and files that take a matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from clscbench.core.arrays import Floats, Ints
from clscbench.models.location.direction import Direction
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


class _Links(NamedTuple):
    customer: Ints
    site: Ints
    column: Ints


@dataclass(frozen=True)
class SparseModel:
    """Minimise cost·x over x ≥ 0, with lower ≤ matrix·x ≤ upper.

    The columns are XF, XR and XC, as far as the model has them, and then each direction's links.
    """

    cost: Floats
    matrix: sparse.csc_array
    lower: Floats
    upper: Floats
    binary: np.ndarray
    n_sites: int
    links: list[_Links]
    row_groups: list[tuple[str, int]]
    """Each run of rows: its name and its length."""

    def column_names(self) -> list[str]:
        kinds = "FRC"[: (len(self.cost) - sum(len(Y.site) for Y in self.links)) // self.n_sites]
        names = [f"X{kind}_{j}" for kind in kinds for j in range(self.n_sites)]
        for kind, Y in zip("FR", self.links, strict=False):
            names += [f"Y{kind}_{i}_{j}" for i, j in zip(Y.customer, Y.site, strict=True)]
        return names

    def row_names(self) -> list[str]:
        names = (name for name, length in self.row_groups for _ in range(length))
        return [f"{name}_{row}" for row, name in enumerate(names)]

    def plan(self, values: Sequence[float]) -> Plan:
        chosen, m, parts = np.asarray(values) > 0.5, self.n_sites, dict[str, Any]()
        for d, (name, Y) in enumerate(zip(("forward", "reverse"), self.links, strict=False)):
            parts[name] = np.flatnonzero(chosen[d * m : (d + 1) * m])
            if self.binary[Y.column].any():
                parts[f"{name}_assignment"] = Y.site[chosen[Y.column]]
        return Plan(**parts)

    def start(self, plan: Plan) -> Floats:
        """The value of each binary column in a checked plan, in their order."""
        forward, reverse = (np.isin(range(self.n_sites), s) for s in (plan.forward, plan.reverse))
        values, n_site_columns = np.zeros(len(self.cost)), self.links[0].column[0]
        values[:n_site_columns] = np.r_[forward, reverse, forward & reverse][:n_site_columns]
        assignments = plan.forward_assignment, plan.reverse_assignment
        for links, assignment in zip(self.links, assignments, strict=False):
            if assignment is not None:
                values[links.column] = links.site == np.take(assignment, links.customer)
        return np.asarray(values[self.binary])


class Rows:
    """A MIP's constraints, collected in groups."""

    def __init__(self) -> None:
        self.entries: list[Sequence[Any]] = []
        self.lower: list[Floats] = []
        self.upper: list[Floats] = []
        self.groups: list[tuple[str, int]] = []

    def add(
        self,
        name: str,
        count: int,
        lower: ArrayLike,
        upper: ArrayLike,
        *terms: tuple[ArrayLike, ...],
    ) -> None:
        """Each term is its rows, counted from the first of these, its columns and its values."""
        first = sum(length for _, length in self.groups)
        for row, column, value in terms:
            self.entries.append(np.broadcast_arrays(np.add(first, row), column, value))
        self.lower.append(np.full(count, lower, float))
        self.upper.append(np.full(count, upper, float))
        self.groups.append((name, count))

    def add_at_most(self, smaller: Ints, larger: Ints) -> None:
        row = np.arange(len(smaller))
        self.add("link", len(row), -np.inf, 0, (row, smaller, 1.0), (row, larger, -1.0))

    def arrays(self, n_columns: int) -> tuple[sparse.csc_array, Floats, Floats]:
        """The matrix, and its rows' lower and upper limits."""
        row, column, value = map(np.concatenate, zip(*self.entries, strict=True))
        lower, upper = np.concatenate(self.lower), np.concatenate(self.upper)
        matrix = sparse.csc_array((value, (row, column)), shape=(len(lower), n_columns))
        matrix.eliminate_zeros()
        return matrix, lower, upper


def sparse_model(problem: Problem) -> SparseModel:
    directions, m, rows = problem.directions, problem.n_sites, Rows()
    X = XF, XR, XC = np.arange(3 * m).reshape(3, m)
    costs = [d.fixed for d in directions] + [-problem.saving] * (problem.model == "cl")
    binary, links = [np.ones(m * len(costs), bool)], []
    for direction in directions:
        i, j = np.nonzero(np.isfinite(direction.cost))
        links.append(_Links(i, j, sum(map(len, costs)) + np.arange(len(i))))
        costs.append(direction.cost[i, j])
        binary.append(np.full(len(i), problem.single_source and direction.capacity is not None))
        rows.add("served", problem.n_customers, 1, 1, (i, links[-1].column, 1.0))
    within = {"cl": [(XC, XF), (XC, XR)], "fd": [(XR, XF)], "rd": [(XF, XR)], "ufl": []}
    for smaller, larger in within[problem.model]:
        rows.add_at_most(smaller, larger)
    for d, Y in enumerate(links):
        rows.add_at_most(Y.column, X[d, Y.site])
    for d, direction in enumerate(directions):
        _add_constraints(rows, direction, problem.closed, X[d], links[d])
    cost = np.concatenate(costs)
    return SparseModel(cost, *rows.arrays(len(cost)), np.concatenate(binary), m, links, rows.groups)


def _add_constraints(
    rows: Rows, direction: Direction, closed: tuple[int, ...], X: Ints, Y: _Links
) -> None:
    if direction.n_open:  # as two rows, since not every LP reader takes a range
        rows.add("at_least", 1, direction.n_open[0], np.inf, (0, X, 1.0))
        rows.add("at_most", 1, -np.inf, direction.n_open[1], (0, X, 1.0))
    for name, sites, value in (("open", direction.must_open, 1), ("closed", closed, 0)):
        rows.add(name, len(sites), value, value, (np.arange(len(sites)), X[list(sites)], 1.0))
    if direction.capacity is not None and (total := direction.volume.sum()):
        capacity = np.minimum(direction.capacity, total)
        load = (Y.site, Y.column, direction.volume[Y.customer])
        rows.add("capacity", len(X), -np.inf, 0, load, (np.arange(len(X)), X, -capacity))
        rows.add("enough", 1, total, np.inf, (0, X, capacity))
