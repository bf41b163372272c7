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


def _general(name: str, target: str, description: str, packages: tuple[str, ...]) -> BuiltIn:
    """It works from any formulation, unless a kind has a function of its own under this name."""
    namesakes = (solver for kind in kinds() for solver in kind.solvers if solver.name == name)
    specialists = {need: solver.target for solver in namesakes for need in solver.handles}
    return BuiltIn(name, target, ANYTHING, description, packages, specialists)


_FOR_EVERY_KIND = (
    _general(
        REFERENCE_SOLVER,
        "mip.highs:highs",
        "exact: Pyomo and HiGHS, the reference",
        ("pyomo", "highspy"),
    ),
    _general(
        TUNED_SOLVER,
        "mip.highs:highs_tuned",
        "exact: the same with the fastest settings that we found",
        ("pyomo", "highspy"),
    ),
)
ANY_PYOMO = _general(
    "pyomo:NAME",
    "mip.any_pyomo:any_pyomo",
    "exact: any solver that Pyomo drives",
    ("pyomo",),
)
_GENERAL_NAMES = {solver.name for solver in (*_FOR_EVERY_KIND, ANY_PYOMO)}
DECLARED = (
    *_FOR_EVERY_KIND,
    *(solver for kind in kinds() for solver in kind.solvers if solver.name not in _GENERAL_NAMES),
)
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
