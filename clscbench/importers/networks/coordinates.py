"""Coordinates, on the globe or on a plane, and the checks on them."""

import re

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.importers.networks import roles
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.tables.headers import column_flag, words
from clscbench.importers.tables.table import InputTable

_ANTARCTIC = -60
_LENGTH = re.compile(r"\b(km|mi|miles)$")


def read_degrees(table: InputTable, latitude: int, longitude: int, options: TableOptions) -> Floats:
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
            if np.median(np.abs(points[:, axis])) > 360:
                hint = (
                    ". If these are projected coordinates, such as metres in UTM, add "
                    f"{column_flag(roles.X, table.header[longitude])} "
                    f"{column_flag(roles.Y, table.header[latitude])}. "
                    "Distances and --cost-per-distance are then in their unit."
                )
            raise table.error(row, column, cause + (" (--radians)" if options.radians else hint))
    points[:, 1] *= _hemisphere_signs(table, points[:, 1], "n", "s")
    if not options.west_positive:
        points[:, 0] *= _hemisphere_signs(table, points[:, 0], "e", "w")
    if options.radians:
        points = np.degrees(points)
    elif points.any() and (np.abs(points) <= (np.pi, np.pi / 2)).all():
        table.warn(
            "the coordinates look like radians but were read as degrees. If they are radians, add "
            "--radians."
        )
    if (swapped_row := _swapped_row(points)) is not None:
        lon, lat = points[swapped_row]
        cause = f"latitude {lat:g} and longitude {lon:g} look swapped"
        raise table.error(swapped_row, latitude, cause)
    points[:, 0] *= -1 if options.west_positive else 1
    points[:, 0] -= 360 * np.round(points[:, 0] / 360)
    return points


def _hemisphere_signs(table: InputTable, degrees: Floats, plus: str, minus: str) -> Floats | int:
    """From a column of N and S, or of E and W, that stands right beside unsigned degrees."""
    role = roles.LATITUDE if plus == "n" else roles.LONGITUDE
    for column in (k for k in range(1, len(table.header)) if role.fits(table.header[k - 1])):
        letters = [text.casefold() for text in table.texts(column)]
        if minus in letters and {*letters} <= {plus, minus} and (degrees >= 0).all():
            table.warn(f"{table.header[column]!r} gave the {role.name}s their signs.")
            return np.where(np.array(letters) == minus, -1.0, 1.0)
    return 1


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


def read_plane(table: InputTable, x: int, y: int, options: TableOptions) -> Floats:
    """Rows of (x, y). GIS programs export degrees under those titles too, so they get a warning."""
    points = np.column_stack([table.numbers(k, signed=True) for k in (x, y)])
    titles = table.header[x], table.header[y]
    named = options.columns.keys() & {"x", "y"}
    if named or options.matrix is not None or _LENGTH.search(words(titles[0])):
        return points
    # Whole numbers in this range are far more often a textbook's square than a map.
    could_be_map = options.unit == "km" or (points % 1).any()
    extent = np.abs(points).max(axis=0)
    if could_be_map and extent.max() <= 180 and extent.min() <= 90:
        east, north = titles if extent[1] <= 90 else titles[::-1]
        table.warn(
            f"{titles[0]!r} and {titles[1]!r} were read as points on a plane, but could be "
            f"degrees. If they are, add {column_flag(roles.LONGITUDE, east)} "
            f"{column_flag(roles.LATITUDE, north)}. If not, add {column_flag(roles.X, titles[0])}."
        )
    return points
