"""The OR-Library and UflLib formats for UFL benchmarks."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from clscbench.errors import InputError
from clscbench.instances.tokens import Tokens
from clscbench.models.arrays import Floats, check_size
from clscbench.models.instance import Instance

_HEADER = re.compile(
    r"\s*(?P<title>FILE *:[^\n]*\n\s*)?(?P<sites>\d{1,15})\s+(?P<customers>\d{1,15})(?=\s|$)"
    r"(?P<zero>[ \t]+0[ \t]*\n\s*1\s)?",
    re.IGNORECASE,
)


def looks_like_ufl(text: str) -> bool:
    return bool(_HEADER.match(text) or re.match(r"\s*FILE *:", text))


def read_ufl(path: Path, text: str, name: str) -> Instance:
    header = _HEADER.match(text)
    if header is None:
        raise InputError(f"{path}, line 2: expected the numbers of sites and customers")
    m, n = int(header["sites"]), int(header["customers"])
    check_size(n, m, str(path))
    if header["title"] or header["zero"]:
        layout = "UflLib"
        untitled = re.sub(r"FILE *:[^\n]*", "", text, count=1, flags=re.IGNORECASE)
        fixed, cost = _read_by_site(Tokens(path, untitled), m, n)
    else:
        layout = "OR-Library"
        numeric = re.sub(r"(?i)capacity", "0", text)  # capa, capb and capc leave it as a word
        fixed, cost = _read_by_customer(Tokens(path, numeric), m, n)
    return Instance(
        name,
        customers=tuple(map(str, range(n))),
        sites=tuple(map(str, range(m))),
        demand=np.ones(n),  # the file's costs already cover each customer's whole demand
        fixed_cost=fixed.copy(),
        unit_cost=cost.copy(),
        family=path.resolve().parent.name,
        default_model="ufl",
        notes=(f"Read in the {layout} format; sites are numbered from 0.",),
    )


def _read_by_customer(tokens: Tokens, m: int, n: int) -> tuple[Floats, Floats]:
    costs_start = 2 + 2 * m

    def place(position: int) -> str:
        if position < costs_start:
            return f"site {position // 2} of {m}"
        return f"customer {(position - costs_start) // (m + 1) + 1} of {n}"

    _expect_length(tokens, costs_start + n * (m + 1), place)
    return tokens.values[3:costs_start:2], tokens.values[costs_start:].reshape(n, m + 1)[:, 1:]


def _read_by_site(tokens: Tokens, m: int, n: int) -> tuple[Floats, Floats]:
    width = n + 2
    numbers = tokens.values[3::width][:m]
    if (wrong := np.flatnonzero(numbers != np.arange(1, len(numbers) + 1))).size:
        j = int(wrong[0])
        raise tokens.error(
            3 + j * width,
            f"expected site number {j + 1}, found {numbers[j]:g}; each site needs its number, "
            f"its fixed cost and {n} costs",
        )
    _expect_length(tokens, 3 + m * width, lambda at: f"site {max(0, at - 3) // width + 1} of {m}")
    rows = tokens.values[3:].reshape(m, width)
    return rows[:, 1], rows[:, 2:].T


def _expect_length(tokens: Tokens, expected: int, place: Callable[[int], str]) -> None:
    found = len(tokens.values)
    count = f"it holds {found:,} numbers where its header calls for {expected:,}"
    if found < expected:
        raise tokens.error(found, f"the file ends early, in {place(found)}: {count}")
    if found > expected:
        raise tokens.error(expected, f"the file should end here: {count}")
