"""From a name, a file or a DataFrame to an instance."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from clscbench.errors import InputError, unknown_name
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


def load(source: Source, **options: Any) -> Instance:
    """Load a built-in or generated instance, a file (recognised by content), or a DataFrame.

    Parameters
    ----------
    source
        A name such as "europe150" or "euclidean-200", a path, or a DataFrame of places.
    **options
        How to read tables of places; see docs/input-formats.md. A benchmark file takes only
        `format`, `encoding` and, if it has no fixed costs, `fixed_cost`; see
        docs/benchmark-files.md.

    Returns
    -------
    Instance
        Its `notes` say what was read, and its `warnings` what was assumed or left out.

    Raises
    ------
    InputError
        If the source is missing, malformed or ambiguous, or an option does not apply to it.
    """
    known = [option.name for option in fields(TableOptions)]
    for option in options.keys() - known:
        raise unknown_name("option", option, known)
    table_options = TableOptions(**options)
    if not isinstance(source, str | os.PathLike):
        _refuse_format("a DataFrame", table_options)
        return network_instance("table", Places.read(source, table_options, None), table_options)
    if isinstance(source, str) and is_built_in(source):
        _refuse_format(source, table_options)
        _refuse_options(source, options)
        key = source.lower()
        return city_instance(key) if key in CITY_SETS else generate(key)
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
    return source if isinstance(source, Instance) else load(source)


def is_built_in(name: str) -> bool:
    return name.lower() in CITY_SETS or is_generated(name.lower())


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
