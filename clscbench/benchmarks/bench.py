"""A benchmark from start to stored results."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from clscbench.benchmarks.references import find_references, keep_references
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.runner import RunnerOptions, Study, open_study
from clscbench.benchmarks.tasks import Case, Conditions, Task, interleaved
from clscbench.benchmarks.view import PLAIN_VIEW, View, label_of
from clscbench.errors import InputError
from clscbench.solvers.lineup import told_apart
from clscbench.solvers.spec import SolverSpec
from clscbench.suites.files import Suite, read_suite
from clscbench.suites.selection import (
    Grid,
    Target,
    check_run_count,
    select,
    with_distinct_names,
)

DEFAULT_TIME_LIMIT = 60.0


class Benchmark(NamedTuple):
    """Suites in which every setting is filled in."""

    suites: list[Suite]

    @property
    def cases(self) -> list[Case]:
        return [case for suite in self.suites for case in suite.cases]

    def with_solvers(self, solvers: Sequence[SolverSpec]) -> "Benchmark":
        return Benchmark([replace(suite, solvers=list(solvers)) for suite in self.suites])

    def tasks(self, held_labels: dict[str, str] | None = None) -> list[Task]:
        """`held_labels` is the name behind each label in the folder, and gains the new ones."""
        specs = [spec for suite in self.suites for spec in suite.solvers]
        apart = told_apart(specs, {} if held_labels is None else held_labels)
        tasks: list[Task] = []
        for suite in self.suites:
            if not (solvers := list(dict.fromkeys(apart[spec] for spec in suite.solvers))):
                raise InputError(
                    "name at least one solver with --solver; `clscbench list` shows them"
                )
            check_run_count(len(tasks) + len(suite.cases) * len(solvers) * len(suite.seeds))
            tasks += interleaved(
                suite.cases, solvers, suite.seeds, suite.time_limit, suite.conditions
            )
        return [*{task.slot: task for task in tasks}.values()]

    def with_memory_limit(self, options: RunnerOptions) -> RunnerOptions:
        asked = [suite.memory_limit for suite in self.suites if suite.memory_limit is not None]
        return replace(options, memory_limit=options.memory_limit or max(asked, default=None))


def plan_benchmark(
    targets: Sequence[Target],
    solvers: Sequence[SolverSpec],
    *,
    model: str | Sequence[str] = (),
    mode: str | Sequence[str] = (),
    alpha: float | Sequence[float] = (),
    beta: float | Sequence[float] = (),
    gamma: float | Sequence[float] = (),
    table_options: dict[str, Any] | None = None,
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
    grid = Grid(*axes, table_options or {})
    suites = [_suite(target, grid) for target in targets]
    cases = iter(with_distinct_names([case for suite in suites for case in suite.cases]))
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


def run_benchmark(
    benchmark: Benchmark,
    folder: Path,
    options: RunnerOptions,
    reference_seconds: float,
    view: View = PLAIN_VIEW,
) -> Results:
    check_reference_time(reference_seconds)
    labels: dict[str, str] = {}
    tasks = benchmark.tasks(labels)  # bad settings are refused before the folder is made
    with open_study(folder, "bench", benchmark.with_memory_limit(options)) as study:
        if held := study.store.fact("labels"):
            tasks = benchmark.tasks(labels := held)
        if view.baseline is not None:
            stored = {record["solver"]: record["solver"] for record in study.store.records()}
            label_of(view.baseline, stored | labels)
        study.store.set_fact("labels", labels)
        study.store.update_fact("view", view.as_fact())
        note_data(study, benchmark.cases)
        study.run(tasks)
        keep_references(study, find_references(study, benchmark.cases, reference_seconds))
        return study.export()


def check_reference_time(seconds: float) -> None:
    if not (math.isfinite(seconds) and seconds >= 0):
        raise InputError(f"--reference-time must be zero or more seconds, not {seconds}")


def note_data(study: Study, cases: Sequence[Case]) -> None:
    instances = {case.instance for case in cases}
    study.store.update_fact("notes", {i.name: [*i.notes, *i.warnings] for i in instances})


def as_list(value: Any) -> list[Any]:
    several = isinstance(value, list | tuple | range | set) or getattr(value, "ndim", 0) == 1
    return list(value) if several else [value]


def _suite(target: Target, grid: Grid) -> Suite:
    if isinstance(target, str | os.PathLike) and Path(target).suffix.lower() == ".toml":
        return read_suite(Path(target), grid)
    return Suite(select(target, grid))
