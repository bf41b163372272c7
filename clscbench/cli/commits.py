"""clscbench history and clscbench bisect"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from clscbench.cli import bench_flags, flags
from clscbench.cli.terminal import print_report, resumable, say
from clscbench.wording import one_line

if TYPE_CHECKING:
    from clscbench.benchmarks.commits.commands import Replay


def replay_flags(
    solver: Annotated[
        list[str] | None,
        Option(help="FILE.py:FUNCTION, MODULE:FUNCTION or exec:COMMAND, in your repository."),
    ] = None,
    build: Annotated[
        str | None, Option(metavar="COMMAND", help="Run this in each commit's copy first.")
    ] = None,
    repo: Annotated[
        Path | None, Option(help="Where paths and the build start. [default: this folder]")
    ] = None,
    reference_time: bench_flags.ReferenceTime = 10.0,
) -> None:
    """What to run at each commit."""


def _with_every_flag(command: flags.Command) -> flags.Command:
    groups: dict[str, flags.Command] = {
        "replay": replay_flags,
        "cases": bench_flags.case_flags,
        "runner": flags.runner_flags,
        "table": flags.table_flags,
    }
    for name, group in groups.items():
        command = flags.with_flags(name, group)(command)
    return command


@_with_every_flag
def history(
    revisions: Annotated[str, Argument(metavar="RANGE", help="As in git: v1.0..HEAD.")],
    instances: bench_flags.Targets,
    out: flags.ResultsFolder,
    replay: dict[str, Any],
    cases: dict[str, Any],
    runner: dict[str, Any],
    table: dict[str, Any],
) -> None:
    """Run your solver as it was at each commit, and plot its gap and time."""
    with resumable():
        from clscbench.api.folders import write_results_report

        results = _replay(instances, out, cases, runner, table, **replay).over(revisions)
        report = write_results_report(results, out)
    print_report(report, out)


@_with_every_flag
def bisect(
    good: Annotated[str, Argument(help="A commit at which the solver was good.")],
    bad: Annotated[str, Argument(help="A later one at which it is worse.")],
    instances: bench_flags.Targets,
    out: flags.ResultsFolder,
    replay: dict[str, Any],
    cases: dict[str, Any],
    runner: dict[str, Any],
    table: dict[str, Any],
    ignore_time: bench_flags.IgnoreTime = False,
    over_seeds: bench_flags.OverSeeds = False,
    tolerance: bench_flags.Tolerance = None,
    show_all: bench_flags.ShowAll = False,
) -> None:
    """Find the first commit at which your solver got worse. The last line names it."""
    with resumable():
        from clscbench.api.folders import write_results_report
        from clscbench.benchmarks.regression.comparison import Rules
        from clscbench.benchmarks.view import share_from
        from clscbench.reports.comparison import shortened

        rules = Rules(ignore_time, over_seeds, share_from("--tolerance", tolerance))
        planned = _replay(instances, out, cases, runner, table, **replay)
        found, results = planned.bisected(good, bad, rules)
        report = write_results_report(results, out)
    print_report(report, out)
    say(["", *shortened(found.regressions, show_all)])
    print(one_line(found.conclusion))  # never wrapped, so that it stays the last line
    sys.exit(0 if found.suspects else 1)


def _replay(
    instances: list[str],
    out: Path,
    cases: dict[str, Any],
    runner: dict[str, Any],
    table: dict[str, Any],
    solver: list[str] | None = None,
    build: str | None = None,
    repo: Path | None = None,
    reference_time: float = 10.0,
) -> "Replay":
    from clscbench.benchmarks.commits.commands import Replay
    from clscbench.benchmarks.runner import RunnerOptions

    options = RunnerOptions(**runner, progress=True)
    plan = bench_flags.planned(instances, [], cases, table)
    return Replay(plan, solver or (), out, repo, build, options, reference_time)
