"""Computes each alternative, and stores it as soon as it is whole."""

from collections.abc import Callable, Iterable
from hashlib import sha256
from pathlib import Path
from typing import Any

from clscbench.benchmarks.runner import Study
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.dissertation.experiment import TIME_LIMIT
from clscbench.dissertation.sensitivity.alternatives import (
    DESIGN_ALTERNATIVES,
    HEURISTIC_ALTERNATIVES,
    Alternative,
)
from clscbench.dissertation.sensitivity.measuring import (
    changed_cases,
    design_points,
    heuristic_cases,
    heuristic_gaps,
    optimal_plan,
    packed,
)
from clscbench.errors import CheckError
from clscbench.kinds.location.case import LocationCase
from clscbench.models.location.plan import Plan
from clscbench.solvers.built_in import DEFAULT_SOLVER
from clscbench.solvers.spec import solver_spec


def section_name(sample: bool) -> str:
    """A sample has a name of its own, so that it never replaces the full section."""
    return "sensitivity_sample" if sample else "sensitivity"


def run_sensitivity(study: Study, sample: bool) -> None:
    """Store the section among chapter 2's facts. runs.csv holds the main result only."""
    section = _Section(study, sample)
    designs, heuristics = (
        [alternative for alternative in listed if alternative.in_sample or not sample]
        for listed in (DESIGN_ALTERNATIVES, HEURISTIC_ALTERNATIVES)
    )
    _run_designs(study, section, designs, sample)
    for alternative in heuristics:
        cases = heuristic_cases(alternative, sample)
        if not section.holds("heuristic", alternative, cases):
            section.add("heuristic", alternative, cases, heuristic_gaps(alternative, cases))
    section.finish({"designs": designs, "heuristic": heuristics})


class _Section:
    """What is stored. An entry counts only while its cases and the code are unchanged."""

    def __init__(self, study: Study, sample: bool) -> None:
        self._store, self._name = study.store, section_name(sample)
        stored = study.store.fact("chapter_2", {})
        self._parts = stored.get(self._name, {"designs": {}, "heuristic": {}})

    def holds(self, part: str, alternative: Alternative, cases: list[LocationCase]) -> bool:
        return bool(self._parts[part].get(alternative.name, {}).get("key") == _key(cases))

    def add(
        self, part: str, alternative: Alternative, cases: list[LocationCase], results: Any
    ) -> None:
        self._parts[part][alternative.name] = {
            "key": _key(cases),
            "alpha_levels": alternative.alpha_levels,
            "results": results,
        }
        self._store.update_fact("chapter_2", {self._name: self._parts | {"finished": False}})

    def finish(self, parts: dict[str, list[Alternative]]) -> None:
        current = {
            part: {alternative.name: self._parts[part][alternative.name] for alternative in listed}
            for part, listed in parts.items()
        }
        self._store.update_fact("chapter_2", {self._name: current | {"finished": True}})


def _run_designs(
    study: Study, section: _Section, alternatives: Iterable[Alternative], sample: bool
) -> None:
    needs = [(alternative, changed_cases(alternative, sample)) for alternative in alternatives]
    needs = [need for need in needs if not section.holds("designs", *need)]
    waiting = {alternative.name: set(cases) for alternative, cases in needs}
    plans: dict[LocationCase, Plan] = {}

    def keep(case: LocationCase, plan: Plan) -> None:
        plans[case] = plan
        for alternative, cases in needs:
            if case in (missing := waiting[alternative.name]):
                missing.remove(case)
                if not missing:
                    points = design_points(alternative, {done: plans[done] for done in cases})
                    section.add("designs", alternative, cases, packed(points))

    distinct = dict.fromkeys(case for _, cases in needs for case in cases)
    if sample:  # starting a worker takes longer than solving these
        for case in distinct:
            keep(case, optimal_plan(case.problem(), case.sequential))
    else:
        _solve_on_workers(study, distinct, keep)


def _solve_on_workers(
    study: Study, cases: Iterable[LocationCase], keep: Callable[[LocationCase, Plan], None]
) -> None:
    def keep_if_proven(task: Task, outcome: Outcome, _: dict[str, Any]) -> None:
        case, result = task.case, outcome.result
        assert isinstance(case, LocationCase)
        if result.status != "optimal" or result.plan is None:
            raise CheckError(
                f"a run of the sensitivity section ended as {result.status}, so no table was "
                f"written: {case.instance.name} {case.model} {case.mode} alpha={case.alpha:g} "
                f"beta={case.beta:g} gamma={case.gamma:g}. {result.reason}"
            )
        keep(case, result.plan)

    solver = solver_spec(DEFAULT_SOLVER)
    tasks = [Task(case, solver, 0, TIME_LIMIT) for case in cases]
    study.execute(tasks, keep_if_proven, "Sensitivity")


def _key(cases: list[LocationCase]) -> str:
    """A hash of the cases, the solvers' source and this package's."""
    content = sha256(solver_spec(DEFAULT_SOLVER).digest.encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        content.update(path.read_bytes())
    content.update("".join(case.key for case in cases).encode())
    return content.hexdigest()[:16]
