"""The four models in PuLP, written apart from the Pyomo ones so that each checks the other."""

import math

import pulp

from clscbench.models.problem import Problem


def pulp_model(problem: Problem) -> tuple[pulp.LpProblem, list[list[pulp.LpVariable]]]:
    """The MIP, and each direction's site variables."""
    model = pulp.LpProblem(problem.model, pulp.LpMinimize)
    J = range(problem.n_sites)
    flows = {"F": (problem.forward_fixed, problem.forward_cost)}
    if problem.has_returns:
        flows["R"] = (problem.reverse_fixed, problem.reverse_cost)

    X = {d: [model.add_variable(f"X{d}_{j}", cat=pulp.LpBinary) for j in J] for d in flows}
    terms = []
    for d, (f, c) in flows.items():
        terms += [(X[d][j], f[j]) for j in J]
        for i, row in enumerate(c.tolist()):
            Y = {j: model.add_variable(f"Y{d}_{i}_{j}", 0) for j in J if math.isfinite(row[j])}
            model += pulp.lpSum(Y.values()) == 1
            for j in Y:
                model += Y[j] <= X[d][j]
                terms.append((Y[j], row[j]))

    for j in J:
        if problem.model == "cl":
            XC = model.add_variable(f"XC_{j}", cat=pulp.LpBinary)
            model += X["F"][j] >= XC
            model += X["R"][j] >= XC
            terms.append((XC, -problem.saving[j]))
        elif problem.model == "fd":
            model += X["R"][j] <= X["F"][j]
        elif problem.model == "rd":
            model += X["F"][j] <= X["R"][j]

    model.setObjective(pulp.LpAffineExpression([(x, float(cost)) for x, cost in terms]))
    return model, list(X.values())
