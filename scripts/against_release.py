"""Times branch and bound today and at the first release, turn by turn. Keep the machine idle."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from measuring import FIRST_RELEASE, PROJECT, importing_from, run_parts, source_at, table

from clscbench.benchmarks.scores import ratio_with_interval
from clscbench.dissertation.experiment import appendix_cases
from clscbench.reports.document import Table

REPEATS = 7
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


def _started(source: Path) -> subprocess.Popen[str]:
    command, pipe = [sys.executable, "-c", SOLVING], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, **importing_from(source))


def _solved(process: subprocess.Popen[str], question: str) -> float:
    assert process.stdin and process.stdout
    print(question, file=process.stdin, flush=True)
    return float(process.stdout.readline())


if __name__ == "__main__":
    run_parts(__doc__, [appendix_against_release])
