"""What is measured under one alternative, against proven plans.

That is either the points of Table 2.4, which are stored in a compact form, or the published
heuristic's gaps on the appendix cases.
"""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from clscbench.core.recorder import Recorder
from clscbench.dissertation.experiment import (
    ALPHA_LEVELS,
    SWEEPS,
    appendix_cases,
    is_example,
    sweep_cases,
)
from clscbench.dissertation.sensitivity.alternatives import Alternative
from clscbench.kinds.location.case import LocationCase
from clscbench.models.location.checker import check
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem
from clscbench.models.location.sequential import design_of
from clscbench.models.location.similarity import SiteDistances
from clscbench.solvers.execution import Attempt

_DIGITS = {"value": 4, "forward": 3, "reverse": 3}


def changed_cases(alternative: Alternative, sample: bool) -> list[LocationCase]:
    """The runs that the alternative needs. At all other points the main result stands."""
    cases = sweep_cases(sample, alternative.alpha_levels)
    if alternative.alpha_levels != ALPHA_LEVELS:
        cases = [case for case in cases if case.sweep != "alpha"]
    if alternative.forward_first:
        cases = [case for case in cases if case.model == "rd" and not case.sequential]
    return [replace(case, instance=alternative.instance(case.instance.name)) for case in cases]


def design_points(alternative: Alternative, plans: dict[LocationCase, Plan]) -> pd.DataFrame:
    """A row a point: the value of integration in %, and both similarity ratios."""
    instances = {case.instance for case in plans}
    distances = {instance: SiteDistances(instance) for instance in instances}
    rows = []
    for case in (case for case in plans if not case.sequential):
        problem, integrated = case.problem(), plans[case]
        if alternative.forward_first:
            sequential = forward_first(problem)
        else:
            sequential = plans[replace(case, sequential=True)]
        value = 100 * (check(problem, sequential).total / check(problem, integrated).total - 1)
        ratio = distances[case.instance].ratio
        row = {name: getattr(case, name) for name in ("model", "sweep", *SWEEPS)}
        row["forward"] = ratio(integrated.forward, sequential.forward)
        row["reverse"] = ratio(integrated.reverse, sequential.reverse)
        rows.append(row | {"instance": case.instance.family, "value": value})
    return pd.DataFrame(rows)


def forward_first(problem: Problem) -> Plan:
    """RD's other sequential design: the best deliveries, then the best collection around them."""
    forward = _best_sites(problem.forward_cost, problem.forward_fixed)
    still_to_pay = problem.reverse_fixed.copy()
    still_to_pay[list(forward)] = 0  # RD opens these for returns in any case
    return Plan(forward, {*forward, *_best_sites(problem.reverse_cost, still_to_pay)})


def _best_sites(cost: np.ndarray, fixed_cost: np.ndarray) -> tuple[int, ...]:
    return optimal_plan(Problem.from_cost_matrix(cost, fixed_cost)).forward


def packed(points: pd.DataFrame) -> list[dict[str, Any]]:
    """By sweep, and within it by line, so that no parameter is repeated at every point."""
    sweeps = []
    for (model, sweep), swept in points.round(_DIGITS).groupby(["model", "sweep"]):
        held = ["instance", *(name for name in SWEEPS if name != sweep)]
        lines = [
            dict(zip(held, key, strict=True)) | line[list(_DIGITS)].to_dict("list")
            for key, line in swept.sort_values(str(sweep)).groupby(held)
        ]
        along = sorted(set(swept[str(sweep)]))
        sweeps.append({"model": model, "sweep": sweep, "points": along, "lines": lines})
    return sweeps


def unpacked(sweeps: list[dict[str, Any]]) -> pd.DataFrame:
    lines = []
    for sweep in sweeps:
        shared = {"model": sweep["model"], "sweep": sweep["sweep"], sweep["sweep"]: sweep["points"]}
        lines += [pd.DataFrame(shared | line) for line in sweep["lines"]]
    return pd.concat(lines, ignore_index=True)


def heuristic_cases(alternative: Alternative, sample: bool) -> list[LocationCase]:
    return [
        replace(case, instance=alternative.instance(case.instance.name))
        for case in appendix_cases()
        if not sample or is_example(case)
    ]


def heuristic_gaps(alternative: Alternative, cases: list[LocationCase]) -> dict[str, list[Any]]:
    """As columns: each case, the true gap of the heuristic's plan in %, and its iterations.

    Nothing here is timed, so it runs in this process: each set of options would need a worker.
    """
    from clscbench.heuristics.lagrangian import Parameters, bounds_by_iteration

    parameters = Parameters.named(dict(alternative.heuristic_options))
    gaps, iterations = [], []
    for case in cases:
        bounds = bounds_by_iteration(case.problem(), False, parameters)
        gaps.append(round(100 * (float(bounds[-1, -1]) / _optimum(case) - 1), 4))
        iterations.append(len(bounds))
    return {
        "instance": [case.instance.family for case in cases],
        **{name: [getattr(case, name) for case in cases] for name in ("model", *SWEEPS)},
        "true_gap": gaps,
        "iterations": iterations,
    }


@cache
def _optimum(case: LocationCase) -> float:
    problem = case.problem()
    return check(problem, optimal_plan(problem)).total


def optimal_plan(problem: Problem, sequential: bool = False) -> Plan:
    from clscbench.methods.dense.search import branch_and_bound

    attempt = Attempt(Recorder(problem), time_limit=None, seed=0)  # so it stops only at a proof
    plan: Plan = attempt.execute(branch_and_bound, design_of(problem.model, sequential)).plan
    return plan
