"""clscbench history and clscbench bisect"""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import clscbench
from clscbench.cli import bench_flags, flags
from clscbench.reports.terminal import resumable, say
from clscbench.wording import one_line

Solvers = Annotated[
    list[str] | None,
    Option(
        help=(
            "FILE.py:FUNCTION, MODULE:FUNCTION or exec:COMMAND, in your repository. A built-in "
            "solver will do for MIPs that are in it."
        )
    ),
]
Build = Annotated[
    str | None, Option(metavar="COMMAND", help="Run this in each commit's copy first.")
]
Repo = Annotated[
    Path | None, Option(help="Where paths and the build start. [default: this folder]")
]


@bench_flags.with_benchmark_flags
def history(
    revisions: Annotated[str, Argument(metavar="RANGE", help="As in git: v1.0..HEAD.")],
    instances: bench_flags.Targets,
    out: flags.ResultsFolder,
    solver: Solvers = None,
    build: Build = None,
    repo: Repo = None,
    **groups: dict[str, Any],
) -> None:
    """Plot your solver's gap and time at each commit."""
    with resumable():
        settings: dict[str, Any] = bench_flags.keywords(**groups) | {
            "out": out,
            "build": build,
            "repo": repo,
        }
        clscbench.history(revisions, instances, solver or (), **settings)


@bench_flags.with_benchmark_flags
def bisect(
    good: Annotated[str, Argument(help="A commit at which the solver was good.")],
    bad: Annotated[str, Argument(help="A later one at which it is worse.")],
    instances: bench_flags.Targets,
    out: flags.ResultsFolder,
    solver: Solvers = None,
    build: Build = None,
    repo: Repo = None,
    ignore_time: bench_flags.IgnoreTime = False,
    over_seeds: bench_flags.OverSeeds = False,
    tolerance: bench_flags.Tolerance = None,
    show_all: bench_flags.ShowAll = False,
    **groups: dict[str, Any],
) -> None:
    """Find the commit at which your solver got worse. The last line names it."""
    with resumable():
        from clscbench.benchmarks.view import share_from
        from clscbench.reports.comparison import shortened

        settings: dict[str, Any] = bench_flags.keywords(**groups) | {
            "out": out,
            "build": build,
            "repo": repo,
        }
        settings |= {"ignore_time": ignore_time, "over_seeds": over_seeds}
        settings["tolerance"] = share_from("--tolerance", tolerance)
        found = clscbench.bisect(good, bad, instances, solver or (), **settings)
    say(["", *shortened(found.regressions, show_all)])
    print(one_line(found.conclusion))  # never wrapped, so that it stays the last line
    sys.exit(0 if found.suspects else 1)
