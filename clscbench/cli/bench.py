"""clscbench bench"""

from typing import Annotated, Any

from typer import Option

import clscbench
from clscbench.cli import bench_flags, flags
from clscbench.reports.terminal import resumable


@bench_flags.with_benchmark_flags
def bench(
    instances: bench_flags.Targets,
    out: flags.ResultsFolder,
    solver: Annotated[
        list[str] | None,
        Option(
            help=(
                "NAME, FILE.py:FUNCTION, MODULE:FUNCTION or exec:COMMAND. Add options as in "
                "lagrangian,damping=0.5, and a label as in Mine=mine.py:solve. Repeatable."
            )
        ),
    ] = None,
    grid: Annotated[
        list[str] | None,
        Option(
            help=(
                "A solver for each combination of its options' values, as in "
                "'lagrangian,damping=[0.3,0.5],step=[1,2]'. Repeatable."
            )
        ),
    ] = None,
    scheduler: flags.Scheduler = None,
    target_gap: bench_flags.TargetGap = None,
    baseline: bench_flags.Baseline = None,
    **groups: dict[str, Any],
) -> None:
    """Score solvers against proven optima."""
    with resumable():
        from clscbench.benchmarks.view import share_from

        clscbench.bench(
            instances,
            solver or (),
            out=out,
            grid=grid or (),
            target_gap=share_from("--target-gap", target_gap),
            baseline=baseline,
            scheduler=scheduler,
            **bench_flags.keywords(**groups),
        )
