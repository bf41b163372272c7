"""The solvers that ship with the package. Each is imported only when it is run."""

from clscbench.core.kinds import BuiltIn, kinds
from clscbench.solvers.abilities import ANYTHING
from clscbench.solvers.protocol import version_named

DEFAULT_SOLVER = "branch-and-bound"
REFERENCE_SOLVER = "highs"
TUNED_SOLVER = "highs-tuned"
DIRECT_SOLVER = "highs-direct"
BASELINES = (REFERENCE_SOLVER, TUNED_SOLVER)
"""Our speed is quoted against both."""

_FOR_EVERY_KIND = (
    BuiltIn(
        REFERENCE_SOLVER,
        "mip.highs:highs",
        ANYTHING,
        "exact: Pyomo and HiGHS, the reference",
        ("pyomo", "highspy"),
    ),
    BuiltIn(
        TUNED_SOLVER,
        "mip.highs:highs_tuned",
        ANYTHING,
        "exact: the same with the fastest settings that we found",
        ("pyomo", "highspy"),
    ),
)
ANY_PYOMO = BuiltIn(
    "pyomo:NAME",
    "mip.any_pyomo:any_pyomo",
    ANYTHING,
    "exact: any solver that Pyomo drives",
    ("pyomo",),
)
DECLARED = (*_FOR_EVERY_KIND, *(solver for kind in kinds() for solver in kind.solvers))
"""A name comes once for each kind that has a solver under it."""


def _by_name() -> dict[str, BuiltIn]:
    """The first solver of each name, which gains what the others of that name handle."""
    merged: dict[str, BuiltIn] = {}
    for solver in sorted(DECLARED, key=lambda solver: solver.name != DEFAULT_SOLVER):
        first = merged.get(solver.name, solver)
        merged[solver.name] = first._replace(handles=first.handles | solver.handles)
    return merged


BUILT_IN = _by_name()


def is_plug_in(name: str) -> bool:
    """Whether a solver's name, with its options, is that of a user's own Python code."""
    name = name.lower()
    is_other = name.startswith("pyomo:") or version_named(name) is not None
    return name.partition(",")[0] not in BUILT_IN and not is_other
