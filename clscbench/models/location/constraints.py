"""What a planner asks of a network, beyond its cost."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import product
from numbers import Integral, Real
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from clscbench.core.arrays import MAX_PLACES, as_floats, non_negative
from clscbench.errors import InputError, require
from clscbench.models.location.names import labels_of, site_list

COUNTS, FORCED_SITES, MAX_DISTANCE = "counts", "forced-sites", "max-distance"
CAPACITIES, SINGLE_SOURCE = "capacities", "single-source"
FEATURES = (COUNTS, FORCED_SITES, MAX_DISTANCE, CAPACITIES, SINGLE_SOURCE)

Count: TypeAlias = int | tuple[int | None, int | None] | str
Sites: TypeAlias = str | int | Sequence[str | int]
SITE_LISTS = ("open_forward", "open_reverse", "closed")
OF_RETURNS = ("n_reverse", "open_reverse", "reverse_capacity")
_CAPACITIES = ("capacity", "reverse_capacity")
AXES = ("n_forward", "n_reverse", "max_distance", *_CAPACITIES)


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """Limits on a network, alone or together. Each is also a flag and a key of a suite file.

    Parameters
    ----------
    n_forward, n_reverse
        Σ_j XF_j and Σ_j XR_j: a number, or a range as (MIN, MAX) or "MIN:MAX" with either end
        open. UFL without fixed costs and with `n_forward=p` is the p-median problem.
    open_forward, open_reverse
        Sites that must be open in that direction, by name or by number from 0. They still pay
        their fixed costs. The start of a name will do if only one site has it.
    closed
        Sites that may not open in either direction.
    max_distance
        Longer links are forbidden. It is in the instance's unit of distance, and is no cost.
    capacity
        K_j, the most that a site delivers: one number, or one for each site.
    reverse_capacity
        KR_j, the most that a site collects.
    capacitated
        True takes the capacities from the instance's file, and False ignores them. By default,
        only the benchmark layouts that exist for their capacities use them.
    single_source
        True if one site must serve a customer's whole volume in each direction. By default
        volumes may split, except in a pmedcap file.

    Raises
    ------
    InputError
        If a value is of the wrong type, negative, or a range that ends before it starts.
    """

    n_forward: Count | None = None
    n_reverse: Count | None = None
    open_forward: Sites = ()
    open_reverse: Sites = ()
    closed: Sites = ()
    max_distance: float | None = None
    capacity: ArrayLike | None = None
    reverse_capacity: ArrayLike | None = None
    capacitated: bool | None = None
    single_source: bool | None = None

    def __post_init__(self) -> None:
        fields = vars(self)
        for name in ("n_forward", "n_reverse"):
            fields[name] = count_range(flag_of(name), fields[name])
        for name in SITE_LISTS:
            fields[name] = site_list(flag_of(name), fields[name])
        for name in _CAPACITIES:
            fields[name] = _capacity(flag_of(name), fields[name])
        for name in ("capacitated", "single_source"):
            require(name, fields[name], bool | np.bool_ | None, "True or False")
            fields[name] = None if fields[name] is None else bool(fields[name])
        if self.max_distance is not None:
            require("--max-distance", self.max_distance, Real, "a number")
            fields["max_distance"] = float(non_negative("--max-distance", self.max_distance, ()))
        if self.capacitated is False and (self.capacity, self.reverse_capacity) != (None, None):
            raise InputError("give --uncapacitated or a capacity, but not both")

    def __bool__(self) -> bool:
        return self is not NO_CONSTRAINTS and bool(given(self))

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """Pickle `NO_CONSTRAINTS` by its name, so that a worker too can tell it at a glance."""
        return "NO_CONSTRAINTS" if self is NO_CONSTRAINTS else super().__reduce_ex__(protocol)

    def __str__(self) -> str:
        """As flags, without their dashes."""
        return " ".join(_as_flag(name, value) for name, value in given(self).items())


def given(constraints: Constraints) -> dict[str, Any]:
    """The fields that are set."""
    return {name: value for name, value in vars(constraints).items() if value not in (None, ())}


def laid_over(constraints: Constraints, others: Constraints) -> Constraints:
    """Sites add up. Anything else that `constraints` sets replaces what `others` has."""
    if not (constraints and others):
        return constraints or others
    base = given(others)
    if constraints.capacitated is False:
        base |= {"capacity": None, "reverse_capacity": None}
    elif base.get("capacitated") is False and {*given(constraints)} & {*_CAPACITIES}:
        del base["capacitated"]
    lists = {name: getattr(others, name) + getattr(constraints, name) for name in SITE_LISTS}
    return Constraints(**base | given(constraints) | lists)


def constraint_grid(settings: Mapping[str, Any]) -> list[Constraints]:
    """Each of `AXES` has a list of values in `settings`, and every combination of them is made."""
    axes = {name: settings[name] or [None] for name in AXES if name in settings}
    points = (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
    return [Constraints(**{**settings, **point}) for point in points]


def without_returns(constraints: Constraints) -> Constraints:
    return replace(constraints, n_reverse=None, open_reverse=(), reverse_capacity=None)


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def count_range(name: str, count: object) -> tuple[int, int] | None:
    """An open upper end is the largest number of sites that any problem can have."""
    if count is None:
        return None
    ends = count.split(":") if isinstance(count, str) else count
    ends = list(ends) if isinstance(ends, list | tuple) else [ends]
    try:
        if len(ends) not in (1, 2) or (len(ends) == 1 and ends[0] in (None, "")):
            raise ValueError
        least, most = _count(ends[0], 0), _count(ends[-1], MAX_PLACES)
    except ValueError:
        raise InputError(
            f"{name} takes a whole number of sites such as 5, or a range such as 3:8, not {count!r}"
        ) from None
    if least > most:
        raise InputError(f"{name}: the range from {least} to {most} is empty")
    return least, most


def count_text(count: tuple[int, int]) -> str:
    least, most = count
    return str(least) if least == most else f"{least}:{most if most < MAX_PLACES else ''}"


def _count(end: object, otherwise: int) -> int:
    if end is None or (isinstance(end, str) and not end.strip()):
        return otherwise
    if isinstance(end, bool) or not isinstance(end, str | Integral) or int(end) < 0:
        raise ValueError
    return min(int(end), MAX_PLACES)


def _capacity(name: str, capacity: Any) -> float | tuple[float, ...] | None:
    if capacity is None:
        return None
    if labels_of(capacity):
        raise InputError(f"give {name} as a list in the order of the sites, without labels")
    values = as_floats(name, capacity)
    if values.ndim > 1 or not values.size or isinstance(capacity, bool):
        raise InputError(f"{name} must be one number, or one for each site")
    non_negative(name, values, values.shape, allow_infinite=True)
    return tuple(values.tolist()) if values.ndim else float(values)


def _as_flag(name: str, value: Any) -> str:
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return flag if value else {"capacitated": "uncapacitated", "single_source": "split"}[name]
    if name in SITE_LISTS:
        return f"{flag}={';'.join(sorted(map(str, value)))}"
    if name.startswith("n_"):
        return f"{flag}={count_text(value)}"
    if isinstance(value, tuple):
        return f"{flag}=#{sha256(repr(value).encode()).hexdigest()[:6]}"
    return f"{flag}={value:.15g}"


NO_CONSTRAINTS = Constraints()
