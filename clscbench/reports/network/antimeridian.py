"""GeoJSON lines that take the short way round the globe."""

import math
from collections.abc import Sequence
from typing import Any


def geojson_line(start: Sequence[float], end: Sequence[float]) -> tuple[str, list[Any]]:
    """A geometry's type and coordinates, cut in two at the antimeridian (RFC 7946, 3.1.9).

    Parameters
    ----------
    start, end
        Each a longitude from -180 to 180, and a latitude.
    """
    (x0, y0), (x1, y1) = start, end
    if abs(x1 - x0) <= 180:
        return "LineString", [[x0, y0], [x1, y1]]
    if abs(x0) == 180:  # a point on the antimeridian lies on both sides
        return "LineString", [[-x0, y0], [x1, y1]]
    if abs(x1) == 180:
        return "LineString", [[x0, y0], [-x1, y1]]
    edge = math.copysign(180, x0)
    crossing = y0 + (y1 - y0) * (edge - x0) / (x1 + 2 * edge - x0)
    return "MultiLineString", [[[x0, y0], [edge, crossing]], [[-edge, crossing], [x1, y1]]]
