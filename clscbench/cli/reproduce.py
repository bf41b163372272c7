"""clscbench reproduce"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from clscbench.cli import flags
from clscbench.cli.terminal import print_report, resumable, working


@flags.with_flags("runner", flags.runner_flags)
def reproduce(
    runner: dict[str, Any],
    out: flags.ResultsFolder = Path("out/dissertation"),
    quick: Annotated[
        bool, Option("--quick", help="A sample of chapter 2, in under a minute.")
    ] = False,
    chapter: Annotated[
        list[int] | None, Option(help="2, 3 or 4. Repeatable. [default: all]")
    ] = None,
    highs_on_all: Annotated[
        bool, Option("--highs-on-all", help="Run HiGHS on the 11,280 too; it takes a day.")
    ] = False,
) -> None:
    """Reproduce the dissertation's tables and figures."""
    with resumable():
        from clscbench.api.folders import write_results_report
        from clscbench.benchmarks.runner import RunnerOptions
        from clscbench.dissertation.reproduction import run_reproduction

        options = RunnerOptions(**runner, progress=True)
        results = run_reproduction(
            out, options, chapters=chapter or (), quick=quick, highs_on_all=highs_on_all
        )
        with working("Drawing the report"):
            report = write_results_report(results, out)
    print_report(report, out)
