"""How alike two sets of sites are."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from clscbench.errors import InputError, unknown_name
from clscbench.instances.loading import as_instance
from clscbench.models.instance import Instance
from clscbench.models.plan import Plan
from clscbench.models.similarity import SiteDistances, cover_distance_lp
from clscbench.readers.reading import Source


class Similarity(NamedTuple):
    distance: float
    """The least total distance that pairs each site of either set with one of the other."""
    ratio: float
    """That distance over the largest in the data set. Equal sets give 0."""


def similarity(
    instance: "Instance | Source", first: Iterable[str | int], second: Iterable[str | int]
) -> Similarity:
    """Sites are given by number or by name. The start of a name will do if only one site has it."""
    loaded = as_instance(instance)
    distances = SiteDistances(loaded)
    one, other = (_site_numbers(loaded, sites) for sites in (first, second))
    distance = cover_distance_lp(distances.between(one, other))
    return Similarity(distance, distance / distances.largest if distance else 0.0)


def _site_numbers(instance: Instance, sites: Iterable[str | int]) -> Sequence[int]:
    listed = [sites] if isinstance(sites, str) else sites
    numbers = Plan(_named(instance, s) if isinstance(s, str) else s for s in listed).forward
    if not numbers:
        raise InputError("each set needs at least one site")
    if numbers[0] < 0 or numbers[-1] >= len(instance.sites):
        raise InputError(
            f"the sites of {instance.name} are numbered from 0 to {len(instance.sites) - 1}"
        )
    return numbers


def _named(instance: Instance, name: str) -> int:
    if name in instance.sites:
        return instance.sites.index(name)
    wanted = name.strip().casefold()
    for ending in ("\0", ",", " "):  # the whole name, the town, or its first words
        found = [
            site for site in instance.sites if f"{site.casefold()}\0".startswith(wanted + ending)
        ]
        if len(found) > 1:
            raise InputError(f"{name!r} could be {' or '.join(map(repr, found[:5]))}")
        if found:
            return instance.sites.index(found[0])
    raise unknown_name(f"site of {instance.name}:", name, instance.sites)
