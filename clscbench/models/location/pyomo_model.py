"""The four models in Pyomo, as the dissertation states them, and the constraints on them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from clscbench.core.kinds import Formulation
from clscbench.models.location.conditioning import conditioned
from clscbench.models.location.direction import Direction
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem_data import ProblemData


def formulation(problem: ProblemData) -> Formulation:
    tamed, scale = conditioned(problem)
    model = pyomo_model(tamed)
    blocks = {block.local_name: block for block in model.component_objects(pyo.Block)}
    # The variables alone, so that the rest of the model can be freed once it is compiled.
    opens = {name: list(block.X.values()) for name, block in blocks.items()}
    assigns = {
        direction.name: dict(blocks[direction.name].Y.items())
        for direction in problem.directions
        if problem.single_source and direction.capacity is not None
    }

    def plan(value: Callable[[Any], float]) -> Plan:
        parts = {name: [j for j, x in enumerate(X) if value(x) > 0.5] for name, X in opens.items()}
        for name, Y in assigns.items():
            parts[f"{name}_assignment"] = [j for (_, j), y in Y.items() if value(y) > 0.5]
        return Plan(**parts)

    return Formulation(model, plan, scale)


def set_start(model: pyo.ConcreteModel, plan: Plan) -> None:
    """Give each binary variable its value in a checked plan."""
    for block in model.component_objects(pyo.Block):
        sites = set(getattr(plan, block.local_name))
        for j, x in block.X.items():
            x.value = int(j in sites)
        if assignment := getattr(plan, f"{block.local_name}_assignment"):
            for (i, j), y in block.Y.items():
                y.value = int(assignment[i] == j)
    for j, x in getattr(model, "XC", {}).items():
        x.value = model.forward.X[j].value * model.reverse.X[j].value


def pyomo_model(problem: ProblemData) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel(name=problem.model)
    model.J = pyo.RangeSet(0, problem.n_sites - 1)
    F = model.forward = _direction(problem, problem.directions[0])
    total = F.cost
    if problem.has_returns:
        R = model.reverse = _direction(problem, problem.directions[1])
        total += R.cost
    if problem.model == "cl":
        s = problem.saving.tolist()
        XC = model.XC = pyo.Var(model.J, domain=pyo.Binary)
        model.joint_is_forward = pyo.Constraint(model.J, rule=lambda _, j: XC[j] <= F.X[j])
        model.joint_is_reverse = pyo.Constraint(model.J, rule=lambda _, j: XC[j] <= R.X[j])
        total -= sum(s[j] * XC[j] for j in model.J)
    if problem.model == "fd":
        model.reverse_is_forward = pyo.Constraint(model.J, rule=lambda _, j: R.X[j] <= F.X[j])
    if problem.model == "rd":
        model.forward_is_reverse = pyo.Constraint(model.J, rule=lambda _, j: F.X[j] <= R.X[j])
    model.total_cost = pyo.Objective(expr=total, sense=pyo.minimize)
    return model


def _direction(problem: ProblemData, direction: Direction) -> pyo.Block:
    """X[j] opens site j, and Y[i, j] is the share of customer i that it serves."""
    f, c = direction.fixed.tolist(), direction.cost.tolist()
    allowed = [np.flatnonzero(np.isfinite(row)).tolist() for row in direction.cost]
    is_whole = problem.single_source and direction.capacity is not None
    block = pyo.Block(concrete=True)
    links = block.links = pyo.Set(initialize=[(i, j) for i, row in enumerate(allowed) for j in row])
    X = block.X = pyo.Var(range(len(f)), domain=pyo.Binary)
    Y = block.Y = pyo.Var(links, domain=pyo.Binary if is_whole else pyo.NonNegativeReals)
    block.served = pyo.Constraint(
        range(len(c)), rule=lambda _, i: sum(Y[i, j] for j in allowed[i]) == 1
    )
    block.only_if_open = pyo.Constraint(links, rule=lambda _, i, j: Y[i, j] <= X[j])
    block.cost = pyo.Expression(
        expr=sum(f[j] * X[j] for j in X) + sum(c[i][j] * Y[i, j] for i, j in links)
    )
    if direction.n_open:
        block.at_least = pyo.Constraint(expr=sum(X.values()) >= direction.n_open[0])
        block.at_most = pyo.Constraint(expr=sum(X.values()) <= direction.n_open[1])
    block.must_open = pyo.Constraint(direction.must_open, rule=lambda _, j: X[j] == 1)
    block.must_close = pyo.Constraint(problem.closed, rule=lambda _, j: X[j] == 0)
    if direction.capacity is not None and direction.volume.any():
        h = direction.volume.tolist()
        K = np.minimum(direction.capacity, sum(h)).tolist()
        users = [np.flatnonzero(np.isfinite(column)).tolist() for column in direction.cost.T]
        block.within_capacity = pyo.Constraint(
            [j for j in X if users[j]],
            rule=lambda _, j: sum(h[i] * Y[i, j] for i in users[j]) <= K[j] * X[j],
        )
        # The rows above imply this one, but a MIP solver gets its strongest cuts from it.
        block.enough_capacity = pyo.Constraint(expr=sum(K[j] * X[j] for j in X) >= sum(h))
    return block
