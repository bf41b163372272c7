"""Reads a plan that was saved or written by hand: JSON, a table of sites, or a list of them.

A plan comes out with its sites as the source names them. Nothing here knows the network.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from clscbench.errors import InputError
from clscbench.files import from_spreadsheet_text
from clscbench.importers.tables.grids import HEADER_WITHIN, is_workbook
from clscbench.importers.tables.headers import words
from clscbench.importers.tables.reading import Dialect, read_table
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import InputTable
from clscbench.importers.tables.text import json_error, read_bytes, read_text
from clscbench.models.location.names import site_list
from clscbench.models.location.plan import PLAN_FORMAT, Plan, plan_from_text

_DIRECTIONS = {"forward": (0,), "reverse": (1,), "joint": (0, 1), "both": (0, 1)}
_TITLES = ("site", "role", "direction", "customer", "period", "first period", "last period")
# The other columns of the tables that we write. They follow from a plan, and cannot change it.
_FIGURES = re.compile(
    "((delivery|return) )?(customers|load|capacity|used percent|share|volume|cost|distance( .+)?)"
    "|product|lost"
)
_PERIOD_KEYS = ("forward_sites", "reverse_sites", "period", "label")
_KEYS = (*_PERIOD_KEYS[:2], "periods", "flows", "instance", "study", "format_version")

Sites = Sequence[str | int]


class NamedPlan(NamedTuple):
    """A site is a name, or a number from 0."""

    periods: Sequence[tuple[Sites, Sites]]
    """The forward and the reverse sites of each period."""
    links: Sequence[tuple[str, int, str]] = ()
    """The customer, the direction and the site of each link in use, if the source has them."""
    network: str = ""
    """The name of the instance or study that it was saved for."""


def read_saved(path: Path) -> dict[str, Any]:
    """The JSON object in a file of `--json`, or in the plan.json of a folder of `--out`."""
    if path.is_dir() and not (path / "plan.json").exists():
        is_benchmark = (path / "runs.sqlite").exists()
        holds = ": it holds the runs of `bench` or `import`, and not one plan" * is_benchmark
        raise InputError(f"{path}: the folder has no plan.json{holds}")
    path = path / "plan.json" if path.is_dir() else path
    text = read_text(path)
    try:
        saved = json.loads(text)
    except json.JSONDecodeError as error:
        raise json_error(path, error) from error
    except (RecursionError, ValueError) as error:  # nested too deeply, or a number too long
        raise InputError(f"{path}: not a saved plan") from error
    if not isinstance(saved, dict):
        raise InputError(f"{path}: not one saved plan; it has no list of forward_sites")
    if saved.get("format_version", PLAN_FORMAT) != PLAN_FORMAT:
        raise InputError(f"{path}: saved by a newer clscbench. Upgrade clscbench.")
    return saved


def plan_in_file(path: Path, labels: Sequence[str]) -> NamedPlan | list[Plan]:
    """Read any of the forms. `labels` name the periods, and are empty for a single period."""
    if path.is_dir() or path.suffix.lower() == ".json":
        return plan_in_dict(read_saved(path), str(path))
    if is_workbook(read_bytes(path)):
        return plan_in_table(path, labels)
    text = read_text(path).strip()
    if text.startswith("{"):
        return plan_in_dict(read_saved(path), str(path))
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if answers := [line for line in lines if line.lower().startswith("plan ") and "/" in line]:
        return _numbered_plans(answers[-1][len("plan ") :], str(path))
    if path.suffix.lower() in (".csv", ".tsv") or any(map(_is_header, lines[:HEADER_WITHIN])):
        return plan_in_table(path, labels)
    return plan_of_sites(line.strip('"') for line in lines)


def plan_of_sites(sites: Iterable[Any]) -> NamedPlan:
    """The plan that opens these sites in both directions."""
    given = [*sites]
    marks = [str(site) for site in given]
    if {*marks} & {"True", "False"} or (len(marks) > 2 and {*marks} <= {"0", "1"}):
        raise InputError("a start lists the open sites, and not a yes or no for every site")
    listed = site_list("the start", given)
    return NamedPlan([(listed, listed)])


def plan_in_dict(saved: Mapping[str, Any], source: str) -> NamedPlan | list[Plan]:
    """From the keys of a plan.json, or those of a record that `bench` has saved."""
    if isinstance(saved.get("plan"), str):
        return _numbered_plans(saved["plan"], source)
    if saved.get("status") in ("infeasible", "no_solution"):
        raise InputError(f"{source}: it holds no plan, since its status is {saved['status']}")
    periods, flows = saved.get("periods") or [saved], saved.get("flows") or []

    def sites(period: Any, key: str, default: list[str] | None = None) -> Sites:
        listed = period.get(key, default) if isinstance(period, Mapping) else None
        if not isinstance(listed, list | tuple):
            raise InputError(f"{source}: not one saved plan; it has no list of {key}")
        return [*map(str, site_list(f"{key} in {source}", listed))]  # 5 is the site named 5

    try:
        links = [
            (str(flow["customer"]), ("forward", "reverse").index(flow["direction"]), flow["site"])
            for flow in flows
        ]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{source}: each of its flows needs a customer, a site, and forward or reverse"
        ) from error
    opened = [
        (sites(period, "forward_sites"), sites(period, "reverse_sites", []))
        for period in (periods if isinstance(periods, list) else [None])
    ]
    _refuse_unread_keys(saved, source)
    return NamedPlan(
        opened,
        [(customer, d, str(site)) for customer, d, site in links],
        str(saved.get("instance") or saved.get("study") or ""),
    )


def plan_in_table(source: Source, labels: Sequence[str]) -> NamedPlan:
    """From a row for each open site. It may also have the site's periods, or one customer."""
    table = read_table(source, lambda title: words(title) in _TITLES, Dialect())
    sites, directions = _names(table, "site"), _directions(table)
    _refuse_unread_columns(table)
    if "" in sites:
        raise table.error(sites.index(""), table.column_called("site"), "the cell is empty")
    spans = _spans(table, labels)
    periods: list[tuple[list[str], list[str]]] = [
        ([], []) for _ in range(1 if spans is None else len(labels))
    ]
    for row, site in enumerate(sites):
        for t in range(1) if spans is None else spans[row]:
            for d in directions[row]:
                periods[t][d].append(site)
    customers = _names(table, "customer") if table.columns_named("customer") else []
    rows = zip(customers, directions, sites, strict=False)
    return NamedPlan(periods, [(i, d, j) for i, row_directions, j in rows for d in row_directions])


