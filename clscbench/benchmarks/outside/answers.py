"""Checks a folder of answer files, and stores each as a run.

An answer is replayed line by line to the same recorder that follows a program in `bench`. Nothing
is measured here, so the run has no time limit, and its `seconds` are those that its author reports.
"""

import math
from collections import defaultdict
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from clscbench.benchmarks.columns import IMPORTED
from clscbench.benchmarks.outside.names import NamedCases, protocol_of
from clscbench.benchmarks.outside.problems import INDEX, PROBLEM_SUFFIX
from clscbench.benchmarks.records import record_of
from clscbench.benchmarks.store import Store
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.core.answer import Answer
from clscbench.core.case import Case
from clscbench.core.recorder import Recorder
from clscbench.core.run import Run, at_once
from clscbench.errors import CheckError, InputError
from clscbench.importers.tables.text import read_text
from clscbench.solvers.execution import Attempt
from clscbench.solvers.lineup import imported_name
from clscbench.solvers.protocol import report_line
from clscbench.solvers.spec import SolverSpec
from clscbench.wording import counted, listed

ANSWER_SUFFIX = ".answer"
_NOT_MEASURED = (
    *("build_seconds", "off_clock_seconds", "undisturbed_share"),
    *("warm_up_seconds", "earlier_runs", "trace"),
)


class AnswerFile(NamedTuple):
    name: str
    text: str = ""
    fault: str = ""
    """Why it has no text, if it is missing or cannot be read."""

    @property
    def digest(self) -> str:
        """Of its lines, however they were saved. A file with a fault has none."""
        lines = [words for line in self.text.splitlines() if (words := line.split())]
        return "" if self.fault else sha256(repr(lines).encode()).hexdigest()[:16]


def read_answers(folder: Path, named: NamedCases) -> tuple[dict[str, AnswerFile], list[str]]:
    """Each case's answer by its stem, and a warning for each file that answers no case."""
    found: dict[str, list[Path]] = defaultdict(list)
    warnings, exported = [], {INDEX, *(stem + PROBLEM_SUFFIX for stem in named.by_stem)}
    for path in sorted(folder.iterdir()):
        if path.name in exported or path.name.startswith("."):
            continue
        if path.suffix.lower() != ANSWER_SUFFIX:
            if named.stems_called(path.stem.removesuffix(ANSWER_SUFFIX)):
                warnings.append(f"{path} was skipped: its name does not end in {ANSWER_SUFFIX}.")
        elif doubt := named.doubt_about(path.stem):
            warnings.append(f"{path} was skipped: {doubt}.")
        else:
            found[named.stems_called(path.stem)[0]].append(path)
    if not found:
        example = next(iter(named.by_stem)) + ANSWER_SUFFIX
        start = f"{folder}: no file answers a case of this suite, as {example} would."
        raise InputError(" ".join([start, *warnings[:1]]))
    return {stem: _read(stem, found[stem]) for stem in named.by_stem}, warnings


def store_answers(
    store: Store,
    named: NamedCases,
    answers: dict[str, AnswerFile],
    label: str,
    seed: int,
    overwrite: bool,
) -> None:
    """Check and store the answers that the folder lacks. A replaced run stays, as superseded."""
    if any(r["solver"] == label and r.get("solver_hash") != IMPORTED for r in store.records()):
        raise InputError(f"{label!r} is a solver that `bench` ran here. Choose another --label.")
    held = {
        slot: (run["answer_hash"], run["case_key"])
        for _, slot, run in store.runs_with("answer_hash")
    }
    new: dict[Task, AnswerFile] = {}
    for stem, answer in answers.items():
        # With the answer's hash as the solver's, each answer has a key of its own in the store.
        digest = answer.digest or answer.fault
        spec = SolverSpec(label, imported_name(label), "program", fixed_digest=digest)
        task = Task(case := named.by_stem[stem], spec, seed)
        keeps_the_old = answer.fault and task.slot in held and not overwrite
        if held.get(task.slot) != (answer.digest, case.key) and not keeps_the_old:
            new[task] = answer
    if not overwrite and (changed := [new[task].name for task in new if task.slot in held]):
        raise InputError(
            f"{label!r} has other answers to {counted(len(changed), 'case')} already "
            f"({listed(changed, 3)}). Choose another --label or --seed, or add --overwrite."
        )
    store.update_fact("labels", {label: imported_name(label)})
    for task in store.pending([*new]):
        store.add_one(task.key, task.slot, _record(task, new[task]))


def _read(stem: str, paths: list[Path]) -> AnswerFile:
    name = paths[0].name if paths else stem + ANSWER_SUFFIX
    if not paths:
        return AnswerFile(name, fault=f"{name} is missing")
    if len(paths) > 1:
        names = listed(path.name for path in paths)
        return AnswerFile(name, fault=f"{names} answer the same case; keep one")
    try:
        return AnswerFile(name, read_text(paths[0]))
    except InputError as error:
        return AnswerFile(name, fault=str(error).replace(str(paths[0]), name))


def _record(task: Task, answer: AnswerFile) -> dict[str, Any]:
    result, seconds = Answer("no_solution", reason=answer.fault), None
    if not answer.fault:
        result, seconds = _replayed(task.case, answer)
    reported = {"seconds": seconds, "solver_hash": IMPORTED, "answer_hash": answer.digest}
    return record_of(task, Outcome(result), "") | dict.fromkeys(_NOT_MEASURED) | reported


def _replayed(case: Case, answer: AnswerFile) -> tuple[Answer, float | None]:
    """What the checker makes of an answer, and the last time that the answer reports."""
    protocol, seconds = protocol_of(case), None

    def replay(problem: Any, run: Run) -> None:
        nonlocal seconds
        for number, line in enumerate(answer.text.splitlines(), 1):
            try:
                if line.lower().split()[:1] == ["seconds"]:
                    seconds = _seconds_on(line)
                report_line(line, run, protocol)
            except CheckError as error:
                raise CheckError(f"{answer.name}, line {number}: {error}") from error

    attempt = Attempt(Recorder(case.problem()), None, 0)
    try:
        result = attempt.execute(replay, at_once)
    except CheckError as error:
        result = attempt.cut_short(str(error), "invalid")
    if result.status == "no_solution":
        result = replace(result, reason=f"{answer.name} has no plan")
    return result, seconds


def _seconds_on(line: str) -> float:
    try:
        (seconds,) = map(float, line.split()[1:])
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise CheckError(f"answer line {line[:80]!r} is not like 'seconds 12.5'")
    return seconds
