"""clscbench report"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from clscbench.cli import bench_flags
from clscbench.cli.terminal import print_report
from clscbench.errors import InputError


def report(
    folder: Annotated[Path, Argument(help="A folder of bench, reproduce, history or bisect.")],
    target_gap: bench_flags.TargetGap = None,
    baseline: bench_flags.Baseline = None,
    label: Annotated[
        list[str] | None,
        Option(metavar="LABEL=SOLVER", help="Show a solver under another label. Repeatable."),
    ] = None,
) -> None:
    """Rebuild the page, tables and figures from stored runs."""
    from clscbench.api.folders import write_results_report
    from clscbench.benchmarks.results import load_results
    from clscbench.benchmarks.view import View, share_from

    labels: dict[str, str] = {}
    for new, _, old in (text.partition("=") for text in label or ()):
        if not old or labels.setdefault(new, old) != old:
            raise InputError(
                f"--label takes LABEL=SOLVER, with a label for one solver, not {new!r}"
            )
    view = View(share_from("--target-gap", target_gap), baseline, labels)
    print_report(write_results_report(load_results(folder), folder, view), folder)
