"""The layouts that name themselves.

- UflLib's simple format: `FILE: name`, `m n 0`, then `index fixed c_1 … c_n` for each site.
- Klose and Görtz's .cfl files, with the sections [DEPOTS], [CUSTOMERS] and [MATRIX].
- TSPLIB's lists of points, as the p-median literature reads them.
"""

import re
from pathlib import Path

import numpy as np

from clscbench.core.arrays import MAX_PLACES, Floats, check_size
from clscbench.errors import InputError
from clscbench.importers.layouts.contents import Contents
from clscbench.importers.layouts.tokens import Tokens

_UFLLIB_TITLE = re.compile(r"FILE *:[^\n]*", re.IGNORECASE)
_UFLLIB_HEADER = re.compile(
    r"\s*(?P<title>FILE *:[^\n]*\n\s*)?(?P<sites>\d{1,15})\s+(?P<customers>\d{1,15})(?=\s|$)"
    r"(?P<zero>[ \t]+0[ \t]*\n\s*1\s)?",
    re.IGNORECASE,
)

_DEPOT_TITLES = ("capacity", "fixcost", "varcost", "xcoord", "ycoord", "name")
_CUSTOMER_TITLES = ("demand", "xcoord", "ycoord", "name")
_NAME = re.compile(r"(?<!\S)[^\W\d]\S*")

_TSPLIB_START = re.compile(r"\s*(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_TYPE)\s*:", re.IGNORECASE)
_TSPLIB_SECTION = re.compile(
    r"\b(?:(?:NODE_COORD|EDGE_WEIGHT|[A-Z_]+_DATA)_SECTION)\b", re.IGNORECASE
)
_TSPLIB_POINTS = re.compile(
    r"\bNODE_COORD_SECTION\b[ \t]*:?(.*?)(?:\bEOF\b|\b[A-Z_]+_SECTION\b|\Z)",
    re.IGNORECASE | re.DOTALL,
)


def looks_like_ufllib(text: str) -> bool:
    header = _UFLLIB_HEADER.match(text)
    return bool((header and (header["title"] or header["zero"])) or re.match(r"\s*FILE *:", text))


def read_ufllib(path: Path, text: str) -> Contents:
    header = _UFLLIB_HEADER.match(text)
    if header is None:
        raise InputError(f"{path}, line 2: expected the numbers of sites and customers")
    m, n = int(header["sites"]), int(header["customers"])
    check_size(n, m, str(path))
    tokens = Tokens(path, _UFLLIB_TITLE.sub("", text, count=1))
    rows = tokens.numbered_rows(3, m, n + 2, "site", f"its fixed cost and {n} costs")
    return Contents("ufllib", rows[:, 1:].T, rows[:, 0])


def looks_like_klose(text: str) -> bool:
    return bool(re.match(r"\s*\[(CFLP-PROBLEMFILE|DEPOTS)\](?=\s)", text, re.IGNORECASE))


def read_klose(path: Path, text: str) -> Contents:
    matrix = Tokens(path, *_section(path, text, "MATRIX", ("Dim",)))
    m = matrix.whole_number(0, "the number of depots")
    n = matrix.whole_number(1, "the number of customers")
    check_size(n, m, str(path))
    matrix.expect_length(2 + m * n, lambda at: f"the costs of depot {(at - 2) // n + 1} of {m}")
    depots = _rows(path, text, "DEPOTS", _DEPOT_TITLES, m)
    customers = _rows(path, text, "CUSTOMERS", _CUSTOMER_TITLES, n)
    if depots[:, 2].any():
        raise InputError(
            f"{path}: a depot has a varcost, and the file does not say whether [MATRIX] includes "
            "it. Include it there, and set each varcost to 0."
        )
    return Contents(
        "klose",
        matrix.values[2:].reshape(m, n).T,
        fixed_cost=depots[:, 1],
        demand=customers[:, 0],
        capacity=depots[:, 0],
        points=(customers[:, 1:], depots[:, 3:]),
    )


def _section(path: Path, text: str, name: str, titles: tuple[str, ...]) -> tuple[str, int]:
    """A section's text after its titles, and the line in which that begins."""
    heading = r"\s+".join((rf"\[{name}\]", *titles))
    found = re.search(rf"{heading}([^\[]*)", text, re.IGNORECASE)
    if found is None:
        raise InputError(
            f"{path}: a Klose-Görtz file needs a section [{name}] that begins '{' '.join(titles)}'"
        )
    return found[1], text.count("\n", 0, found.start(1)) + 1


def _rows(path: Path, text: str, name: str, titles: tuple[str, ...], count: int) -> Floats:
    """A row of numbers for each place, without its name."""
    section, line = _section(path, text, name, titles)
    tokens, width = Tokens(path, _NAME.sub("", section), line, signed=True), len(titles) - 1
    if len(tokens.values) != count * width:
        raise tokens.error(
            count * width,
            f"[{name}] holds {len(tokens.values):,} numbers, where the Dim of [MATRIX] calls for "
            f"{count:,} rows of {width} numbers and a name",
        )
    rows = tokens.values.reshape(count, width)
    for row, column in np.argwhere(rows[:, :-2] < 0)[:1]:  # the last two are coordinates
        raise tokens.error(row * width + column, f"the {titles[column]} cannot be negative")
    return rows


def looks_like_tsplib(text: str) -> bool:
    return bool(_TSPLIB_START.match(text) and _TSPLIB_SECTION.search(text))


def read_tsplib(path: Path, text: str) -> Contents:
    for key, wanted in (("TYPE", "TSP"), ("EDGE_WEIGHT_TYPE", "EUC_2D")):
        if (found := _entry(text, key) or wanted).upper() != wanted:
            raise InputError(
                f"{path}: a TSPLIB file whose {key} is {found[:40]}, and only {wanted} is read. "
                "Give its places as a table."
            )
    section, dimension = _TSPLIB_POINTS.search(text), _entry(text, "DIMENSION")
    if section is None or not re.fullmatch(r"[0-9]{1,15}", dimension):
        raise InputError(f"{path}: a TSPLIB file needs a DIMENSION and a NODE_COORD_SECTION")
    if not 1 <= (n := int(dimension)) <= MAX_PLACES:
        raise InputError(f"{path}: the DIMENSION must be from 1 to {MAX_PLACES:,}, not {n:,}")
    tokens = Tokens(path, section[1], text.count("\n", 0, section.start(1)) + 1, signed=True)
    points = tokens.numbered_rows(0, n, 3, "point", "x and y")
    note = (
        "Demands are 1. Costs are straight-line distances rounded down, as in the p-median "
        "literature; TSPLIB itself rounds to the nearest."
    )
    return Contents("tsplib", cost=None, points=(points, points), first_number=1, notes=(note,))


def _entry(text: str, key: str) -> str:
    """The value of a key. One that begins a line goes before one in, say, a comment."""
    for start in (r"^[ \t]*", r"\b"):
        if found := re.search(rf"{start}{key}\s*:\s*(\S+)", text, re.IGNORECASE | re.MULTILINE):
            return found[1]
    return ""


MARKED = {
    "ufllib": (looks_like_ufllib, read_ufllib),
    "klose": (looks_like_klose, read_klose),
    "tsplib": (looks_like_tsplib, read_tsplib),
}
"""How to know each layout, and how to read it."""


def marked_layout(text: str) -> str | None:
    return next((layout for layout, (looks, _) in MARKED.items() if looks(text)), None)
