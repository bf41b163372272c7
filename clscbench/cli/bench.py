"""clscbench bench"""

from typing import Annotated, Any

from typer import Argument, Option

from clscbench.cli import flags
from clscbench.cli.terminal import print_report, resumable, warn

Values = Annotated[list[float] | None, Option(help="Repeatable, for a grid.")]


@flags.with_flags("table", flags.table_flags)
@flags.with_flags("runner", flags.runner_flags)
def bench(
    instances: Annotated[
        list[str], Argument(help="Suites, instances, files, folders or TOML files.")
    ],
    out: flags.ResultsFolder,
    table: dict[str, Any],
    runner: dict[str, Any],
    solver: Annotated[
        list[str] | None,
        Option(
            help=(
                "NAME, FILE.py:FUNCTION, MODULE:FUNCTION or exec:COMMAND. Add options as in "
                "lagrangian,damping=0.5. Repeatable."
            )
        ),
    ] = None,
    model: Annotated[list[str] | None, Option(help="cl, fd, rd or ufl. Repeatable.")] = None,
    mode: Annotated[list[str] | None, Option(help="integrated or sequential. Repeatable.")] = None,
    alpha: Values = None,
    beta: Values = None,
    gamma: Values = None,
    time_limit: Annotated[float | None, Option(help="Seconds for each run. [default: 60]")] = None,
    repeats: Annotated[
        int | None, Option(help="Runs of each case, each with the next seed. [default: 1]")
    ] = None,
    seed: Annotated[int | None, Option(help="The first seed. [default: 0]")] = None,
    reference_time: Annotated[
        float, Option(help="Seconds to prove each optimum that is not yet known.")
    ] = 10.0,
) -> None:
    """Score solvers against proven optima."""
    with resumable():
        from clscbench.benchmarks.bench import plan_benchmark, run_benchmark
        from clscbench.benchmarks.runner import RunnerOptions
        from clscbench.benchmarks.selection import Grid
        from clscbench.reports.folders import write_results_report

        options = RunnerOptions(**runner, progress=True)
        grid = Grid(model or (), mode or (), alpha or (), beta or (), gamma or (), table)
        plan = plan_benchmark(
            instances, solver or (), grid, time_limit=time_limit, repeats=repeats, seed=seed
        )
        warn(dict.fromkeys(text for task in plan.tasks for text in task.case.instance.warnings))
        report = write_results_report(run_benchmark(plan, out, options, reference_time), out)
    print_report(report, out)
