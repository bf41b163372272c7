"""One plan in words and tables."""

import math

import numpy as np

from clscbench.core.answer import Answer
from clscbench.core.arrays import Floats
from clscbench.models.location.checker import Costs
from clscbench.models.location.reach import CostsWithLosses
from clscbench.reports.document import Cell, Column, Table
from clscbench.results.network import Network, capacity_of
from clscbench.results.question import Start

_MOST_DISTANCES = 10


def money_format(amount: float) -> str:
    return ",.2f" if amount >= 1000 or amount == 0 else ".6g"


def with_unit(title: str, unit: str) -> str:
    return f"{title}, {unit}" if unit else title


def verdict(answer: Answer) -> str:
    timing = f"{answer.seconds:.3g} s" + (
        f", plus {answer.build_seconds:.3g} s to build the model" if answer.build_seconds else ""
    )
    if answer.status == "infeasible":
        return f"Infeasible: {answer.reason}."
    if answer.objective is None:
        return f"No solution was found ({timing}). That does not prove that there is none."
    style = money_format(answer.objective)
    proof = "The solver gave no lower bound, so the gap is unknown"
    if answer.gap is not None:
        proof = f"Lower bound {answer.lower_bound:{style}}, gap {answer.gap:.4%}"
    return (
        f"{answer.status.capitalize()}: total cost {answer.objective:{style}}. {proof} ({timing})."
    )


def start_sentences(start: Start | None) -> list[str]:
    if start is None:
        return []
    cost = f"{start.objective:{money_format(start.objective)}}"
    said = [f"Started from {start.file or 'a given plan'}, which costs {cost}."]
    if start.other_network:
        said.append(f"That plan was saved for {start.other_network}; its sites go by their names.")
    return said


def cost_table(costs: Costs, has_returns: bool) -> Table:
    rows: list[list[Cell]] = [
        ["forward fixed", costs.forward_fixed],
        ["forward transport", costs.forward_transport],
    ]
    if has_returns:
        rows += [
            ["reverse fixed", costs.reverse_fixed],
            ["reverse transport", costs.reverse_transport],
        ]
    if isinstance(costs, CostsWithLosses):
        rows.append(["lost returns", costs.lost_returns])
    if costs.saving:
        rows.append(["co-location saving", -costs.saving])
    columns = [Column("item"), Column("cost", money_format(costs.total))]
    return Table("costs", "Cost split", columns, [*rows, ["total", costs.total]])


def site_table(network: Network) -> Table:
    columns, opened = [Column("site"), Column("role")], network.open_sites
    rows: list[list[Cell]] = [[network.sites[j], network.role(j)] for j in opened]
    for name, leg in network.legs.items():
        columns += [Column("customers", ",d", name), Column("volume", ",.1f", name)]
        if leg.capacity is not None:
            columns += [Column("capacity", ",.1f", name), Column("used, %", ".1f", name)]
        served = np.bincount(leg.flows.site, minlength=len(network.sites)).tolist()
        loads = leg.flows.loads(len(network.sites)).tolist()
        for j, row in zip(opened, rows, strict=True):
            row += [served[j], loads[j]]
            if leg.capacity is not None:
                capacity = capacity_of(leg, j)
                row += [capacity, 100 * loads[j] / capacity if capacity else None]
    plan = network.plan
    counts = f"{len(plan.forward)} forward" + (
        f", {len(plan.reverse)} reverse" * bool(plan.reverse)
    )
    return Table("sites", f"Open sites: {counts}", columns, rows)


def assignment_table(network: Network) -> Table:
    """A row for each customer, and one more for each further site that shares its volume."""
    columns, blanks = [Column("customer")], []
    by_customer: list[list[list[list[Cell]]]] = []
    for name, leg in network.legs.items():
        shares = [Column("share, %", ".1f", name)] * (leg.capacity is not None)
        amounts = [Column("volume", ",.1f", name), Column("cost", ",.2f", name), *shares]
        if leg.lengths is not None:
            amounts.append(Column(with_unit("distance", network.distance_unit), ",.1f", name))
        columns += [Column("site", group=name), *amounts]
        blanks.append(["", *[None] * len(amounts)])
        by_customer.append([[] for _ in network.customers])
        parts = [*leg.flows] if leg.lengths is None else [*leg.flows, leg.lengths]
        for i, j, share, volume, cost, *length in zip(
            *(part.tolist() for part in parts), strict=True
        ):
            by_customer[-1][i].append(
                [network.sites[j], volume, cost, *[100 * share] * len(shares), *length]
            )
    rows: list[list[Cell]] = []
    for name, *legs in zip(network.customers, *by_customer, strict=True):
        for k in range(max(map(len, legs))):
            links = (leg[k] if k < len(leg) else b for leg, b in zip(legs, blanks, strict=True))
            rows.append([name, *(cell for link in links for cell in link)])
    return Table("assignments", "Assignments", columns, rows)


def split_table(network: Network) -> Table:
    rows: list[list[Cell]] = []
    for name, leg in network.legs.items():
        flows = leg.flows
        for k in np.flatnonzero(np.bincount(flows.customer)[flows.customer] > 1):
            ends = [network.customers[flows.customer[k]], name, network.sites[flows.site[k]]]
            rows.append([*ends, float(flows.volume[k]), float(100 * flows.share[k])])
    columns = [*map(Column, ("customer", "flow", "site"))]
    columns += [Column("volume", ",.1f"), Column("share, %", ".1f")]
    return Table("split_flows", "Customers served by several sites", columns, rows)


def coverage_table(network: Network) -> Table:
    """Without rows if the data have no distances."""
    legs = {
        name: (leg.lengths, leg.flows.volume)
        for name, leg in network.legs.items()
        if leg.lengths is not None and leg.flows.volume.any()
    }
    longest = max((lengths[volume > 0].max() for lengths, volume in legs.values()), default=None)
    rows: list[list[Cell]] = [
        [limit, *(100 * _share_within(limit, *travelled) for travelled in legs.values())]
        for limit in ([] if longest is None else _round_distances(float(longest)))
    ]
    columns = [Column(with_unit("within", network.distance_unit), ",.6g")]
    columns += [
        Column(f"{'demand' if name == 'delivery' else 'returns'}, %", ".1f") for name in legs
    ]
    note = "The last distance is the longest that any volume travels."
    return Table("coverage", "Volume within each distance of its site", columns, rows, note)


def _share_within(limit: float, lengths: Floats, volume: Floats) -> float:
    return float(volume[lengths <= limit * (1 + 1e-12)].sum() / volume.sum())


def _round_distances(longest: float) -> list[float]:
    if not longest:
        return [0.0]
    power = 10.0 ** math.floor(math.log10(longest / _MOST_DISTANCES))
    step = next(k * power for k in (1, 2, 5, 10) if longest <= _MOST_DISTANCES * k * power)
    return [*(float(f"{k * step:.6g}") for k in range(1, math.ceil(longest / step))), longest]
