"""Looks for HiGHS's best general settings on our models, which `highs-tuned` then has.

It tries one change at a time, and keeps those that save a twentieth of the time, by geometric
mean. Keep the machine idle.
"""

from typing import Any

from measuring import run_parts, table

import clscbench
from clscbench import Constraints, Problem
from clscbench.benchmarks.scores import geometric_mean
from clscbench.reports.document import Table

TIME_LIMIT, WORTH_KEEPING = 20, 0.95
CHANGES: list[dict[str, Any]] = [
    {"presolve": "off"},
    {"mip_heuristic_run_feasibility_jump": False},
    {"mip_detect_symmetry": False},
    {"mip_heuristic_run_rins": False, "mip_heuristic_run_rens": False},
    {"mip_heuristic_run_root_reduced_cost": False},
    {"mip_heuristic_effort": 0.0},
    {"mip_pscost_minreliable": 0},
    {"mip_allow_cut_separation_at_nodes": False},
    {"mip_root_presolve_only": True},
    {"mip_lp_solver": "ipm"},
    {"simplex_scale_strategy": 0},
    {"simplex_dual_edge_weight_strategy": 1},
]


def problems() -> list[Problem]:
    """Of every kind that takes HiGHS seconds, and none of them among the cases that are scored."""
    load = clscbench.load
    return [
        load("europe150").problem("cl", alpha=0.4, beta=0.6, gamma=1.3),
        load("europe150").problem("fd", alpha=0.9, beta=0.3, gamma=2.2),
        load("cities-200-seed9").problem("rd", alpha=0.6, beta=1.1, gamma=0.8),
        load("euclidean-150-seed9").problem("cl"),
        load("euclidean-200-seed9").problem("ufl", constraints=Constraints(n_forward=20)),
        load("uniform-50-seed9").problem("ufl"),
        load("koerkel-ghosh-50-seed9").problem("ufl"),
        load("capacitated-60x30-seed9").problem("ufl"),
        load("capacitated-40x20-seed9").problem("cl"),
    ]


def seconds(problem: Problem, settings: dict[str, Any]) -> float:
    solver = ",".join(["highs-direct", *as_options(settings)])
    return clscbench.solve(problem, solver=solver, time_limit=TIME_LIMIT).seconds


def as_options(settings: dict[str, Any]) -> list[str]:
    return [f"{name}={str(value).lower()}" for name, value in settings.items()]


def highs_settings() -> list[Table]:
    cases, kept, best = problems(), dict[str, Any](), 1.0
    default, rows = [seconds(case, {}) for case in cases], []
    for change in CHANGES:
        ratios = [seconds(case, kept | change) / s for case, s in zip(cases, default, strict=True)]
        ratio = geometric_mean(ratios)
        if is_kept := ratio < WORTH_KEEPING * best:
            kept, best = kept | change, ratio
        rows.append([" ".join(as_options(change)), ratio, max(ratios), "yes" if is_kept else "no"])
    headers = ["change, on top of those kept", "time over the default's", "at worst", "kept"]
    title = f"HiGHS's settings on {len(cases)} problems"
    return [table(title, headers, rows)]


if __name__ == "__main__":
    run_parts(__doc__, [highs_settings])
