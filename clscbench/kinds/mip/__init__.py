"""Users' own mixed-integer linear programs: MPS files, LP files and Pyomo models."""

from clscbench.core.kinds import BuiltIn, Kind

_NEEDS = frozenset({"mip"})

KIND = Kind(
    "mip",
    problem="models.mip.problem:MipProblem",
    case="kinds.mip.case:MipCase",
    solvers=(
        BuiltIn("highs", "mip.highs:highs_on_matrix", _NEEDS),
        BuiltIn("highs-tuned", "mip.highs:highs_tuned_on_matrix", _NEEDS),
        BuiltIn("pyomo:NAME", "mip.any_pyomo:any_pyomo_on_matrix", _NEEDS),
        BuiltIn("cbc", "mip.cbc:cbc_on_matrix", _NEEDS),
    ),
    recognises="kinds.mip.reading:recognises",
    read="kinds.mip.reading:read",
    report="kinds.mip.report:report",
    mip_variables="kinds.mip.case:n_columns",
)
