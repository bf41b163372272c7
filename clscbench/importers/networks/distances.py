"""The distance from each customer to each site, by coordinates or from a matrix."""

from typing import Any, NamedTuple

from clscbench.core.arrays import check_size
from clscbench.errors import InputError
from clscbench.importers.networks import roles
from clscbench.importers.networks.matrices.extras import ignore_flag
from clscbench.importers.networks.matrices.matching import arrange, count_known, match
from clscbench.importers.networks.matrices.matrix import Matrix
from clscbench.importers.networks.matrices.reading import read_matrix
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.networks.places import Places
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import listed
from clscbench.models.location.geography import Geography, Unit
from clscbench.models.location.links.points import PointCosts


class Distances(NamedTuple):
    customers: tuple[str, ...]
    sites: tuple[str, ...]
    unit_cost: Any
    """An array, or `UnitCosts`."""
    basis: str
    matrix: Matrix | None = None
    sites_are_listed: bool = True
    """False if only the matrix names the sites."""


def read_geography(customers: Places, sites: Places, options: TableOptions) -> Geography | None:
    demanded = customers.points()
    offered = demanded if sites is customers else sites.points()
    if demanded is None or offered is None:
        if options.matrix is None and offered is not None:
            customers.table.require(roles.LATITUDE if offered[1] else roles.X)
        return None
    if demanded[1] != offered[1]:
        raise InputError(
            f"{customers.table.source} and {sites.table.source}: one has latitude and longitude, "
            "the other x and y"
        )
    unit: Unit = "plane" if not offered[1] else "km" if options.unit == "km" else "miles"
    return Geography(demanded[0], offered[0], unit)


def from_geography(
    geography: Geography | None, customers: Places, sites: Places, factor: float
) -> Distances:
    if geography is None:
        raise sites.table.refusal(
            f"no latitude and longitude, nor x and y, among {sites.table.listing()}. Name them "
            "with --column latitude=HEADER --column longitude=HEADER, or give --matrix FILE."
        )
    check_size(len(customers), len(sites), customers.table.source, has_matrix=not factor)
    basis = f"the great-circle distance in {geography.unit}"
    if geography.unit == "plane":
        basis = "the straight-line distance"
    return Distances(customers.names(), sites.names(), PointCosts(geography, factor).held(), basis)


def from_matrix(source: Source, places: list[Places], options: TableOptions) -> Distances:
    matrix = read_matrix(source, places, options)
    labels = () if options.matrix_by_position else matrix.labels()
    names = [place.names(labels) for place in places]
    customers, sites = names[0], names[-1]
    matrix, is_guess = match(matrix, customers, sites, options)
    are_listed = len(places) > 1 or count_known(matrix.columns, sites) > 0
    if not are_listed:
        sites = tuple(matrix.columns)
    check_size(len(customers), len(sites), places[0].table.source, has_matrix=not matrix.is_long)
    values, mirrored = arrange(matrix, customers, sites, options)
    if is_guess and not mirrored:
        matrix.table.warnings.insert(
            0,
            f"{matrix.table.source} is not symmetric, and its rows (or first names) were read as "
            "the customers. If they are the sites, add --matrix-rows sites.",
        )
    if not are_listed:
        _announce_sites(matrix, options)
    basis = f"the entry in {matrix.table.source}"
    return Distances(customers, sites, values, basis, matrix, are_listed)


def _announce_sites(matrix: Matrix, options: TableOptions) -> None:
    """No list vouches for these sites, and a wide matrix may hold any other column of numbers."""
    sites, source = list(matrix.columns), matrix.table.source
    if options.fixed_cost is None:
        cure = "Give them a table with --sites FILE, or one cost with --fixed-cost."
        if not matrix.is_long and not options.matrix_by_position and len(sites) == len(matrix.rows):
            cure += " If they are the customers, in their order, add --matrix-by-position."
        raise InputError(f"only {source} names the sites {listed(sites)}. {cure}")
    if not matrix.is_long:
        matrix.table.warnings.append(
            f"{source} alone names the sites, which were read as {listed(sites)}. If one is no "
            f"site, leave it out, as in {ignore_flag(sites[-1:], options.matrix_ignore)}."
        )
