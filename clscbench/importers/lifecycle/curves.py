"""A product's sales and returns by period: from a list, a table, or a Bass curve."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from clscbench.core.arrays import MAX_VALUE, Floats
from clscbench.errors import InputError
from clscbench.importers.periods.checking import find_periods
from clscbench.importers.tables.headers import says_percent, words
from clscbench.importers.tables.reading import Dialect, read_table
from clscbench.importers.tables.toml_files import Settings
from clscbench.models.lifecycle.validation import check_study_size

_TABLE_KEYS = ("file", "column", "period", "scale", "sheet", "encoding", "decimal")
_TABLE_EXAMPLE = '{ file = "a.csv", column = "sales", period = "year", decimal = "," }'
_BASS_KEYS = ("innovation", "imitation", "total", "start")
_FORMS = {
    "sales": "a Bass curve such as { innovation = 0.03, imitation = 0.8, total = 6 }",
    "returns": "a share of the sales such as { share = 0.7, delay = 2 }",
}


def bass_sales(periods: int, innovation: float, imitation: float, start: int = 1) -> Floats:
    """The share of all buyers who buy in each period, if the first of them do in `start`."""
    age = np.maximum(0.0, np.arange(periods + 1.0) - (start - 1))
    decay = np.exp(-(innovation + imitation) * age)
    waiting = (innovation + imitation) * decay / (innovation + imitation * decay)
    return np.maximum(0.0, waiting[:-1] - waiting[1:])


def delayed(sales: Floats, delay: int) -> Floats:
    return np.concatenate([np.zeros(min(delay, len(sales))), sales])[: len(sales)]


def amount(settings: Settings, key: str, default: float | None = None) -> float:
    value = (
        settings.need(key, float) if default is None else settings.get(key, float, default=default)
    )
    if not 0 <= value <= MAX_VALUE:
        raise InputError(f"{settings.place}: {key!r} must be a finite number from 0, not {value:g}")
    return float(value)


def whole(settings: Settings, key: str, least: int) -> int:
    value: int = settings.get(key, int, default=least)
    if not least <= value < 2**31:
        raise InputError(f"{settings.place}: {key!r} must be {least} or more, not {value}")
    return value


@dataclass
class Curves:
    """Reads the curves of one study, and holds them all to the same periods."""

    folder: Path
    periods: int | None = None
    labels: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _periods_from: str = "'periods'"
    _labels_from: str = ""

    def of(self, products: list[Settings]) -> list[tuple[Floats, Floats]]:
        """The sales and returns of each. Lists and tables come first, to give the periods."""
        given = [[self._given(product, key) for key in _FORMS] for product in products]
        curves = []
        for product, (sales, returns) in zip(products, given, strict=True):
            sales = self._bass(sales) if isinstance(sales, Settings) else sales
            if isinstance(returns, Settings):
                returns = self._share_of(sales, returns)
            if not (sales.any() or returns.any()):
                self.warnings.append(f"{product.place} has neither sales nor returns.")
            curves.append((sales, returns))
        return curves

    def _given(self, product: Settings, key: str) -> Floats | Settings:
        """The values, or else the settings from which to compute them."""
        place, value = f"{product.place}, {key}", product.values.get(key)
        if isinstance(value, dict):
            settings = Settings.of(place, value)
            if not settings.values.keys() & {"file", "column"}:
                return settings
            values = self._from_table(settings)
        elif isinstance(value, list) and value:
            values = np.array([_number(place, t, entry) for t, entry in enumerate(value, 1)])
        else:
            fault = "is missing" if value is None else f"cannot be {value!r:.60}"
            raise InputError(
                f"{product.place}: {key!r} {fault}. Give a list with a number for each period, a "
                f'table such as {{ file = "curves.csv", column = "{key}" }}, or {_FORMS[key]}.'
            )
        if self.periods is None:
            self.periods, self._periods_from = len(values), place.partition(", ")[2]
            check_study_size(self.periods, 1)
        if len(values) != self.periods:
            raise InputError(
                f"{place}: there are {len(values)} values, and {self._periods_from} gives "
                f"{self.periods} periods. Write 0 for a period without any."
            )
        return values

    def _share_of(self, sales: Floats, settings: Settings) -> Floats:
        settings.allow(("share", "delay"))
        share, delay = amount(settings, "share"), whole(settings, "delay", 0)
        if share > 1:
            self.warnings.append(f"{settings.place}: {share:g} units come back for each one sold.")
        if sales.any() and not delayed(sales, delay).any():
            self.warnings.append(f"{settings.place}: every return falls after the last period.")
        return share * delayed(sales, delay)

    def _bass(self, settings: Settings) -> Floats:
        settings.allow(_BASS_KEYS)
        if self.periods is None:
            raise InputError(f"{settings.place}: a Bass curve needs 'periods', above the products")
        if not (innovation := amount(settings, "innovation")):
            raise InputError(f"{settings.place}: with an 'innovation' of 0, nobody ever buys")
        imitation, start = amount(settings, "imitation"), whole(settings, "start", 1)
        if start > self.periods:
            raise InputError(
                f"{settings.place}: 'start' is a period from 1 to {self.periods}, not {start}"
            )
        if innovation > 1 or imitation > 5:
            self.warnings.append(
                f"{settings.place}: nearly all is sold at once. 0.03 stands for 3%."
            )
        return amount(settings, "total") * bass_sales(self.periods, innovation, imitation, start)

    def _from_table(self, settings: Settings) -> Floats:
        settings.allow(_TABLE_KEYS)
        counts, period = settings.need("column", str), settings.get("period", str) or None
        wanted = {words(header) for header in (counts, period) if header}
        dialect = Dialect(*(settings.get(key, str) for key in ("sheet", "encoding", "decimal")))
        with settings.blamed(_TABLE_EXAMPLE):
            path = self.folder / settings.need("file", str)
            table = read_table(path, lambda title: words(title) in wanted, dialect)
            column = table.column_called(counts)
            is_percent = says_percent(table.header[column])
            bare = np.array(["%" not in text for text in table.texts(column)])
            scale = amount(settings, "scale", 0.01 if is_percent and bare.all() else 1.0)
            values = table.numbers(column) * scale
            if is_percent and not bare.all() and (rows := np.flatnonzero(bare * values)).size:
                raise table.error(
                    rows[0], column, "it has no %, unlike others. Give all or none one"
                )
            if found := find_periods(table, column, period):
                values = values[found.ordering.rows]
                self._match(tuple(found.labels[row] for row in found.ordering.rows), table.source)
        order = f"from {self.labels[0]} to {self.labels[-1]}" if found else "in its rows' order"
        what = settings.place.partition(", ")[2]
        title = repr(table.header[column]) + f" × {scale:g}" * (scale != 1)
        self.notes.append(f"{table.source}: read {title} for {what}, {order}.")
        self.warnings += table.warnings
        return values

    def _match(self, labels: tuple[str, ...], source: str) -> None:
        if not self.labels:
            self.labels, self._labels_from = labels, source
        for k, (label, other) in enumerate(zip(labels, self.labels, strict=False)):
            if words(label) != words(other):
                raise InputError(
                    f"{source} {'goes on' if k else 'starts'} at {label!r}, and "
                    f"{self._labels_from} at {other!r}. Give every table the same periods, with "
                    "the same labels."
                )


def _number(place: str, period: int, value: object) -> float:
    if type(value) not in (int, float) or not 0 <= value <= MAX_VALUE:  # type: ignore[operator]
        is_missing = value in (None, "") or (isinstance(value, float) and math.isnan(value))
        fault = "is missing" if is_missing else f"must be a finite number from 0, not {value!r:.60}"
        raise InputError(f"{place}, period {period}: the value {fault}")
    return float(value)  # type: ignore[arg-type]
