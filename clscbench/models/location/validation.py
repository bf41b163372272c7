"""What every `Problem` must satisfy, however it was built."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from clscbench.core.arrays import MAX_PAIRS, Floats, as_floats, check_size, read_only
from clscbench.errors import InputError, require, unknown_name
from clscbench.models.location.constraints import SITE_LISTS, count_range
from clscbench.models.location.links.costs import FlowCosts, LinkCosts
from clscbench.models.location.names import site_numbers

MODELS = {
    "cl": "co-location: a site open in both directions earns a saving",
    "fd": "forward dominant: every reverse site is also a forward site",
    "rd": "reverse dominant: every forward site is also a reverse site",
    "ufl": "uncapacitated facility location: deliveries only",
}
CLOSED_LOOP_MODELS = ("cl", "fd", "rd")
NARROW_DIRECTION = {"fd": 1, "rd": 0}
"""The direction whose sites must be open in the other too."""
SAVING_SLACK = 1e-12  # lets a saving typed as exactly β·f through, however that product rounds


def model_name(name: str) -> str:
    require("model", name, str, f"one of {', '.join(MODELS)}")
    if name.lower() not in MODELS:
        raise unknown_name("model", name, MODELS)
    return name.lower()


def validated(given: dict[str, Any]) -> dict[str, Any]:
    """A problem's fields, checked and in their one form."""
    fields: dict[str, Any] = given | {"model": model_name(given["model"])}
    for name in ("customers", "sites"):
        fields[name] = as_names(name, fields[name])
    n, m = len(fields["customers"]), len(fields["sites"])
    check_size(n, m, has_matrix=not isinstance(fields["forward_cost"], FlowCosts))
    shapes = {"forward_cost": (n, m), "forward_fixed": (m,), "demand": (n,)}
    if fields["model"] == "ufl":
        fields |= no_returns(n, m)
    else:
        shapes |= {"reverse_cost": (n, m), "reverse_fixed": (m,), "returns": (n,), "saving": (m,)}
    for name, shape in shapes.items():
        if isinstance(fields[name], LinkCosts) and fields[name].shape == shape:
            continue  # checked when they were built
        fields[name] = _array(name, fields[name], shape, may_be_infinite=len(shape) == 2)
        if len(shape) == 2 and fields["max_distance"] is None:
            refuse_stranded(fields[name], fields["customers"])
    fields["saving"] = _saving(fields)
    return fields | _constraints(fields)


@lru_cache(maxsize=16)
def no_returns(n: int, m: int) -> Mapping[str, Any]:
    """UFL's reverse fields. Zeros that are never written take no memory, up to a point."""
    zeros = read_only(np.zeros(n * m if n * m <= MAX_PAIRS else max(n, m)))
    return {
        "reverse_cost": zeros.reshape(n, m) if n * m <= MAX_PAIRS else np.broadcast_to(0.0, (n, m)),
        "reverse_fixed": zeros[:m],
        "returns": zeros[:n],
        "saving": zeros[:m],
        "n_reverse": None,
        "open_reverse": (),
        "reverse_capacity": None,
    }


def as_names(kind: str, names: Any) -> tuple[str, ...]:
    if isinstance(names, str | set | frozenset) or not isinstance(names, Iterable):
        raise InputError(f"{kind} must be a list of names, not {type(names).__name__}")
    return tuple(names.tolist() if hasattr(names, "tolist") else names)  # JSON takes no np.int64


def refuse_stranded(cost: Floats, customers: Sequence[str]) -> None:
    doubtful = np.flatnonzero(np.isinf(cost[:, 0]))
    if (stranded := doubtful[np.isinf(cost[doubtful]).all(axis=1)]).size:
        raise InputError(f"no site can serve customer {customers[stranded[0]]!r}")


def _array(name: str, values: Any, shape: tuple[int, ...], may_be_infinite: bool) -> Floats:
    array = as_floats(name, values)
    if array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    if not (array.min() >= 0 and (may_be_infinite or array.max() < np.inf)):
        wrong = ~((array >= 0) & (may_be_infinite | np.isfinite(array)))
        place = np.argwhere(wrong)[0].tolist()
        kind = "non-negative" if may_be_infinite else "finite, non-negative"
        raise InputError(f"{name}{place} must be a {kind} number, not {array[tuple(place)]:g}")
    if array.flags.writeable:  # its owner could change it after this check
        return read_only(array.copy())
    return array if array.flags.c_contiguous else read_only(array)


def _saving(fields: dict[str, Any]) -> Floats:
    saving: Floats = fields["saving"]
    if fields["model"] != "cl" and saving.any():
        raise InputError(
            f"only the cl model has a saving; {fields['model']} has none. Set it to zero, or build "
            "the problem anew with Instance.problem."
        )
    limit = np.minimum(fields["forward_fixed"], fields["reverse_fixed"])
    if (saving <= limit).all():
        return saving
    if (excessive := np.flatnonzero(saving > limit * (1 + SAVING_SLACK))).size:
        j = excessive[0]
        raise InputError(
            f"the saving at site {fields['sites'][j]!r} is {saving[j]:.12g}, above its limit of "
            f"{limit[j]:.12g}, the smaller of its forward and reverse fixed costs"
        )
    return read_only(np.minimum(saving, limit))


def _constraints(fields: dict[str, Any]) -> dict[str, Any]:
    m, found = len(fields["sites"]), dict[str, Any]()
    for name in ("n_forward", "n_reverse"):
        count = count_range(name, fields[name])
        found[name] = count and (count[0], max(count[0], min(count[1], m)))
    for name in (name for name in SITE_LISTS if type(fields[name]) is not tuple or fields[name]):
        sites = fields[name]
        require(name, sites, tuple | list | set | range | np.ndarray, "a list of site numbers")
        for site in sites:
            require(f"each site of {name}", site, Integral, "a number")
        found[name] = site_numbers(fields["sites"], map(int, sites), name)
    for name in ("forward_capacity", "reverse_capacity"):
        found[name] = None if fields[name] is None else _array(name, fields[name], (m,), True)
    require("max_distance", fields["max_distance"], Real | None, "a number")
    require("single_source", fields["single_source"], bool | np.bool_, "True or False")
    has_capacity = found["forward_capacity"] is not None or found["reverse_capacity"] is not None
    if has_capacity:
        check_size(len(fields["customers"]), m, "a problem with capacities")
    return found | {"single_source": bool(fields["single_source"]) and has_capacity}
