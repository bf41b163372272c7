"""Times the harness today and at 904d920, turn by turn. It takes 6 minutes; keep the machine idle.

The targets are 0.7 ms a run, and two thirds of the time for the whole command.
"""

import compileall
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
from measuring import OURS, PROJECT, importing_from, run_parts, source_at, table, timing

import clscbench
from clscbench.benchmarks.environment import usable_cores
from clscbench.reports.document import Table

EARLIER = "904d920"
INSTANCES = ("euclidean-50", "europe150", "us263")
OVERHEAD_TURNS, SWEEP_TURNS = 2, 3
NOTHING = """
from clscbench import Plan

def first_site(problem, run):
    return Plan([0], [0])
"""
# Both versions run this. It prints the milliseconds of one core that each further run takes.
OVERHEAD = """
import sys, tempfile
from pathlib import Path
from time import perf_counter

from clscbench.benchmarks.bench import run_benchmark
from clscbench.benchmarks.environment import usable_cores
from clscbench.benchmarks.runner import RunnerOptions
from clscbench.solvers.lineup import lineup
from clscbench.suites.planning import plan_benchmark

def seconds(repeats):
    plan = plan_benchmark([sys.argv[1]], lineup([sys.argv[2]]), repeats=repeats)
    with tempfile.TemporaryDirectory() as folder:
        started = perf_counter()
        runs = run_benchmark(plan, Path(folder), RunnerOptions(), 0).runs
        taken = perf_counter() - started
    assert (runs["status"] == "feasible").sum() == repeats
    return taken * usable_cores()

seconds(2)  # the first benchmark of a process imports and hashes more
print(1000 * (seconds(10_100) - seconds(100)) / 10_000)
"""
RUNNING = "Running"
# None of these calls another, so no time is counted twice.
STAGES = {
    "clscbench.benchmarks.runner.run_locally": RUNNING,
    "clscbench.benchmarks.bench.find_references": "Finding the references",
    "clscbench.benchmarks.runner.Study.export": "Exporting",
    "clscbench.api.benchmarking.write_results_report": "The report",
}


def overhead() -> list[Table]:
    """The cost of a run whose solver does nothing."""
    rows = []
    with source_at(EARLIER) as earlier, tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "nothing.py")).write_text(NOTHING)
        for instance in INSTANCES:
            command = [sys.executable, "-c", OVERHEAD, instance, f"{script}:first_site"]
            turns = [
                [
                    float(subprocess.check_output(command, **importing_from(source)))
                    for source in (earlier, PROJECT)
                ]
                for _ in range(OVERHEAD_TURNS)
            ]
            then, now = np.mean(turns, axis=0)
            rows.append([instance, then, now, now / then])
    title = f"A solver that does nothing: ms of one core a run, mean of {OVERHEAD_TURNS} turns"
    return [table(title, ["instance", EARLIER, "today", "today over then"], rows)]


def sweep() -> list[Table]:
    """The whole `bench` command on the dissertation's 11,280 runs."""
    with source_at(EARLIER) as earlier:
        sources = (earlier, PROJECT)
        for source in sources:
            _benchmarked(source, "smoke")  # compiles
        turns = [[_benchmarked(s, "dissertation") for s in sources] for _ in range(SWEEP_TURNS)]
    then, now = np.median(turns, axis=0)
    ratios = np.median([np.divide(after, before) for before, after in turns], axis=0)
    rows = [[EARLIER, *then], ["today", *now], ["today over then", *ratios]]
    headers = ["", "proven", "solver, s", "whole command, s"]
    return [table(f"The 11,280 runs, by the median of {SWEEP_TURNS} turns each", headers, rows)]


def sweep_profile() -> list[Table]:
    """Where that command's time goes today."""
    with tempfile.TemporaryDirectory() as folder, timing(STAGES) as seconds:
        started = perf_counter()
        runs = clscbench.bench("dissertation", OURS, out=folder)
        total = perf_counter() - started
    solving = runs["seconds"].sum() / usable_cores()
    stages = {
        "Solving, on each core": solving,
        "The harness between runs, on each core": seconds.pop(RUNNING) - solving,
        **seconds,
    }
    stages["Planning, and the rest"] = total - sum(stages.values())
    rows = [[stage, taken, 100 * taken / total] for stage, taken in stages.items()]
    return [table("The 11,280 runs, without Python's start", ["stage", "seconds", "%"], rows)]


def _benchmarked(source: Path, suite: str) -> list[float]:
    """Run the command. Return the number of proofs, the solver's seconds and the command's."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "clscbench", "bench", suite, "--solver", OURS]
        started = perf_counter()
        subprocess.check_output([*command, "--out", folder], **importing_from(source))
        seconds, runs = perf_counter() - started, clscbench.load_runs(folder)
    return [(runs["status"] == "optimal").sum(), runs["seconds"].sum(), seconds]


if __name__ == "__main__":
    compileall.compile_dir(PROJECT / "clscbench", quiet=1)  # as pip does
    run_parts(__doc__, [overhead, sweep, sweep_profile])
