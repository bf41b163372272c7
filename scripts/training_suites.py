"""Measures how far the first heuristics, and `multistart`, are from the optima after one second.

    python scripts/training_suites.py

The second is one of CPU time, so a busy machine gives the same figures. It takes under three
minutes of that, and uses the training suites alone.
"""

from time import process_time
from unittest.mock import patch

import numpy as np
from measuring import PROJECT, run_parts, table

import clscbench
from clscbench.api.attempts import Settings, attempt
from clscbench.core.case import Case
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.reports.document import Table
from clscbench.suites.built_in import SUITES

FAMILIES = ("gap", "capacitated", "single-source", "lifecycle")
HEURISTICS = PROJECT / "examples" / "first_heuristics.py"


def true_gap(case: Case, solver: str) -> float:
    settings = Settings(solver, time_limit=1, seed=0, isolated=False, progress=False)
    with patch("clscbench.core.clock.perf_counter", process_time):
        cost = attempt(case.problem(), case.instance.name, settings).objective
    known = case.known()
    assert known and cost is not None
    return cost / known.value - 1


def training_suites() -> list[Table]:
    clscbench.Pricer(clscbench.load("tight-8").problem())  # so that no run compiles its kernels
    rows = []
    for family in FAMILIES:
        suite, first = f"{family}-train", f"{HEURISTICS}:{family.replace('-', '_')}"
        for label, solver in (("first heuristic", first), ("multistart", "multistart")):
            gaps = np.array([true_gap(case, solver) for case in SUITES[suite]()]).clip(0)
            percents = (100 * np.array([gaps.mean(), gaps.min(), gaps.max()])).round(2)
            rows.append([suite, label, int((gaps <= PROOF_TOLERANCE).sum()), *percents])
    headers = ["suite", "solver", "optimal, of 20", "mean gap, %", "least, %", "worst, %"]
    return [table("The training suites after one second of CPU time", headers, rows)]


if __name__ == "__main__":
    run_parts(__doc__, [training_suites])
