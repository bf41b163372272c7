"""clscbench evaluate"""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import clscbench
from clscbench.cli import bench_flags, flags
from clscbench.cli.constraint_flags import constraint_flags
from clscbench.errors import InputError
from clscbench.reports.document import THREE_DIGITS, Column, Table
from clscbench.reports.terminal import print_json, say, table_text
from clscbench.wording import counted

if TYPE_CHECKING:
    from clscbench.benchmarks.evaluation import Evaluation

_GAP = Column("gap", ".2%")
_COLUMNS = [
    Column("case"),
    Column("seed", "d"),
    Column("status"),
    Column("objective", ",.2f"),
    _GAP,
    Column("seconds", THREE_DIGITS),
]
_MOST_REASONS = 10


@flags.with_flags("table", flags.table_flags)
@flags.with_flags("limits", constraint_flags)
@flags.with_flags("cases", bench_flags.case_flags)
def evaluate(
    instances: bench_flags.Targets,
    solver: Annotated[
        list[str],
        Option(
            "--solver",
            metavar="SOLVER",
            help="NAME, FILE.py:FUNCTION, MODULE:FUNCTION or exec:COMMAND. Add options as in "
            "mine.py:solve,restarts=3.",
        ),
    ],
    jobs: flags.Jobs = None,
    memory_limit: flags.MemoryLimit = None,
    as_json: flags.Json = False,
    **groups: dict[str, Any],
) -> None:
    """Score one solver quickly, and write nothing."""
    from clscbench.models.location.constraints import constraint_grid
    from clscbench.solvers.lineup import named_solver

    if len(solver) > 1:  # Typer would otherwise keep the last without a word
        raise InputError("evaluate scores one solver; to compare several, use `clscbench bench`")
    named_solver(solver[0])  # a mistyped name must not wait for the references
    with clscbench.Evaluator(
        instances,
        jobs=jobs,
        memory_limit=memory_limit,
        constraints=constraint_grid(groups["limits"]),
        reading=groups["table"],
        verbose=True,
        **groups["cases"],
    ) as evaluator:
        result = evaluator(solver[0])
    if as_json:
        print_json(result.to_dict())
    else:
        _print(result)


def _print(result: "Evaluation") -> None:
    summary = (
        f"Mean gap {_GAP.text(result.mean_gap)}, "
        f"primal integral {Column('', THREE_DIGITS).text(result.primal_integral)}, "
        f"{result.failed:,} of {counted(len(result.cases), 'run')} failed."
    )
    rows = [[run[column.title] for column in _COLUMNS] for run in result.cases]
    print(table_text(Table("", "Runs", _COLUMNS, rows)).lstrip("\n"), end="\n\n")
    cases_by_reason: dict[str, list[str]] = {}
    for run in result.cases:
        if run["reason"]:
            cases_by_reason.setdefault(run["reason"], []).append(run["case"])
    for reason, cases in list(cases_by_reason.items())[:_MOST_REASONS]:
        say([f"{cases[0] if len(cases) == 1 else counted(len(cases), 'run')}: {reason}"])
    if (left_out := len(cases_by_reason) - _MOST_REASONS) > 0:
        say([f"--json has {counted(left_out, 'more reason')}."])
    say([summary])
