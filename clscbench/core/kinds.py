"""A kind of problem: the record that describes it, and the base class of its problems.

Solvers, suites and the harness know no more of a kind than this. docs/problem-kinds.md adds one.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple, Protocol

from clscbench.errors import InputError

LARGE = "large"
"""The need of a problem that is too large for matrices."""

Target = str
"""Where a class or a function is, as "module:name" within clscbench. `imported` fetches it."""


class BuiltIn(NamedTuple):
    """A solver that ships with the package."""

    name: str
    target: Target
    """A function of (problem, run), and of any options."""
    handles: frozenset[str]
    """The needs that it can meet."""
    description: str = ""
    packages: tuple[str, ...] = ()
    """What it runs on, besides NumPy and SciPy. A new version of any of them reruns it."""
    specialists: Mapping[str, Target] = {}
    """By need. The first one that a problem has names the function that replaces `target`."""
    gives_bounds: bool = False
    """Whether a compiled solver's every plan comes with a lower bound, if only zero."""

    @property
    def is_compiled(self) -> bool:
        """Our own kernels watch the clock, so they need no process of their own."""
        return "numba" in self.packages

    @property
    def is_highs(self) -> bool:
        """Our driver of HiGHS hands in each plan as it is found, so a kill loses none."""
        return "highspy" in self.packages

    def target_for(self, needs: frozenset[str]) -> Target:
        matches = (target for need, target in self.specialists.items() if need in needs)
        return next(matches, self.target)


Block = Any
"""A part of a program's input. A tuple is one line of words; anything else is rows of numbers."""


class ProgramProtocol(NamedTuple):
    """A version of the protocol through which a program in any language solves a kind."""

    version: int
    """Unique among all kinds. A program asks for version 3 by the name exec3:COMMAND."""
    handles: frozenset[str]
    """The needs that its input can describe."""
    blocks: Target
    """(problem) → each `Block` of the input. The first is its line of sizes."""
    plan_from: Target
    """(text) → the plan on an answer's line. It raises ValueError if the text is none."""
    plan_text: Target
    """(plan) → such a text."""
    example: str
    """Such a text, for messages."""


class Kind(NamedTuple):
    """All that the package knows of a kind of problem. An empty field means that it has none.

    Its parts are named and not imported, so that a command loads only those that it uses.
    """

    name: str
    """Also that of its folder in `kinds`."""
    problem: Target
    """Its subclass of `AnyProblem`, which has the checker and the formulation."""
    case: Target
    """Its subclass of `Case`, which has the columns of runs.csv and the plan as text."""
    solvers: tuple[BuiltIn, ...] = ()
    """Besides or in place of those that work from any formulation. Kinds may share a name."""
    suites: Mapping[str, Target] = {}
    """By name, a function that returns the cases. Its docstring describes them."""
    recognises: Target = ""
    """(source) → whether it is this kind's. A file is a `Path`. Later kinds are asked first."""
    read: Target = ""
    """(source, grid) → the cases in a source that it has recognised."""
    report: Target = ""
    """(runs) → the sections that its rows of runs.csv add to a benchmark's report."""
    default_solver: Target = ""
    """(problem, whole) → the name of the solver to use unless told otherwise. Else it is highs."""
    mip_variables: Target = ""
    """(problem) → about how many variables its MIP has, so that one too large is refused."""
    miniature: Target = ""
    """(needs) → a tiny problem with those needs, on which a compiled solver is compiled."""
    is_big: Target = ""
    """(problem) → whether setting up a compiled solver might use up a time limit."""
    first_plan: Target = ""
    """(problem, run) reports a quick plan. It precedes a compiled solver on a big problem."""
    mip_start: Target = ""
    """(model, plan) gives the binary variables of the Pyomo model their values in the plan."""
    protocols: tuple[ProgramProtocol, ...] = ()
    """For programs. `export` of a suite and `import` use the last, so it should handle all."""
    pricer: Target = ""
    """A class of (problem) whose `cost(forward, reverse)` does the work of `Pricer.cost`."""

    def solver(self, name: str) -> BuiltIn:
        for solver in self.solvers:
            if solver.name == name:
                return solver
        raise InputError(f"{name} does not solve {self.name} problems")


class Priced(Protocol):
    """A checker's account of a plan."""

    @property
    def total(self) -> float: ...


class Formulation(NamedTuple):
    model: Any
    """A linear Pyomo model to be minimised, whose variables are binary or non-negative."""
    plan: Callable[[Callable[[Any], float]], Any]
    """Reads the plan off a solution, given a function from a variable to its value."""
    scale: float = 1.0
    """The model's objective over the plan's cost."""


class AnyProblem(ABC):
    """What a solver is given. It is to be minimised."""

    @property
    @abstractmethod
    def needs(self) -> frozenset[str]:
        """What a solver must declare that it handles."""

    @abstractmethod
    def checked(self, plan: Any) -> tuple[Any, Priced]:
        """The checker, which shares no code with a solver.

        Parameters
        ----------
        plan
            Whatever a solver has handed in.

        Returns
        -------
        tuple
            The plan as it is to be stored, and its costs.

        Raises
        ------
        CheckError
            If it is no plan, or breaks a constraint.
        """

    @abstractmethod
    def formulation(self) -> Formulation:
        """The problem as a MIP, for `highs` and `pyomo:NAME`."""

    @property
    def least_cost(self) -> float:
        """A cost that no plan is below, whatever the data. A weaker bound is raised to it."""
        return -math.inf

    @property
    def sign(self) -> int:
        """−1 if its user maximises, and so is shown each cost with the other sign."""
        return 1

    @property
    def cost_tolerance(self) -> float:
        """Costs and bounds that differ by no more than this are equal, however small they are."""
        return 0.0

    @property
    def is_sparse(self) -> bool:
        """Whether it is so large that its matrices are made only if asked for."""
        return False

    def make_matrices(self) -> None:  # noqa: B027
        """Do so now if they fit, so that a solver that reads them does not wait on its clock."""

    def plain_infeasibility(self) -> str:
        """Why there is no plan, where that takes no search to prove; otherwise empty."""
        return ""


def refuse_large(problem: AnyProblem, owner: str) -> None:
    if LARGE in problem.needs:
        raise InputError(f"{owner} needs a matrix of costs, and the problem is too large for one")


@cache
def kinds() -> tuple[Kind, ...]:
    """The record of each kind that `clscbench.kinds` lists."""
    return tuple(imported(f"kinds.{folder}:KIND") for folder in imported("kinds:FOLDERS"))


def kind_of(problem: AnyProblem) -> Kind:
    for kind in kinds():
        if isinstance(problem, imported(kind.problem)):
            return kind
    raise InputError(f"{type(problem).__name__} is of no kind that clscbench.kinds lists")


@cache
def imported(target: Target) -> Any:
    module, name = target.removeprefix("clscbench.").split(":")
    return getattr(import_module(f"clscbench.{module}"), name)
