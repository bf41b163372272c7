"""Checks a folder of answer files, and stores each as a run.

An answer may have been typed or saved from a spreadsheet, so its lines are first put in the form of
the protocol. They are then replayed to the same recorder that follows a program in `bench`. Nothing
is measured here, so the run has no time limit, and its `seconds` are those that its author reports.
"""

import math
import re
from collections import defaultdict
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from clscbench.benchmarks.columns import IMPORTED
from clscbench.benchmarks.outside.names import NamedCases, protocol_of
from clscbench.benchmarks.outside.problems import PROBLEM_SUFFIX
from clscbench.benchmarks.records import record_of
from clscbench.benchmarks.store import Store
from clscbench.benchmarks.tasks import Task
from clscbench.benchmarks.workers.messages import Outcome
from clscbench.core.answer import Answer
from clscbench.core.case import Case
from clscbench.core.recorder import Recorder
from clscbench.core.run import Run, at_once
from clscbench.errors import CheckError, InputError
from clscbench.importers.tables.numbers import readings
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
    skipped: tuple[str, ...] = ()
    """A warning for each kind of line that was left out of its text."""

    @property
    def digest(self) -> str:
        """Of its lines, however they were saved. A file with a fault has none."""
        lines = [words for line in self.text.splitlines() if (words := line.split())]
        return "" if self.fault else sha256(repr(lines).encode()).hexdigest()[:16]


def read_answers(folder: Path, named: NamedCases) -> tuple[dict[str, AnswerFile], list[str]]:
    """Each case's answer by its stem, and a warning for each file or line that is skipped."""
    found: dict[str, list[Path]] = defaultdict(list)
    warnings = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith("."):
            continue
        if path.suffix.lower() != ANSWER_SUFFIX:
            stems = (path.name, path.stem, Path(path.stem).stem)
            if any(map(named.stems_called, stems)) and not _is_a_problem(path):
                warnings.append(f"{path} was skipped: its name does not end in {ANSWER_SUFFIX}.")
        elif doubt := named.doubt_about(path.stem):
            warnings.append(f"{path} was skipped: {doubt}.")
        else:
            found[named.stems_called(path.stem)[0]].append(path)
    if not found:
        example = next(iter(named.by_stem)) + ANSWER_SUFFIX
        start = f"{folder}: no file answers a case of this suite, as {example} would."
        raise InputError(" ".join([start, *warnings[:1]]))
    answers = {stem: _read(stem, found[stem]) for stem in named.by_stem}
    return answers, warnings + [text for answer in answers.values() for text in answer.skipped]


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


def _is_a_problem(path: Path) -> bool:
    """Whether `export` wrote this file, as it may have done in the folder of answers."""
    try:
        with path.open("rb") as file:
            return path.suffix == PROBLEM_SUFFIX and file.read(10) == b"clscbench "
    except OSError:
        return False


def _read(stem: str, paths: list[Path]) -> AnswerFile:
    name = paths[0].name if paths else stem + ANSWER_SUFFIX
    if not paths:
        return AnswerFile(name, fault=f"{name} is missing")
    if len(paths) > 1:
        names = listed(path.name for path in paths)
        return AnswerFile(name, fault=f"{names} answer the same case; keep one")
    try:
        text = read_text(paths[0])
    except InputError as error:
        return AnswerFile(name, fault=str(error).replace(str(paths[0]), name))
    lines: list[str] = []
    skipped: dict[str, str] = {}
    for number, line in enumerate(text.splitlines(), 1):
        try:
            lines.append(_in_protocol_form(line))
        except ValueError as cause:
            lines.append("")  # so that the others keep their numbers
            warning = f"{paths[0]}, line {number} was skipped: {line.strip()[:60]!r} {cause}."
            skipped.setdefault(str(cause), warning)
    return AnswerFile(name, "\n".join(lines), skipped=(*skipped.values(),))


def _in_protocol_form(line: str) -> str:
    """The line without a comment, quotation marks or the separators of a CSV file.

    Raises `ValueError`, with the cause, if it cannot be read and the plan does not depend on it.
    """
    line = re.sub(r"^[\s,;]+|(?<![\s,;])[\s,;]+$", "", line.partition("#")[0].replace('"', ""))
    if not line or re.match(r"[\d/|]", line):
        return line  # it may be the rest of a plan, so it must fail and not be skipped
    keyword, rest = [*re.split(r"[\s,;:=]+", line, maxsplit=1), ""][:2]
    keyword = keyword.lower()
    if keyword in ("bound", "seconds"):
        number = _number(rest)
        if math.isnan(number) or (keyword == "seconds" and not 0 <= number < math.inf):
            raise ValueError(f"is not like '{keyword} 12.5'")
        return f"{keyword} {rest if ',' not in rest else number}"
    if keyword == "plan":
        return f"plan {re.sub('[,;]', ' ', rest)}"
    if keyword == "infeasible":
        return f"infeasible {rest}"
    raise ValueError("does not start with plan, bound, seconds or infeasible")


def _number(text: str) -> float:
    """NaN unless the text has exactly one reading: 1,5 has, but 1,500 has two."""
    try:
        return float(text)
    except ValueError:
        values = {*readings(text).values()} if re.fullmatch(r"[\d.]+,[\d.,]+", text) else set()
        return values.pop() if len(values) == 1 else math.nan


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
                if line.startswith("seconds "):
                    seconds = float(line.split()[1])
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
