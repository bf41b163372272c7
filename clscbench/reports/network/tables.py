"""One plan, or one comparison of designs, in words and tables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clscbench.models.arrays import Floats, Ints
from clscbench.models.problem import Problem
from clscbench.models.result import Result
from clscbench.reports.document import Cell, Column, Table
from clscbench.reports.network.designs import DesignComparison


class Flow(NamedTuple):
    """For each customer, in one direction."""

    site: Ints
    volume: Floats
    cost: Floats


def serving_sites(cost: Floats, sites: tuple[int, ...]) -> Ints:
    return np.asarray(np.array(sites)[cost[:, list(sites)].argmin(axis=1)])


def flows(problem: Problem, result: Result) -> dict[str, Flow]:
    assert result.plan is not None
    directions = {
        "delivery": (result.plan.forward, problem.demand, problem.forward_cost),
        "return": (result.plan.reverse, problem.returns, problem.reverse_cost),
    }
    found = {}
    for name, (sites, volume, cost) in directions.items():
        if sites:
            served = serving_sites(cost, sites)
            found[name] = Flow(served, volume, cost[np.arange(len(served)), served])
    return found


def money_format(amount: float) -> str:
    return ",.2f" if amount >= 1000 or amount == 0 else ".6g"


def verdict(result: Result) -> str:
    timing = f"{result.seconds:.3g} s" + (
        f", plus {result.build_seconds:.3g} s to build the model" if result.build_seconds else ""
    )
    if result.objective is None:
        return f"No solution was found ({timing})."
    style = money_format(result.objective)
    proof = "This solver gives no lower bound, so the gap is unknown"
    if result.gap is not None:
        proof = f"Lower bound {result.lower_bound:{style}}, gap {result.gap:.4%}"
    return (
        f"{result.status.capitalize()}: total cost {result.objective:{style}}. {proof} ({timing})."
    )


def cost_table(result: Result) -> Table:
    assert result.costs is not None and result.plan is not None
    costs = result.costs
    rows: list[list[Cell]] = [
        ["forward fixed", costs.forward_fixed],
        ["forward transport", costs.forward_transport],
    ]
    if result.plan.reverse:
        rows += [
            ["reverse fixed", costs.reverse_fixed],
            ["reverse transport", costs.reverse_transport],
        ]
    if costs.saving:
        rows.append(["co-location saving", -costs.saving])
    columns = [Column("item"), Column("cost", money_format(costs.total))]
    return Table("costs", "Cost split", columns, [*rows, ["total", costs.total]])


def site_table(problem: Problem, result: Result) -> Table:
    assert result.plan is not None
    forward, reverse = set(result.plan.forward), set(result.plan.reverse)
    columns = [Column("site"), Column("role")]
    rows: list[list[Cell]] = []
    found = flows(problem, result)
    for direction in found:
        columns += [Column("customers", ",d", direction), Column("volume", ",.1f", direction)]
    for j in sorted(forward | reverse):
        role = "joint" if j in forward & reverse else "forward" if j in forward else "reverse"
        rows.append([problem.sites[j], role])
        for flow in found.values():
            rows[-1] += [int((flow.site == j).sum()), float(flow.volume[flow.site == j].sum())]
    counts = f"{len(forward)} forward" + (f", {len(reverse)} reverse" if reverse else "")
    return Table("sites", f"Open sites: {counts}", columns, rows)


def assignment_table(problem: Problem, result: Result) -> Table:
    columns = [Column("customer")]
    rows: list[list[Cell]] = [[name] for name in problem.customers]
    for direction, flow in flows(problem, result).items():
        columns += [Column("site", group=direction)]
        columns += [Column("volume", ",.1f", direction), Column("cost", ",.2f", direction)]
        for row, j, volume, cost in zip(rows, *flow, strict=True):
            row += [problem.sites[j], volume, cost]
    return Table("assignments", "Assignments", columns, rows)


def design_table(designs: Sequence[DesignComparison]) -> Table:
    style = money_format(designs[0].integrated.objective or 0)
    columns = [Column("model")]
    for mode in ("integrated", "sequential"):
        columns += [Column("cost", style, mode), Column("sites", group=mode)]
    columns += [Column("value, %", ".2f")]
    columns += [Column(direction, ".2f", "similarity") for direction in ("forward", "reverse")]
    rows: list[list[Cell]] = []
    for design in designs:
        rows.append([design.model.upper()])
        for result in (design.integrated, design.sequential):
            rows[-1] += [
                result.objective,
                f"{len(result.forward_sites)} + {len(result.reverse_sites)}",
            ]
        value = design.value_of_integration
        rows[-1] += [value and 100 * value, design.forward_similarity, design.reverse_similarity]
    note = (
        "Sites are forward + reverse. The value of integration is what sequential design costs "
        "more. A similarity ratio of 0 means the same sites."
    )
    return Table("designs", "Integrated against sequential design", columns, rows, note)


def design_conclusion(designs: Sequence[DesignComparison]) -> list[str]:
    values = [
        f"{design.value_of_integration:z.2%} under {design.model.upper()}"
        for design in designs
        if design.value_of_integration is not None
    ]
    sentences = (
        [f"Designing one direction after the other adds {', '.join(values)}."] if values else []
    )
    if any(r.status != "optimal" for d in designs for r in (d.integrated, d.sequential)):
        sentences.append("Not every plan is proven optimal, so these values may be off.")
    return sentences
