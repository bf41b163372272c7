"""A Pyomo model as a case: clscbench solve examples/lot_sizing.py:build"""

from typing import Any

import pyomo.environ as pyo

DEMAND = (40, 60, 0, 90, 30, 70)
SET_UP_COST, HOLDING_COST = 150, 2


def build() -> Any:
    """Choose the weeks in which to produce, at the least cost of set-ups and stock."""
    model, weeks = pyo.ConcreteModel(), range(len(DEMAND))
    model.set_up = pyo.Var(weeks, domain=pyo.Binary)
    model.made = pyo.Var(weeks, domain=pyo.NonNegativeReals)
    model.stock = pyo.Var(weeks, domain=pyo.NonNegativeReals)
    model.rows = pyo.ConstraintList()
    for t in weeks:
        carried = model.stock[t - 1] if t else 0
        model.rows.add(carried + model.made[t] == DEMAND[t] + model.stock[t])
        model.rows.add(model.made[t] <= sum(DEMAND[t:]) * model.set_up[t])
    model.cost = pyo.Objective(
        expr=sum(SET_UP_COST * model.set_up[t] + HOLDING_COST * model.stock[t] for t in weeks)
    )
    return model
