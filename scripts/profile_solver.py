"""Measures where branch and bound's time goes on the appendix cases, for docs/performance.md.

    python scripts/profile_solver.py [--repeats N] [--out FILE]

It puts a timer around each step, in one process. Keep the machine idle.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter

from measuring import timing

from clscbench import Problem, Run
from clscbench.dissertation.experiment import appendix_cases
from clscbench.files import write_file
from clscbench.instances.cities import CITY_SETS
from clscbench.methods.dense import search as solver
from clscbench.reports.document import Cell, Column, Table
from clscbench.reports.table_formats import as_markdown

RESULT = Path(__file__).parents[1] / "results" / "performance" / "profile.md"
# None of these calls another, so no time is counted twice.
STEPS = {
    "Subgradient ascent at the root": ["Search._ascend"],
    "Rounding and local search": ["Search.round_and_improve"],
    "Integer costs, their 16-bit copy and the first multipliers": [
        "Search.__init__",
        "Search.start",
    ],
    "Branching": ["Search.start_tree", "Search.solve_tree"],
}
REST = "Python between the steps, and checking"


def profile(problems: Sequence[Problem]) -> tuple[dict[str, float], float]:
    """Each step's share of the total time, and the share of problems that the root closes."""
    steps = {f"{solver.__name__}.{name}": step for step, names in STEPS.items() for name in names}
    total, closed = 0.0, 0
    with timing(steps) as seconds:
        for problem in problems:
            run, started = Run(problem), perf_counter()
            solver.branch_and_bound(problem, run)
            total += perf_counter() - started
            closed += run.nodes == 1
    shares = {step: seconds[step] / total for step in STEPS}
    return shares | {REST: 1 - sum(shares.values())}, closed / len(problems)


def profile_table(repeats: int) -> Table:
    shares, closed = [], []
    for name in CITY_SETS:
        problems = [case.problem() for case in appendix_cases() if case.instance.name == name]
        profile(problems)  # compiles or loads every kernel that these cases reach
        by_step, at_root = profile(problems * repeats)
        shares.append(by_step)
        closed.append(f"{at_root:.0%} of the cases on {name}")
    rows: list[list[Cell]] = [[step, *(own[step] for own in shares)] for step in (*STEPS, REST)]
    columns = [Column("Step"), *(Column(name, ".0%") for name in CITY_SETS)]
    note = f"Shares of the time of {repeats} passes. The root closes {' and '.join(closed)}."
    return Table(
        "", "Where branch and bound's time goes on the appendix cases", columns, rows, note
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=10, help="passes over the cases")
    parser.add_argument("--out", type=Path, default=RESULT, help="the Markdown file to replace")
    arguments = parser.parse_args()
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    text = as_markdown(profile_table(arguments.repeats))
    write_file(arguments.out, text)
    print(text)


if __name__ == "__main__":
    main()
