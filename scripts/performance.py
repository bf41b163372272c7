"""Measures every speed and memory figure in docs/performance.md, one part after another.

    python scripts/performance.py [PART...] [--ufl FOLDER]

Each part replaces results/performance/PART.md, and the runs behind it. Keep the machine idle.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

import pandas as pd

import clscbench
from clscbench import Plan, Problem, Run
from clscbench.benchmarks.bench import run_benchmark
from clscbench.benchmarks.environment import usable_cores
from clscbench.benchmarks.runner import RunnerOptions
from clscbench.benchmarks.scores import geometric_mean, ratio_with_interval
from clscbench.dissertation.lifetime.examples import example_g
from clscbench.files import write_file
from clscbench.lifetime import Rate, Scenario, ScenarioStudy
from clscbench.reports.document import THREE_DIGITS, Column, Table
from clscbench.reports.table_formats import as_markdown
from clscbench.solvers.lineup import lineup
from clscbench.suites.planning import plan_benchmark

RESULTS = Path(__file__).parents[1] / "results" / "performance"
OURS, HIGHS = "branch-and-bound", "highs"


def bench(name: str, instances: Any, solvers: Sequence[str], **options: Any) -> pd.DataFrame:
    folder = RESULTS / name
    shutil.rmtree(folder, ignore_errors=True)
    settings: dict[str, Any] = {"compress": True, "progress": True, "reference_time": 0} | options
    return clscbench.bench(instances, solvers, out=folder, **settings)


def table(title: str, headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    whole = [all(isinstance(row[k], int) for row in rows) for k in range(len(headers))]
    columns = [Column(h, ",d" if w else THREE_DIGITS) for h, w in zip(headers, whole, strict=True)]
    return Table("", title, columns, rows)


def held_out(_: Path | None) -> list[Table]:
    runs = bench("held-out", "held-out", [OURS, HIGHS])
    wide = runs.pivot(index=["instance", "model", "alpha", "beta", "gamma"], columns="solver")
    equal = (wide["objective", OURS] / wide["objective", HIGHS] - 1).abs() <= 1e-6
    ratios = (wide["seconds", HIGHS] / wide["seconds", OURS]).groupby("instance")
    rows = [
        [name, len(own), int(equal[own.index].sum()), *ratio_with_interval(own)]
        for name, own in ratios
    ]
    headers = ["data", "cases", "equal optima", "times faster than HiGHS", "95% from", "to"]
    return [table("Uneven fixed costs, and parameters off the grid", headers, rows)]


def sweep(_: Path | None) -> list[Table]:
    clscbench.solve("uniform-3")  # compiles, if this is a fresh install
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "clscbench", "bench", "dissertation", "--solver", OURS, "--out", folder]
        started = perf_counter()
        subprocess.run([sys.executable, *command], check=True, stdout=subprocess.DEVNULL)
        seconds, runs = perf_counter() - started, clscbench.load_runs(folder)
    row = [len(runs), int((runs["status"] == "optimal").sum()), seconds, runs["seconds"].sum()]
    return [table("The experiment", ["runs", "proven", "whole command, s", "solver, s"], [row])]


def first_site(problem: Problem, run: Run) -> Plan:
    return Plan([0], [0])


def overhead(_: Path | None) -> list[Table]:
    def seconds(instance: str, repeats: int) -> float:
        plan = plan_benchmark([instance], lineup([first_site]), repeats=repeats)
        with tempfile.TemporaryDirectory() as folder:
            started = perf_counter()
            run_benchmark(plan, Path(folder), RunnerOptions(), 0)
            return (perf_counter() - started) * usable_cores()

    names = ("euclidean-50", "europe150", "us263")
    rows = [[name, 1000 * (seconds(name, 10_100) - seconds(name, 100)) / 10_000] for name in names]
    return [table("A solver that does nothing", ["instance", "ms of one core a run"], rows)]


def ufl(folder: Path | None) -> list[Table]:
    runs = bench("ufl", folder, [OURS, HIGHS], time_limit=60)
    wide = runs.assign(proven=runs["status"] == "optimal").pivot(
        index=["family", "instance"], columns="solver"
    )
    rows = []
    for family, own in [*wide.groupby("family"), ("all", wide)]:
        theirs = own[own["proven", HIGHS].astype(bool)]
        ratios = theirs["seconds", HIGHS] / theirs["seconds", OURS]
        losses = int((~theirs["proven", OURS].astype(bool) | (ratios < 1)).sum())
        counts = [int(own["proven", solver].sum()) for solver in (OURS, HIGHS)]
        speed = [geometric_mean(ratios), ratios.min()] if len(ratios) else [None, None]
        gaps = [100 * own["gap", solver].max() for solver in (OURS, HIGHS)]
        rows.append([family, len(own), *counts, losses, *speed, own["seconds", OURS].max(), *gaps])
    headers = ["family", "files", "we prove", "HiGHS proves", "losses", "times faster", "least"]
    headers += ["our longest, s", "our worst gap, %", "HiGHS's, %"]
    ours = runs[runs["solver"] == OURS]  # a bound above a published value makes a run invalid
    faults = [
        int(((ours["status"] == "optimal") & (ours["true_gap"].abs() > 1e-6)).sum()),
        int((~ours["status"].isin(["optimal", "feasible"])).sum()),
        int((ours["true_gap"] <= 1e-6).sum()),
    ]
    return [
        table("Public UFL files, 60 s each; ratios where HiGHS proves", headers, rows),
        table(
            "Against the published values",
            ["wrong optima", "invalid or failed", "reached"],
            [faults],
        ),
    ]


def multistart(folder: Path | None) -> list[Table]:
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


def scaling(_: Path | None) -> list[Table]:
    towns = [f"cities-2630-seed{seed}" for seed in (1, 2, 3)]
    parameters = {"alpha": 0.75, "beta": 0.25, "gamma": 2}
    parts = {
        "CL by size, 60 s each": bench("scaling", "scaling", [OURS], time_limit=60, jobs=1),
        "CL on 2,630 towns, 10 s each": bench(
            "2630", towns, [OURS], time_limit=10, jobs=1, **parameters
        ),
    }
    names = ["instance", "status", "seconds", "gap", "peak_memory_mb"]
    headers = ["instance", "status", "seconds", "proven gap, %", "peak memory, MB"]
    return [
        table(
            title,
            headers,
            runs.assign(gap=100 * runs["gap"]).sort_values("n_sites")[names].to_numpy().tolist(),
        )
        for title, runs in parts.items()
    ]


def lifetime(_: Path | None) -> list[Table]:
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


# `lifetime` comes first, since it reports this process's peak memory.
PARTS: dict[str, Callable[[Path | None], list[Table]]] = {
    part.__name__.replace("_", "-"): part
    for part in (lifetime, overhead, sweep, held_out, scaling, multistart, ufl)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--ufl", type=Path, help="a folder of OR-Library and UflLib files")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - PARTS.keys():
        parser.error(f"no part {unknown.pop()}")
    for name in arguments.parts or PARTS:
        if name in ("ufl", "multistart") and arguments.ufl is None:
            print(f"{name}: skipped, since it needs --ufl FOLDER")
            continue
        text = "\n".join(map(as_markdown, PARTS[name](arguments.ufl)))
        write_file(RESULTS / f"{name}.md", text)
        print(text, flush=True)


if __name__ == "__main__":
    main()
