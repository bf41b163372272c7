"""Which solver may be given which problem, and which is best for it."""

from difflib import get_close_matches

from clscbench.core.arrays import MAX_PAIRS
from clscbench.core.kinds import LARGE, AnyProblem, imported, kind_of, kinds
from clscbench.errors import InputError
from clscbench.models.location.constraints import FEATURES
from clscbench.solvers.abilities import unhandled
from clscbench.solvers.built_in import BUILT_IN, DEFAULT_SOLVER, REFERENCE_SOLVER
from clscbench.wording import listed


def refuse_unhandled(
    label: str, kind: str, handled: frozenset[str], needs: frozenset[str], problem: str
) -> None:
    """`kind` is that of the solver's spec."""
    if not (missing := unhandled(handled, needs)):
        return
    if LARGE in missing:
        cure = ""
        if kind not in ("built-in", "program"):
            cure = ' If it needs none, put @clscbench.handles("large") above it.'
        raise InputError(
            f"{label} reads a matrix of costs, which can have {MAX_PAIRS:,} entries, and {problem} "
            f"is larger. {DEFAULT_SOLVER} does without one.{cure}"
        )
    if kind == "built-in":
        able = [name for name, other in BUILT_IN.items() if not unhandled(other.handles, needs)]
        cure = f"Choose from {listed(able, 9)}."
    elif kind == "program":
        versions = [p.version for k in kinds() for p in k.protocols if needs <= p.handles]
        cure = "".join(
            f"If it reads version {version} of the protocol, name it exec{version}:COMMAND."
            for version in versions[:1]
        )
    else:
        slips = [
            need
            for need in sorted(handled - needs - {*FEATURES})
            if get_close_matches(need, missing)
        ]
        features = ", ".join(f'"{feature}"' for feature in sorted(handled - {*slips} | needs))
        cure = f"If it does, put @clscbench.handles({features}) above it."
        cure += "".join(f' "{slip}" means nothing.' for slip in slips)
    raise InputError(
        f"{label} does not handle {listed(missing)}, which {problem} has. {cure}".strip()
    )


def default_solver(problem: AnyProblem, whole: AnyProblem | None = None) -> str:
    """The kind's choice. `whole` is the study of which `problem` is one of many parts, if any."""
    choose = kind_of(problem).default_solver
    return str(imported(choose)(problem, whole or problem)) if choose else REFERENCE_SOLVER
