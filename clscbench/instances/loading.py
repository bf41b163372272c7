"""From a name, a file or a DataFrame to an instance."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from clscbench.arguments import checked_arguments
from clscbench.errors import InputError, require, unknown_name
from clscbench.instances.cities import CITY_SETS, city_instance
from clscbench.instances.generators import generate, is_generated
from clscbench.instances.grt_files import looks_like_grt, read_grt
from clscbench.instances.layouts import benchmark_text, read_benchmark
from clscbench.instances.networks import network_instance
from clscbench.instances.options import TableOptions
from clscbench.instances.places import Places
from clscbench.models.instance import Instance
from clscbench.readers.grids import is_workbook
from clscbench.readers.reading import Source
from clscbench.readers.text import decode, read_bytes

# Names such as B1.1 have no extension, so only these are taken off.
_EXTENSIONS = (
    *(".gz", ".txt", ".csv", ".tsv", ".xlsx", ".xls", ".geojson"),
    *(".grt", ".dat", ".tsp", ".cfl"),
)
_BENCHMARK_OPTIONS = ("format", "encoding", "fixed_cost")


@checked_arguments
def load(
    source: Source,
    *,
    sites: "Source | None" = None,
    matrix: "Source | None" = None,
    matrix_rows: str | None = None,
    whole_demand: bool = False,
    fixed_cost: float | None = None,
    cost_per_distance: float = 1.0,
    unit: str = "miles",
    radians: bool = False,
    west_positive: bool = False,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    sites_sheet: str | None = None,
    matrix_sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    format: str | None = None,
    demand: float | None = None,
    demand_table: "Source | None" = None,
    demand_sheet: str | None = None,
    matrix_by_position: bool = False,
    matrix_ignore: str | Sequence[str] | None = None,
    missing_links: str | None = None,
    demand_scale: float | None = None,
    fixed_cost_scale: float | None = None,
    reverse_fixed_cost_scale: float | None = None,
    saving_scale: float | None = None,
    return_rate_scale: float | None = None,
    capacity_scale: float | None = None,
    reverse_capacity_scale: float | None = None,
) -> Instance:
    """Load a built-in or generated instance, a file (recognised by content), or a DataFrame.

    docs/input-formats.md describes tables. A benchmark file takes only `format`, `encoding` and,
    if it has no fixed costs, `fixed_cost`; see docs/benchmark-files.md.

    Parameters
    ----------
    source
        A name such as "europe150" or "euclidean-200", a path, or a DataFrame of places.
    sites
        A separate table of candidate sites. By default every customer is one.
    matrix
        Distances or unit costs c_ij, wide or long, in place of those from coordinates.
    matrix_rows
        "customers" or "sites", where the matrix's names cannot tell.
    whole_demand
        The matrix's entries cover a customer's whole demand, and not one unit.
    fixed_cost
        One f_j for every site, also of a generated instance.
    cost_per_distance
        The cost of moving one unit over one unit of distance.
    unit
        "miles" or "km", for distances from coordinates.
    radians, west_positive
        The coordinates are in radians; longitude counts positive to the west.
    columns
        A header by role, as in {"demand": "Sales"}, where it is not recognised. The roles
        "open-forward", "open-reverse" and "closed" name columns of yes and no.
    sheet, sites_sheet, matrix_sheet, demand_sheet
        The workbook's sheet for each table.
    encoding, decimal
        The text encoding and the decimal mark, where a file is ambiguous.
    format
        A benchmark file's layout, where its content cannot tell.
    demand
        One h_i for every customer.
    demand_table
        A separate table of demand, joined by name and summed.
    matrix_by_position
        The matrix lists the places in their order, without names.
    matrix_ignore
        Its columns or rows that are no places.
    missing_links
        What its empty cells mean: "forbid", "zero-diagonal" or "mirror".
    demand_scale, fixed_cost_scale, reverse_fixed_cost_scale, saving_scale, return_rate_scale
        A factor for that column.
    capacity_scale, reverse_capacity_scale
        A factor that puts a column of capacities in the unit of the demand.

    Returns
    -------
    Instance
        Its `notes` say what was read, and its `warnings` what was assumed or left out.

    Raises
    ------
    InputError
        If the source is missing, malformed or ambiguous, or an option does not apply to it.
    """
    given, defaults = locals(), vars(TableOptions())
    options = {
        name: given[name]
        for name, default in defaults.items()
        if given[name] is not None
        and not (type(given[name]) is type(default) and given[name] == default)
    }
    instance = _loaded(source, options)
    if isinstance(source, str | os.PathLike):
        vars(instance)["origin"] = _origin(source, options)  # a copy would lose what it has cached
    return instance


def _loaded(source: Source, options: dict[str, Any]) -> Instance:
    for name, table in (("source", source), *options.items()):
        if name in ("source", "sites", "matrix", "demand_table") and not hasattr(table, "columns"):
            require(name, table, str | os.PathLike, "a name, a path or a DataFrame")
    table_options = TableOptions(**options)
    if not isinstance(source, str | os.PathLike):
        _refuse_format("a DataFrame", table_options)
        return network_instance("table", Places.read(source, table_options, None), table_options)
    if isinstance(source, str) and is_built_in(source):
        _refuse_format(source, table_options)
        if (key := source.lower()) in CITY_SETS:
            _refuse_options(source, options)
            return city_instance(key)
        _refuse_options(source, {k: options[k] for k in options if k != "fixed_cost"})
        return generate(key, table_options.fixed_cost)
    path = Path(source)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on an overlong name)
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"{path}: no such file")
        hint = ", a generated instance such as euclidean-200, or a file"
        raise unknown_name("instance", str(source), CITY_SETS, hint)
    name = _name_of(path)
    data = read_bytes(path)
    if is_workbook(data):
        _refuse_format(str(path), table_options)
    elif benchmark := benchmark_text(path, data, table_options):
        _refuse_options(str(path), {k: options[k] for k in options if k not in _BENCHMARK_OPTIONS})
        return read_benchmark(path, benchmark, name, table_options)
    text = "" if is_workbook(data) else decode(path, data, table_options.encoding).content
    if looks_like_grt(text):
        places = read_grt(path, text, table_options)
    else:
        places = Places.read(path, table_options, table_options.sheet)
    return network_instance(name, places, table_options)


def as_instance(source: "Instance | Source") -> Instance:
    if isinstance(source, Instance):
        return source
    if not hasattr(source, "columns"):
        wanted = (
            "a name, a path, a DataFrame of places or an Instance (which can hold your own matrix)"
        )
        require("the instance", source, str | os.PathLike, wanted)
    return load(source)


def is_built_in(name: str) -> bool:
    return name.lower() in CITY_SETS or is_generated(name.lower())


def _origin(source: str | os.PathLike[str], options: dict[str, Any]) -> dict[str, Any]:
    def plain(name: str, value: Any) -> Any:
        if name in ("sites", "matrix", "demand_table"):
            return str(Path(value).absolute()) if isinstance(value, str | os.PathLike) else None
        return json.loads(
            json.dumps(value, default=lambda v: v.item() if hasattr(v, "item") else str(v))
        )

    is_named = isinstance(source, str) and is_built_in(source)
    return {
        "source": source if is_named else str(Path(source).absolute()),
        "options": {name: plain(name, value) for name, value in options.items()},
    }


def _name_of(path: Path) -> str:
    name = path.name
    for extension in _EXTENSIONS:
        if name.lower().endswith(extension):
            name = name[: -len(extension)]
    return name or path.name


def _refuse_format(source: str, options: TableOptions) -> None:
    if options.format is not None:
        raise InputError(f"--format is for benchmark files, and {source} is not one")


def _refuse_options(source: str, options: dict[str, Any]) -> None:
    if options:
        flag = next(iter(options)).replace("_", "-").replace("columns", "column")
        raise InputError(f"--{flag} is for tables of places, and {source} is not one")
