"""Builds an instance from a user's tables."""

import numpy as np

from clscbench.errors import InputError
from clscbench.instances import roles
from clscbench.instances.matrices import Matrix, read_matrix
from clscbench.instances.options import TableOptions
from clscbench.instances.places import Places
from clscbench.models.arrays import Floats, check_size
from clscbench.models.geography import Geography, Unit
from clscbench.models.instance import Instance
from clscbench.tables.table import Table


def network_instance(name: str, customers: Places, options: TableOptions) -> Instance:
    sites = customers
    if options.sites is not None:
        sites = Places.read(options.sites, options, options.sites_sheet, roles.SITE_NAME)
    places = [customers] if sites is customers else [customers, sites]
    matrix = _matrix(places, options)
    tables = [place.table for place in places] + ([matrix.table] if matrix else [])
    _check_chosen_columns(tables, options)
    demand = customers.required(roles.DEMAND)
    labels = matrix.labels() if matrix else ()
    customer_names, site_names = customers.names(labels), sites.names(labels)
    geography = _geography(customers, sites, options)

    site_table: Places | None = sites
    if matrix is not None:
        matrix = matrix.with_customers_in_rows(customer_names, options.matrix_rows)
        listed = {site.casefold() for site in site_names}
        if sites is customers and listed.isdisjoint(map(str.casefold, matrix.columns)):
            site_table, site_names, geography = None, tuple(matrix.columns), None
    check_size(len(customer_names), len(site_names), customers.table.source)
    fixed_cost = _fixed_cost(site_table, len(site_names), options)
    if matrix is not None:
        cost, basis = (
            matrix.arranged(customer_names, site_names),
            f"the entry in {matrix.table.source}",
        )
    elif geography is not None:
        cost = geography.distances()
        basis = (
            "the straight-line distance"
            if geography.unit == "plane"
            else f"the great-circle distance in {geography.unit}"
        )
    else:
        raise InputError(
            f"{sites.table.source}: no latitude and longitude, nor x and y, among "
            f"{sites.table.listing()}. Name them with --column, or give --matrix FILE."
        )
    np.multiply(cost, options.cost_per_distance, out=cost, where=np.isfinite(cost))

    return_rate = customers.optional(roles.RETURN_RATE)
    reverse_fixed_cost = site_table.optional(roles.REVERSE_FIXED_COST) if site_table else None
    saving = site_table.optional(roles.SAVING) if site_table else None
    moved = "A customer's whole demand" if options.whole_demand else "One unit"
    return Instance(
        name,
        customer_names,
        site_names,
        demand=np.ones_like(demand) if options.whole_demand else demand,
        fixed_cost=fixed_cost,
        unit_cost=cost,
        return_rate=return_rate,
        reverse_fixed_cost=reverse_fixed_cost,
        saving=saving,
        geography=geography,
        family="tables",
        notes=(
            *(place.summary() for place in places),
            f"{moved} costs {options.cost_per_distance:g} × {basis}.",
        ),
        warnings=tuple(warning for table in tables for warning in table.warnings),
    )


def _matrix(places: list[Places], options: TableOptions) -> Matrix | None:
    if options.matrix is None:
        return None
    names = {n.casefold() for p in places for k in p.name_columns() for n in p.table.texts(k)}
    return read_matrix(options.matrix, names - {""}, options)


def _check_chosen_columns(tables: list[Table], options: TableOptions) -> None:
    for role, header in options.columns.items():
        if not any(table.columns_named(header) for table in tables):
            found = "; ".join(f"{table.source} has {table.listing()}" for table in tables)
            raise InputError(f"--column {role}={header}: there is no such column. {found}.")


def _geography(customers: Places, sites: Places, options: TableOptions) -> Geography | None:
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


def _fixed_cost(sites: Places | None, count: int, options: TableOptions) -> Floats:
    if options.fixed_cost is not None:
        return np.full(count, float(options.fixed_cost))
    if sites is None:
        raise InputError("only the matrix names the sites; give --sites FILE or --fixed-cost")
    return sites.required(roles.FIXED_COST, ", or give all sites one with --fixed-cost")
