"""The solvers that ship with the package. Each is imported only when it is run."""

from typing import NamedTuple

DEFAULT_SOLVER = "branch-and-bound"
REFERENCE_SOLVER = "highs"


class BuiltIn(NamedTuple):
    target: str
    packages: tuple[str, ...]
    description: str

    @property
    def is_compiled(self) -> bool:
        """Our own kernels watch the clock, so they need no process of their own."""
        return "numba" in self.packages


BUILT_IN = {
    DEFAULT_SOLVER: BuiltIn(
        "exact.branch_and_bound.search:branch_and_bound", ("numba",), "exact, on Lagrangian bounds"
    ),
    REFERENCE_SOLVER: BuiltIn(
        "exact.mip.highs:highs", ("pyomo", "highspy"), "exact: Pyomo and HiGHS, the reference"
    ),
    "highs-direct": BuiltIn(
        "exact.mip.highs_direct:highs_direct", ("highspy",), "exact: HiGHS fed with sparse arrays"
    ),
    "cbc": BuiltIn("exact.mip.cbc:cbc", ("pulp",), "exact: PuLP and CBC"),
    "lagrangian": BuiltIn(
        "heuristics.lagrangian:lagrangian", ("numba",), "the dissertation's heuristic"
    ),
    "lagrangian-ls": BuiltIn(
        "heuristics.lagrangian:lagrangian_ls", ("numba",), "the same with local search"
    ),
    "multistart": BuiltIn(
        "heuristics.multistart:multistart", ("numba",), "seeded, anytime tabu search"
    ),
    "greedy": BuiltIn(
        "heuristics.greedy:greedy", ("numba",), "opens the best site until none helps"
    ),
}
ANY_PYOMO = BuiltIn(
    "exact.mip.any_pyomo:any_pyomo", ("pyomo",), "exact: any solver that Pyomo drives"
)


def is_plug_in(name: str) -> bool:
    """Whether a solver's name, with its options, is that of a user's own Python code."""
    return name.partition(",")[0] not in BUILT_IN and not name.startswith(("pyomo:", "exec:"))
