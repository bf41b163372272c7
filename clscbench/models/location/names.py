"""Finds places by name: a site as a user types it, and values from pandas by their labels."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from numbers import Integral
from typing import Any

from clscbench.errors import InputError, require


def site_list(name: str, sites: object) -> tuple[str | int, ...]:
    is_several = isinstance(sites, Iterable) and not isinstance(sites, str | bytes | Mapping)
    listed: list[Any] = [*sites] if is_several else [sites]  # type: ignore[misc]
    for site in listed:
        require(f"each site of {name}", site, str | Integral, "a name or a number")
    return tuple(dict.fromkeys(site if isinstance(site, str) else int(site) for site in listed))


def site_numbers(names: Sequence[str], sites: Iterable[str | int], owner: str) -> tuple[int, ...]:
    """In order. `owner` starts an error's message."""
    numbers = {_named(names, s, owner) if isinstance(s, str) else s for s in sites}
    for number in numbers:
        if not 0 <= number < len(names):
            raise InputError(
                f"{owner}: there is no site {number}; they are numbered from 0 to {len(names) - 1}"
            )
    return tuple(sorted(numbers))


def _named(names: Sequence[str], name: str, owner: str) -> int:
    names = [*map(str, names)]
    if name in names:
        return names.index(name)
    wanted, folded = _folded(name), [*map(_folded, names)]
    for ending in ("\0", ",", " "):  # the whole name, the town, or its first words
        found = [j for j, site in enumerate(folded) if f"{site}\0".startswith(wanted + ending)]
        if len(found) > 1:
            choices = " or ".join(repr(names[j]) for j in found[:5])
            raise InputError(f"{owner}: {name!r} could be {choices}")
        if found:
            return found[0]
    towns = {site.partition(",")[0]: j for j, site in enumerate(folded)}
    close = get_close_matches(wanted.partition(",")[0], towns, n=1)
    hint = f"Did you mean {names[towns[close[0]]]!r}?" if close else f"The first is {names[0]!r}."
    if "," in name and all(part.strip() in towns for part in wanted.split(",")):
        hint = "Name each site apart."
    raise InputError(f"{owner}: unknown site {name!r}. {hint}")


def _folded(name: str) -> str:
    """Without case or accents."""
    letters = unicodedata.normalize("NFKD", name.strip().casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def labels_of(values: Any, axis: int = 0) -> list[str] | None:
    """Only text counts: whole numbers may be no more than the rows' former positions."""
    axes = getattr(values, "axes", None)
    if not isinstance(axes, list) or axis >= len(axes):
        return None
    return [*axes[axis]] if all(isinstance(label, str) for label in axes[axis]) else None


def aligned(values: Any, *names: Sequence[str] | None) -> Any:
    """Reorder pandas values whose labels are the `names` along each axis, in another order."""
    for axis, wanted in enumerate(names):
        labels = labels_of(values, axis)
        if labels and wanted and {*labels} == {*wanted} and len({*labels}) == len(labels):
            values = values.reindex(list(wanted), axis=axis)
    return values
