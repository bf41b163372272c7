"""From a file's bytes, through its layout's reader, to an instance that says what was read."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from clscbench.core.arrays import Floats, check_size
from clscbench.errors import InputError, unknown_name
from clscbench.importers.layouts.bare_numbers import looks_like_bare_numbers, read_bare_numbers
from clscbench.importers.layouts.contents import ORDERS, TITLES, Contents, no_layout_fits
from clscbench.importers.layouts.known_optima import with_known_value
from clscbench.importers.layouts.marked import MARKED, marked_layout
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.networks.point_files import looks_like_grt
from clscbench.importers.tables.text import Text, decode
from clscbench.models.location.constraints import NO_CONSTRAINTS, Constraints
from clscbench.models.location.geography import Geography
from clscbench.models.location.instance import Instance
from clscbench.models.location.links.points import PointCosts

# Files for modelling systems, which would otherwise be searched for a table of places.
_FOREIGN = {
    "an MPS model": r"^ROWS\s*\n\s+[NLGE]\s",
    "an LP model": r"(?i)^(min|max)(imi[sz]e)?:?\s[\s\S]*^(subject to|s\.t\.|st):?\s*$",
    "MiniZinc or OPL data": r"^ *\w+ *= *(\d+ *;\s*($|%|//|\w+ *=)|\[\s*[\d|\[].*\] *;$)",
    "AMPL data": r"^ *(param|set) +\w+.*:=",
}
_PADDING = bytes(4)  # longer than the NULs between two letters in any encoding


def benchmark_text(path: Path, data: bytes, options: TableOptions) -> Text | None:
    """The text of a benchmark file, or None for any other file.

    Old copies end in Ctrl-Z or in NUL bytes, after which a disk block's leftovers may follow.
    """
    warnings: tuple[str, ...] = ()
    if (end := data.find(_PADDING)) >= 0:
        if data[end:].strip(b"\0\x1a\r\n\t "):
            warnings = (f"{path}: what follows its run of NUL bytes was ignored.",)
        data = data[: end + -end % len(_PADDING)]  # whole characters, also in UTF-16 and UTF-32
    text = decode(path, data, options.encoding).content.rstrip("\x1a\n\t ")
    is_bare = looks_like_bare_numbers(text) and not looks_like_grt(text)
    if options.format is not None or is_bare or marked_layout(text):
        return Text(text, warnings)
    for kind, pattern in _FOREIGN.items():
        if re.search(pattern, text[:20_000], re.MULTILINE):
            raise no_layout_fits(path, f"it looks like {kind}, which is not a table either")
    return None


def read_benchmark(path: Path, text: Text, name: str, options: TableOptions) -> Instance:
    """The option `fixed_cost` is for the layouts that have none."""
    contents, fixed_cost = _contents(path, text.content, options.format), options.fixed_cost
    if fixed_cost is not None and contents.fixed_cost is not None:
        raise InputError(f"--fixed-cost is for files without fixed costs, and {path} has its own")
    geography = Geography(*contents.points, "plane") if contents.points else None
    cost: Any
    if contents.cost is not None:
        cost, (n, m) = contents.cost.copy(), contents.cost.shape
    else:
        assert geography is not None
        n, m = len(geography.customers), len(geography.sites)
        check_size(n, m, str(path), has_matrix=False)
        cost = PointCosts(geography, rounds_down=True).held()
    first, demand, fixed = contents.first_number, _copy(contents.demand), _copy(contents.fixed_cost)
    order, constraints = ORDERS.get(contents.layout), _implied_constraints(contents)
    flags = " ".join(f"--{flag.replace('=', ' ')}" for flag in str(constraints).split())
    instance = Instance(
        name,
        customers=tuple(map(str, range(first, first + n))),
        sites=tuple(map(str, range(first, first + m))),
        demand=demand if contents.per_unit and demand is not None else np.ones(n),
        fixed_cost=np.full(m, float(fixed_cost or 0)) if fixed is None else fixed,
        unit_cost=cost,
        geography=geography,
        family=path.resolve().parent.name,
        default_model="ufl",
        notes=(
            f"Read in the {TITLES[contents.layout]} format; sites are numbered from {first}.",
            *([f"Its numbers were taken in this order: {order}."] if order else []),
            *contents.notes,
            *([f"Unless a flag says otherwise, the file implies {flags}."] if flags else []),
        ),
        warnings=(*text.warnings, *contents.warnings),
        layout=contents.layout,
        capacity=_copy(contents.capacity),
        true_demand=demand,
        matrix_holds="distances" if contents.cost is None or contents.layout == "pmed" else "costs",
        constraints=constraints,
    )
    # Beside a file of any other layout, a stored plan would not be that of a UFL.
    return with_known_value(instance, path) if contents.layout in ("orlib", "ufllib") else instance


def _contents(path: Path, text: str, asked: str | None) -> Contents:
    layout = marked_layout(text) if asked is None else asked.strip().lower().replace("_", "-")
    if layout is not None and layout not in TITLES:
        raise unknown_name("--format", layout, TITLES)
    if layout is not None and layout in MARKED:
        return MARKED[layout][1](path, text)
    return read_bare_numbers(path, text, layout)


def _copy(part: Floats | None) -> Floats | None:
    """A view would keep all the file's numbers in memory."""
    return None if part is None else part.copy()


def _implied_constraints(contents: Contents) -> Constraints:
    """OR-Library's files are as well known without their capacities, so those must be asked for."""
    is_capacitated = contents.capacity is not None and contents.layout not in ("orlib", "ufllib")
    implied = Constraints(
        n_forward=contents.p,
        capacitated=is_capacitated or None,
        single_source=contents.single_source or None,
    )
    return implied or NO_CONSTRAINTS
