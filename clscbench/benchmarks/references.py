"""The value against which each case is scored: published, proven, or from a run of its own."""

import math
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from clscbench.benchmarks.caches import cache_folder
from clscbench.benchmarks.gaps import UNREADABLE
from clscbench.benchmarks.new_records import BEATS_THE_BEST
from clscbench.benchmarks.runner import Study
from clscbench.benchmarks.senses import sign_of
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.unchecked import UNCHECKED
from clscbench.benchmarks.workers.local import OnOutcome
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.core.answer import PROOFS, Answer
from clscbench.core.case import Case, Known
from clscbench.core.relative import is_above, is_below
from clscbench.solvers.spec import SolverSpec, solver_spec

DEFAULT_REFERENCE_SECONDS = 10.0


class Reference(NamedTuple):
    value: float | None
    """None with `proven` means that the case is infeasible. Minus infinity means unbounded."""
    proven: bool
    source: str = ""
    note: str = ""
    """Why it is unproven, missing or infeasible."""
    effort: float = 0.0
    """The seconds that the reference solver was allowed for it."""
    rounding: float = 0.0
    """As `Known.rounding`."""
    place: str = ""
    """As `Known.place`."""


def references_from_runs(study: Study, cases: Sequence[Case]) -> dict[str, Reference]:
    """What the cases' trusted solvers have proven in the study. A mere plan never counts."""
    held = study.store.fact("references", {})
    proofs = {
        (run.get("case_key"), run.get("solver_hash")): run
        for run in study.store.proving_records()
        if UNCHECKED not in run or _is_proof_of(held.get(run.get("case_key"), {}), run)
    }
    specs = _provers(cases)
    return {
        case.key: _proven(name, proof["status"], proof.get("objective"), _cause(proof))
        for case in cases
        for name in case.provers
        if (proof := proofs.get((case.key, specs[name].digest)))
    }


def find_references(study: Study, cases: Sequence[Case], seconds: float) -> dict[str, Reference]:
    """Take known values, cached ones and the study's proofs; solve for whatever is left."""
    execute = partial(study.execute, title="References", is_contest=False)
    return settled_references(cases, seconds, execute, references_from_runs(study, cases))


def settled_references(
    cases: Sequence[Case],
    seconds: float,
    execute: Callable[[Sequence[Task], OnOutcome], None],
    proofs: dict[str, Reference],
) -> dict[str, Reference]:
    """Take known values, cached ones and `proofs`. `execute` runs the solves for the rest."""
    by_key = {case.key: case for case in cases}
    computed = _read_cache(by_key) | proofs
    known = {key: _known(value) for key, case in by_key.items() if (value := case.known())}
    known |= {k: Reference(None, False, UNREADABLE, c.fault) for k, c in by_key.items() if c.fault}
    failed: dict[str, Reference] = {}

    def is_settled(key: str) -> bool:
        reference = computed.get(key)
        return key in known or bool(reference and (reference.proven or reference.effort >= seconds))

    def keep(task: Task, outcome: Outcome, _: dict[str, Any]) -> None:
        ended_well = outcome.result.status in ("feasible", *PROOFS)
        reference = _computed(task.solver.name, outcome.result, seconds)
        (computed if ended_well else failed)[task.case.key] = reference

    unsettled = [case for key, case in by_key.items() if not is_settled(key)]
    specs = _provers(cases)
    tasks = [Task(case, specs[case.provers[-1]], 0, seconds) for case in unsettled if seconds]
    try:
        execute(tasks, keep)
    finally:
        _write_cache(computed, specs)
    missing = dict.fromkeys(by_key, Reference(None, False, note="--reference-time was 0"))
    proofs, known_optima = (
        {k: r for k, r in references.items() if r.proven} for references in (computed, known)
    )
    for key in proofs.keys() & known.keys() - known_optima.keys():
        if known[key].place:
            proofs[key] = _held_against(proofs[key], known[key], by_key[key])
    return missing | failed | computed | known | proofs | known_optima


