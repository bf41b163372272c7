"""The suites of location problems. `clscbench list` shows these docstrings."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from clscbench.instances.cities import CITY_SETS, city_instance
from clscbench.instances.generators import TEST_SEEDS, TRAINING_SEEDS, generate
from clscbench.kinds.location.case import LocationCase
from clscbench.models.location.constraints import Constraints
from clscbench.models.location.geography import Geography
from clscbench.models.location.instance import Instance, relabelled
from clscbench.models.location.validation import CLOSED_LOOP_MODELS, MODELS

# Degrees: the south-west and north-east corners, and how far towns lie from their cluster's centre.
_REGIONS = {
    "strip": ((-73, -50), (-70, -18), 0.8),
    "islands": ((95, -10), (140, 6), 0.6),
    "plain": ((72, 12), (88, 30), 3.0),
}
_TOWNS, _CLUSTERS = 180, 14
# For each size, the fixed costs at which about a hundred sites open, and over a thousand.
_LADDER = {10_000: (5e6, 9e4), 30_000: (16e6, 23e4), 100_000: (55e6, 7e5)}


def smoke() -> list[LocationCase]:
    """16 small generated problems, in all four models; takes seconds"""
    names = ("euclidean-50", "uniform-30", "koerkel-ghosh-30", "gap-30")
    return [
        LocationCase.of(instance, model) for instance in map(generate, names) for model in MODELS
    ]


def held_out() -> list[LocationCase]:
    """24 cases on the two city sets, with uneven fixed costs and parameters off the grid"""
    rng, cases = np.random.default_rng(2007), []
    for cities in map(city_instance, CITY_SETS):
        fixed_cost = np.round(cities.fixed_cost * rng.uniform(0.5, 1.5, len(cities.sites)))
        name = f"{cities.name}-uneven"
        instance = replace(cities, name=name, family=name, fixed_cost=fixed_cost)
        for model in CLOSED_LOOP_MODELS * 4:
            alpha, beta, gamma = (rng.integers(10, 251, 3) / 100).tolist()
            cases.append(LocationCase.of(instance, model, alpha=alpha, beta=beta, gamma=gamma))
    return cases


def hard() -> list[LocationCase]:
    """18 generated problems with wide duality gaps, as UFL and as CL"""
    kinds = ("uniform-100", "koerkel-ghosh-150", "gap-100")
    instances = [generate(f"{kind}-seed{seed}") for kind in kinds for seed in (1, 2, 3)]
    return [LocationCase.of(instance, model) for instance in instances for model in ("ufl", "cl")]


def held_out_regions() -> list[LocationCase]:
    """18 cases on three made-up regions, which played no part in choosing the solvers' constants"""
    rng, cases = np.random.default_rng(1936), []
    names = tuple(map(str, range(_TOWNS)))
    for name, (low, high, spread) in _REGIONS.items():
        centres = rng.uniform(low, high, (_CLUSTERS, 2))
        points = rng.normal(centres[rng.integers(0, _CLUSTERS, _TOWNS)], spread)
        geography, demand = Geography(points, points), 10_000 / np.arange(1, _TOWNS + 1) ** 0.8
        fixed_cost, costs = np.round(6e5 * rng.uniform(0.8, 1.2, _TOWNS)), geography.distances()
        region = Instance(
            name, names, names, demand, fixed_cost, costs, geography=geography, family=name
        )
        for model in CLOSED_LOOP_MODELS * 2:
            alpha, beta, gamma = (rng.integers(10, 251, 3) / 100).tolist()
            cases.append(LocationCase.of(region, model, alpha=alpha, beta=beta, gamma=gamma))
    return cases


def scaling() -> list[LocationCase]:
    """CL on 263 to 10,000 towns"""
    return [_case(generate(f"cities-{size}")) for size in (263, 526, 1052, 2630, 5260, 10_000)]


def large() -> list[LocationCase]:
    """CL on 10,000 to 100,000 towns, with about a hundred and with over a thousand sites open"""
    return [
        _case(relabelled(generate(f"cities-{size}", fixed), name=f"cities-{size}-{sites}"))
        for size, fixed_costs in _LADDER.items()
        for sites, fixed in zip(("few", "many"), fixed_costs, strict=True)
    ]


def _case(towns: Instance) -> LocationCase:
    return LocationCase.of(towns, "cl", alpha=0.75, beta=0.25, gamma=2)


def _graded(size: str, single_source: bool) -> Callable[[], list[LocationCase]]:
    """CL, FD and RD, each on its own instance, with capacities in both directions."""

    def cases() -> list[LocationCase]:
        constraints = Constraints(single_source=single_source or None)
        return [
            LocationCase.of(generate(f"{size}-seed{seed}"), model, constraints=constraints)
            for seed, model in enumerate(CLOSED_LOOP_MODELS, 1)
        ]

    volumes = "a single source" if single_source else "split volumes"
    cases.__doc__ = f"CL, FD and RD with capacities and {volumes}, from {size}-seed1 on"
    return cases


capacitated_easy = _graded("capacitated-50x25", False)
capacitated_medium = _graded("capacitated-100x50", False)
capacitated_hard = _graded("capacitated-800x600", False)
single_source_easy = _graded("capacitated-20x10", True)
single_source_medium = _graded("capacitated-40x20", True)
single_source_hard = _graded("tight-300x100", True)


def _sample(
    size: str, model: str, seeds: range, single_source: bool = False
) -> Callable[[], list[LocationCase]]:
    """A training or a test suite: one model, on one instance for each seed."""

    def cases() -> list[LocationCase]:
        constraints = Constraints(single_source=True) if single_source else None
        instances = (generate(f"{size}-seed{seed}") for seed in seeds)
        return [LocationCase.of(instance, model, constraints=constraints) for instance in instances]

    cases.__doc__ = (
        f"{model.upper()}{' with a single source' * single_source} on {size}, "
        f"seeds {seeds[0]} to {seeds[-1]}"
    )
    return cases


gap_train = _sample("gap-100", "ufl", TRAINING_SEEDS)
gap_test = _sample("gap-100", "ufl", TEST_SEEDS)
capacitated_train = _sample("capacitated-200x100", "cl", TRAINING_SEEDS)
capacitated_test = _sample("capacitated-200x100", "cl", TEST_SEEDS)
single_source_train = _sample("capacitated-40x20", "cl", TRAINING_SEEDS, single_source=True)
single_source_test = _sample("capacitated-40x20", "cl", TEST_SEEDS, single_source=True)