def _refuse_unread_keys(saved: Mapping[str, Any], source: str) -> None:
    """What we did not write ourselves may mean something that the start would silently lack."""
    periods = saved.get("periods") or []
    for t, period in enumerate(periods, 1):
        if str(period.get("period", t)) != str(t):
            raise InputError(
                f"{source}: period {period['period']!r} is in place {t}. List every period, in "
                "order and numbered from 1."
            )
    if "status" in saved:
        return
    keys = _KEYS[2:] if periods else _KEYS
    for part, known in [(saved, keys), *((period, _PERIOD_KEYS) for period in periods)]:
        if unread := [key for key in part if key not in known]:
            raise InputError(
                f"{source}: the key {unread[0]!r} would be ignored. Remove it, or use one of "
                f"{', '.join(known)}."
            )


def _refuse_unread_columns(table: InputTable) -> None:
    """A column such as `open` or `year` changes what the rows mean, so none is passed over."""
    titles = [*map(words, table.header)]
    read = ["site", "customer", "direction" if "direction" in titles else "role"]
    if "period" in titles:
        read += ["period"]
    elif "first period" in titles:
        read += ["first period", "last period", "periods"]
    for k, title in enumerate(titles):
        is_read = title in read and titles.index(title) == k
        if not (is_read or _FIGURES.fullmatch(title)) and any(table.texts(k)):
            raise table.refusal(
                f"the column {table.header[k] or k + 1!r} would be ignored, and may change the "
                "plan. Remove or rename it. A start has a row for each open site, with 'site', "
                "'role' and, for `lifecycle`, either 'period' or 'first period' and 'last period'."
            )


def _is_header(line: str) -> bool:
    """A line such as "Site 4" is a name."""
    titles = set(words(line).split())
    return titles == {"site"} or {"site", "role"} <= titles or {"site", "direction"} <= titles


def _names(table: InputTable, title: str) -> list[str]:
    return [*map(from_spreadsheet_text, table.texts(table.column_called(title)))]


def _directions(table: InputTable) -> list[tuple[int, ...]]:
    """The directions of each row. A table of nothing but sites opens them in both."""
    if len(table.header) == 1:
        return [(0, 1)] * table.height
    if not (columns := table.columns_named("direction") or table.columns_named("role")):
        raise InputError(
            f"{table.source}: a plan needs a column 'role' that says forward, reverse or joint, "
            f"unless 'site' is its only column. It has {table.listing()}."
        )
    roles = [text.strip().casefold() for text in table.texts(columns[0])]
    for row, role in enumerate(roles):
        if role not in _DIRECTIONS:
            raise table.error(row, columns[0], f"{role!r} is not forward, reverse or joint")
    return [_DIRECTIONS[role] for role in roles]


def _spans(table: InputTable, labels: Sequence[str]) -> list[range] | None:
    """The periods of each row, or None if the table has none. They go by label, or count from 1."""
    if table.columns_named("period"):
        columns = [table.column_called("period")] * 2
    elif table.columns_named("first period"):
        columns = [*map(table.column_called, ("first period", "last period"))]
    else:
        return None
    if not labels:
        raise InputError(f"{table.source}: it has periods, so it is a start for `lifecycle`")
    firsts, lasts = ([*map(from_spreadsheet_text, table.texts(column))] for column in columns)
    numbers = [str(t + 1) for t in range(len(labels))]
    is_numbered = not {*firsts, *lasts} <= {*labels} and {*firsts, *lasts} <= {*numbers}
    period = {label: t for t, label in enumerate(numbers if is_numbered else labels)}
    for column, texts in zip(columns, (firsts, lasts), strict=True):
        for row, text in enumerate(texts):
            if text not in period:
                cause = f"{text!r} is not one of the periods {labels[0]} to {labels[-1]}"
                raise table.error(row, column, cause)
    for row, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
        if period[last] < period[first]:
            raise table.error(row, columns[1], f"{last!r} is before the first period, {first!r}")
    return [range(period[a], period[b] + 1) for a, b in zip(firsts, lasts, strict=True)]


def _numbered_plans(text: str, source: str) -> list[Plan]:
    """From the form in which runs are stored, with "|" between periods."""
    try:
        return [*map(plan_from_text, text.split("|"))]
    except ValueError as error:
        raise InputError(f"{source}: the plan {text[:60]!r} is not like '0 3 / 3'") from error
