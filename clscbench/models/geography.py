"""Where customers and sites are, and the distances between them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from clscbench.models.arrays import Floats

Unit = Literal["miles", "km", "plane"]
EARTH_RADIUS = {"miles": 3958.8, "km": 3958.8 * 1.609344}
_BLOCK_PAIRS = 1_000_000  # bounds the temporaries, which would be several times the result


@dataclass(frozen=True, eq=False)
class Geography:
    """Points as rows of (longitude, latitude) in degrees, or of (x, y) if `unit` is "plane"."""

    customers: Floats
    sites: Floats
    unit: Unit = "miles"

    def distances(self) -> Floats:
        """From each customer to each site."""
        return distances(self.customers, self.sites, self.unit)


def distances(origins: Floats, destinations: Floats, unit: Unit = "miles") -> Floats:
    """Great-circle distances (haversine), or straight-line distances on the plane."""
    result = np.empty((len(origins), len(destinations)))
    rows = max(1, _BLOCK_PAIRS // len(destinations))
    for start in range(0, len(origins), rows):
        block = origins[start : start + rows]
        if unit == "plane":
            across, up = (block[:, axis, None] - destinations[:, axis] for axis in (0, 1))
            result[start : start + rows] = np.sqrt(across * across + up * up)
        else:
            result[start : start + rows] = EARTH_RADIUS[unit] * _angles(block, destinations)
    return result


def _angles(origins: Floats, destinations: Floats) -> Floats:
    lon1, lat1 = np.radians(origins).T[:, :, None]
    lon2, lat2 = np.radians(destinations).T
    haversine = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    angles: Floats = 2 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return angles
