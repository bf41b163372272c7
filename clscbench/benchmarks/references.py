"""The value against which each case is scored: published, proven, or from a run of its own."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Any, NamedTuple

from clscbench.benchmarks.caches import cache_folder
from clscbench.benchmarks.runner import Study
from clscbench.benchmarks.tasks import Case, Task
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.models.result import Result
from clscbench.solvers.built_in import DEFAULT_SOLVER, REFERENCE_SOLVER
from clscbench.solvers.spec import solver_spec

DEFAULT_REFERENCE_SECONDS = 10.0
_TRUSTED = (REFERENCE_SOLVER, DEFAULT_SOLVER)  # the later one wins


class Reference(NamedTuple):
    value: float | None
    proven: bool
    source: str = ""
    note: str = ""
    """Why it is unproven or missing."""
    effort: float = 0.0
    """The seconds that branch and bound was allowed for it."""


def references_from_runs(study: Study) -> dict[str, Reference]:
    """What today's exact solvers have proven in the study's own runs. A mere plan never counts."""
    records, found = study.store.optimal_records(), {}
    for solver in map(solver_spec, _TRUSTED):
        for record in records:
            if record.get("solver_hash") == solver.digest:
                found[record["case_key"]] = Reference(record["objective"], True, solver.name)
    return found


def find_references(study: Study, cases: Sequence[Case], seconds: float) -> dict[str, Reference]:
    """Take published values, cached ones and the study's proofs; solve for whatever is left."""
    by_key = {case.key: case for case in cases}
    computed = _read_cache() | references_from_runs(study)
    computed = {key: computed[key] for key in by_key if key in computed}
    published = {
        key: _published(case.instance.best_known, case.instance.known_optimal)
        for key, case in by_key.items()
        if case.model == "ufl" and case.instance.best_known is not None
    }
    failed: dict[str, Reference] = {}

    def is_settled(key: str) -> bool:
        known = computed.get(key)
        return key in published or bool(known and (known.proven or known.effort >= seconds))

    def keep(task: Task, outcome: Outcome, _: dict[str, Any]) -> None:
        ended_well = outcome.result.status in ("optimal", "feasible")
        (computed if ended_well else failed)[task.case.key] = _computed(outcome.result, seconds)

    solver = solver_spec(DEFAULT_SOLVER)
    unsettled = [case for key, case in by_key.items() if not is_settled(key)]
    tasks = [Task(case, solver, 0, seconds) for case in unsettled if seconds]
    try:
        study.execute(tasks, keep, "References", is_contest=False)
    finally:
        _write_cache(computed)
    missing = dict.fromkeys(by_key, Reference(None, False, note="--reference-time was 0"))
    proofs = {key: known for key, known in computed.items() if known.proven}
    published_optima = {key: known for key, known in published.items() if known.proven}
    return missing | failed | computed | published | proofs | published_optima


def keep_references(study: Study, references: dict[str, Reference]) -> None:
    """A value that the folder has already is never given up for none."""
    stored = study.store.fact("references", {})
    for key, reference in references.items():
        if reference.value is not None or stored.get(key, {}).get("value") is None:
            stored[key] = {n: v for n, v in reference._asdict().items() if n != "effort"}
    study.store.set_fact("references", stored)


def _published(value: float, proven: bool) -> Reference:
    return Reference(value, proven, "published", "" if proven else "it is a published best plan")


def _computed(result: Result, seconds: float) -> Reference:
    if result.status == "optimal":
        return Reference(result.objective, True, DEFAULT_SOLVER)
    note = f"{DEFAULT_SOLVER} failed: {result.reason or result.status}"
    if result.status == "feasible":
        note = f"{DEFAULT_SOLVER} left a gap of {result.gap or 0:.3%} after {seconds:g} s"
    value = None if result.status == "invalid" else result.objective
    return Reference(value, False, DEFAULT_SOLVER * (value is not None), note, seconds)


@contextmanager
def _cache() -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(cache_folder() / "references-2.sqlite")) as connection, connection:
        connection.execute(
            "CREATE TABLE IF NOT EXISTS known "
            "(solver, key, value, proven, source, note, effort, PRIMARY KEY (solver, key))"
        )
        yield connection


def _read_cache() -> dict[str, Reference]:
    """Only what today's solvers found. A cache that cannot be used costs time, and is no error."""
    found = {}
    with suppress(OSError, RuntimeError, sqlite3.Error), _cache() as cache:
        for solver in map(solver_spec, _TRUSTED):
            rows = cache.execute("SELECT * FROM known WHERE solver = ?", [solver.digest])
            for _, key, value, proven, *rest in rows:
                if proven or key not in found:
                    found[key] = Reference(value, bool(proven), *rest)
    return found


def _write_cache(references: dict[str, Reference]) -> None:
    digests = {name: solver_spec(name).digest for name in _TRUSTED}
    with suppress(OSError, RuntimeError, sqlite3.Error), _cache() as cache:
        rows = [(digests[known.source], key, *known) for key, known in references.items()]
        cache.executemany("REPLACE INTO known VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
