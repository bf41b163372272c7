"""Two formats of points, each read as a table of places and the options that it implies.

- GeoJSON (RFC 7946).
- Daskin's .grt files: `index longitude latitude demand1 demand2 fixed < City ST >`.
"""

import json
import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from clscbench.errors import InputError
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.tables.table import Cell, InputTable
from clscbench.importers.tables.text import decode, json_error

_LONGITUDE, _LATITUDE = "geometry longitude", "geometry latitude"
# Files from before the RFC name their system. These are all degrees, within metres of WGS 84.
_IN_DEGREES = re.compile(
    r"CRS:?8[34]|\b(4326|4979|4258|4269|4283|4674|7844)\b"
    r"|GEO(GCS|[GD]CRS)\W+(GCS_)?(WGS.?(19)?84|ETRS.?(19)?89|NAD83|North_American_1983)"
)
# The WKT or PROJJSON of a projection also names the system in degrees on which it is based.
_PROJECTED = re.compile(r"\bPROJ(CS|CRS|ECTEDCRS)\b", re.IGNORECASE)
_BETWEEN_VALUES = re.compile(r"[\s\x1e]*")
_MAX_PROPERTIES = 1000

_GRT_LINE = re.compile(r"\s*\d+" + r"\s+(\S+)" * 5 + r"\s*<\s*(.*?)\s*>\s*")
_GRT_HEADER = ["longitude", "latitude", "demand1", "demand2", "fixed cost", "name"]


def looks_like_json(data: bytes) -> bool:
    start = data[:4000].translate(None, b"\0\xef\xbb\xbf\xfe\xff\x1e \t\r\n")
    return start.startswith((b'{"', b'[{"', b"{}"))


def read_geojson(path: Path, data: bytes, options: TableOptions) -> tuple[InputTable, TableOptions]:
    """A row for each feature: its properties, its id, and the coordinates of its point."""
    text, warnings = decode(path, data, options.encoding)
    features = [feature for value in _values(path, text) for feature in _features(path, value)]
    if not features:
        raise InputError(f"{path}: the GeoJSON has no features")
    records = [_record(f"{path}, feature {k}", feature) for k, feature in enumerate(features, 1)]
    header = list(dict.fromkeys(title for record in records for title in record))
    if len(header) > _MAX_PROPERTIES:
        raise InputError(f"{path}: above the limit of {_MAX_PROPERTIES:,} different properties")
    columns = [[record.get(title, "") for record in records] for title in header]
    numbers = list(range(1, len(records) + 1))
    table = InputTable(str(path), header, columns, numbers, usual_decimal=".", row_word="feature")
    table.decimal, table.warnings = options.decimal, list(warnings)
    chosen = {"longitude": _LONGITUDE, "latitude": _LATITUDE}
    chosen |= {role: title for role, title in options.columns.items() if table.columns_named(title)}
    return table, replace(options, columns=chosen, west_positive=False)


def _values(path: Path, text: str) -> Iterator[Any]:
    """One JSON value, or one on each line."""
    decoder, position = json.JSONDecoder(parse_int=_integer), 0
    while (gap := _BETWEEN_VALUES.match(text, position)) and gap.end() < len(text):
        try:
            value, position = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise json_error(path, error) from error
        except RecursionError as error:
            raise InputError(f"{path}: the JSON is nested too deeply") from error
        yield value


def _integer(digits: str) -> Cell:
    """A float would round a long id, so that stays text."""
    return float(digits) if len(digits) < 16 else digits


def _features(path: Path, value: Any) -> list[Any]:
    kind = value.get("type") if isinstance(value, dict) else None
    features = value.get("features") if kind == "FeatureCollection" else [value]
    if kind not in ("Feature", "FeatureCollection") or not isinstance(features, list):
        raise InputError(
            f"{path}: this is JSON, but not a GeoJSON FeatureCollection. Save it as one, or as CSV."
        )
    system = json.dumps(value.get("crs") or "CRS84")
    if _PROJECTED.search(system) or not _IN_DEGREES.search(system):
        raise InputError(
            f"{path}: its crs is not longitude and latitude in WGS 84, but {system[:120]}. "
            "Export the layer in WGS 84 (EPSG:4326)."
        )
    return features


def _record(place: str, feature: Any) -> dict[str, Cell]:
    properties = (feature.get("properties") or {}) if isinstance(feature, dict) else None
    if not isinstance(properties, dict):
        raise InputError(f"{place}: not a GeoJSON feature with properties")
    longitude, latitude = _point(place, feature.get("geometry"))
    record = {title.strip(): _cell(value) for title, value in properties.items()}
    if "id" in feature and "id" not in map(str.casefold, record):
        record["id"] = _cell(feature["id"])
    return {_LONGITUDE: _cell(longitude), _LATITUDE: _cell(latitude)} | record


def _point(place: str, geometry: Any) -> list[Any]:
    if not isinstance(geometry, dict):
        raise InputError(f"{place}: it has no geometry. Give it a point, or remove it.")
    kind, position = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]
    if kind != "Point":
        raise InputError(
            f"{place}: a {kind} is not one point. Export the points alone, or the centroids."
        )
    if not isinstance(position, list) or len(position) < 2:
        raise InputError(f"{place}: a point needs a longitude and a latitude")
    return position[:2]


def _cell(value: Any) -> Cell:
    if isinstance(value, float) and math.isfinite(value):
        return value
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()


def looks_like_grt(text: str) -> bool:
    return bool(_GRT_LINE.fullmatch(text[:2000].lstrip().partition("\n")[0]))


def read_grt(path: Path, text: str, options: TableOptions) -> tuple[InputTable, TableOptions]:
    """The format counts longitude positive to the west, and its first demand is the usual one."""
    rows: list[list[Cell]] = []
    numbers = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := _GRT_LINE.fullmatch(line):
            rows.append(list(match.groups()))
            numbers.append(number)
        elif line.strip():
            raise InputError(
                f"{path}, line {number}: expected index, longitude, latitude, two demands, "
                "a fixed cost and < a name >"
            )
    columns = {"demand": "demand1", **options.columns}
    cells = [list(column) for column in zip(*rows, strict=True)]
    table = InputTable(str(path), list(_GRT_HEADER), cells, numbers, decimal=options.decimal or ".")
    return table, replace(options, columns=columns, west_positive=True)
