"""The PuLP models, solved by the CBC that PuLP bundles."""

import math
import re
import tempfile
from pathlib import Path
from time import perf_counter

import pulp

from clscbench.errors import InputError
from clscbench.exact.conditioning import conditioned
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.pulp_model import pulp_model
from clscbench.models.run import Run


def cbc(problem: Problem, run: Run) -> None:
    """Solve to a gap of zero."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "cbc.log")
        with run.building():
            solver = _solver(run, log)
            tamed, scale = conditioned(problem)
            model, site_variables = pulp_model(tamed)
        started = perf_counter()
        model.solve(solver)
        text = log.read_text()
    if (own_seconds := _logged(text, r"Time \(Wallclock seconds\)")) is not None:
        # CBC rounds its time to hundredths, and a time of zero would break every ratio.
        run._clock.count_as_building(perf_counter() - started - max(own_seconds, 0.005))
    run.nodes = int(_logged(text, "Enumerated nodes") or 0)
    # After a timeout `status` can still say "Optimal"; `sol_status` tells the truth.
    if model.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        opened = ([j for j, x in enumerate(X) if (x.value() or 0) > 0.5] for X in site_variables)
        run.report(Plan(*opened))
    proven = model.sol_status == pulp.LpSolutionOptimal
    bound = _logged(text, "Objective value" if proven else "Lower bound")
    if bound is not None:
        run.report(lower_bound=(bound if proven else bound - 0.0005) / scale)  # it has 3 decimals


def _solver(run: Run, log: Path) -> pulp.COIN_CMD:
    bundled = Path(pulp.PULP_CBC_CMD.pulp_cbc_path)
    solver = pulp.COIN_CMD(
        path=str(bundled) if bundled.is_file() else "cbc",
        msg=False,
        logPath=str(log),
        gapRel=0,
        gapAbs=0,
        timeLimit=None if math.isinf(run.time_left) else run.time_left,
        timeMode="elapsed",
    )
    if not solver.available():
        raise InputError(
            "CBC was not found. Install it with: apt install coinor-cbc, or brew install cbc"
        )
    solver.tmpDir = str(log.parent)
    return solver


def _logged(log: str, label: str) -> float | None:
    match = re.search(rf"^{label}:\s+(-?[\d.]+(e[+-]?\d+)?)", log, re.MULTILINE)
    return float(match[1]) if match else None
