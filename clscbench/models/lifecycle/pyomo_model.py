"""The lifecycle model in Pyomo."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from clscbench.core.kinds import Formulation
from clscbench.models.lifecycle.problem_data import LifecycleData
from clscbench.models.lifecycle.validation import check_mip_size
from clscbench.models.location.conditioning import DEAREST, cost_factor, volume_factor
from clscbench.models.location.plan import Plan


def formulation(problem: LifecycleData) -> Formulation:
    check_mip_size(problem.streams, problem.n_sites)  # before the pass that finds the scale
    scale = cost_factor(_dearest_customer(problem))
    model = pyomo_model(problem, scale, DEAREST)
    periods, sites = range(problem.n_periods), range(problem.n_sites)
    # The variables alone, so that the rest of the model can be freed once it is compiled.
    opens = [[[X[t, j] for j in sites] for X in (model.XF, model.XR)] for t in periods]

    def plan(value: Callable[[Any], float]) -> list[Plan]:
        return [Plan(*([j for j in sites if value(X[j]) > 0.5] for X in both)) for both in opens]

    return Formulation(model, plan, scale)


def set_start(model: pyo.ConcreteModel, plans: Sequence[Plan]) -> None:
    """Give each binary variable its value in a checked plan."""
    for t, j in model.TJ:
        forward, reverse = int(j in plans[t].forward), int(j in plans[t].reverse)
        model.XF[t, j].value, model.XR[t, j].value = forward, reverse
        if hasattr(model, "XC"):
            model.XC[t, j].value = forward * reverse


def pyomo_model(
    problem: LifecycleData, scale: float = 1.0, dearest: float = np.inf
) -> pyo.ConcreteModel:
    """Costs are multiplied by `scale`, and then cut off at `dearest`."""
    check_mip_size(problem.streams, problem.n_sites)

    def discounted(t: int, cost: Any) -> Any:
        return np.minimum(problem.discount[t] * scale * cost, dearest).tolist()

    model = pyo.ConcreteModel(name=problem.model)
    TJ = model.TJ = pyo.Set(initialize=[*np.ndindex(problem.n_periods, problem.n_sites)])
    XF, XR = model.XF, model.XR = pyo.Var(TJ, domain=pyo.Binary), pyo.Var(TJ, domain=pyo.Binary)
    model.forward = _direction(problem, 0, XF, discounted)
    model.reverse = _direction(problem, 1, XR, discounted)
    total = model.forward.cost + model.reverse.cost
    if problem.model == "cl":
        XC = model.XC = pyo.Var(TJ, domain=pyo.Binary)
        model.joint_is_forward = pyo.Constraint(TJ, rule=lambda _, t, j: XC[t, j] <= XF[t, j])
        model.joint_is_reverse = pyo.Constraint(TJ, rule=lambda _, t, j: XC[t, j] <= XR[t, j])
        total -= sum(discounted(t, problem.saving[j]) * XC[t, j] for t, j in TJ)
    if problem.model == "fd":
        model.reverse_is_forward = pyo.Constraint(TJ, rule=lambda _, t, j: XR[t, j] <= XF[t, j])
    if problem.model == "rd":
        model.forward_is_reverse = pyo.Constraint(TJ, rule=lambda _, t, j: XF[t, j] <= XR[t, j])
    model.total_cost = pyo.Objective(expr=total, sense=pyo.minimize)
    return model


def _direction(
    problem: LifecycleData, d: int, X: pyo.Var, discounted: Callable[[int, Any], Any]
) -> pyo.Block:
    """Y[k, t, i, j] is the share of customer i's product k that site j serves in period t."""
    block, TJ = pyo.Block(concrete=True), X.index_set()
    streams = [stream for stream in problem.streams if stream.direction == d]
    c, allowed = {}, {}
    for k, stream in enumerate(streams):
        for t, volume in enumerate(stream.volume):
            unit = problem.unit_costs(stream, t)
            for i in np.flatnonzero(volume).tolist():
                c[k, t, i] = discounted(t, volume[i] * unit[i])
                allowed[k, t, i] = np.flatnonzero(np.isfinite(unit[i])).tolist()
    links = block.links = pyo.Set(dimen=4, initialize=[(*r, j) for r in c for j in allowed[r]])
    Y = block.Y = pyo.Var(links, domain=pyo.NonNegativeReals)
    block.rows = pyo.Set(dimen=3, initialize=[*c])
    block.served = pyo.Constraint(
        block.rows, rule=lambda _, *row: sum(Y[*row, j] for j in allowed[row]) == 1
    )
    block.only_if_open = pyo.Constraint(links, rule=lambda _, k, t, i, j: Y[k, t, i, j] <= X[t, j])

    def change(t: int, j: int) -> Any:
        return X[t, j] - (X[t - 1, j] if t else int(problem.existing[d, j]))

    opens = block.opens = pyo.Var(TJ, domain=pyo.NonNegativeReals)
    closes = block.closes = pyo.Var(TJ, domain=pyo.NonNegativeReals)
    block.switches = pyo.Constraint(
        TJ, rule=lambda _, t, j: opens[t, j] - closes[t, j] == change(t, j)
    )
    parts = ((problem.fixed, X), (problem.opening, opens), (problem.closing, closes))
    block.cost = pyo.Expression(
        expr=sum(discounted(t, cost[d, j]) * var[t, j] for cost, var in parts for t, j in TJ)
        + sum(c[k, t, i][j] * Y[k, t, i, j] for k, t, i, j in links)
    )
    limits = block.limits = pyo.ConstraintList()
    for t, j in TJ:
        if problem.must_open[t, d, j]:
            limits.add(X[t, j] == 1)
        if not problem.may_open[t, d, j]:
            limits.add(X[t, j] == 0)
        if problem.is_static and t:
            limits.add(change(t, j) == 0)
    for t, volume in enumerate(problem.volume[:, d].tolist()):
        sites = [X[t, j] for j in range(problem.n_sites)]
        if count := problem.n_open[d]:
            limits.add(sum(sites) >= (count[0] if volume else 0))
            limits.add(sum(sites) <= count[1])
        if volume and (capacity := problem.capacity[d]) is not None:
            factor = volume_factor(volume)
            K = (factor * np.minimum(capacity, volume)).tolist()
            loads: list[list[Any]] = [[] for _ in sites]
            for k, stream in enumerate(streams):
                for i, h in enumerate((factor * stream.volume[t]).tolist()):
                    for j in allowed.get((k, t, i), ()):
                        loads[j].append(h * Y[k, t, i, j])
            for j in (j for j, load in enumerate(loads) if load):
                limits.add(sum(loads[j]) <= K[j] * sites[j])
            # The rows above imply this one, but a MIP solver gets its strongest cuts from it.
            limits.add(sum(room * x for room, x in zip(K, sites, strict=True)) >= factor * volume)
    return block


def _dearest_customer(problem: LifecycleData) -> float:
    """About the most that it costs to serve one customer alone for one period."""
    sizes = [0.0]
    for stream in problem.streams:
        t = int((problem.discount * stream.volume.max(axis=1)).argmax())
        if (moves := stream.volume[t] > 0).any():
            cost = stream.volume[t, moves, None] * problem.unit_costs(stream, t)[moves]
            alone = (cost + problem.fixed[stream.direction]).min(axis=1)
            sizes.append(float(problem.discount[t] * alone.max(where=alone < np.inf, initial=0)))
    return max(sizes)
