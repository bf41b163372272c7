"""Times branch and bound today and at the first release, turn by turn. Keep the machine idle."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
from measuring import FIRST_RELEASE, OURS, PROJECT, importing_from, run_parts, source_at, table

import clscbench
from clscbench.benchmarks.scores import ratio_with_interval
from clscbench.dissertation.experiment import appendix_cases
from clscbench.reports.document import Table

REPEATS, SWEEPS = 7, 5
# Only the public interface, which every release has.
SOLVING = """
import json, sys, clscbench
for line in sys.stdin:
    name, model, alpha, beta, gamma = json.loads(line)
    result = clscbench.solve(name, model, alpha=alpha, beta=beta, gamma=gamma)
    print(result.seconds, flush=True)
"""


def appendix_against_release() -> list[Table]:
    cases = appendix_cases()
    questions = [json.dumps([c.instance.name, c.model, c.alpha, c.beta, c.gamma]) for c in cases]
    with source_at(FIRST_RELEASE) as source, _started(source) as then, _started(PROJECT) as now:
        turns = [[_solved(p, q) for p in (then, now)] for q in questions * REPEATS]
    seconds = np.median(np.reshape(turns, (REPEATS, len(cases), 2)), axis=0)
    row = [len(cases), *ratio_with_interval(seconds[:, 1] / seconds[:, 0])]
    title = f"The appendix cases against {FIRST_RELEASE}, by the median of {REPEATS} runs"
    return [table(title, ["cases", "time today over then", "95% from", "to"], [row])]


def sweep() -> list[Table]:
    with source_at(FIRST_RELEASE) as source:
        for own in (source, PROJECT):
            _benchmarked(own, "smoke")  # compiles
        turns = [
            [_benchmarked(own, "dissertation") for own in (source, PROJECT)] for _ in range(SWEEPS)
        ]
    (then, now), ratios = (
        np.median(turns, axis=0),
        np.median([np.divide(b, a) for a, b in turns], axis=0),
    )
    rows = [[FIRST_RELEASE, *then], ["today", *now], ["today over then", *ratios]]
    headers = ["", "proven", "solver, s", "whole command, s"]
    return [table(f"The 11,280 runs, by the median of {SWEEPS} turns each", headers, rows)]


def _benchmarked(source: Path, suite: str) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "clscbench", "bench", suite, "--solver", OURS]
        started = perf_counter()
        subprocess.check_output([*command, "--out", folder], **importing_from(source))
        seconds, runs = perf_counter() - started, clscbench.load_runs(folder)
    return [(runs["status"] == "optimal").sum(), runs["seconds"].sum(), seconds]


def _started(source: Path) -> subprocess.Popen[str]:
    command, pipe = [sys.executable, "-c", SOLVING], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, **importing_from(source))


def _solved(process: subprocess.Popen[str], question: str) -> float:
    assert process.stdin and process.stdout
    print(question, file=process.stdin, flush=True)
    return float(process.stdout.readline())


if __name__ == "__main__":
    run_parts(__doc__, [appendix_against_release, sweep])
