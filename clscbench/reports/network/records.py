"""A plan as rows of plain data, for DataFrames, JSON and tips on a map."""

from typing import Any

import numpy as np

from clscbench.reports.network.network import Network
from clscbench.reports.network.tables import capacity_of

_DIRECTIONS = {"delivery": "forward", "return": "reverse"}


def site_records(network: Network) -> list[dict[str, Any]]:
    records, m = [], len(network.sites)
    for name, leg in network.legs.items():
        served, loads = np.bincount(leg.flows.site, minlength=m), leg.flows.loads(m)
        records += [
            {
                "site": network.sites[j],
                "direction": _DIRECTIONS[name],
                "customers": int(served[j]),
                "load": float(loads[j]),
                "capacity": capacity_of(leg, j),
            }
            for j in leg.sites
        ]
    return records


def flow_records(network: Network) -> list[dict[str, Any]]:
    records = []
    for name, leg in network.legs.items():
        lengths = [None] * len(leg.flows.site) if leg.lengths is None else leg.lengths.tolist()
        parts = zip(*(part.tolist() for part in leg.flows), lengths, strict=True)
        records += [
            {
                "customer": network.customers[i],
                "direction": _DIRECTIONS[name],
                "site": network.sites[j],
                "share": share,
                "volume": volume,
                "cost": cost,
                "distance": length,
            }
            for i, j, share, volume, cost, length in parts
        ]
    return records
