"""clscbench report"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import clscbench
from clscbench.cli import bench_flags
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
    from clscbench.benchmarks.view import share_from

    labels: dict[str, str] = {}
    for new, _, old in (text.partition("=") for text in label or ()):
        if not old or labels.setdefault(new, old) != old:
            raise InputError(
                f"--label takes LABEL=SOLVER, with a label for one solver, not {new!r}"
            )
    share = share_from("--target-gap", target_gap)
    clscbench.report(folder, target_gap=share, baseline=baseline, labels=labels, verbose=True)
