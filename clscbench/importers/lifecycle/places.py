"""A study's instance, and the columns of it that its products name."""

import re
from pathlib import Path
from typing import Any

from clscbench.core.arrays import Floats, non_negative
from clscbench.errors import InputError
from clscbench.importers.loading import load
from clscbench.importers.networks.options import KEYS_EXAMPLE, TABLE_KEYS, table_options
from clscbench.importers.tables.toml_files import Settings
from clscbench.instances.built_in import is_built_in
from clscbench.models.location.instance import Instance
from clscbench.models.location.instance_costs import unit_matrix, volumes


class StudyPlaces:
    def __init__(self, study: Settings, products: list[Settings], folder: Path) -> None:
        self._options: dict[str, Any] = {}
        self._source: Any = study.values.get("instance")
        if isinstance(self._source, Instance):
            self.instance = self._source
        else:
            self.instance = self._loaded(study, products, folder)
        self.notes, self.warnings = [*self.instance.notes], [*self.instance.warnings]
        volume = self.instance.true_demand
        self.is_per_unit = volume is None or bool(volume.all())
        """False if costs cover whole demands, of which some are zero."""
        self._demand = volume if volume is not None and self.is_per_unit else self.instance.demand

    def unit_cost(self) -> Floats:
        """c_ij for one unit. From coordinates that takes long, so check the study's size first."""
        matrix = unit_matrix(self.instance, "a study")
        if self._demand is self.instance.demand:
            return matrix
        return matrix * (self.instance.demand / self._demand)[:, None]

    def demand(self, product: Settings) -> Floats:
        if "demand" not in product.values:
            return self._demand
        if not isinstance(product.values["demand"], str):
            return self._listed(product, "demand", len(self._demand))
        return volumes(self._with_column(product, "demand", "demand", without="demand"))

    def processing(self, product: Settings) -> Floats:
        if not isinstance(product.values.get("processing"), str):
            return self._listed(product, "processing", len(self.instance.sites))
        # Any column of amounts by site is read as the saving is.
        values = self._with_column(product, "processing", "saving", without="saving_scale").saving
        if values is None:
            raise InputError(f"{product.place}: 'processing' names no filled column of the sites")
        return values

    def _loaded(self, study: Settings, products: list[Settings], folder: Path) -> Instance:
        place = study.place
        if not hasattr(self._source, "columns"):
            entry = study.need("instance", str, dict)
            table = entry if isinstance(entry, dict) else {"file": entry}
            settings = Settings.of(place := f"{place}, instance", table)
            settings.allow(("file", *TABLE_KEYS))
            self._options = table_options(settings, folder)
            self._source = settings.values.get("file")
            if not hasattr(self._source, "columns"):
                name = settings.need("file", str)
                self._source = name if is_built_in(name) else folder / name
        with Settings(place, {}).blamed(KEYS_EXAMPLE):
            try:
                return load(self._source, **self._options)
            except InputError:
                # The table needs no demand of its own if each product has one, unless its costs
                # cover a whole demand.
                columns = [product.values.get("demand") for product in products]
                may_stand_in = not (
                    isinstance(self._source, str) or self._options.get("whole_demand")
                )
                if not (may_stand_in and all(isinstance(column, str) for column in columns)):
                    raise
            self._options = self._naming("demand", columns[0], without="demand")
            return load(self._source, **self._options)

    def _naming(self, role: str, header: object, without: str) -> dict[str, Any]:
        options = {key: value for key, value in self._options.items() if key != without}
        return options | {"columns": {**options.get("columns", {}), role: header}}

    def _with_column(self, product: Settings, key: str, role: str, without: str) -> Instance:
        header = product.need(key, str)
        if isinstance(self._source, Instance | str):
            raise InputError(
                f"{product.place}: {key!r} names the column {header!r}, but {self.instance.name} "
                "was not read from a table here"
            )
        options = self._naming(role, header, without)
        try:
            other = load(self._source, **options)
        except InputError as error:
            cause = str(error).replace(f"--column {role}={header}: ", "")
            raise InputError(f"{product.place}, {key} = {header!r}: {cause}") from error
        if (other.customers, other.sites) != (self.instance.customers, self.instance.sites):
            raise InputError(f"{product.place}: the column {header!r} lists other places")
        scale = options.get(f"{role}_scale")
        meaning = f"its {key}" + (f" × {scale:g}" if scale else "")
        self.notes = [_without(note, header) for note in self.notes]
        self.notes.append(f"{product.place.partition(', ')[2]}: read {header!r} as {meaning}.")
        doubts = (warning for warning in other.warnings if repr(header) in warning)
        self.warnings += [re.sub(r" [^.]*--saving-scale.*", "", doubt) for doubt in doubts]
        return other

    def _listed(self, product: Settings, key: str, size: int) -> Floats:
        value = product.get(key, float, list, default=0.0)
        with product.blamed():
            return non_negative(repr(key), value, (size,)) + [0.0] * size


def _without(note: str, header: str) -> str:
    """The instance's account of its columns, once a product has used one more."""
    read, _, unused = note.partition(" Not used: ")
    others = [title for title in unused.removesuffix(".").split(", ") if title != repr(header)]
    return f"{read} Not used: {', '.join(others)}." if any(others) else read
