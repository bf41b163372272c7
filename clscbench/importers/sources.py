"""Tells what `load` was given, and reads it with the options that apply."""

import json
import os
from pathlib import Path
from typing import Any

from clscbench.errors import InputError, require, unknown_name
from clscbench.importers.layouts.reading import benchmark_text, read_benchmark
from clscbench.importers.mip.sources import mip_source
from clscbench.importers.networks.building import network_instance
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.networks.places import Places, read_places
from clscbench.importers.networks.point_files import looks_like_grt, read_grt
from clscbench.importers.tables.grids import is_workbook
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.text import decode, read_bytes
from clscbench.instances.built_in import built_in_instance, is_built_in, takes_fixed_cost
from clscbench.instances.cities import CITY_SETS
from clscbench.models.location.distances import distance_unit
from clscbench.models.location.instance import Instance, relabelled

# Names such as B1.1 have no extension, so only these are taken off. Stored runs go by the name,
# so .xlsm, .xlsb and .ods stay on.
_EXTENSIONS = (
    *(".gz", ".txt", ".csv", ".tsv", ".xlsx", ".xls", ".geojson"),
    *(".grt", ".dat", ".tsp", ".cfl"),
)
_BENCHMARK_OPTIONS = ("format", "encoding", "fixed_cost", "matrix_holds")


def read_source(source: Source, given: dict[str, Any]) -> Instance:
    """`given` holds the keyword arguments of `load`."""
    options = {
        name: given[name]
        for name, default in vars(TableOptions()).items()
        if given[name] is not None
        and not (type(given[name]) is type(default) and given[name] == default)
    }
    instance = _loaded(source, options)
    if (holds := options.get("matrix_holds")) and holds != instance.matrix_holds:
        instance = relabelled(instance, matrix_holds=holds)
    if given["unit"] and instance.geography is not None and instance.geography.unit == "plane":
        warning = _unit_converts_nothing(instance, given["unit"], "matrix" in options)
        instance = relabelled(instance, warnings=(*instance.warnings, warning))
    if instance.assumed:  # `options` lacks those that were given at their defaults
        vars(instance)["assumed"] = tuple(name for name in instance.assumed if given[name] is None)
    if isinstance(source, str | os.PathLike):
        vars(instance)["origin"] = _origin(source, options)  # a copy would lose what it has cached
    return instance


def _unit_converts_nothing(instance: Instance, unit: str, has_matrix: bool) -> str:
    start = f"{instance.name}: --unit {unit} converts nothing, since x and y are not degrees."
    if has_matrix:
        return f"{start} --max-distance and --reach are in {distance_unit(instance)}."
    metres, example = (1000, "km") if unit == "km" else (1609.344, "mile")
    return (
        f"{start} --max-distance, --reach and --cost-per-distance are in the coordinates' own "
        f"unit. If that is metres, multiply a limit in {unit} by {metres}, and divide a cost per "
        f"{example} by {metres}."
    )


def _loaded(source: Source, options: dict[str, Any]) -> Instance:
    for name, table in (("source", source), *options.items()):
        if name in ("source", "sites", "matrix", "demand_table") and not hasattr(table, "columns"):
            require(name, table, str | os.PathLike, "a name, a path or a DataFrame")
    table_options = TableOptions(**options)
    if not isinstance(source, str | os.PathLike):
        _refuse_format("a DataFrame", table_options)
        return network_instance("table", read_places(source, table_options), table_options)
    if isinstance(source, str) and is_built_in(source):
        _refuse_format(source, table_options)
        taken = ("fixed_cost", "matrix_holds") if takes_fixed_cost(source) else ()
        _refuse_options(source, options, taken)
        return built_in_instance(source, table_options.fixed_cost)
    path = Path(source)
    if mip_source(path):
        raise InputError(
            f"{path}: this takes a network, not a MIP. In Python, solve_mip takes one."
        )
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
        _refuse_options(str(path), options, _BENCHMARK_OPTIONS)
        return read_benchmark(path, benchmark, name, table_options)
    text = "" if is_workbook(data) else decode(path, data, table_options.encoding).content
    if looks_like_grt(text):
        places = Places(*read_grt(path, text, table_options), are_sites=False)
    else:
        places = read_places(path, table_options)
    return network_instance(name, places, table_options)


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


def _refuse_options(source: str, options: dict[str, Any], taken: tuple[str, ...]) -> None:
    for name in (name for name in options if name not in taken):
        flag = name.replace("_", "-").replace("columns", "column")
        raise InputError(f"--{flag} is for tables of places, and {source} is not one")
