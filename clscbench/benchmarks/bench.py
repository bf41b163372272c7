"""A benchmark from start to stored results."""

import math
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from clscbench.benchmarks.references import find_references, keep_references
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.runner import RunnerOptions, open_study
from clscbench.benchmarks.selection import (
    Grid,
    Target,
    check_run_count,
    select,
    with_distinct_names,
)
from clscbench.benchmarks.solvers.spec import SolverName, SolverSpec, solver_spec
from clscbench.benchmarks.suite_files import Suite, read_suite
from clscbench.benchmarks.tasks import Task, interleaved
from clscbench.errors import InputError

DEFAULT_TIME_LIMIT = 60.0


class Benchmark(NamedTuple):
    tasks: list[Task]
    memory_limit: int | None
    """As a suite file asks."""


def plan_benchmark(
    targets: Sequence[Target],
    solvers: Sequence[SolverName],
    grid: Grid,
    *,
    time_limit: float | None,
    repeats: int | None,
    seed: int | None,
) -> Benchmark:
    """Load and check everything before anything runs. Arguments override suite files."""
    if repeats is not None and repeats < 1:
        raise InputError(f"--repeats must be at least 1, not {repeats}")
    named = [solver_spec(solver) for solver in solvers]
    suites = [_suite(target, grid) for target in targets]
    cases = iter(with_distinct_names([case for suite in suites for case in suite.cases]))
    tasks: list[Task] = []
    for suite in suites:
        specs = _with_distinct_labels(named or suite.solvers)
        if not specs:
            raise InputError("name at least one solver with --solver; `clscbench list` shows them")
        seeds: Sequence[int] = range(seed or 0, (seed or 0) + (repeats or 1))
        if suite.seeds and repeats is None and seed is None:
            seeds = suite.seeds
        check_run_count(len(tasks) + len(suite.cases) * len(specs) * len(seeds))
        limit = next(t for t in (time_limit, suite.time_limit, DEFAULT_TIME_LIMIT) if t is not None)
        tasks += interleaved([next(cases) for _ in suite.cases], specs, seeds, limit)
    memory_limits = [suite.memory_limit for suite in suites if suite.memory_limit is not None]
    distinct = {task.slot: task for task in tasks}
    return Benchmark([*distinct.values()], max(memory_limits, default=None))


def run_benchmark(
    benchmark: Benchmark, folder: Path, options: RunnerOptions, reference_seconds: float
) -> Results:
    if not (math.isfinite(reference_seconds) and reference_seconds >= 0):
        raise InputError(f"--reference-time must be zero or more seconds, not {reference_seconds}")
    options = replace(options, memory_limit=options.memory_limit or benchmark.memory_limit)
    cases = [task.case for task in benchmark.tasks]
    with open_study(folder, "bench", options) as study:
        instances = {case.instance for case in cases}
        study.store.update_fact("notes", {i.name: [*i.notes, *i.warnings] for i in instances})
        study.run(benchmark.tasks)
        keep_references(study, find_references(study, cases, reference_seconds))
        return study.export()


def _suite(target: Target, grid: Grid) -> Suite:
    if isinstance(target, str | os.PathLike) and Path(target).suffix.lower() == ".toml":
        return read_suite(Path(target), grid)
    return Suite(select(target, grid))


def _with_distinct_labels(specs: Sequence[SolverSpec]) -> list[SolverSpec]:
    """Two different lambdas, say, are numbered; the same solver named twice is run once."""
    unique = {(spec.label, spec.digest): spec for spec in specs}.values()
    seen: Counter[str] = Counter()
    labelled = []
    for spec in unique:
        seen[spec.label] += 1
        number = seen[spec.label]
        labelled.append(spec if number == 1 else replace(spec, label=f"{spec.label}#{number}"))
    return labelled
