"""clscbench compare"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import clscbench
from clscbench.cli import bench_flags, flags
from clscbench.errors import InputError
from clscbench.reports.terminal import print_json, say


def compare(
    baseline: Path,
    new: Path,
    ignore_time: bench_flags.IgnoreTime = False,
    over_seeds: bench_flags.OverSeeds = False,
    tolerance: bench_flags.Tolerance = None,
    common: Annotated[
        bool, Option("--common", help="Compare only the runs that both folders have.")
    ] = False,
    pair: Annotated[
        list[str] | None, Option(metavar="OLD=NEW", help="Pair a renamed solver. Repeatable.")
    ] = None,
    show_all: bench_flags.ShowAll = False,
    as_json: flags.Json = False,
    markdown: Annotated[bool, Option("--markdown", help="Print Markdown.")] = False,
    junit: Annotated[bool, Option("--junit", help="Print JUnit XML.")] = False,
) -> None:
    """Judge NEW against BASELINE. Exit with 1, and say why, if it is worse in any way."""
    from clscbench.benchmarks.view import share_from
    from clscbench.reports import comparison as told

    if as_json + markdown + junit > 1:
        raise InputError("choose one of --json, --markdown and --junit")
    found = clscbench.compare(
        baseline,
        new,
        ignore_time=ignore_time,
        over_seeds=over_seeds,
        tolerance=share_from("--tolerance", tolerance),
        common=common,
        pair=dict(_split_pair(text, baseline) for text in pair or ()),
    )
    if as_json:
        print_json(found.to_dict())
    elif markdown:
        print(told.comparison_markdown(found, show_all))
    elif junit:
        print(told.comparison_junit(found))
    else:
        say(told.comparison_lines(found, show_all))
    sys.exit(0 if found.passed else 1)


def _split_pair(text: str, baseline: Path) -> tuple[str, str]:
    """A solver's options hold equals signs too, so the longest known start decides."""
    runs = clscbench.load_runs(baseline)
    known = {*runs["solver"], *runs["solver_name"]}
    starts = [solver for solver in known if text.startswith(f"{solver}=")]
    old = max(starts, key=len, default=text.partition("=")[0])
    if not (new := text[len(old) + 1 :]):
        raise InputError(f"--pair takes OLD=NEW, as in a.py:solve=b.py:solve, not {text!r}")
    return old, new
