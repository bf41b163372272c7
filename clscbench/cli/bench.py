"""clscbench bench"""

from typing import Annotated, Any

from typer import Option

from clscbench.cli import bench_flags, flags
from clscbench.cli.terminal import print_report, resumable


@flags.with_flags("table", flags.table_flags)
@flags.with_flags("runner", flags.runner_flags)
@flags.with_flags("cases", bench_flags.case_flags)
def bench(
    instances: bench_flags.Targets,
    out: flags.ResultsFolder,
    table: dict[str, Any],
    runner: dict[str, Any],
    cases: dict[str, Any],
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
    reference_time: bench_flags.ReferenceTime = 10.0,
    target_gap: bench_flags.TargetGap = None,
    baseline: bench_flags.Baseline = None,
) -> None:
    """Score solvers against proven optima."""
    with resumable():
        from clscbench.api.folders import write_results_report
        from clscbench.benchmarks.bench import run_benchmark
        from clscbench.benchmarks.runner import RunnerOptions
        from clscbench.benchmarks.view import View, share_from
        from clscbench.solvers.lineup import lineup

        options = RunnerOptions(**runner, progress=True)
        view = View(share_from("--target-gap", target_gap), baseline)
        plan = bench_flags.planned(instances, lineup(solver or (), grid or ()), cases, table)
        report = write_results_report(run_benchmark(plan, out, options, reference_time, view), out)
    print_report(report, out)
