"""The four models in Pyomo, as the dissertation states them."""

import numpy as np
import pyomo.environ as pyo

from clscbench.models.arrays import Floats
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem


def pyomo_model(problem: Problem) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel(name=problem.model)
    model.J = pyo.RangeSet(0, problem.n_sites - 1)
    F = model.forward = _direction(problem.forward_fixed, problem.forward_cost)
    total = F.cost
    if problem.has_returns:
        R = model.reverse = _direction(problem.reverse_fixed, problem.reverse_cost)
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


def _direction(fixed: Floats, cost: Floats) -> pyo.Block:
    """X[j] opens site j, and Y[i, j] assigns customer i to it."""
    f, c = fixed.tolist(), cost.tolist()
    allowed = [np.flatnonzero(np.isfinite(row)).tolist() for row in cost]
    block = pyo.Block(concrete=True)
    links = block.links = pyo.Set(initialize=[(i, j) for i, row in enumerate(allowed) for j in row])
    X = block.X = pyo.Var(range(len(f)), domain=pyo.Binary)
    Y = block.Y = pyo.Var(links, domain=pyo.NonNegativeReals)
    block.served = pyo.Constraint(
        range(len(c)), rule=lambda _, i: sum(Y[i, j] for j in allowed[i]) == 1
    )
    block.only_if_open = pyo.Constraint(links, rule=lambda _, i, j: Y[i, j] <= X[j])
    block.cost = pyo.Expression(
        expr=sum(f[j] * X[j] for j in X) + sum(c[i][j] * Y[i, j] for i, j in links)
    )
    return block


def loaded_plan(model: pyo.ConcreteModel) -> Plan:
    """The plan in a solved model. A site that is in no constraint has no value, and is closed."""
    blocks = model.component_objects(pyo.Block)
    return Plan(*([j for j, x in block.X.items() if (x.value or 0) > 0.5] for block in blocks))


def is_integral(model: pyo.ConcreteModel) -> bool:
    """False if a site is partly open: a solver that is stopped early may return its relaxation."""
    values = (
        x.value or 0 for block in model.component_objects(pyo.Block) for x in block.X.values()
    )
    return all(abs(value - round(value)) < 1e-3 for value in values)
