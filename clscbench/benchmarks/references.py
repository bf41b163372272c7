"""The proven or best known value of each case, computed once and cached by content."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from clscbench.benchmarks.runner import Study
from clscbench.benchmarks.solvers.built_in import DEFAULT_SOLVER, REFERENCE_SOLVER
from clscbench.benchmarks.solvers.spec import solver_spec
from clscbench.benchmarks.tasks import Case, Task
from clscbench.benchmarks.workers.messages import Outcome

DEFAULT_REFERENCE_SECONDS = 10.0
_TRUSTED = (REFERENCE_SOLVER, DEFAULT_SOLVER)  # the later one wins


class Reference(NamedTuple):
    value: float
    proven: bool
    effort: float
    """The seconds that branch and bound was allowed for it."""


def references_from_runs(study: Study) -> dict[str, Reference]:
    """What the study's own runs of our exact solvers have established."""
    records = [record for record in study.store.records() if record["solver"] in _TRUSTED]
    records.sort(key=lambda r: (r["status"] == "optimal", _TRUSTED.index(r["solver"])))
    return {
        record["case_key"]: Reference(
            record["objective"],
            record["status"] == "optimal",
            record["seconds"] if record["solver"] == DEFAULT_SOLVER else 0.0,
        )
        for record in records
        if record["status"] in ("optimal", "feasible")
    }


def find_references(study: Study, cases: Sequence[Case], seconds: float) -> dict[str, Reference]:
    """Take published values, cached ones and the study's own; solve for whatever is left."""
    by_key = {case.key: case for case in cases}
    found = references_from_runs(study)
    for key, cached in _read_cache().items():
        if key in by_key and (key not in found or _strength(cached) >= _strength(found[key])):
            found[key] = cached
    published = {
        key: Reference(case.instance.best_known, case.instance.known_optimal, seconds)
        for key, case in by_key.items()
        if case.model == "ufl" and case.instance.best_known is not None
    }

    def is_settled(key: str) -> bool:
        return key in published or (key in found and _strength(found[key]) >= (False, seconds))

    def keep(task: Task, outcome: Outcome, _: dict[str, Any]) -> None:
        if (value := outcome.result.objective) is not None:
            found[task.case.key] = Reference(value, outcome.result.status == "optimal", seconds)

    solver = solver_spec(DEFAULT_SOLVER)
    unsettled = [case for key, case in by_key.items() if seconds and not is_settled(key)]
    try:
        study.execute([Task(case, solver, 0, seconds) for case in unsettled], keep, "References")
    finally:
        _write_cache({key: found[key] for key in found.keys() & by_key.keys()})
    return found | published


def keep_references(study: Study, references: dict[str, Reference]) -> None:
    entries = {key: {"value": r.value, "proven": r.proven} for key, r in references.items()}
    study.store.update_fact("references", entries)


def _strength(reference: Reference) -> tuple[bool, float]:
    return (True, 0.0) if reference.proven else (False, reference.effort)


@contextmanager
def _cache() -> Iterator[sqlite3.Connection]:
    default = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser() / "clscbench"
    folder = Path(os.environ.get("CLSCBENCH_CACHE") or default)
    folder.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(folder / "references-1.sqlite")) as connection, connection:
        connection.execute(
            "CREATE TABLE IF NOT EXISTS known (key PRIMARY KEY, value, proven, effort)"
        )
        yield connection


def _read_cache() -> dict[str, Reference]:
    """A cache that cannot be read or written only costs time, so that is no error."""
    with suppress(OSError, RuntimeError, sqlite3.Error), _cache() as cache:
        rows = cache.execute("SELECT key, value, proven, effort FROM known")
        return {key: Reference(value, bool(proven), effort) for key, value, proven, effort in rows}
    return {}


def _write_cache(references: dict[str, Reference]) -> None:
    with suppress(OSError, RuntimeError, sqlite3.Error), _cache() as cache:
        rows = [(key, *reference) for key, reference in references.items()]
        cache.executemany("REPLACE INTO known VALUES (?, ?, ?, ?)", rows)
