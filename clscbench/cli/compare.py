"""clscbench compare"""

import sys
from itertools import groupby
from pathlib import Path
from typing import Annotated

from typer import Option

from clscbench.cli.terminal import say

_SHOWN_OF_A_KIND = 20


def compare(
    baseline: Path,
    new: Path,
    ignore_time: Annotated[
        bool, Option("--ignore-time", help="Gate only on what is the same on any machine.")
    ] = False,
    show_all: Annotated[bool, Option("--all", help="List every regression, however many.")] = False,
) -> None:
    """Exit with 1, and say why, if NEW is worse than BASELINE in any way."""
    from clscbench.benchmarks.regression import compare_results
    from clscbench.benchmarks.results import load_results

    found = compare_results(load_results(baseline), load_results(new), gate_on_time=not ignore_time)
    say(f"note: {note}" for note in found.notes)
    for kind, group in groupby(sorted(found.regressions), lambda text: text.partition(":")[0]):
        regressions = list(group)
        shown = regressions if show_all else regressions[:_SHOWN_OF_A_KIND]
        say(shown)
        if hidden := len(regressions) - len(shown):
            say([f"{kind}: {hidden:,} more; --all lists them."])
    count = len(found.regressions)
    say([f"{count or 'No'} regression{'s' * (count > 1)} in {found.runs_compared:,} paired runs."])
    sys.exit(0 if found.passed else 1)
