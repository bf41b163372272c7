"""The user's own ids and columns, carried into the files of an answer so that they join back."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from clscbench.models.location.instance import Instance
from clscbench.reports.document import Column, Table
from clscbench.results.network import Network, UserColumns
from clscbench.wording import unused_title


def with_user_columns(table: Table, places: Network | Instance | None) -> Table:
    """A table of sites or of customers, with the user's columns for them after its own."""
    if places and table.name in ("sites", "timeline"):
        return _joined(table, "site", places.site_columns)
    if places and table.name in ("assignments", "split_flows"):
        return _joined(table, "customer", places.customer_columns)
    return table


def _joined(table: Table, key: str, columns: UserColumns) -> Table:
    """The table with `columns` after its own, joined on the names in its column `key`."""
    if not columns:
        return table
    ours = [column.full_title for column in table.columns]
    k, titles = ours.index(key), _free_titles(columns, ours)
    rows = [[*row, *(text.get(str(row[k]), "") for text in columns.values())] for row in table.rows]
    return replace(table, columns=[*table.columns, *map(Column, titles)], rows=rows)


def with_user_properties(properties: dict[str, Any], columns: UserColumns) -> dict[str, Any]:
    """The same for the properties of one place in GeoJSON, joined on its `name`."""
    texts = (text.get(properties["name"], "") for text in columns.values())
    return properties | dict(zip(_free_titles(columns, properties), texts, strict=True))


def _free_titles(headers: Iterable[str], ours: Iterable[str]) -> list[str]:
    """Ours keep their titles, since programs read them."""
    taken, titles = [*ours], list[str]()
    for header in headers:
        titles.append(unused_title(header, taken + titles))
    return titles
