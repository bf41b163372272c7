"""Seeded instances of any size, named like `euclidean-500`, `gap-100x80` or `uniform-60-seed3`."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, check_size
from clscbench.instances.cities import STAND_IN_NOTE, city_instance
from clscbench.models.location.constraints import NO_CONSTRAINTS, Constraints
from clscbench.models.location.geography import Geography
from clscbench.models.location.instance import DEFAULT_ALPHA, Instance
from clscbench.models.location.links.points import PointCosts

TRAINING_SEEDS, TEST_SEEDS = range(1001, 1021), range(2001, 2021)
"""Of the suites NAME-train and NAME-test."""

_NAME = re.compile(
    r"(?P<kind>[a-z-]+)-(?P<n>\d{1,12})(x(?P<m>\d{1,12}))?(-seed(?P<seed>\d{1,18}))?"
)


class _Data(NamedTuple):
    demand: Floats
    fixed_cost: Floats
    unit_cost: Floats | PointCosts
    geography: Geography | None = None
    capacity: Floats | None = None
    reverse_capacity: Floats | None = None
    constraints: Constraints = NO_CONSTRAINTS


def _euclidean(rng: np.random.Generator, n: int, m: int) -> _Data:
    """points in a square, with uneven demands and fixed costs"""
    points = 1000 * rng.random((max(n, m), 2))
    geography = Geography(points[:n], points[:m], "plane")
    demand, fixed = rng.integers(1, 101, n), rng.integers(50_000, 150_001, m)
    return _Data(demand.astype(float), fixed.astype(float), PointCosts(geography).held(), geography)


def _uniform(rng: np.random.Generator, n: int, m: int) -> _Data:
    """unrelated costs from 0 to 10,000, and fixed costs of 3,000"""
    return _Data(np.ones(n), np.full(m, 3000.0), np.floor(10_001 * rng.random((n, m))))


def _koerkel_ghosh(rng: np.random.Generator, n: int, m: int) -> _Data:
    """costs and fixed costs from 1,000 to 2,000, so that many plans nearly tie"""
    fixed, cost = (1000 + np.floor(1001 * rng.random(shape)) for shape in (m, (n, m)))
    return _Data(np.ones(n), fixed, cost)


def _gap(rng: np.random.Generator, n: int, m: int) -> _Data:
    """a tenth of the sites are cheap for each customer, which leaves a large duality gap"""
    cost, cheap = np.full((n, m), 30_000.0), min(m, max(2, m // 10))
    for row in cost:
        row[rng.permutation(m)[:cheap]] = rng.integers(0, 5, cheap)
    return _Data(np.ones(n), np.full(m, 3000.0), cost)


def _cities(rng: np.random.Generator, n: int, m: int) -> _Data:
    """towns scattered within a degree of the us263 cities, with demands like theirs"""
    us, count = city_instance("us263"), max(n, m)
    assert us.geography is not None
    parent = np.arange(count) % len(us.sites)
    points = us.geography.sites[parent] + rng.uniform(-1, 1, (count, 2))
    demand = us.demand[parent] * rng.uniform(0.5, 1.5, count)
    geography = Geography(points[:n], points[:m])
    return _Data(demand[:n], us.fixed_cost[parent[:m]], PointCosts(geography).held(), geography)


def _capacitated(rng: np.random.Generator, n: int, m: int) -> _Data:
    """points in a square, whose sites have five times the capacity needed in each direction"""
    return _with_capacities(rng, n, m, ratio=5)


def _tight(rng: np.random.Generator, n: int, m: int) -> _Data:
    """the same with twice the capacity needed"""
    return _with_capacities(rng, n, m, ratio=2)


def _with_capacities(rng: np.random.Generator, n: int, m: int, ratio: float) -> _Data:
    """After Cornuéjols, Sridharan and Thizy (1991): a large site is cheaper by the unit."""
    geography = Geography(10 * rng.random((n, 2)), 10 * rng.random((m, 2)), "plane")
    demand, size = rng.integers(5, 36, n).astype(float), rng.integers(10, 161, m)
    reverse_size = size * rng.integers(50, 151, m)
    capacity = np.ceil(size * (ratio * demand.sum() / size.sum()))
    reverse = np.ceil(reverse_size * (ratio * DEFAULT_ALPHA * demand.sum() / reverse_size.sum()))
    fixed = rng.integers(0, 91, m) + np.round(rng.integers(100, 111, m) * np.sqrt(capacity))
    capacitated = Constraints(capacitated=True)
    return _Data(demand, fixed, geography.distances(), geography, capacity, reverse, capacitated)


GENERATORS: dict[str, Callable[[np.random.Generator, int, int], _Data]] = {
    "euclidean": _euclidean,
    "uniform": _uniform,
    "koerkel-ghosh": _koerkel_ghosh,
    "gap": _gap,
    "cities": _cities,
    "capacitated": _capacitated,
    "tight": _tight,
}
_WITHOUT_MATRIX = ("euclidean", "cities")


def is_generated(name: str) -> bool:
    match = _NAME.fullmatch(name)
    return match is not None and match["kind"] in GENERATORS


def generate(name: str, fixed_cost: float | None = None) -> Instance:
    """A `fixed_cost` replaces that of every site."""
    match = _NAME.fullmatch(name)
    assert match is not None
    kind, n, m = match["kind"], int(match["n"]), int(match["m"] or match["n"])
    check_size(n, m, name, has_matrix=kind not in _WITHOUT_MATRIX)
    data = GENERATORS[kind](np.random.default_rng(int(match["seed"] or 0)), n, m)
    if fixed_cost is not None:
        data = data._replace(fixed_cost=np.full(m, float(fixed_cost)))
    return Instance(
        name,
        customers=tuple(map(str, range(n))),
        sites=tuple(map(str, range(m))),
        **data._asdict(),
        family=kind,
        matrix_holds="costs" if data.geography is None else None,
        notes=(STAND_IN_NOTE,) if kind == "cities" else (),
    )
