"""Printing: answers to standard output, and everything else to standard error."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from clscbench.reports.document import Report, Table
from clscbench.wording import one_line


def say(sentences: Iterable[str]) -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 10**6
    for sentence in sentences:
        print(
            textwrap.fill(one_line(sentence), width, break_on_hyphens=False, break_long_words=False)
        )


def show(summary: str) -> None:
    """Its sentences are wrapped, and its indented tables are not."""
    for line in summary.split("\n"):
        if line.startswith("  "):
            print(line)
        else:
            say([line])


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        print(f"warning: {one_line(str(warning))}", file=sys.stderr)


def print_json(answer: Any) -> None:
    print(json.dumps(answer, allow_nan=False))


def table_text(table: Table, most: int | None = None) -> str:
    """It starts with an empty line."""
    rows = [
        [c.title for c in table.columns],
        *([*map(one_line, row)] for row in table.text_rows(most)),
    ]
    widths = [max(len(row[k]) for row in rows) for k in range(len(table.columns))]
    groups, start = [], 0
    for name, span in table.groups():
        room = sum(widths[start : start + span]) + 2 * (span - 1)
        widths[start] += max(0, len(name) - room)
        groups.append(name.rjust(room))
        start += span
    aligners = [str.rjust if numeric else str.ljust for numeric in table.numeric_columns()]
    lines = [
        [align(text, width) for align, text, width in zip(aligners, row, widths, strict=True)]
        for row in rows
    ]
    lines.insert(1, ["-" * width for width in widths])
    body = ("  " + "  ".join(line).rstrip() for line in (groups, *lines) if line)
    left_out = len(table.rows) - len(rows) + 1
    rest = [f"  … and {left_out:,} more, which --out saves."] * bool(left_out)
    return "\n".join(["", table.title, *body, *rest])


def print_report(report: Report, folder: Path) -> None:
    say(report.conclusion)
    for table in report.headline:
        print(table_text(table))
    runs = ", ".join(path.name for path in folder.glob("runs.csv*"))
    print(f"\nOpen {folder / 'report.html'}. Beside it: tables/, figures/{runs and ' and '}{runs}.")


@contextmanager
def working(message: str) -> Iterator[None]:
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_terminal:
        yield
        return
    with console.status(message, refresh_per_second=2):
        yield


@contextmanager
def resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        print("\nInterrupted. Finished runs are stored; the same command resumes.", file=sys.stderr)
        sys.exit(130)
