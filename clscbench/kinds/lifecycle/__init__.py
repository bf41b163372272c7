"""Facility location over the periods of a product's life, in which sites open and close."""

from clscbench.core.kinds import BuiltIn, Kind, ProgramProtocol
from clscbench.models.lifecycle.problem import LIFECYCLE, PERIOD_CAPACITIES, PERIOD_COUNTS, STATIC
from clscbench.models.location.constraints import FORCED_SITES, MAX_DISTANCE

_WITHOUT_A_MIP = frozenset({LIFECYCLE, FORCED_SITES, MAX_DISTANCE})
_EVERY_NEED = _WITHOUT_A_MIP | {PERIOD_COUNTS, PERIOD_CAPACITIES, STATIC}

KIND = Kind(
    "lifecycle",
    problem="models.lifecycle.problem:LifecycleProblem",
    case="kinds.lifecycle.case:LifecycleCase",
    solvers=(
        BuiltIn(
            "branch-and-bound",
            "methods.lifecycle.search:branch_and_bound",
            _WITHOUT_A_MIP,
            gives_bounds=True,
        ),
        BuiltIn("multistart", "methods.lifecycle.multistart:multistart", _WITHOUT_A_MIP),
        BuiltIn("highs-direct", "kinds.lifecycle.direct:direct", _EVERY_NEED),
    ),
    suites={
        "lifecycle-easy": "kinds.lifecycle.suites:easy",
        "lifecycle-medium": "kinds.lifecycle.suites:medium",
        "lifecycle-hard": "kinds.lifecycle.suites:hard",
        "lifecycle-train": "kinds.lifecycle.suites:train",
        "lifecycle-test": "kinds.lifecycle.suites:test",
    },
    recognises="kinds.lifecycle.suites:recognises",
    read="kinds.lifecycle.suites:read",
    default_solver="kinds.lifecycle.sizes:default_solver",
    mip_variables="kinds.lifecycle.sizes:mip_variables",
    miniature="kinds.lifecycle.case:miniature_lifecycle",
    is_big="models.lifecycle.problem:is_big",
    first_plan="methods.first_plan:report_static_plan",
    mip_start="models.lifecycle.pyomo_model:set_start",
    protocols=(
        ProgramProtocol(
            3,
            _EVERY_NEED,
            "kinds.lifecycle.protocol:version_3",
            "kinds.lifecycle.protocol:plans_from",
            "kinds.lifecycle.protocol:plans_text",
            "0 3 / 3 | 0 / 3",
        ),
    ),
    pricer="heuristics.lifecycle_pricer:LifecyclePricer",
)
