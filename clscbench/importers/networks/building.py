"""Builds an instance from a user's tables."""

from typing import Any

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.errors import InputError
from clscbench.importers.networks import roles
from clscbench.importers.networks.demand import read_demand
from clscbench.importers.networks.distances import from_geography, from_matrix, read_geography
from clscbench.importers.networks.matrices.matrix import what_it_holds
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.networks.places import Places, read_places
from clscbench.importers.networks.sheets import lists_sites
from clscbench.importers.networks.site_limits import site_limits
from clscbench.importers.networks.units import warn_of_periods
from clscbench.importers.tables.headers import Role, quoted
from clscbench.importers.tables.table import InputTable, no_such_column
from clscbench.models.location.distances import distance_note, distance_source
from clscbench.models.location.instance import Instance, relabelled

_OF_SITES = (roles.FIXED_COST, roles.REVERSE_FIXED_COST, roles.SAVING)


def network_instance(name: str, customers: Places, options: TableOptions) -> Instance:
    if options.matrix_holds and options.matrix is None:
        raise InputError("--matrix-holds needs --matrix FILE")
    sites = _sites(customers, options)
    places = [customers] if sites is customers else [customers, sites]
    demand = read_demand(customers, options)
    return_rate = customers.optional(roles.RETURN_RATE)
    geography = read_geography(customers, sites, options)
    if options.matrix is not None:
        distances = from_matrix(options.matrix, places, options)
    else:
        distances = from_geography(geography, customers, sites, options.cost_per_distance)
    matrix = distances.matrix
    tables = [place.table for place in places]
    tables += filter(None, (demand.table, matrix.table if matrix else None))
    owners = {role.name: sites.table for role in (*_OF_SITES, *roles.LIMIT_ROLES, roles.SITE_NAME)}
    owners[roles.DEMAND.name] = demand.table or customers.table
    owners[roles.RETURN_RATE.name] = customers.table
    _check_chosen_columns(tables, owners, options)

    site_table = sites if distances.sites_are_listed else None
    fixed_cost = _fixed_cost(sites, len(distances.sites), options)
    reverse_fixed_cost = site_table.optional(roles.REVERSE_FIXED_COST) if site_table else None
    saving = site_table.optional(roles.SAVING) if site_table else None
    limits = site_limits(sites, demand.title, options) if site_table else _no_limits(sites, options)
    if options.demand_scale is None and options.fixed_cost_scale is None:
        warn_of_periods(sites.table, roles.FIXED_COST, sites.title(roles.FIXED_COST), demand.title)
    if not limits.get("capacity_fault"):
        _check_scales(sites, (roles.CAPACITY, roles.REVERSE_CAPACITY), options)
    _check_scales(sites, _OF_SITES, options)
    _check_scales(customers, (roles.RETURN_RATE,) + (roles.DEMAND,) * (not demand.title), options)
    moved = "A customer's whole demand" if options.whole_demand else "One unit"
    holds = options.matrix_holds or (what_it_holds(matrix, options) if matrix else None)
    of_customers = customers.other_columns(distances.customers)
    of_sites = of_customers if site_table else {}
    if sites is not customers:
        of_sites = sites.other_columns(distances.sites)
    instance = Instance(
        name,
        distances.customers,
        distances.sites,
        demand=np.ones_like(demand.values) if options.whole_demand else demand.values,
        fixed_cost=fixed_cost,
        unit_cost=distances.unit_cost,
        return_rate=return_rate,
        reverse_fixed_cost=reverse_fixed_cost,
        saving=saving,
        geography=geography if site_table else None,
        family="tables",
        true_demand=demand.values if options.whole_demand else None,
        cost_per_distance=options.cost_per_distance,
        notes=(
            *(place.table.summary(place.read_as) for place in places),
            *demand.notes,
            *(matrix.notes if matrix else ()),
            f"{moved} costs {options.cost_per_distance:g} × {distances.basis}.",
        ),
        warnings=tuple(dict.fromkeys(warning for table in tables for warning in table.warnings)),
        matrix_holds=holds,
        customer_columns=of_customers,
        site_columns=of_sites,
        **limits,
    )
    return _with_distance_notes(instance, options)


