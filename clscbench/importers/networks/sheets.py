"""Which sheet of a workbook holds the customers, and which the sites."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from clscbench.errors import InputError
from clscbench.importers.networks import roles
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.tables.grids import HEADER_WITHIN, is_workbook, workbook_grids
from clscbench.importers.tables.headers import Role, quoted, words
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import as_text
from clscbench.importers.tables.text import read_bytes

Merit = tuple[int, ...]


@dataclass(frozen=True)
class Sheet:
    name: str
    source: str
    top_rows: list[list[str]]
    """The cells that hold anything, in the first rows that do."""

    def titles(self, recognise: Callable[[str], bool]) -> set[str]:
        """What can be recognised in the row that is most like a header."""
        return max((set(filter(recognise, row)) for row in self.top_rows), key=len)


def sheets_of(source: Source) -> list[Sheet]:
    """The visible sheets that hold anything; none, unless `source` is a workbook."""
    if not isinstance(source, str | os.PathLike):
        return []
    data = read_bytes(path := Path(source))
    sheets = []
    for grid in workbook_grids(path, data, None) if is_workbook(data) else []:
        filled = ([as_text(cell) for cell in cells if cell != ""] for _, cells in grid.rows())
        if top_rows := list(islice(filter(None, filled), HEADER_WITHIN)):
            sheets.append(Sheet(grid.sheet, grid.source, top_rows))
    return sheets


def best_sheet(sheets: Sequence[Sheet], merit: Callable[[Sheet], Merit], flag: str) -> str | None:
    """The name of the sheet of most merit. A tie is refused, and `flag` settles it."""
    merits = list(map(merit, sheets))
    best = [sheets[k] for k in range(len(sheets)) if merits[k] == max(merits)]
    if len(best) > 1:
        raise InputError(
            f"{' and '.join(sheet.source for sheet in best)} could each be the table. "
            f"Choose with {flag} {quoted(best[0].name)}."
        )
    return best[0].name if best else None


def plays(title: str, wanted: Sequence[Role], options: TableOptions) -> bool:
    """Whether a header has one of the `wanted` roles, by its spelling or by the user's choice."""
    chosen = [words(options.columns[role.name]) for role in wanted if role.name in options.columns]
    return words(title) in chosen or any(role.fits(title) for role in wanted)


def merit_as_customers(sheet: Sheet, options: TableOptions) -> Merit:
    known = (*roles.PLACE_ROLES, *roles.OPTIONAL_ROLES)
    titles = sheet.titles(lambda title: plays(title, known, options))
    has_demand = _has(titles, options, roles.DEMAND)
    located = options.matrix is not None or _has(titles, options, roles.LATITUDE, roles.X)
    called_so = bool(titles) and roles.CUSTOMER_SHEET.fits(sheet.name)
    return (
        called_so or (has_demand and located),
        has_demand or not roles.SITE_SHEET.fits(sheet.name),
        len(titles),
        called_so,
        has_demand,
    )


def merit_as_sites(sheet: Sheet, options: TableOptions, customers_sheet: str | None) -> Merit:
    known = (roles.SITE_NAME, roles.LATITUDE, roles.LONGITUDE, roles.X, roles.Y, roles.FIXED_COST)
    titles = sheet.titles(lambda title: plays(title, (*known, roles.DEMAND), options))
    priced, has_demand = (_has(titles, options, role) for role in (roles.FIXED_COST, roles.DEMAND))
    called_so = bool(titles) and roles.SITE_SHEET.fits(sheet.name)
    return (
        called_so or priced or _has(titles, options, roles.LATITUDE, roles.X),
        sheet.name.casefold() != (customers_sheet or "").casefold(),
        priced,
        called_so,
        not has_demand and not roles.CUSTOMER_SHEET.fits(sheet.name),
        len(titles),
    )


def lists_sites(sheet: Sheet, options: TableOptions) -> bool:
    """Whether both its name and its header say so."""
    known = (roles.LATITUDE, roles.X, roles.FIXED_COST)
    titles = (text for row in sheet.top_rows for text in row)
    return roles.SITE_SHEET.fits(sheet.name) and _has(titles, options, *known)


def _has(titles: Iterable[str], options: TableOptions, *wanted: Role) -> bool:
    return any(plays(title, wanted, options) for title in titles)
