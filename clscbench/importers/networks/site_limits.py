"""The columns that constrain sites: capacities, and those that must or may not open."""

from dataclasses import replace
from typing import Any

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.errors import InputError
from clscbench.importers.networks import roles
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.networks.places import Places
from clscbench.importers.networks.units import read_amounts, warn_of_capacity_unit
from clscbench.importers.tables.headers import Role, words
from clscbench.importers.tables.table import Unreadable
from clscbench.models.location.constraints import NO_CONSTRAINTS, Constraints

_YES = {"yes", "y", "true", "t", "1", "x", "ja", "j", "oui", "si", "sim", "wahr", "vrai", "✓", "✔"}
_NO = {"", "-", "–", "no", "n", "false", "f", "0", "nein", "non", "nao", "falsch", "faux"}
_STATUS = dict.fromkeys(("existing", "current", "open"), "yes") | dict.fromkeys(
    ("candidate", "potential", "proposed", "optional", "new"), "no"
)
_SEVERAL_STATES = (
    ". If the column tells existing, candidate and closed sites apart, make two columns of yes and "
    "no from it, one for the sites that must be open and one for those that may not be. Name them "
    "with --column open-forward=HEADER --column closed=HEADER. A candidate has no in both."
)
_UNLIMITED = frozenset(("unlimited", "no limit", "inf", "infinite", "infinity", "∞", "unbegrenzt"))


def site_limits(sites: Places, demand_title: str, options: TableOptions) -> dict[str, Any]:
    """As fields of the instance. A capacity that nobody asks for must not stop a solve."""
    forced: dict[str, Any] = {
        role.name.replace("-", "_"): _marked(sites, role, options) for role in roles.FORCING
    }
    found: dict[str, Any] = {"constraints": Constraints(**forced) or NO_CONSTRAINTS}
    try:
        for role in (roles.CAPACITY, roles.REVERSE_CAPACITY):
            found[role.name.replace("-", "_")] = _capacity(sites, role, demand_title, options)
    except InputError as error:
        return {"constraints": found["constraints"], "capacity_fault": str(error)}
    return found


def _marked(sites: Places, role: Role, options: TableOptions) -> list[str | int]:
    """Only a column that the user names counts."""
    if (header := options.columns.get(role.name)) is None:
        return []
    table = sites.table
    column = table.require(role, header)
    answers = [words(text) or text.strip() for text in table.texts(column)]
    if role.name != "closed":  # to which "existing" is no answer
        answers = [_STATUS.get(answer, answer) for answer in answers]
    for row, (answer, text) in enumerate(zip(answers, table.texts(column), strict=True)):
        if isinstance(text, Unreadable):
            raise table.error(row, column, text.cause)
        if text.strip() in ("1.0", "1,0", "0.0", "0,0"):
            answers[row] = text.strip()[0]
        elif answer not in _YES | _NO or (answer.isdigit() and answer != text.strip()):
            cause = f"write yes or no (or 1 or 0), not {text[:40]!r}"
            raise table.error(row, column, cause + _SEVERAL_STATES * answer[:1].isalpha())
    sites.read_as[column] = role.name
    return [row for row, answer in enumerate(answers) if answer in _YES]


def _capacity(sites: Places, role: Role, demand_title: str, options: TableOptions) -> Floats | None:
    table, is_chosen = sites.table, role.name in options.columns
    column = sites.find(role)
    if column is None or (
        not is_chosen and (column in sites.read_as or not any(table.texts(column)))
    ):
        return None
    scale, title = options.scale(role), table.header[column]
    if scale is None and options.demand_scale not in (None, 1):
        raise table.refusal(
            f"the demand is scaled, and {title!r} may or may not be in the same unit. Add "
            f"--{role.name}-scale {options.demand_scale:g}, or --{role.name}-scale 1."
        )
    texts = table.texts(column)
    if "" in texts:
        raise table.error(texts.index(""), column, "it is empty. Write a number, or 'unlimited'")
    unlimited = np.array([text.casefold() in _UNLIMITED for text in texts])
    columns = table.columns.copy()
    columns[column] = [0.0 if u else c for u, c in zip(unlimited, columns[column], strict=True)]
    limited = replace(table, columns=columns)  # which shares its warnings
    values, meaning = read_amounts(limited, column, role, scale)
    if scale is None:
        warn_of_capacity_unit(table, role, title, demand_title)
    sites.read_as[column] = f"{meaning} (if --capacitated)"
    return np.where(unlimited, np.inf, values)
