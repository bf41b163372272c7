"""The solvers that ship with the package. Each is imported only when it is run."""

from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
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
        "exact.branch_and_bound:branch_and_bound", ("numba",), "exact, on Lagrangian bounds"
    ),
    REFERENCE_SOLVER: BuiltIn(
        "exact.highs:highs", ("pyomo", "highspy"), "exact: Pyomo and HiGHS, the reference"
    ),
    "highs-direct": BuiltIn(
        "exact.highs_direct:highs_direct", ("highspy",), "exact: HiGHS fed with sparse arrays"
    ),
    "cbc": BuiltIn("exact.cbc:cbc", ("pulp",), "exact: PuLP and CBC"),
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
ANY_PYOMO = BuiltIn("exact.any_pyomo:any_pyomo", ("pyomo",), "exact: any solver that Pyomo drives")


@cache
def built_in_digest(solver: BuiltIn) -> str:
    """Changes with the solvers' source and with the packages that this one runs on."""
    package = Path(__file__).parents[2]
    folders = ("exact", "heuristics", "models")
    content = sha256(repr([version(name) for name in solver.packages]).encode())
    for path in sorted(path for folder in folders for path in (package / folder).glob("*.py")):
        content.update(path.read_bytes())
    return content.hexdigest()
