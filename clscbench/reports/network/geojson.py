"""A plan for a GIS program."""

from typing import Any

from clscbench.reports.network.antimeridian import geojson_line
from clscbench.reports.network.network import Network
from clscbench.reports.network.tables import capacity_of


def geojson(network: Network) -> dict[str, Any]:
    assert network.geography is not None
    customers, sites = network.geography.customers.tolist(), network.geography.sites.tolist()
    loads = {name: leg.flows.loads(len(sites)).tolist() for name, leg in network.legs.items()}
    features = []
    for j in network.open_sites:
        properties: dict[str, Any] = {"name": network.sites[j], "role": network.role(j)}
        for name, leg in network.legs.items():
            properties |= {f"{name}_load": loads[name][j], f"{name}_capacity": capacity_of(leg, j)}
        features.append(_feature("Point", sites[j], kind="site", **properties))
    features += [
        _feature("Point", point, kind="customer", name=name, demand=demand)
        for point, name, demand in zip(
            customers, network.customers, network.demand.tolist(), strict=True
        )
    ]
    for name, leg in network.legs.items():
        features += [
            _feature(
                *geojson_line(sites[j], customers[i]),
                kind=name,
                site=network.sites[j],
                customer=network.customers[i],
                cost=cost,
                volume=volume,
                share=share,
            )
            for i, j, share, volume, cost in zip(
                *(part.tolist() for part in leg.flows), strict=True
            )
        ]
    return {"type": "FeatureCollection", "features": features}


def _feature(shape: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
