"""What a report holds, whatever format it is written in. All strings are plain text."""

from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib.figure

Cell = str | float | int | None


@dataclass(frozen=True)
class Column:
    title: str
    format: str = ""
    """A format specification for numbers, such as ",.2f". CSV keeps full precision."""
    group: str = ""
    """A heading shared with its neighbours, as over a "published" and an "ours" column."""


@dataclass(frozen=True)
class Table:
    name: str
    """The stem of its files."""
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""


@dataclass(frozen=True)
class Figure:
    name: str
    """The stem of its files."""
    title: str
    drawing: matplotlib.figure.Figure
    note: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[str | Table | Figure]
    """A string is a paragraph."""


@dataclass(frozen=True)
class Report:
    title: str
    conclusion: Sequence[str]
    """A few sentences, computed from the data, with which the page opens."""
    sections: Sequence[Section]
