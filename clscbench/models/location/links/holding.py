"""How an `Instance` or a `Problem` holds costs that have no matrix yet.

Its field gives the matrix when first read, as any program expects. Only where no matrix fits does
the field hold the `LinkCosts` themselves, so that `dataclasses.replace` can pass them on.
"""

from typing import Any

from clscbench.models.location.links.costs import LinkCosts, MatrixCosts


def put_off_matrix(owner: Any, field: str) -> None:
    fields = vars(owner)
    if type(fields[field]) is MatrixCosts:
        fields[field] = fields[field].matrix
    elif isinstance(fields[field], LinkCosts) and fields[field].fits_a_matrix:
        fields[f"_{field}"] = fields.pop(field)


def awaited(owner: Any, field: str) -> LinkCosts:
    """For `__getattr__`: the costs behind a field that was put off."""
    if not isinstance(costs := vars(owner).get(f"_{field}"), LinkCosts):
        raise AttributeError(f"{type(owner).__name__!r} object has no attribute {field!r}")
    return costs


def link_costs(owner: Any, field: str) -> LinkCosts:
    """Those of the field, without making a matrix."""
    held = vars(owner).get(field)
    if held is None:
        return awaited(owner, field)
    return held if isinstance(held, LinkCosts) else MatrixCosts(held)
