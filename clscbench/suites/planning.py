"""From the arguments of `bench` to a benchmark in which every setting is filled in."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from clscbench.arguments import as_list
from clscbench.benchmarks.bench import Benchmark, Suite
from clscbench.benchmarks.tasks import Conditions
from clscbench.errors import InputError
from clscbench.kinds.grid import Grid
from clscbench.models.location.constraints import Constraints
from clscbench.solvers.spec import SolverSpec
from clscbench.suites.files import read_suite
from clscbench.suites.selection import Target, select, with_distinct_names

DEFAULT_TIME_LIMIT = 60.0


def plan_benchmark(
    targets: Sequence[Target],
    solvers: Sequence[SolverSpec],
    *,
    model: str | Sequence[str] = (),
    mode: str | Sequence[str] = (),
    alpha: float | Sequence[float] = (),
    beta: float | Sequence[float] = (),
    gamma: float | Sequence[float] = (),
    constraints: Constraints | Sequence[Constraints] = (),
    reading: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    repeats: int | None = None,
    seed: int | None = None,
    warm_up: float | None = None,
    fresh_process: bool = False,
    one_core: bool = False,
) -> Benchmark:
    """Load everything before anything runs. Arguments override suite files."""
    if repeats is not None and repeats < 1:
        raise InputError(f"--repeats must be at least 1, not {repeats}")
    conditions = Conditions(warm_up, fresh_process, one_core)
    axes = (as_list(model), as_list(mode), as_list(alpha), as_list(beta), as_list(gamma))
    grid = Grid(*axes, as_list(constraints), dict(reading or {}))
    suites = [_suite(target, grid) for target in targets]
    cases = iter(with_distinct_names([case for suite in suites for case in suite.cases]))
    faults = [case.fault for suite in suites for case in suite.cases]
    if faults and all(faults):  # there is no rest that could go on
        raise InputError(faults[0])
    seeds = range(seed or 0, (seed or 0) + (repeats or 1))

    def settled(suite: Suite) -> Suite:
        limits = (time_limit, suite.time_limit, DEFAULT_TIME_LIMIT)
        return replace(
            suite,
            cases=[next(cases) for _ in suite.cases],
            solvers=list(solvers) or suite.solvers,
            seeds=suite.seeds if suite.seeds and repeats is None and seed is None else seeds,
            time_limit=next(limit for limit in limits if limit is not None),
            conditions=conditions.over(suite.conditions),
        )

    return Benchmark([*map(settled, suites)])


def _suite(target: Target, grid: Grid) -> Suite:
    if isinstance(target, str | os.PathLike) and Path(target).suffix.lower() == ".toml":
        return read_suite(Path(target), grid)
    return Suite(select(target, grid))
