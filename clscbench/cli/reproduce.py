"""clscbench reproduce"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import clscbench
from clscbench.cli import flags
from clscbench.reports.terminal import resumable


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
    scheduler: flags.Scheduler = None,
) -> None:
    """Reproduce the dissertation's tables and figures."""
    with resumable():
        settings: dict[str, Any] = runner | {
            "scheduler": scheduler,
            "progress": True,
            "verbose": True,
        }
        clscbench.reproduce(
            out, quick=quick, chapter=chapter or (), highs_on_all=highs_on_all, **settings
        )
