"""The lifecycle cases of a benchmark: a user's studies, and the suites from easy to unproven."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from clscbench.importers.lifecycle.reading import StudySource, is_study, read_study
from clscbench.importers.tables.toml_files import Settings
from clscbench.instances.generators import TEST_SEEDS, TRAINING_SEEDS
from clscbench.kinds.grid import Grid
from clscbench.kinds.lifecycle.case import LifecycleCase
from clscbench.models.location.validation import CLOSED_LOOP_MODELS


def recognises(source: object) -> bool:
    """Whether it is a study: a dict, or a TOML file with a study's keys."""
    if isinstance(source, Path):
        return source.suffix.lower() == ".toml" and is_study(Settings.read(source))
    return isinstance(source, Mapping)


def read(source: StudySource, grid: Grid) -> list[LifecycleCase]:
    study = read_study(source).without_mandate()
    grid.refuse_for(study.name)
    return [LifecycleCase(study)]


def generations(instance: str, periods: int, products: int, **keys: Any) -> dict[str, Any]:
    """A study in which each product sells for about half of the periods, after the one before."""
    life = periods / (0.8 + 0.35 * products)
    sales = {"innovation": 0.25 / life, "imitation": 6.5 / life, "total": 0.7 * life}
    return {
        "name": f"{instance}-t{periods}",
        "instance": instance,
        "periods": periods,
        "opening": 1.0,
        "closing": 0.5,
        "discount_rate": 0.4 / periods,
        "product": [
            {
                "name": f"generation {k + 1}",
                "sales": sales | {"start": 1 + round(0.35 * k * life)},
                "returns": {"share": 0.7, "delay": max(1, round(life / 4))},
                "gamma": 1 + k / 2,
            }
            for k in range(products)
        ],
    } | keys


def _cases(*sizes: tuple[str, int, int]) -> list[LifecycleCase]:
    return [
        LifecycleCase(read_study(generations(*size, model=model)))
        for size, model in zip(sizes, CLOSED_LOOP_MODELS, strict=True)
    ]


def easy() -> list[LifecycleCase]:
    """CL, FD and RD over 6 periods, on 30 generated places"""
    return _cases(*((f"euclidean-30-seed{seed}", 6, 1) for seed in (1, 2, 3)))


def medium() -> list[LifecycleCase]:
    """CL, FD and RD over 12 to 20 periods and several products, on the city sets"""
    return _cases(("us263", 20, 3), ("europe150", 12, 2), ("us263", 12, 2))


def hard() -> list[LifecycleCase]:
    """CL, FD and RD over 12 periods, on costs with wide duality gaps"""
    return _cases(*((f"koerkel-ghosh-150-seed{seed}", 12, 2) for seed in (1, 2, 3)))


def _sample(seeds: range) -> list[LifecycleCase]:
    """A training or a test suite: two generations of a product, on one instance for each seed."""
    # The sales are written out. A Bass curve takes exponentials, whose last bits differ from
    # machine to machine, and a case finds its record by a hash of its numbers.
    sales = ([0.5, 1.4, 1.3, 0.4, 0.1, 0, 0, 0], [0, 0, 0.5, 1.4, 1.3, 0.4, 0.1, 0])
    products = [
        {"sales": curve, "returns": {"share": 0.7, "delay": 1}, "gamma": gamma}
        for curve, gamma in zip(sales, (1.0, 1.5), strict=True)
    ]
    studies = (generations(f"uniform-50-seed{seed}", 8, 2, product=products) for seed in seeds)
    return [LifecycleCase(read_study(study)) for study in studies]


def train() -> list[LifecycleCase]:
    """CL over 8 periods on uniform-50, seeds 1001 to 1020"""
    return _sample(TRAINING_SEEDS)


def test() -> list[LifecycleCase]:
    """CL over 8 periods on uniform-50, seeds 2001 to 2020"""
    return _sample(TEST_SEEDS)