def _with_distance_notes(instance: Instance, options: TableOptions) -> Instance:
    """Say where the distances come from, and mark the options for them that may be defaults."""
    source, has_matrix = distance_source(instance), options.matrix is not None
    matters = {
        "cost_per_distance": not has_matrix or (source.kind == "matrix" and not source.is_assumed),
        "unit": source.unit and (not has_matrix or source.kind == "coordinates"),
    }
    notes = instance.notes + (distance_note(instance),) * has_matrix
    warnings = instance.warnings
    if source.unit == "miles" and options.unit == "km":
        warnings += (
            f"{instance.name}: its matrix is in miles, and --unit km does not convert it.",
        )
    assumed = tuple(name for name, does in matters.items() if does)
    return relabelled(instance, notes=notes, warnings=warnings, assumed=assumed)


def _sites(customers: Places, options: TableOptions) -> Places:
    source = options.sites
    if source is None and options.sites_sheet is not None:
        source = customers.workbook("--sites-sheet", "--sites")
    if source is None:
        for sheet in customers.other_sheets:
            if lists_sites(sheet, options) and options.matrix_sheet != sheet.name:
                customers.table.warnings.append(
                    f"{sheet.source} was not read as the sites. If it lists them, add "
                    f"--sites-sheet {quoted(sheet.name)}."
                )
        _warn_of_mixed_kinds(customers.table)
        return customers
    sites = read_places(source, options, customers)
    if sites.other_sheets and sites.sheet_in(source) == customers.sheet_in(source):
        sites.table.warnings.append(
            f"{sites.table.source} was read as both the customers and the sites. If the sites are "
            f"on another sheet, name it, as in --sites-sheet {quoted(sites.other_sheets[0].name)}."
        )
    return sites


def _warn_of_mixed_kinds(table: InputTable) -> None:
    """One list of customers and sites, with a column that says which each place is."""
    for column, title in enumerate(table.header):
        if len(kinds := {*table.texts(column)}) > 4 or any(c.isdigit() for c in "".join(kinds)):
            continue
        if any(map(roles.CUSTOMER_SHEET.fits, kinds)) and any(map(roles.SITE_SHEET.fits, kinds)):
            table.warn(
                f"every row is both a customer and a candidate site, though {title!r} seems to "
                "tell them apart. If so, move the sites to a table of their own, and give it as "
                "--sites FILE."
            )


def _no_limits(sites: Places, options: TableOptions) -> dict[str, Any]:
    """For sites that only a matrix names."""
    for role in (role for role in roles.LIMIT_ROLES if role.name in options.columns):
        raise InputError(
            f"--column {role.name}: {sites.table.source} does not list the matrix's sites. "
            "Give a table of them as --sites FILE."
        )
    return {}


def _check_scales(places: Places, scaled: tuple[Role, ...], options: TableOptions) -> None:
    for role in scaled:
        if options.scale(role) is not None and not places.title(role):
            raise InputError(f"--{role.name}-scale: no {role.name} column was read")


def _check_chosen_columns(
    tables: list[InputTable], owners: dict[str, InputTable], options: TableOptions
) -> None:
    """A role with an owner is read from that table alone, so another's column will not do."""
    for role, header in options.columns.items():
        searched = [owners[role]] if role in owners else tables
        if not any(table.columns_named(header) for table in searched):
            raise no_such_column(role, header, searched)


def _fixed_cost(sites: Places, count: int, options: TableOptions) -> Floats:
    if options.fixed_cost is not None:
        return np.full(count, float(options.fixed_cost))
    otherwise = ", or give all sites one with --fixed-cost"
    for sheet in sites.other_sheets if options.sites is None else ():
        if lists_sites(sheet, options):
            otherwise += (
                f". If the sites are on another sheet, add --sites-sheet {quoted(sheet.name)}"
            )
    return sites.required(roles.FIXED_COST, otherwise)
