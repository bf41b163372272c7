"""One solver's runs, scored in memory: a benchmark without its folder and its report."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from importlib import invalidate_caches
from typing import Any

import numpy as np
import psutil

from clscbench.benchmarks.bench import Benchmark, check_reference_time
from clscbench.benchmarks.columns import COLUMNS, as_arrays
from clscbench.benchmarks.environment import usable_cores
from clscbench.benchmarks.gaps import judged
from clscbench.benchmarks.mismatches import refuse_mismatches
from clscbench.benchmarks.records import CASE_NAME, record_of
from clscbench.benchmarks.references import settled_references
from clscbench.benchmarks.regression.changes import case_text
from clscbench.benchmarks.runner import RunnerOptions
from clscbench.benchmarks.scores import mean_over_cases, run_scores
from clscbench.benchmarks.senses import sign_of
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.forking import Templates
from clscbench.benchmarks.workers.link import Fork
from clscbench.benchmarks.workers.local import OnOutcome, default_memory_limit_mb, run_locally
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.benchmarks.workers.process import WorkerProcess
from clscbench.core.answer import Answer
from clscbench.errors import InputError
from clscbench.solvers.lineup import named_solver
from clscbench.solvers.loading import LoadError
from clscbench.solvers.matching import refuse_unhandled
from clscbench.solvers.snapshots import StaleError, snapshots
from clscbench.solvers.spec import SolverName

_NO_PLAN = "it returned no plan, and reported none"


@dataclass(frozen=True)
class Evaluation:
    """One solver's scores, as `bench` would give them. docs/scores.md defines them.

    Attributes
    ----------
    mean_gap
        The mean true gap, as a fraction. A failed run is charged, at 1 or more if it has no plan
        to show. It is NaN if no case has a reference.
    primal_integral
        The mean integral of the gap over the time limit, in seconds.
    failed
        The number of runs that failed. An infeasible or unbounded case counts neither here nor in
        the means.
    cases
        A dict for each run, with `case`, `seed`, `status`, `objective`, `gap`, `seconds` and
        `reason`. `gap` is the one that enters the mean. What a run lacks is None.
    """

    mean_gap: float
    primal_integral: float
    failed: int
    cases: list[dict[str, Any]] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `clscbench evaluate --json` prints.

        Returns
        -------
        dict
            The four attributes, with None for NaN.
        """
        return {name: _none_for_nan(value) for name, value in asdict(self).items()}


class Trials:
    """A benchmark's cases and references, on which one solver after another is tried."""

    def __init__(self, benchmark: Benchmark, options: RunnerOptions, seconds: float) -> None:
        """Settle the references, with `seconds` to prove each that is neither known nor cached."""
        check_reference_time(seconds)
        self._benchmark, self._jobs = benchmark, options.jobs or usable_cores()
        asked = benchmark.with_memory_limit(options).memory_limit
        self._memory_limit_mb = asked or default_memory_limit_mb(self._jobs)
        references = settled_references(benchmark.cases, seconds, self._prove, {})
        self._references = {key: reference._asdict() for key, reference in references.items()}
        self._templates = Templates(benchmark.cases)
        self._process_start = psutil.Process().create_time() - 1  # it may be a second off

    def warnings(self) -> list[str]:
        """Those of `bench`, and one for each case that has no reference."""
        unknown = (
            f"{case.instance.name} has no reference, and so no gap: {reference['note']}"
            for case in self._benchmark.cases
            if (reference := self._references[case.key])["value"] is None
            and not (reference["proven"] or case.fault)
        )
        return [*self._benchmark.warnings(), *dict.fromkeys(unknown)]

    def evaluate(self, solver: SolverName) -> Evaluation:
        invalidate_caches()  # a module may have been written a moment ago
        spec = named_solver(solver)
        if callable(solver):
            files = [spec.root / name for name in spec.origins]
            spec = replace(spec, snapshots=snapshots(solver, files, self._process_start))
        tasks = self._benchmark.with_solvers([spec]).tasks()
        outcomes = self._outcomes(tasks)
        records = [record_of(task, outcomes[task.slot], "") for task in tasks]
        return _scored(records, self._references)

    def close(self) -> None:
        self._templates.close()

    def _prove(self, tasks: Sequence[Task], keep: OnOutcome) -> None:
        run_locally(tasks, keep, jobs=self._jobs, memory_limit_mb=None)

    def _outcomes(self, tasks: Sequence[Task]) -> dict[str, Outcome]:
        """Run the tasks. A plug-in that `bench` would refuse fails its runs instead."""
        spec, outcomes = tasks[0].solver, dict[str, Outcome]()
        if not spec.is_plug_in:
            refuse_mismatches(tasks)
        fork = self._templates.fork_for(spec)

        def keep(task: Task, outcome: Outcome, _: object) -> None:
            outcomes[task.slot] = outcome

        try:
            outcomes |= self._mismatches(tasks, fork) if spec.is_plug_in else {}
            rest = [task for task in tasks if task.slot not in outcomes]
            limit = self._memory_limit_mb
            run_locally(rest, keep, jobs=self._jobs, memory_limit_mb=limit, fork=fork)
        except LoadError as error:
            if spec.built_in or isinstance(error.__cause__, StaleError):
                raise
            return {task.slot: _failure(error) for task in tasks} | outcomes
        return outcomes

    def _mismatches(self, tasks: Sequence[Task], fork: Fork | None) -> dict[str, Outcome]:
        """A failed run for each task with constraints that the plug-in does not declare."""
        if not (constrained := [task for task in tasks if task.case.needs and not task.case.fault]):
            return {}
        spec, failures = tasks[0].solver, {}
        handled = WorkerProcess(spec, self._memory_limit_mb, fork=fork).handled(constrained[0])
        for task in constrained:
            case = task.case
            try:
                refuse_unhandled(spec.label, spec.kind, handled, case.needs, case.instance.name)
            except InputError as error:
                failures[task.slot] = _failure(error)
        return failures


def _failure(error: InputError) -> Outcome:
    return Outcome(Answer("error", reason=str(error)))


def _scored(records: list[dict[str, Any]], references: dict[str, Any]) -> Evaluation:
    runs = as_arrays(records, COLUMNS)
    runs |= judged(runs, references)
    rows = [dict(zip(runs, row, strict=True)) for row in zip(*runs.values(), strict=True)]
    numbers: dict[tuple[object, ...], int] = {}
    case = [numbers.setdefault(tuple(map(run.get, CASE_NAME)), len(numbers)) for run in records]
    runs |= run_scores(runs, case)
    cases = [
        {
            "case": case_text(row),
            "seed": int(row["seed"]),
            "status": row["status"],
            "objective": _none_for_nan(sign_of(row) * float(row["objective"]) + 0.0),
            "gap": _none_for_nan(gap),
            "seconds": float(row["seconds"]),
            "reason": row["reason"] or _NO_PLAN * (row["status"] == "no_solution"),
        }
        for row, gap in zip(rows, runs["charged_gap"].tolist(), strict=True)
    ]
    # Where there is no optimum, finding none is no failure. A model that cannot be read is one.
    may_fail = ~np.isin(runs["reference_status"], ("infeasible", "unbounded"))
    return Evaluation(
        mean_over_cases(runs["charged_gap"], case),
        mean_over_cases(runs["primal_integral"], case),
        int((runs["failed"] & may_fail).sum()),
        cases,
    )


def _none_for_nan(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value