def _held_against(proof: Reference, best: Reference, case: Case) -> Reference:
    """Choose between a proof and the best value that a user's file knows, if they differ."""
    assert best.value is not None
    columns = case.columns()
    margin = best.rounding + columns.get("tolerance", 0)
    if proof.value is None or is_above(proof.value - margin, best.value):
        return best  # which makes that proof a false one
    if math.isfinite(proof.value) and is_below(proof.value + margin, best.value):
        return proof._replace(note=f"{BEATS_THE_BEST}{sign_of(columns) * best.value:z.15g}")
    return proof


def keep_references(study: Study, references: dict[str, Reference]) -> None:
    """A value that the folder has already is never given up for none, unless a user withdrew it."""
    stored = study.store.fact("references", {})
    for key, reference in references.items():
        held = stored.get(key, {})
        is_news = reference.value is not None or reference.proven
        if is_news or "place" in held or (held.get("value") is None and not held.get("proven")):
            stored[key] = {n: getattr(reference, n) for n in ("value", "proven", "source", "note")}
            stored[key] |= {n: v for n in ("rounding", "place") if (v := getattr(reference, n))}
    study.store.set_fact("references", stored)


def _is_proof_of(reference: dict[str, Any], run: dict[str, Any]) -> bool:
    """Whether a row of runs.csv agrees with the proven reference that the file gave its case."""
    value, cost = reference.get("value"), run.get("objective")
    if not reference.get("proven"):
        return False
    if value == -math.inf or run["status"] == "unbounded":
        return bool(value == -math.inf and run["status"] == "unbounded")
    if value is None or cost is None:
        return value is cost
    return not (is_below(cost, value) or is_above(cost, value))


def _provers(cases: Iterable[Case]) -> dict[str, SolverSpec]:
    names = dict.fromkeys(name for case in cases for name in case.provers)
    return {name: solver_spec(name) for name in names}


def _cause(record: dict[str, Any]) -> str:
    return str(record.get("reason", "")) if record["status"] != "optimal" else ""


def _proven(source: str, status: str, cost: float | None, cause: str) -> Reference:
    return Reference(-math.inf if status == "unbounded" else cost, True, source, cause)


def _known(known: Known) -> Reference:
    if math.isinf(known.value):
        status = "infeasible" if known.value > 0 else "unbounded"
        reference = _proven(known.source, status, None, f"the published status is {status}")
        return reference._replace(place=known.place)
    note = "it is a published best plan"
    if known.lower_bound is not None:
        note = f"it is the best plan known, and the best bound is {known.lower_bound:,.10g}"
    note = "" if known.proven else note
    return Reference(
        known.value, known.proven, known.source, note, rounding=known.rounding, place=known.place
    )


def _computed(solver: str, answer: Answer, seconds: float) -> Reference:
    if answer.status in PROOFS:
        return _proven(solver, answer.status, answer.objective, answer.reason)
    note = f"{solver} failed: {answer.reason or answer.status}"
    if answer.status == "feasible":
        gap = "had no bound" if answer.gap is None else f"left a gap of {answer.gap:.3%}"
        note = f"{solver} {gap} after {seconds:g} s"
    value = None if answer.status == "invalid" else answer.objective
    return Reference(value, False, solver * (value is not None), note, seconds)


@contextmanager
def _cache() -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(cache_folder() / "references-2.sqlite")) as connection, connection:
        connection.execute(
            "CREATE TABLE IF NOT EXISTS known "
            "(solver, key, value, proven, source, note, effort, PRIMARY KEY (solver, key))"
        )
        yield connection


def _read_cache(cases: dict[str, Case]) -> dict[str, Reference]:
    """Only what today's solvers found. A cache that cannot be used costs time, and is no error."""
    found = {}
    with suppress(OSError, RuntimeError, sqlite3.Error), _cache() as stored:
        for spec in _provers(cases.values()).values():
            rows = stored.execute("SELECT * FROM known WHERE solver = ?", [spec.digest])
            for _, key, value, proven, *rest in rows:
                if key in cases and (proven or key not in found):
                    found[key] = Reference(value, bool(proven), *rest)
    return found


def _write_cache(references: dict[str, Reference], specs: dict[str, SolverSpec]) -> None:
    with suppress(OSError, RuntimeError, sqlite3.Error), _cache() as stored:
        rows = [(specs[found.source].digest, key, *found[:5]) for key, found in references.items()]
        stored.executemany("REPLACE INTO known VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
