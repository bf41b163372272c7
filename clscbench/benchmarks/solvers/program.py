"""Runs a solver written in any language, through two files. See docs/heuristics.md."""

import shlex
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from clscbench.models.plan import InvalidPlanError, Plan
from clscbench.models.problem import Problem
from clscbench.models.run import Run

PROTOCOL_VERSION = 1
_POLL_SECONDS = 0.005


def run_program(command: str, folder: Path, problem: Problem, run: Run) -> None:
    program, *arguments = shlex.split(command)
    if (folder / program).is_file():
        program = str(folder / program)
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as log:
        question, answer = Path(scratch, "problem.txt"), Path(scratch, "answer.txt")
        with run.building():
            _write_problem(question, problem, run)
            answer.touch()
        process = subprocess.Popen(
            [program, *arguments, question, answer], cwd=folder, stdout=log, stderr=log
        )
        try:
            _follow(answer, process, run)
        finally:
            process.kill()
            process.wait()
        if process.returncode:
            log.seek(max(0, log.seek(0, 2) - 300))
            last_words = log.read().decode(errors="replace")
            raise RuntimeError(f"the program ended with code {process.returncode}. {last_words}")


def _write_problem(path: Path, problem: Problem, run: Run) -> None:
    with path.open("w") as file:
        print("clscbench", PROTOCOL_VERSION, file=file)
        print(problem.model, problem.n_customers, problem.n_sites, file=file)
        print(run.seed, run.time_left, file=file)
        by_site = (problem.forward_fixed, problem.reverse_fixed, problem.saving)
        for block in (by_site, problem.forward_cost, problem.reverse_cost):
            np.savetxt(file, block, "%.17g")


def _follow(answer: Path, process: subprocess.Popen[bytes], run: Run) -> None:
    """Report each line of the answer as it is completed."""
    read, running = 0, True
    while running:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL_SECONDS)
        running = process.returncode is None
        with answer.open("rb") as file:
            file.seek(read)
            new = file.read()
        complete = new if process.returncode == 0 else new[: new.rfind(b"\n") + 1]
        read += len(complete)
        for line in complete.decode("utf-8-sig", "replace").splitlines():
            _report(line, run)


def _report(line: str, run: Run) -> None:
    keyword, *words = line.lower().replace("/", " / ").split() or [""]
    try:
        if keyword == "plan":
            forward, _, reverse = " ".join(words).partition("/")
            plan = Plan([*map(int, forward.split())], [*map(int, reverse.split())])
            run.report(plan)
        elif keyword == "bound" and len(words) == 1:
            run.report(lower_bound=float(words[0]))
        elif keyword:
            raise ValueError(keyword)
    except ValueError as error:
        expected = "'plan 0 3 / 3' or 'bound 12.5'"
        raise InvalidPlanError(f"answer line {line[:80]!r} is not like {expected}") from error
