"""Facility location in one period: UFL and the three closed-loop models, with any constraints."""

from clscbench.core.kinds import LARGE, BuiltIn, Kind, ProgramProtocol
from clscbench.models.location.constraints import (
    CAPACITIES,
    COUNTS,
    FEATURES,
    FORCED_SITES,
    MAX_DISTANCE,
    SINGLE_SOURCE,
)

_EVERY_CONSTRAINT = frozenset(FEATURES)


def _heuristic(name: str, description: str) -> BuiltIn:
    methods = {
        SINGLE_SOURCE: "single_source",
        CAPACITIES: "capacitated",
        COUNTS: "counted",
        FORCED_SITES: "counted",
    }
    specialists = {need: f"methods.{method}.{name}:{name}" for need, method in methods.items()}
    target = f"heuristics.{name}:{name}"
    return BuiltIn(name, target, _EVERY_CONSTRAINT, description, ("numba",), specialists)


def _lagrangian(name: str, description: str) -> BuiltIn:
    target = f"heuristics.lagrangian:{name.replace('-', '_')}"
    handles = frozenset({MAX_DISTANCE})
    return BuiltIn(name, target, handles, description, ("numba",), gives_bounds=True)


KIND = Kind(
    "location",
    problem="models.location.problem:Problem",
    case="kinds.location.case:LocationCase",
    solvers=(
        BuiltIn(
            "branch-and-bound",
            "methods.dense.search:branch_and_bound",
            _EVERY_CONSTRAINT - {SINGLE_SOURCE} | {LARGE},
            "exact, on Lagrangian bounds",
            ("numba",),
            specialists={
                CAPACITIES: "methods.capacitated.search:branch_and_bound",
                LARGE: "methods.large.search:branch_and_bound",
                COUNTS: "methods.counted.search:branch_and_bound",
                FORCED_SITES: "methods.counted.search:branch_and_bound",
            },
            gives_bounds=True,
        ),
        BuiltIn(
            "highs-direct",
            "mip.highs_direct:highs_direct",
            _EVERY_CONSTRAINT,
            "exact: HiGHS fed with sparse arrays",
            ("highspy",),
        ),
        BuiltIn("cbc", "mip.cbc:cbc", _EVERY_CONSTRAINT, "exact: PuLP and CBC", ("pulp",)),
        _lagrangian("lagrangian", "the dissertation's heuristic"),
        _lagrangian("lagrangian-ls", "the same with local search"),
        _heuristic("multistart", "seeded, anytime local search"),
        _heuristic("greedy", "opens the best site until none helps"),
    ),
    suites={
        "smoke": "kinds.location.suites:smoke",
        "appendix": "dissertation.suites:appendix",
        "dissertation": "dissertation.suites:experiment",
        "held-out": "kinds.location.suites:held_out",
        "held-out-regions": "kinds.location.suites:held_out_regions",
        "scaling": "kinds.location.suites:scaling",
        "large": "kinds.location.suites:large",
        "hard": "kinds.location.suites:hard",
        "capacitated-easy": "kinds.location.suites:capacitated_easy",
        "capacitated-medium": "kinds.location.suites:capacitated_medium",
        "capacitated-hard": "kinds.location.suites:capacitated_hard",
        "single-source-easy": "kinds.location.suites:single_source_easy",
        "single-source-medium": "kinds.location.suites:single_source_medium",
        "single-source-hard": "kinds.location.suites:single_source_hard",
        "gap-train": "kinds.location.suites:gap_train",
        "gap-test": "kinds.location.suites:gap_test",
        "capacitated-train": "kinds.location.suites:capacitated_train",
        "capacitated-test": "kinds.location.suites:capacitated_test",
        "single-source-train": "kinds.location.suites:single_source_train",
        "single-source-test": "kinds.location.suites:single_source_test",
    },
    recognises="kinds.location.reading:recognises",
    read="kinds.location.reading:read",
    default_solver="kinds.location.sizes:default_solver",
    mip_variables="kinds.location.sizes:mip_variables",
    miniature="kinds.location.miniatures:miniature_problem",
    is_big="models.location.problem:is_big",
    first_plan="methods.first_plan:report_first_plan",
    mip_start="models.location.pyomo_model:set_start",
    protocols=(
        ProgramProtocol(
            1,
            frozenset(),
            "kinds.location.protocol:version_1",
            "kinds.location.protocol:sites_from",
            "models.location.plan:plan_text",
            "0 3 / 3",
        ),
        ProgramProtocol(
            2,
            _EVERY_CONSTRAINT,
            "kinds.location.protocol:version_2",
            "models.location.plan:plan_from_text",
            "models.location.plan:plan_text",
            "0 3 / 3",
        ),
    ),
    pricer="heuristics.location_pricer:LocationPricer",
)
