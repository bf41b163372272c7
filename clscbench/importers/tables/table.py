"""A table of text and numbers that knows where each cell came from."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, islice
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from clscbench.errors import InputError
from clscbench.importers.tables.headers import Role, column_flag, words
from clscbench.importers.tables.numbers import readings

Cell = str | float
NO_VALUE = frozenset(("", "-", "–", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "∞", "x"))
_BLANKS: dict[Cell, float] = {s: math.nan for t in NO_VALUE for s in (t, t.upper(), t.title())}
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}([eE].*)?")
_MONTH = re.compile(r"\d\d?\.(19|20)\d\d|(19|20)\d\d\.\d\d?")
_ZERO_PADDED = re.compile(r"0\d\.")


class Shown(float):
    """A number whose format is part of its meaning, such as 0.12 shown as 12% or 2101 as 02101."""

    text: str

    def __new__(cls, value: float, text: str = "") -> Self:
        number = super().__new__(cls, value)
        number.text = text
        return number


class Unreadable(str):
    """A cell with no usable value. Its text is neither a number nor a spelling of "none"."""

    cause: str
    """Names the cell, what is wrong with it and the cure."""

    def __new__(cls, text: str, cause: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.cause = cause
        return cell


@dataclass
class InputTable:
    source: str
    header: list[str]
    columns: list[list[Cell]]
    """A list for each row would take several times the memory of a long table."""
    row_numbers: list[int]
    decimal: str | None = None
    """The decimal mark, if the user has named it."""
    usual_decimal: str | None = None
    """The mark to assume where no number in the table shows one."""
    warnings: list[str] = field(default_factory=list)
    row_word: str = "row"
    """What the file's format calls a row."""
    title: str = ""
    """The text above the header."""
    merges: dict[str, tuple[range, range]] = field(default_factory=dict)
    """The row numbers and columns of each merged cell that shows a value over empty cells."""

    @property
    def height(self) -> int:
        return len(self.row_numbers)

    def row(self, row: int) -> list[Cell]:
        return [cells[row] for cells in self.columns]

    def drop(self, rows: Collection[int]) -> None:
        if dropped := set(rows):
            kept = [row not in dropped for row in range(self.height)]
            self.columns = [list(compress(cells, kept)) for cells in self.columns]
            self.row_numbers = list(compress(self.row_numbers, kept))

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.row_numbers[row]}"

    def error(self, row: int, column: int, cause: str) -> InputError:
        place = f"{self.place(row)}, column {self.header[column] or column + 1!r}"
        for merge, (numbers, columns) in self.merges.items():
            is_under = self.row_numbers[row] in numbers and column in columns
            if is_under and self.columns[column][row] == "":
                cause = (
                    f"{cause.rstrip('.')}. It is part of the merged cell {merge}, whose value "
                    "counts for its first cell only. Unmerge it, and give each cell its value."
                )
        return InputError(f"{self.source}, {place}: {cause}")

    def refusal(self, cause: str) -> InputError:
        """An error that lies in no one cell."""
        return InputError(f"{self.source}: {cause}")

    def warn(self, doubt: str) -> None:
        self.warnings.append(f"{self.source}: {doubt}")

    def skip_row(self, row: int, why: str) -> None:
        self.warnings.append(f"{self.source}, {self.place(row)} was skipped: {why}.")
        del self.row_numbers[row]
        for cells in self.columns:
            del cells[row]

    def columns_named(self, header: str) -> list[int]:
        exact = [k for k, title in enumerate(self.header) if title == header]
        return exact or [k for k, title in enumerate(self.header) if words(title) == words(header)]

    def column_called(self, header: str) -> int:
        columns = self.columns_named(header)
        if not columns:
            raise self.refusal(f"no column {header!r} among {self.listing()}")
        if len(columns) > 1:
            raise self.refusal(f"several columns are called {header!r}. Rename one.")
        return columns[0]

    def candidates(self, role: Role) -> list[tuple[int, int]]:
        """The rank and number of each column that could play `role`, best first."""
        ranks = ((role.rank(title), k) for k, title in enumerate(self.header))
        return sorted((rank, k) for rank, k in ranks if rank is not None)

    def find(self, role: Role, chosen: str | None = None) -> int | None:
        """The column for `role`: the one that the user has `chosen`, or the best spelled."""
        found = self.columns_named(chosen) if chosen else []
        if not found:
            candidates = self.candidates(role)
            found = [k for rank, k in candidates if rank == candidates[0][0]]
        if len(found) > 1:
            titles = [self.header[k] for k in found]
            if len(set(titles)) == 1 and self.is_parted(found[0], found[-1]):
                raise InputError(
                    f"{self.source} seems to hold two tables side by side, each with a column "
                    f"{titles[0]!r}. Give each table a sheet or a file of its own, as for "
                    "--sites FILE. If it is one table, rename one of the two columns."
                )
            cure = f"Choose with {column_flag(role, titles[0])}."
            raise self.refusal(
                f"{' and '.join(map(repr, titles))} could each be the {role.name} column. "
                f"{cure if len(set(titles)) > 1 else 'Rename or remove one.'}"
            )
        return found[0] if found else None

    def is_parted(self, left: int, right: int) -> bool:
        """Whether an empty column lies between these two."""
        return any(not self.header[k] and not any(self.texts(k)) for k in range(left + 1, right))

    def require(self, role: Role, chosen: str | None = None, otherwise: str = "") -> int:
        column = self.find(role, chosen)
        if column is None and chosen:
            raise no_such_column(role.name, chosen, [self])
        if column is None:
            raise self.refusal(
                f"no {role.name} column among {self.listing()}. Name it with --column "
                f"{role.name}=HEADER{otherwise}."
            )
        return column

    def listing(self) -> str:
        return listed([title for title in self.header if title])

    def summary(self, read_as: Mapping[int, str]) -> str:
        """Says what each column in `read_as` was read as, and which others there are."""
        read = ", ".join(f"{self.header[k]!r} as {role}" for k, role in sorted(read_as.items()))
        unused = [repr(title) for k, title in enumerate(self.header) if title and k not in read_as]
        return f"{self.source}: read {read or 'its number of rows'}." + (
            f" Not used: {', '.join(unused)}." if unused else ""
        )

    def texts(self, column: int) -> list[str]:
        cells: list[Any] = self.columns[column]
        return cells.copy() if set(map(type, cells)) == {str} else list(map(as_text, cells))

    def holds_words(self, column: int) -> bool:
        """Whether the first cells that hold anything hold no number."""
        texts = map(as_text, self.columns[column])
        filled = list(islice((text for text in texts if text.casefold() not in NO_VALUE), 50))
        return bool(filled) and not any(map(readings, filled))

    def numbers(
        self, column: int, *, empty: float | None = None, signed: bool = False, small: bool = False
    ) -> NDArray[np.float64]:
        """A column's finite values. A cell without one is an error, unless `empty` fills it.

        `small` promises values below 1,000, in which no mark can be a thousands separator.
        """
        cells = self.columns[column]
        values = self._plain_numbers(cells)
        if values is None:
            values = np.array(list(self._typed_numbers(cells, column, small)))
        missing = np.isnan(values)
        for wrong, cause in (
            (missing & (empty is None), "a number is needed, but the cell {}"),
            (np.abs(values) > 1e100, "the number is too large: the cell {}"),
            ((values < 0) & (not signed), "it cannot be negative, but the cell {}"),
        ):
            if wrong.any():
                text = as_text(cells[row := int(wrong.argmax())])
                raise self.error(
                    row, column, cause.format(f"holds {text!r}" if text else "is empty")
                )
        return values + 0.0 if empty is None else np.where(missing, empty, values + 0.0)

    def _plain_numbers(self, cells: Sequence[Cell]) -> NDArray[np.float64] | None:
        """The quick way, for the clean columns that large matrices are made of."""
        texts = [cell for cell in cells if isinstance(cell, str) and cell not in _BLANKS]
        characters = "".join(texts)
        mark = self.decimal or ("," if "," in characters else ".")
        if not re.fullmatch(f"[-+0-9eE{mark}]*", characters):
            return None
        plain: Iterable[Cell] = map(_BLANKS.get, cells, cells)
        if mark == ",":
            plain = (cell.replace(",", ".") if isinstance(cell, str) else cell for cell in plain)
        try:
            values = np.fromiter(map(float, plain), np.float64, len(cells))
        except ValueError:
            return None
        marked = (text for text in texts if mark in text)
        is_doubtful = mark in characters and all(map(_THOUSANDS.fullmatch, marked))
        if is_doubtful and not self.decimal and self._marks_elsewhere != {mark}:
            return None
        return None if np.isinf(values).any() else values

    def _typed_numbers(self, cells: Sequence[Cell], column: int, small: bool) -> Iterator[float]:
        options = [self._readings(cell, row, column) for row, cell in enumerate(cells)]
        shown = {self.decimal} if self.decimal else _marks_shown(options)
        for row, option in enumerate(options):
            if len(set(option.values())) == 1 and len(option) == 2:
                yield option["."]
                continue
            if small and len(option) == 2 and not shown:
                yield min(option.values(), key=abs)
                continue
            marks = shown or self._marks_elsewhere
            if len(marks) == 1 and (mark := min(marks)) in option:
                yield option[mark]
            elif len(option) == 1 and not self.decimal and _never_grouped(options):
                yield next(iter(option.values()))
            else:
                raise self.error(row, column, self._doubt(as_text(cells[row]), option))

    def _readings(self, cell: Cell, row: int, column: int) -> dict[str, float]:
        if not isinstance(cell, str):
            return dict.fromkeys(".,", cell)
        if isinstance(cell, Unreadable):
            raise self.error(row, column, cell.cause)
        if cell.casefold() in NO_VALUE:
            return dict.fromkeys(".,", math.nan)
        if not (found := readings(cell)):
            raise self.error(row, column, f"{cell[:60]!r} is not a number")
        return found

    def _doubt(self, text: str, option: dict[str, float]) -> str:
        if len(option) == 1:
            return f"{text!r} does not use the same decimal mark as the other numbers"
        return (
            f"{text!r} could be {option['.']:.12g} or {option[',']:.12g}. "
            "Name the decimal mark with --decimal . or --decimal ,"
        )

    @cached_property
    def _marks_elsewhere(self) -> set[str]:
        """The decimal marks that the table's wholly numeric columns show."""
        marks: set[str] = set()
        for cells in (column[:500] for column in self.columns):
            texts = [c for c in cells if isinstance(c, str) and c.casefold() not in NO_VALUE]
            options = [readings(text) for text in texts]
            if all(options) and not _are_labels(texts):
                marks |= _marks_shown(options)
        return marks or set(self.usual_decimal or "")


def no_such_column(role: str, header: str, tables: Sequence[InputTable]) -> InputError:
    found = "; ".join(f"{table.source} has {table.listing()}" for table in tables)
    return InputError(f"--column {role}={header}: there is no such column. {found}.")


def _are_labels(texts: Sequence[str]) -> bool:
    """The point in a month such as 10.2025, or in a day such as 01.03, is no decimal mark."""
    return all(map(_MONTH.fullmatch, texts)) or any(map(_ZERO_PADDED.match, texts))


def _marks_shown(options: Sequence[dict[str, float]]) -> set[str]:
    return {mark for option in options if len(option) == 1 for mark in option}


def _never_grouped(options: Sequence[dict[str, float]]) -> bool:
    """True if every cell has one possible value, so that mixed marks cannot mislead."""
    return all(len(set(option.values())) == 1 for option in options)


def listed(texts: Sequence[str]) -> str:
    """For a message. Of a long list it shows both ends, where the odd ones out tend to be."""
    if len(texts) > 20:
        return f"{listed(texts[:14])}, …, {listed(texts[-6:])}"
    return ", ".join(repr(text[:40]) for text in texts)


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Shown):
        return cell.text
    return str(int(cell)) if cell.is_integer() else repr(cell)
