"""The four models in PuLP, written apart from the Pyomo ones so that each checks the other."""

import math
from collections.abc import Callable
from typing import Any

import pulp

from clscbench.models.location.direction import Direction
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem

Variables = dict[int, pulp.LpVariable]


def pulp_model(problem: Problem) -> tuple[pulp.LpProblem, Callable[[], Plan]]:
    """The MIP, and a function that reads the plan once it is solved."""
    model = pulp.LpProblem(problem.model, pulp.LpMinimize)
    J = range(problem.n_sites)
    flows = dict(zip("FR", problem.directions, strict=False))

    X = {d: {j: model.add_variable(f"X{d}_{j}", cat=pulp.LpBinary) for j in J} for d in flows}
    terms, whole = [], dict[str, list[Variables]]()
    for d, flow in flows.items():
        is_whole = problem.single_source and flow.capacity is not None
        kind = pulp.LpBinary if is_whole else pulp.LpContinuous
        terms += [(X[d][j], flow.fixed[j]) for j in J]
        links: list[Variables] = []
        for i, row in enumerate(flow.cost.tolist()):
            allowed = (j for j in J if math.isfinite(row[j]))
            links.append(
                Y := {j: model.add_variable(f"Y{d}_{i}_{j}", 0, cat=kind) for j in allowed}
            )
            model += pulp.lpSum(Y.values()) == 1
            for j in Y:
                model += Y[j] <= X[d][j]
                terms.append((Y[j], row[j]))
        _constrain(model, flow, problem.closed, X[d], links)
        whole |= {flow.name: links} if is_whole else {}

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

    def plan() -> Plan:
        parts: dict[str, Any] = {flow.name: _chosen(X[d]) for d, flow in flows.items()}
        for name, links in whole.items():
            parts[f"{name}_assignment"] = [j for Y in links for j in _chosen(Y)]
        return Plan(**parts)

    model.setObjective(pulp.LpAffineExpression([(x, float(cost)) for x, cost in terms]))
    return model, plan


def names_at_one(plan: Plan) -> set[str]:
    """The names of the binary variables that are 1 in a checked plan."""
    sites = {"F": plan.forward, "R": plan.reverse, "C": {*plan.forward} & {*plan.reverse}}
    links = {"F": plan.forward_assignment or (), "R": plan.reverse_assignment or ()}
    names = {f"X{d}_{j}" for d in sites for j in sites[d]}
    return names | {f"Y{d}_{i}_{j}" for d in links for i, j in enumerate(links[d])}


def _constrain(
    model: pulp.LpProblem,
    flow: Direction,
    closed: tuple[int, ...],
    X: Variables,
    links: list[Variables],
) -> None:
    if flow.n_open:
        model += pulp.lpSum(X.values()) >= flow.n_open[0]
        model += pulp.lpSum(X.values()) <= flow.n_open[1]
    for j in flow.must_open:
        model += X[j] == 1
    for j in closed:
        model += X[j] == 0
    if flow.capacity is not None and flow.volume.any():
        # CBC reads 13 digits and allows an absolute error of 1e-7. Rounding must stay below that,
        # or a capacity that fits exactly seems too small. So the total volume becomes about 1,000.
        factor = math.ldexp(1.0, 10 - math.frexp(max(flow.volume.sum(), 1e-200))[1])
        volume, total = (factor * flow.volume).tolist(), factor * float(flow.volume.sum())
        room = [min(factor * K, total) * X[j] for j, K in enumerate(flow.capacity.tolist())]
        for j in X:
            model += (
                pulp.lpSum(h * Y[j] for h, Y in zip(volume, links, strict=True) if j in Y)
                <= room[j]
            )
        model += pulp.lpSum(room) >= total


def _chosen(variables: Variables) -> list[int]:
    return [j for j, x in variables.items() if (x.value() or 0) > 0.5]
