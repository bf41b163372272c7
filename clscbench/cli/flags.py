"""Flags that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from clscbench.errors import InputError

Command = Callable[..., None]
_GAP_LIKE_A_PERCENTAGE = 0.1

InstanceName = Annotated[str, Argument(help="A built-in or generated instance, or a file.")]
Model = Annotated[
    str | None, Option(help="cl, fd, rd or ufl. [default: cl; ufl for UFL benchmark files]")
]
Alpha = Annotated[
    float | None, Option(help="Returns per unit delivered. [default: the table's, or 0.75]")
]
Beta = Annotated[
    float | None, Option(help="Reverse over forward fixed cost. [default: the table's, or 0.75]")
]
Gamma = Annotated[float | None, Option(help="Reverse over forward transport cost. [default: 1]")]
Saving = Annotated[
    float | None, Option(help="CL's saving at a joint site. [default: a quarter of its limit]")
]
Reach = Annotated[
    float | None, Option(metavar="D", help="A return d away comes back with chance exp(-d / D).")
]
LostReturnCost = Annotated[
    float | None, Option(metavar="P", help="The cost of a return that is not collected.")
]
CollectAtLeast = Annotated[
    str | None, Option(metavar="SHARE", help="A take-back mandate, as 0.6 or 60%.")
]
OneSolver = Annotated[
    str | None, Option(help="See `clscbench list`. [default: the best for the problem]")
]
Gap = Annotated[
    str | None, Option(metavar="SHARE", help="Stop at this proven gap, as 0.001 or 0.1%.")
]
Start = Annotated[
    Path | None,
    Option(metavar="PLAN", help="Begin from this plan: a saved answer, or a table of sites."),
]
Seed = Annotated[int, Option(help="For a solver's random numbers.")]
Jobs = Annotated[int | None, Option(help="Runs at a time. [default: one for each core]")]
MemoryLimit = Annotated[int | None, Option(metavar="MB", help="For each solver process.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace existing output files.")]
ResultsFolder = Annotated[Path, Option(help="The results folder. The same command resumes in it.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Sheet = Annotated[str | None, Option(help="The workbook's sheet.")]
Encoding = Annotated[str | None, Option(help="The text encoding, if it is guessed wrongly.")]
Decimal = Annotated[str | None, Option(help="The decimal mark, . or , where a file is ambiguous.")]
Scale = Annotated[
    float | None, Option(metavar="FACTOR", help="Multiplies the column of this name.")
]
Columns = Annotated[
    list[str] | None,
    Option(metavar="ROLE=HEADER", help="Read this column as, say, demand. Repeatable."),
]


def table_flags(
    sites: Annotated[Path | None, Option(help="A separate table of candidate sites.")] = None,
    matrix: Annotated[Path | None, Option(help="Distances or unit costs, wide or long.")] = None,
    matrix_rows: Annotated[
        str | None, Option(help="What its rows are: customers or sites.")
    ] = None,
    matrix_holds: Annotated[
        str | None, Option(help="costs, distances, km, miles or metres. [default: as it says]")
    ] = None,
    matrix_by_position: Annotated[
        bool, Option("--matrix-by-position", help="It lists the places in their order, unnamed.")
    ] = False,
    matrix_ignore: Annotated[
        str | None, Option(metavar="A,B", help="Its columns or rows that are no places.")
    ] = None,
    missing_links: Annotated[
        str | None, Option(help="forbid, zero-diagonal or mirror. [default: as its shape shows]")
    ] = None,
    whole_demand: Annotated[
        bool, Option("--whole-demand", help="Its entries cover a customer's whole demand.")
    ] = False,
    demand: Annotated[float | None, Option(help="One demand for every customer.")] = None,
    demand_table: Annotated[
        Path | None, Option(help="A separate table of demand, joined by name and summed.")
    ] = None,
    fixed_cost: Annotated[float | None, Option(help="One fixed cost for every site.")] = None,
    demand_scale: Scale = None,
    fixed_cost_scale: Scale = None,
    reverse_fixed_cost_scale: Scale = None,
    saving_scale: Scale = None,
    return_rate_scale: Scale = None,
    capacity_scale: Scale = None,
    reverse_capacity_scale: Scale = None,
    cost_per_distance: Annotated[
        float | None, Option(help="Of moving one unit one mile or km. [default: 1]")
    ] = None,
    unit: Annotated[str | None, Option(help="miles or km. [default: miles]")] = None,
    radians: Annotated[bool, Option("--radians", help="Coordinates are in radians.")] = False,
    west_positive: Annotated[
        bool, Option("--west-positive", help="Longitude counts positive to the west.")
    ] = False,
    column: Columns = None,
    sheet: Sheet = None,
    sites_sheet: Annotated[str | None, Option(help="The sheet of --sites.")] = None,
    matrix_sheet: Annotated[str | None, Option(help="The sheet of --matrix.")] = None,
    demand_sheet: Annotated[
        str | None, Option(help="The sheet of --demand-table, or of the customers' workbook.")
    ] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    format: Annotated[
        str | None, Option(help="A benchmark file's layout, where its content cannot tell.")
    ] = None,
) -> None:
    """How to read a user's tables; the flags are the keyword arguments of `load`."""


def runner_flags(
    jobs: Jobs = None,
    memory_limit: MemoryLimit = None,
    compress: Annotated[
        bool, Option("--compress", help="Write runs.csv.gz in place of runs.csv.")
    ] = False,
    overwrite: Overwrite = False,
) -> None:
    """How runs are run and stored."""


def with_flags(name: str, group: Command) -> Callable[[Command], Command]:
    """Give a command the flags of `group`. Those in use reach it as the dictionary `name`."""
    added = inspect.signature(group).parameters

    def decorate(command: Command) -> Command:
        @wraps(command)
        def expanded(**given: Any) -> None:
            flags = {flag: given.pop(flag) for flag in added}
            used = {
                flag: value for flag, value in flags.items() if value is not added[flag].default
            }
            if column := used.pop("column", None):
                used["columns"] = column_choices(column)
            command(**given, **{name: used})

        listed = inspect.signature(command).parameters.values()
        kept = [p for p in listed if p.name != name and p.kind is not p.VAR_KEYWORD]
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*kept, *added.values())]
        vars(expanded)["__signature__"] = inspect.Signature(parameters)
        expanded.__annotations__ = {p.name: p.annotation for p in parameters}
        return expanded

    return decorate


def column_choices(choices: list[str]) -> dict[str, str]:
    for choice in choices:
        if not all(choice.partition("=")):
            raise InputError(f"--column takes ROLE=HEADER, as in demand=Sales, not {choice!r}")
    return dict(choice.split("=", 1) for choice in choices)


def doubts_about_gap(gap: str | None) -> list[str]:
    from clscbench.core.run import checked_gap

    if gap is None or "%" in gap or (share := checked_gap(gap) or 0) < _GAP_LIKE_A_PERCENTAGE:
        return []
    return [f"--gap {gap} is {100 * share:g}%. For a percentage, write {gap}%."]
