"""Checks on latitudes and longitudes."""

import numpy as np

from clscbench.instances.options import TableOptions
from clscbench.models.arrays import Floats
from clscbench.tables.table import Table

_ANTARCTIC = -60


def read_degrees(table: Table, latitude: int, longitude: int, options: TableOptions) -> Floats:
    """Rows of (longitude, latitude) in degrees, with east positive."""
    columns = [table.numbers(k, signed=True, small=True) for k in (longitude, latitude)]
    points = np.column_stack(columns)
    for limit, axis, column in ((90, 1, latitude), (360, 0, longitude)):
        values = np.degrees(points[:, axis]) if options.radians else points[:, axis]
        if (outside := np.flatnonzero(np.abs(values) > limit)).size:
            row = int(outside[0])
            cause = f"{values[row]:g} is outside -{limit} to {limit} degrees"
            swapped = axis == 1 and abs(points[row, 0]) <= 90 and abs(values[row]) <= 180
            hint = "; are latitude and longitude swapped?" if swapped else ""
            raise table.error(row, column, cause + (" (--radians)" if options.radians else hint))
    if options.radians:
        points = np.degrees(points)
    elif points.any() and (np.abs(points) <= (np.pi, np.pi / 2)).all():
        table.warnings.append(
            f"{table.source}: the coordinates look like radians but were read as degrees. "
            "If they are radians, add --radians."
        )
    if (swapped_row := _swapped_row(points)) is not None:
        lon, lat = points[swapped_row]
        cause = f"latitude {lat:g} and longitude {lon:g} look swapped"
        raise table.error(swapped_row, latitude, cause)
    points[:, 0] *= -1 if options.west_positive else 1
    points[:, 0] -= 360 * np.round(points[:, 0] / 360)
    return points


def _swapped_row(points: Floats) -> int | None:
    """A place in Antarctica, or a far outlier, that would lie among the others if swapped."""
    if (points[:, 1] < _ANTARCTIC).all() and (np.abs(points[:, 0]) < 75).all():
        return 0
    if len(points) < 3:
        return None
    centre = np.median(points, axis=0)
    away, away_if_swapped = (np.hypot(*(p - centre).T) for p in (points, points[:, ::-1]))
    spread = np.quantile(away, 0.9, method="lower")
    far = (away > max(20, 5 * spread)) | (points[:, 1] < _ANTARCTIC)
    suspects = np.flatnonzero(far & (away_if_swapped < np.minimum(2 * spread + 1, away / 3)))
    return int(suspects[0]) if suspects.size else None
