"""A study file, or the same keys in a dict. See docs/lifecycle.md."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clscbench.arguments import checked_share
from clscbench.core.arrays import MAX_PAIRS, Floats
from clscbench.errors import InputError, require, unknown_name
from clscbench.importers.lifecycle.curves import Curves, amount, whole
from clscbench.importers.lifecycle.places import StudyPlaces
from clscbench.importers.networks.assumptions import assumed_figures, assumptions_sentence
from clscbench.importers.networks.options import KEYS_EXAMPLE, TABLE_KEYS
from clscbench.importers.networks.unused import unused_data
from clscbench.importers.tables.toml_files import Settings
from clscbench.instances.studies import Study
from clscbench.models.lifecycle.problem import LifecycleProblem, Stream
from clscbench.models.lifecycle.validation import check_matrices, check_mip_size, check_study_size
from clscbench.models.location.building import DEFAULT_SAVING_SHARE, constraint_fields
from clscbench.models.location.collection import checked_reach
from clscbench.models.location.constraints import SITE_LISTS, Constraints
from clscbench.models.location.instance import DEFAULT_BETA, Instance, in_force
from clscbench.models.location.instance_costs import distances_of, far_links
from clscbench.models.location.names import labels_of, site_numbers
from clscbench.models.location.validation import CLOSED_LOOP_MODELS

StudySource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

_EXISTING = ("existing_forward", "existing_reverse")
_LOSSES = ("reach", "lost_return_cost")
_MANDATE = ("collect_at_least", "collect_each_period")
_CONSTRAINTS = {
    **dict.fromkeys(("n_forward", "n_reverse"), (int, str)),
    **dict.fromkeys(("max_distance", "capacity", "reverse_capacity"), (float,)),
    "capacitated": (bool,),
}
_STUDY_KEYS = (
    *("instance", "product", "model", "beta", "opening", "closing", "discount_rate", "periods"),
    *(*_EXISTING, *SITE_LISTS, *_CONSTRAINTS, *_LOSSES, *_MANDATE, "saving", "name"),
)
_PRODUCT_KEYS = ("name", "sales", "returns", "gamma", "weight", "demand", "processing", *_LOSSES)
_HOMES = {
    **dict.fromkeys(TABLE_KEYS, "belongs in the instance, as in instance = " + KEYS_EXAMPLE),
    **dict.fromkeys(_PRODUCT_KEYS, "belongs in each [[product]]"),
    "existing": "needs a direction: 'existing_forward', 'existing_reverse' or both",
}
_DOUBTFUL_MULTIPLE = 100


def is_study(settings: Settings) -> bool:
    """And not a suite."""
    keys = settings.values.keys()
    return "instances" not in keys and bool(keys & {"product", "products", "instance"})


def read_study(source: StudySource, as_mip: bool | None = False, **overrides: Any) -> Study:
    """Read a study. `overrides` replace its keys, also those of each product.

    With `as_mip`, one that is too large for a MIP is refused before its costs are worked out. None
    stands for the default solver, which takes a MIP for counts and capacities.
    """
    require("study", source, str | os.PathLike | Mapping, "a TOML file or a dict")
    if isinstance(source, Mapping):
        study, folder, name = Settings.of("the study", _plain(source)), Path(), "study"
    else:
        study, folder, name = Settings.read(path := Path(source)), path.parent, path.stem
    for key in (study.values.keys() & _HOMES) - {*_STUDY_KEYS}:
        raise InputError(f"{study.place}: {key!r} {_HOMES[key]}")
    study.allow(_STUDY_KEYS)
    overrides = _plain({key: value for key, value in overrides.items() if value is not None})
    study = replace(study, values=study.values | overrides)
    with study.blamed():
        products = _products(study, overrides)
        curves = Curves(folder, whole(study, "periods", 1) if "periods" in study.values else None)
        check_study_size(curves.periods or 1, len(products))
        by_product = curves.of([*products.values()])
        places = StudyPlaces(study, [*products.values()], folder)
        instance, periods = places.instance, len(by_product[0][0])
        check_study_size(periods, len(products), len(instance.customers), len(instance.sites))
        mandate = study.values.get("collect_at_least")
        share = None if mandate is None else checked_share("'collect_at_least'", mandate)
        each_period = study.get("collect_each_period", bool, default=False)
        if each_period and share is None:
            raise InputError("'collect_each_period' needs a share, as 'collect_at_least'")
        streams = [
            stream
            for named, curve_pair in zip(products.items(), by_product, strict=True)
            for stream in _streams(*named, *curve_pair, places, study)
        ]
        if share is not None and all(stream.lost_cost is None for stream in streams):
            raise InputError("'collect_at_least' needs a 'reach': without it, all is collected")
        with _flags_as_keys():
            asked = Constraints(**{key: study.get(key, *_CONSTRAINTS[key]) for key in _CONSTRAINTS})
            problem = _problem(study, places, streams, asked, periods, as_mip)
    warnings = [*places.warnings, *curves.warnings, *_unused(instance, problem, asked)]
    warnings += _doubts(study, zip(products.values(), by_product, strict=True), instance)
    return Study(
        study.get("name", str, default=name),
        problem,
        labels=curves.labels,
        geography=instance.geography,
        collect_at_least=share,
        collect_each_period=each_period,
        places=instance,
        assumed=_assumed(study, [*products.values()], instance, problem.model),
        notes=(*map(_holds_as_key, places.notes), *curves.notes),
        warnings=tuple(dict.fromkeys(warnings)),
    )


@contextmanager
def _flags_as_keys() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        cause = str(error).replace("--column capacity=HEADER", "columns = { capacity = … }")
        cause = _holds_as_key(cause)
        cause = re.sub(r"(?<!\S)--([a-z-]+)", lambda flag: repr(flag[1].replace("-", "_")), cause)
        raise InputError(cause) from error


def _holds_as_key(message: str) -> str:
    return re.sub(r"--matrix-holds (\w+)", r'matrix_holds = "\1" to the instance', message)


def _assumed(
    study: Settings, products: list[Settings], instance: Instance, model: str
) -> tuple[str, ...]:
    """A sentence on the figures that the study leaves to their defaults, if it leaves any."""
    keys = ["gamma", "processing", *["weight"] * (len(products) > 1)]
    left_out = [key for key in keys if all(key not in product.values for product in products)]
    if any(product.values.keys() & {*_LOSSES} == {"reach"} for product in products):
        left_out.append("lost_return_cost")
    left_out += {"beta", "saving", "opening", "closing", "discount_rate"} - study.values.keys()
    names = assumed_figures(instance, model, left_out)
    return (assumptions_sentence({name: repr(name) for name in names}),) if names else ()


def _doubts(
    study: Settings, curves: Iterable[tuple[Settings, tuple[Floats, Floats]]], instance: Instance
) -> Iterator[str]:
    """Multiples so large that they are likely to be amounts."""
    for key in ("opening", "closing"):
        if (value := amount(study, key, 0.0)) > _DOUBTFUL_MULTIPLE:
            yield f"{study.place}: {key!r} is {value:,g} times a site's fixed cost, not an amount."
    for product, curve_pair in curves:
        are_shares = "demand" not in product.values and instance.demand.sum() < 1.01
        if (peak := np.max(curve_pair)) > _DOUBTFUL_MULTIPLE and not are_shares:
            yield (
                f"{product.place}: its curves reach {peak:,g} times each customer's demand. If "
                "they count units, divide them by the total demand; a table takes 'scale' for that."
            )


def _plain(value: Any) -> Any:
    """As TOML would give it."""
    if isinstance(value, Mapping):
        for key in (key for key in ("demand", "processing") if labels_of(value.get(key))):
            raise InputError(f"give {key!r} as a list in the order of the places, without labels")
        return {str(key): _plain(entry) for key, entry in value.items() if entry is not None}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    value = value.tolist() if hasattr(value, "tolist") and not hasattr(value, "columns") else value
    return [*map(_plain, value)] if isinstance(value, list | tuple | range) else value


def _products(study: Settings, overrides: dict[str, Any]) -> dict[str, Settings]:
    products: dict[str, Settings] = {}
    for number, product in enumerate(study.tables("product"), 1):
        for key in product.values.keys() & {*_STUDY_KEYS} - {*_PRODUCT_KEYS}:
            raise InputError(f"{product.place}: {key!r} belongs above the first [[product]]")
        product.allow(_PRODUCT_KEYS)
        if (name := product.get("name", str, default=f"product {number}")) in products:
            raise InputError(f"{product.place}: another product is called {name!r} too")
        shared, forced = (
            {k: given[k] for k in _LOSSES if k in given} for given in (study.values, overrides)
        )
        place = f"{study.place}, product {name!r}" if "name" in product.values else product.place
        products[name] = Settings(place, shared | product.values | forced)
    if not products:
        raise InputError("there is no [[product]]")
    return products


def _streams(
    name: str,
    product: Settings,
    sales: Floats,
    returns: Floats,
    places: StudyPlaces,
    study: Settings,
) -> tuple[Stream, Stream]:
    for key in product.values.keys() & {"demand", "processing", *_LOSSES}:
        if not places.is_per_unit:
            raise InputError(
                f"{product.place}: {key!r} needs costs by the unit, and a customer's whole-demand "
                f"costs cover a demand of 0. Leave out such customers."
            )
    demand, processing = places.demand(product), places.processing(product)
    weight, gamma = amount(product, "weight", 1.0), amount(product, "gamma", 1.0)
    reach, lost = checked_reach(f"{product.place}: 'reach'", product.values.get("reach")), None
    if product.values.keys() & {*_LOSSES}:
        if "lost_return_cost" not in product.values and "collect_at_least" not in study.values:
            raise InputError(f"{product.place}: 'reach' needs 'lost_return_cost', or a mandate")
        lost = np.full(len(returns), amount(product, "lost_return_cost", 0.0))
    return (
        Stream(name, 0, np.outer(sales, demand), weight, 0 * processing),
        Stream(name, 1, np.outer(returns, demand), weight * gamma, processing, reach, lost),
    )


def _problem(
    study: Settings,
    places: StudyPlaces,
    streams: list[Stream],
    asked: Constraints,
    periods: int,
    as_mip: bool | None,
) -> LifecycleProblem:
    instance, model = places.instance, study.get("model", str, default="cl").lower()
    if model not in CLOSED_LOOP_MODELS:
        raise unknown_name("model", model, CLOSED_LOOP_MODELS)
    limits = constraint_fields(in_force(instance, model, asked), model, instance.sites)
    capacity = limits["forward_capacity"], limits["reverse_capacity"]
    if limits["single_source"] or not (places.is_per_unit or capacity == (None, None)):
        raise InputError(f"the capacities of {instance.name} cannot be used over several periods")
    n_open = limits["n_forward"], limits["n_reverse"]
    is_limited = any(limit is not None for limit in (*capacity, *n_open))
    if as_mip or (as_mip is None and is_limited):
        check_mip_size(streams, len(instance.sites))
    if (pairs := len(instance.customers) * len(instance.sites)) <= MAX_PAIRS:  # or none is made
        check_matrices(streams, pairs)

    def marked(key: str) -> np.ndarray:
        named = site_numbers(instance.sites, map(str, study.several(key, str, int)), repr(key))
        return np.isin(np.arange(len(instance.sites)), [*named, *limits.get(key, ())])

    def in_each_period(*sites: np.ndarray) -> np.ndarray:
        return np.broadcast_to(np.array(sites), (periods, 2, len(instance.sites)))

    fixed, saving = _fixed_costs(study, instance, model)
    if (rate := amount(study, "discount_rate", 0.0)) > 1:
        raise InputError(f"'discount_rate' is a share for one period, such as 0.05, not {rate:g}")
    unit_cost = places.unit_cost()
    is_far = far_links(instance, limits["max_distance"])
    has_reach = any(stream.reach < np.inf for stream in streams)
    return LifecycleProblem(
        model,
        instance.customers,
        instance.sites,
        unit_cost if is_far is None else np.where(is_far, np.inf, unit_cost),
        tuple(streams),
        np.array([1.0] + [1 / (1 + rate)] * (periods - 1)).cumprod(),
        fixed,
        saving,
        opening=amount(study, "opening", 0.0) * fixed,
        closing=amount(study, "closing", 0.0) * fixed,
        existing=np.array([*map(marked, _EXISTING)]),
        must_open=in_each_period(marked("open_forward"), marked("open_reverse")),
        may_open=in_each_period(*[~marked("closed")] * 2),
        distance=distances_of(instance, "'reach'") if has_reach else None,
        max_distance=limits["max_distance"],
        n_open=n_open,
        capacity=capacity,
    )


def _fixed_costs(study: Settings, instance: Instance, model: str) -> tuple[Floats, Floats]:
    reverse = instance.reverse_fixed_cost
    if reverse is None or "beta" in study.values:
        reverse = amount(study, "beta", DEFAULT_BETA) * instance.fixed_cost
    fixed = np.array([instance.fixed_cost, reverse])
    if "saving" in study.values:
        return fixed, np.full(len(reverse), amount(study, "saving"))
    usual = DEFAULT_SAVING_SHARE * fixed.min(axis=0)
    return fixed, (usual if instance.saving is None else instance.saving) * (model == "cl")


def _unused(instance: Instance, problem: LifecycleProblem, asked: Constraints) -> list[str]:
    warnings = [
        _holds_as_key(warning.replace("--capacitated", "capacitated = true"))
        for warning in unused_data(instance, problem.model, asked, problem.distance is not None)
    ]
    if instance.return_rate is not None:
        warnings.append(f"{instance.name}: its return rates are not used; the curves replace them.")
    return warnings
