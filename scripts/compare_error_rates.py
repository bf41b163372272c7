"""Measures how often `compare` cries wolf on this machine, and how often it misses a slow-down.

Each trial benchmarks branch and bound on the smoke suite three times: as a baseline, unchanged,
and made to use 1.5 times the processor time. The result replaces results/performance/compare.md.
"""

import tempfile
from pathlib import Path

import clscbench
from clscbench.benchmarks.bench import plan_benchmark, run_benchmark
from clscbench.benchmarks.runner import RunnerOptions
from clscbench.benchmarks.selection import Grid
from clscbench.files import write_file

TRIALS = 20
SOLVER = """
from time import thread_time
from clscbench.exact.branch_and_bound import branch_and_bound, compile_every_kernel
import clscbench

compile_every_kernel(clscbench.load("euclidean-12").problem())

def solve(problem, run):
    started = thread_time()
    plan = branch_and_bound(problem, run)
    until = started + {factor} * (thread_time() - started)
    while thread_time() < until:
        pass
    return plan
"""


def bench(folder: Path, name: str, factor: float) -> Path:
    (folder / "solver.py").write_text(SOLVER.format(factor=factor))
    solvers = [f"{folder / 'solver.py'}:solve"]
    plan = plan_benchmark(["smoke"], solvers, Grid(), time_limit=None, repeats=3, seed=None)
    run_benchmark(plan, folder / name, RunnerOptions(), 0)
    return folder / name


def main() -> None:
    false_alarms = caught = 0
    for _ in range(TRIALS):
        with tempfile.TemporaryDirectory() as scratch:
            runs = {"baseline": 1.0, "same": 1.0, "slow": 1.5}
            baseline, same, slow = (bench(Path(scratch), *run) for run in runs.items())
            false_alarms += not clscbench.compare(baseline, same).passed
            caught += any("slower time" in r for r in clscbench.compare(baseline, slow).regressions)
    text = (
        f"On the smoke suite with 3 repeats, {TRIALS} trials gave {false_alarms} false alarms, "
        f"and caught {caught} of the 1.5× slow-downs.\n"
    )
    write_file(Path(__file__).parents[1] / "results" / "performance" / "compare.md", text)
    print(text, end="")


if __name__ == "__main__":
    main()
