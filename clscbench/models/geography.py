"""Where customers and sites are, and the distances between them."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from clscbench.errors import InputError, require, unknown_name
from clscbench.models.arrays import Floats, as_floats

Unit = Literal["miles", "km", "plane"]
EARTH_RADIUS = {"miles": 3958.8, "km": 3958.8 * 1.609344}
_BLOCK_PAIRS = 1_000_000  # bounds the temporaries, which would be several times the result


@dataclass(frozen=True, eq=False)
class Geography:
    """Where an instance's customers and sites are. Maps and distance limits need it.

    Parameters
    ----------
    customers
        A row for each customer i: (longitude, latitude) in degrees, or (x, y) on the plane.
    sites
        Likewise, a row for each site j.
    unit
        "miles" or "km" for points on the globe, or "plane" for the coordinates' own unit.

    Raises
    ------
    InputError
        If the points are not rows of two numbers, or the unit is unknown.
    """

    customers: Floats
    sites: Floats
    unit: Unit = "miles"

    def __post_init__(self) -> None:
        for name in ("customers", "sites"):
            points = getattr(self, name)
            if not (isinstance(points, np.ndarray) and points.dtype.kind in "iuf"):
                vars(self)[name] = points = as_floats(f"the {name}' points", points)
            if points.ndim != 2 or points.shape[1] != 2:
                raise InputError(
                    f"the {name}' points must be rows of two coordinates, not shape {points.shape}"
                )
        require("the unit", self.unit, str, "text")
        if self.unit not in get_args(Unit):
            raise unknown_name("unit", self.unit, get_args(Unit))

    def distances(self) -> Floats:
        """Great-circle distances or, on the plane, straight-line ones.

        Returns
        -------
        numpy.ndarray
            In `unit`, with a row for each customer i and a column for each site j.
        """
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
