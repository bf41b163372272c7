"""A benchmark from start to stored results."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from clscbench.benchmarks.new_records import save_new_records, saved_records
from clscbench.benchmarks.references import find_references, keep_references
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.runner import RunnerOptions, Study, open_study
from clscbench.benchmarks.tasks import Conditions, Task, interleaved
from clscbench.benchmarks.unchecked import check_claims
from clscbench.benchmarks.view import PLAIN_VIEW, View, label_of
from clscbench.core.case import Case
from clscbench.errors import InputError
from clscbench.solvers.lineup import told_apart
from clscbench.solvers.spec import SolverSpec

MAX_RUNS = 2_000_000


@dataclass(frozen=True)
class Suite:
    cases: list[Case]
    solvers: list[SolverSpec] = field(default_factory=list)
    seeds: Sequence[int] = ()
    time_limit: float | None = None
    memory_limit: int | None = None
    conditions: Conditions = field(default_factory=Conditions)


class Benchmark(NamedTuple):
    """Suites in which every setting is filled in."""

    suites: list[Suite]

    @property
    def cases(self) -> list[Case]:
        return [case for suite in self.suites for case in suite.cases]

    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for case in self.cases for text in case.warnings()))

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
        return finished_results(study, benchmark.cases, reference_seconds)


def finished_results(study: Study, cases: Sequence[Case], reference_seconds: float) -> Results:
    """Once the runs are stored: find the cases' references, write runs.csv and save any record."""
    keep_references(study, find_references(study, cases, reference_seconds))
    check_claims(study.store, cases)
    results = study.export()
    save_new_records(results.runs, study.store, study.folder)
    return replace(results, saved_records=saved_records(study.folder))


def check_run_count(count: int) -> None:
    if count > MAX_RUNS:
        raise InputError(f"that is {count:,} runs, above the limit of {MAX_RUNS:,} for one command")


def check_reference_time(seconds: float) -> None:
    if not (math.isfinite(seconds) and seconds >= 0):
        raise InputError(f"--reference-time must be zero or more seconds, not {seconds}")


def note_data(study: Study, cases: Sequence[Case]) -> None:
    named = {case.instance.name: case for case in cases}
    study.store.update_fact("notes", {name: case.notes() for name, case in named.items()})
