"""What a report holds, whatever format it is written in. All strings are plain text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby, islice
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

Cell = str | float | int | None
THINNED_NOTE = "Only some links are drawn"
SAMPLE_NOTE = "Quick sample, not the full experiment."
THREE_DIGITS = "three digits"
"""A format for values that span many magnitudes, such as times."""


@dataclass(frozen=True)
class Column:
    title: str
    format: str = ""
    """A format specification for numbers, such as ",.2f". CSV keeps full precision."""
    group: str = ""
    """A heading shared with its neighbours, as over a "published" and an "ours" column."""

    @property
    def full_title(self) -> str:
        return f"{self.group}: {self.title}" if self.group else self.title

    def text(self, cell: Cell) -> str:
        if isinstance(cell, str):
            return cell
        if cell is None or math.isnan(cell):
            return "–"
        if self.format == THREE_DIGITS:
            magnitude = math.floor(math.log10(abs(cell))) if 0 < abs(cell) < math.inf else 2
            return f"{cell:z,.{min(9, max(0, 2 - magnitude))}f}"
        no_minus_zero = "" if self.format.endswith("d") else "z"
        return format(cell, no_minus_zero + (self.format or "g"))


def beside(group: str, format: str, published_format: str = "") -> list[Column]:
    """A published column and ours."""
    return [Column("published", published_format or format, group), Column("ours", format, group)]


@dataclass(frozen=True)
class Table:
    name: str
    """The stem of its files."""
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    bold: frozenset[tuple[int, int]] = frozenset()
    """Cells, by row and column."""
    key_columns: int = 0
    """If it has any, a printed table may be cut between its groups, and repeats these."""

    @cached_property
    def cell_columns(self) -> list[tuple[Cell, ...]]:
        return list(zip(*self.rows, strict=True)) or [() for _ in self.columns]

    @cached_property
    def text_columns(self) -> list[list[str]]:
        """Each cell as it is shown. A long table repeats most cells, so each is formatted once."""
        columns = zip(self.columns, self.cell_columns, strict=True)
        return [list(map(cache(column.text), cells)) for column, cells in columns]

    def text_rows(self, most: int | None = None) -> list[list[str]]:
        return [list(row) for row in islice(zip(*self.text_columns, strict=True), most)]

    def in_parts(self, most_columns: int) -> list["Table"]:
        """Side by side, whole groups at a time. Only the last part has the note."""
        if not self.key_columns or len(self.columns) <= most_columns:
            return [self]
        keys = list(range(self.key_columns))
        parts: list[list[int]] = []
        others = range(self.key_columns, len(self.columns))
        for _, run in groupby(others, lambda k: self.columns[k].group):
            group = list(run)
            if not parts or len(parts[-1]) + len(group) > most_columns:
                parts.append(keys.copy())
            parts[-1] += group
        return [
            Table(
                self.name,
                self.title + (f" ({number} of {len(parts)})" if len(parts) > 1 else ""),
                [self.columns[k] for k in kept],
                [[row[k] for k in kept] for row in self.rows],
                self.note if number == len(parts) else "",
                frozenset((row, kept.index(k)) for row, k in self.bold if k in kept),
            )
            for number, kept in enumerate(parts, 1)
        ]

    def numeric_columns(self) -> list[bool]:
        kinds = ({*map(type, cells)} for cells in self.cell_columns)
        return [not any(issubclass(kind, str) for kind in in_column) for in_column in kinds]

    def groups(self) -> list[tuple[str, int]]:
        """Each shared heading and the number of columns under it; empty if there are none."""
        spans = [(name, len([*run])) for name, run in groupby(c.group for c in self.columns)]
        return spans if any(name for name, _ in spans) else []


class Tip(NamedTuple):
    """What the page shows when the pointer is near a point of a figure."""

    panel: "matplotlib.axes.Axes"
    point: tuple[float, float]
    lines: Sequence[str]


@dataclass(frozen=True)
class Figure:
    name: str
    """The stem of its files."""
    title: str
    drawing: "matplotlib.figure.Figure"
    note: str = ""
    tips: Sequence[Tip] = ()


Block = str | Table | Figure
"""A string is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    title: str
    conclusion: Sequence[str]
    """A few sentences, computed from the data, with which the page opens."""
    sections: Sequence[Section]
    headline: Sequence[Table] = ()
    """The tables worth printing in a terminal too."""
    optional_files: Sequence[str] = ()
    """Patterns for the stems of what it holds only at times, so that none is left over."""
