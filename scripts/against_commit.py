"""Times branch and bound on the appendix cases, today and at an earlier commit, turn by turn.

    python scripts/against_commit.py COMMIT

It replaces results/performance/against-commit.md. Keep the machine idle.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from performance import RESULTS, table

from clscbench.benchmarks.scores import ratio_with_interval
from clscbench.dissertation.experiment import appendix_cases
from clscbench.files import write_file
from clscbench.reports.table_formats import as_markdown

PROJECT = Path(__file__).parents[1]
REPEATS = 7
# Only the public interface, which every release has.
SOLVING = """
import json, sys, clscbench
for line in sys.stdin:
    name, model, alpha, beta, gamma = json.loads(line)
    result = clscbench.solve(name, model, alpha=alpha, beta=beta, gamma=gamma)
    print(json.dumps([result.seconds, result.iterations, result.nodes]), flush=True)
"""


def started(source: Path) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-c", SOLVING],
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(source)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def solved(process: subprocess.Popen[str], question: str) -> list[float]:
    assert process.stdin and process.stdout
    print(question, file=process.stdin, flush=True)
    return list(json.loads(process.stdout.readline()))


def main(commit: str) -> None:
    cases = appendix_cases()
    questions = [json.dumps([c.instance.name, c.model, c.alpha, c.beta, c.gamma]) for c in cases]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "clscbench"], cwd=PROJECT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with started(Path(folder)) as then, started(PROJECT) as now:
            turns = [[solved(p, q) for p in (then, now)] for q in questions * REPEATS]
    figures = np.reshape(turns, (REPEATS, len(cases), 2, 3))
    seconds = np.median(figures[..., 0], axis=0)
    same_work = (figures[:, :, 0, 1:] == figures[:, :, 1, 1:]).all(axis=(0, 2))
    row = [len(cases), int(same_work.sum()), *ratio_with_interval(seconds[:, 1] / seconds[:, 0])]
    headers = ["cases", "equal iterations and nodes", "time today over then", "95% from", "to"]
    text = as_markdown(table(f"Against {commit}, by the median of {REPEATS} runs", headers, [row]))
    write_file(RESULTS / "against-commit.md", text)
    print(text)


if __name__ == "__main__":
    main(sys.argv[1])
