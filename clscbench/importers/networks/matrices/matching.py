"""Matches a matrix's labels to places, and arranges its values by customer and site.

Matching settles which side is the customers, and whether labels go by name or by number.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.errors import InputError
from clscbench.importers.networks.matrices.extras import ignore_flag
from clscbench.importers.networks.matrices.gaps import Links, ListedGrid, WholeGrid, fill_gaps
from clscbench.importers.networks.matrices.matrix import Entries, Matrix
from clscbench.importers.networks.matrices.wide import IF_IN_ORDER, IF_LONG
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.networks.places import first_repeat
from clscbench.models.location.links.listed import ListedCosts

_ONE_NUMBER = re.compile(r"\D*(\d{1,18})\D*")

_MERE_NUMBER = re.compile(r"(row |feature )?\d+")


def match(
    matrix: Matrix, customers: Sequence[str], sites: Sequence[str], options: TableOptions
) -> tuple[Matrix, bool]:
    """Put the customers in the rows, and the places' names in place of the labels that they fit.

    Also returns whether that is a guess: nothing shows which side is the customers, and it matters.
    """
    ways = {
        "customers": _relabelled(matrix, customers, sites, options),
        "sites": _relabelled(matrix.transposed(), customers, sites, options),
    }
    if options.matrix_rows:
        return ways[options.matrix_rows], False
    fitting = [
        way
        for way in ways.values()
        if count_known(way.rows, customers) == len(way.rows)
        and count_known(way.columns, sites) == len(way.columns)
    ]
    if len(fitting) == 1:
        return fitting[0], False
    in_rows, in_columns = (count_known(way.rows, customers) for way in ways.values())
    if matrix.rows_are and (in_rows == in_columns or min(in_rows, in_columns)):
        return ways[matrix.rows_are], False
    is_guess = in_rows == in_columns > 0 and not matrix.is_symmetric()
    return ways["customers" if in_rows >= in_columns else "sites"], is_guess


def count_known(labels: Collection[str], names: Sequence[str]) -> int:
    known = {name.casefold() for name in names}
    return sum(label.casefold() in known for label in labels)


def _relabelled(
    matrix: Matrix, customers: Sequence[str], sites: Sequence[str], options: TableOptions
) -> Matrix:
    """For a matrix with customers in its rows: put names in place of numbers."""
    sides, examples, labels = [], [], matrix.labels()
    for side, names in ((matrix.rows, customers), (matrix.columns, sites)):
        if options.matrix_by_position:
            by_number = dict(enumerate(names, 0 if "0" in labels else 1))
        else:
            by_number = {} if count_known(labels, names) else _by_number(names)
        numbered = _by_number(side)
        # "3" may stand for "Facility 3", but "C3" does not stand for "S3".
        is_bare = all(map(str.isdecimal, side)) or (
            all(map(str.isdecimal, names)) and not options.matrix_by_position
        )
        # Half a matrix, listed without its diagonal, lacks one place on each side.
        is_whole = len(numbered) >= max(1, len(names) - matrix.is_long)
        if is_bare and is_whole and numbered.keys() <= by_number.keys():
            sides.append({by_number[n]: side[label] for n, label in numbered.items()})
            examples.append(f"{numbered[min(numbered)]!r} is {by_number[min(numbered)]!r}")
        else:
            sides.append(side)
    if not examples:
        return matrix
    how = "position" if options.matrix_by_position else "number"
    note = f"It was matched to the places by {how}: {' and '.join(dict.fromkeys(examples))}."
    return replace(matrix, rows=sides[0], columns=sides[1], notes=(*matrix.notes, note))


def _by_number(names: Collection[str]) -> dict[int, str]:
    """Empty, unless each name holds one number and no two hold the same."""
    numbered = {int(found[1]): name for name in names if (found := _ONE_NUMBER.fullmatch(name))}
    return numbered if len(numbered) == len(names) else {}


def arrange(
    matrix: Matrix, customers: Sequence[str], sites: Sequence[str], options: TableOptions
) -> tuple[Floats | ListedCosts, bool]:
    """Unit costs, customers × sites, infinite where forbidden; and whether they were mirrored."""
    # Customer 3 and site 3 of two separate tables need not be one place.
    names_are_places = (
        customers is sites
        or options.missing_links in ("zero-diagonal", "mirror")
        or not any(_MERE_NUMBER.fullmatch(name) for name in sites)
    )
    others = (sites, customers) if names_are_places else ((), ())
    _check_labels(matrix, matrix.rows, "customer", customers, others[0], options)
    _check_labels(matrix, matrix.columns, "site", sites, others[1], options)
    links = Links(matrix.table, customers, sites, _grid(matrix, customers, sites), names_are_places)
    mirrored = fill_gaps(links, options.missing_links)
    cost = links.grid.cost
    np.multiply(cost, options.cost_per_distance, out=cost, where=np.isfinite(cost))
    return links.grid.unit_costs(), mirrored


def _positions(labels: Collection[str], names: Sequence[str]) -> Ints:
    """Where each label stands among the `names`, in any letter case; -1 if it does not."""
    exact = {name: k for k, name in enumerate(names)}
    folded = {name.casefold(): k for name, k in exact.items()}
    return np.array([exact.get(label, folded.get(label.casefold(), -1)) for label in labels])


def _grid(matrix: Matrix, customers: Sequence[str], sites: Sequence[str]) -> WholeGrid:
    own_site, values = _positions(customers, sites), matrix.values
    same = np.flatnonzero(own_site >= 0), own_site[own_site >= 0]
    shape = len(customers), len(sites)
    there = _positions(matrix.rows, customers), _positions(matrix.columns, sites), shape
    back = _positions(matrix.columns, customers), _positions(matrix.rows, sites), shape
    if isinstance(values, Entries):
        return ListedGrid(values.moved(*there), values.transpose().moved(*back), same)
    return WholeGrid(_moved(values, *there), lambda: _moved(values.T, *back), same)


def _moved(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Floats:
    if min(rows.min(), columns.min()) < 0:
        values = values[np.ix_(rows >= 0, columns >= 0)]
    cost = np.full(shape, np.nan)
    cost[np.ix_(rows[rows >= 0], columns[columns >= 0])] = values
    return cost


def _check_labels(
    matrix: Matrix,
    labels: dict[str, str],
    kind: str,
    names: Sequence[str],
    others: Sequence[str],
    options: TableOptions,
) -> None:
    """Each label is one of `names`, or, in a matrix of all places, one of the `others`."""
    positions = dict(zip(labels, _positions(labels, names).tolist(), strict=True))
    if repeat := first_repeat(k if k >= 0 else label for label, k in positions.items()):
        first, second = (list(labels)[k] for k in repeat)
        raise InputError(f"{matrix.table.source}, {labels[second]}: {second!r} repeats {first!r}")
    any_known = count_known(labels, names) > 0
    allowed = {name.casefold() for name in others} if any_known else set()
    unknown = [label for label, k in positions.items() if k < 0 and label.casefold() not in allowed]
    if not unknown:
        return
    if any_known and len(unknown) <= 20:
        flag = ignore_flag(unknown, options.matrix_ignore)
        cure = f"Correct the name, or leave it out with {flag}."
    elif any_known:
        cure = f"Nor are {len(unknown) - 1:,} others. Add them to the {kind}s, or remove them here."
    elif options.matrix_rows and count_known(labels, others):
        cure = "Leave out --matrix-rows, or give it the other value."
    else:
        cure = f"The {kind}s have names such as {names[0]!r}."
        if not matrix.is_long:
            cure += f" {IF_IN_ORDER} {IF_LONG}"
        elif all(map(str.isdecimal, labels)) and not options.matrix_by_position:
            cure += " If it numbers them in their own order, add --matrix-by-position."
    raise InputError(
        f"{matrix.table.source}, {labels[unknown[0]]}: {unknown[0]!r} is not the name of a {kind}. "
        f"{cure}"
    )
