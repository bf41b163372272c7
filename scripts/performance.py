"""Measures the figures on plain problems in docs/performance.md. Keep the machine idle.

FOLDER holds the OR-Library and UflLib files.
"""

import compileall
import os
import resource
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from statistics import median
from time import perf_counter

from measuring import OURS, PROJECT, WITH_HIGHS, against_highs, bench, faults, run_parts, table

from clscbench.benchmarks.scores import ratio_with_interval
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.dissertation.lifetime.examples import example_g
from clscbench.lifetime import Rate, Scenario, ScenarioStudy
from clscbench.reports.document import Table
from clscbench.solvers.built_in import BASELINES

COMMAND_TURNS = 15


def held_out() -> list[Table]:
    runs = bench("held-out", ["held-out", "held-out-regions"], WITH_HIGHS)
    wide = runs.pivot(index=["instance", "model", "alpha", "beta", "gamma"], columns="solver")
    rows = []
    for (name, own), rival in product(wide.groupby("instance"), BASELINES):
        equal = (own["objective", OURS] / own["objective", rival] - 1).abs() <= PROOF_TOLERANCE
        ratios = own["seconds", rival] / own["seconds", OURS]
        rows.append(
            [name, rival, len(own), int(equal.sum()), *ratio_with_interval(ratios), ratios.mean()]
        )
    headers = ["data", "against", "cases", "equal optima", "times faster", "95% from", "to", "mean"]
    return [table("Other costs, parameters and geography", headers, rows), faults(runs)]


def command() -> list[Table]:
    def seconds(*arguments: str, **settings: str) -> float:
        started = perf_counter()
        subprocess.run(
            [sys.executable, *arguments], check=True, capture_output=True, env=os.environ | settings
        )
        return perf_counter() - started

    solve = ("-m", "clscbench", "solve", "us263")
    compileall.compile_dir(PROJECT / "clscbench", quiet=1)  # as pip does
    with tempfile.TemporaryDirectory() as empty:
        first = seconds(*solve, NUMBA_CACHE_DIR=empty)
    seconds(*solve)
    turns = [(seconds(*solve), seconds("-c", "import numba")) for _ in range(COMMAND_TURNS)]
    row = [first, *map(median, zip(*turns, strict=True)), median(a / b for a, b in turns)]
    headers = ["first run, s", "warm, s", "import numba, s", "warm over import"]
    return [table(f"clscbench solve us263, by the median of {COMMAND_TURNS} turns", headers, [row])]


def ufl(folder: Path) -> list[Table]:
    return against_highs(
        "Public UFL files, 60 s each", bench("ufl", folder, WITH_HIGHS, time_limit=60)
    )


def multistart(folder: Path) -> list[Table]:
    runs = bench("multistart", folder, ["multistart", "greedy"], time_limit=1, repeats=3)
    rows = []
    for (solver, seed), own in runs.groupby(["solver", "seed"]):
        missed = own.loc[~(own["true_gap"] <= 1e-6), "instance"]
        names = " ".join(missed) if len(missed) < 10 else "many"
        rows.append([solver, str(seed), len(own), len(own) - len(missed), names])
    return [
        table(
            "Published values reached in 1 s",
            ["solver", "seed", "files", "reached", "missed"],
            rows,
        )
    ]


def lifetime() -> list[Table]:
    def every_whole_order() -> ScenarioStudy:
        return example_g(step=1)

    def hundred() -> ScenarioStudy:
        scenarios = [Scenario(Rate.bell(1e6, 150 + 2 * k, 80 + k, 500), 0.01) for k in range(100)]
        return ScenarioStudy(scenarios, 20_000, 75, 0.0225, 100, 30)

    Rate.bell(1, 1, 1, 1)  # imports SciPy
    rows = []
    for name, build in (("example G", every_whole_order), ("100 scenarios", hundred)):
        started = perf_counter()
        tradeoff = build().tradeoff
        tradeoff.weighting_method()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10  # Linux counts kilobytes
        rows.append([name, len(tradeoff.orders), perf_counter() - started, peak])
    return [
        table(
            "Every whole order, with the Pareto set",
            ["study", "orders", "seconds", "peak memory, MB"],
            rows,
        )
    ]


if __name__ == "__main__":
    # `lifetime` comes first, since it reports this process's peak memory.
    run_parts(__doc__, [lifetime, command, held_out], [multistart, ufl])
