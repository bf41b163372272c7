"""The lifecycle model as sparse arrays. It and the Pyomo model check each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from clscbench.core.arrays import Floats, Ints
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.location.conditioning import DEAREST, cost_factor, volume_factor
from clscbench.models.location.plan import Plan
from clscbench.models.location.sparse_model import Rows
from clscbench.models.location.validation import NARROW_DIRECTION


class SparseStudy(NamedTuple):
    """Minimise cost·x over x ≥ 0, with lower ≤ matrix·x ≤ upper. Costs are times `scale`."""

    cost: Floats
    matrix: sparse.csc_array
    lower: Floats
    upper: Floats
    binary: np.ndarray
    X: Ints
    """The column that opens each site, [t, d, j]."""
    scale: float

    def plan(self, values: Sequence[float]) -> list[Plan]:
        is_open = np.asarray(values[: self.X.size])[self.X] > 0.5
        return [Plan(*map(np.flatnonzero, period)) for period in is_open]

    def start(self, plans: Sequence[Plan]) -> Floats:
        """The value of each binary column in a checked plan: X and then, in CL, the joint sites."""
        sites = range(self.X.shape[2])
        X = np.array(
            [[np.isin(sites, plan.forward), np.isin(sites, plan.reverse)] for plan in plans]
        )
        values: Floats = np.r_[X.ravel(), X.all(axis=1).ravel()].astype(float)
        return values[: self.binary.sum()]


class _Columns:
    def __init__(self) -> None:
        self.costs: list[Floats] = []
        self.count = 0

    def add(self, cost: Floats) -> Ints:
        """A new column for each entry of `cost`. Returns their numbers, in the same shape."""
        self.costs.append(cost.ravel())
        self.count += cost.size
        return np.arange(self.count - cost.size, self.count).reshape(cost.shape)


def sparse_study(problem: LifecycleProblem) -> SparseStudy:
    columns, rows, discount = _Columns(), Rows(), problem.discount[:, None, None]
    X = columns.add(discount * problem.fixed)
    if problem.model == "cl":
        joint = columns.add(-discount[:, 0] * problem.saving)
        for d in range(2):
            rows.add_at_most(joint.ravel(), X[:, d].ravel())
    else:
        narrow = NARROW_DIRECTION[problem.model]
        rows.add_at_most(X[:, narrow].ravel(), X[:, 1 - narrow].ravel())
    n_binary = columns.count
    _add_changes(problem, columns, rows, X)
    for is_fixed, value in ((problem.must_open, 1), (~problem.may_open, 0)):
        fixed = X[is_fixed]
        rows.add("fixed", len(fixed), value, value, (np.arange(len(fixed)), fixed, 1.0))
    dearest_customer = 0.0
    for (t, d), volume in np.ndenumerate(problem.volume):
        if count := problem.n_open[d]:
            rows.add("count", 1, count[0] if volume else 0, count[1], (0, X[t, d], 1.0))
        if volume:
            dearest = _add_flows(problem, columns, rows, X[t, d], t, d)
            dearest_customer = max(dearest_customer, dearest)
    scale = cost_factor(dearest_customer)
    cost = np.clip(scale * np.concatenate(columns.costs), -DEAREST, DEAREST)
    return SparseStudy(cost, *rows.arrays(len(cost)), np.arange(len(cost)) < n_binary, X, scale)


def _add_changes(problem: LifecycleProblem, columns: _Columns, rows: Rows, X: Ints) -> None:
    """X_t − X_(t−1) = opens_t − closes_t, where the existing sites stand for X before period 1."""
    discount = problem.discount[:, None, None]
    opens, closes = columns.add(discount * problem.opening), columns.add(discount * problem.closing)
    row, X, width = np.arange(X.size), X.ravel(), problem.existing.size
    before = np.r_[problem.existing.ravel(), np.zeros(X.size - width)]
    terms = (row, X, 1.0), (row[width:], X[:-width], -1.0)
    changes = (row, opens.ravel(), -1.0), (row, closes.ravel(), 1.0)
    rows.add("change", len(row), before, before, *terms, *changes)
    if problem.is_static:
        row = row[:-width]
        rows.add("static", len(row), 0, 0, (row, X[width:], 1.0), (row, X[:-width], -1.0))


def _add_flows(
    problem: LifecycleProblem, columns: _Columns, rows: Rows, X: Ints, t: int, d: int
) -> float:
    """Add the links of one period and direction, with their capacities.

    Returns the most that it costs to open a site for one customer alone, which sets the scale.
    """
    streams = [stream for stream in problem.streams if stream.direction == d]
    volume = np.concatenate([stream.volume[t] for stream in streams])
    unit = np.vstack([problem.unit_costs(stream, t)[stream.volume[t] > 0] for stream in streams])
    volume = volume[volume > 0]  # from here on, a customer is one customer's one product
    cost = volume[:, None] * unit
    i, j = np.nonzero(np.isfinite(cost))
    Y = columns.add(problem.discount[t] * cost[i, j])
    rows.add("served", len(volume), 1, 1, (i, Y, 1.0))
    rows.add_at_most(Y, X[j])
    if (capacity := problem.capacity[d]) is not None:
        total, factor = volume.sum(), volume_factor(volume.sum())
        room, sites = factor * np.minimum(capacity, total), np.arange(len(X))
        rows.add("capacity", len(X), -np.inf, 0, (j, Y, factor * volume[i]), (sites, X, -room))
        rows.add("enough", 1, factor * total, np.inf, (0, X, room))
    alone = (cost + problem.fixed[d]).min(axis=1)
    return float(problem.discount[t] * alone.max(where=alone < np.inf, initial=0))
