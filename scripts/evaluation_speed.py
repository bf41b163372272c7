"""Measures what one evaluation costs, beside `bench` on the same runs. Keep the machine idle."""

import itertools
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter
from unittest.mock import patch

from measuring import run_parts, table

import clscbench
from clscbench.reports.document import Table

SUITE, RUNS = "smoke", 16
NO_PLAN = "def solve(problem, run):\n    edit = '{:04d}'\n"
WITH_PRICER = "import clscbench\n" + NO_PLAN + "    clscbench.Pricer(problem).cost([0], [0])\n"


def evaluation() -> list[Table]:
    """Time each way of scoring a plug-in that does nothing, and is edited before every call."""
    with tempfile.TemporaryDirectory() as folder, clscbench.Evaluator(SUITE) as evaluate:
        file, edits = Path(folder, "candidate.py"), itertools.count()
        solver = f"{file}:solve"

        def timed(action: Callable[[], object], times: int, code: str = NO_PLAN) -> list[float]:
            """The first call is left out, since it starts processes or fills caches."""
            seconds = []
            for _ in range(times + 1):
                file.write_text(code.format(next(edits)))
                started = perf_counter()
                action()
                seconds.append(perf_counter() - started)
            return seconds[1:]

        def call() -> None:
            assert [run["status"] for run in evaluate(solver).cases] == ["no_solution"] * RUNS

        def command(name: str, *flags: str) -> bytes:
            words = [sys.executable, "-m", "clscbench", name, SUITE, "--solver", solver, *flags]
            return subprocess.run(words, capture_output=True, check=True).stdout

        def evaluate_command() -> None:
            assert len(json.loads(command("evaluate", "--json"))["cases"]) == RUNS

        ways = {
            "A warm Evaluator call": timed(call, 50),
            "The same, if the plug-in uses Pricer": timed(call, 20, WITH_PRICER),
        }
        with patch("clscbench.benchmarks.workers.forking.CAN_FORK", False):
            ways["A warm Evaluator call without fork, as on macOS"] = timed(call, 5)
        ways["clscbench evaluate"] = timed(evaluate_command, 5)
        ways["clscbench bench"] = timed(
            lambda: command("bench", "--out", f"{file}-{next(edits)}"), 2
        )
    bench = median(ways["clscbench bench"])
    rows = [[way, len(s), median(s), max(s), bench / median(s)] for way, s in ways.items()]
    headers = ["way", "calls", "median, s", "longest, s", "times faster than bench"]
    return [table(f"Scoring a freshly edited plug-in that does nothing on {SUITE}", headers, rows)]


if __name__ == "__main__":
    run_parts(__doc__, [evaluation])
