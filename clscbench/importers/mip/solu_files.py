"""Published values from MIPLIB's .solu files, whose lines read `=opt= NAME VALUE`."""

import math
import re
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from clscbench.errors import InputError
from clscbench.importers.mip.screening import UNSIGNED
from clscbench.importers.tables.text import read_text

_WITH_A_VALUE = ("=opt=", "=best=")
_WITHOUT_A_VALUE = ("=inf=", "=unbd=")
_NO_REFERENCE = ("=unkn=", "=feas=", "=bestdual=")
_MOST_ROUNDING = 1e-4  # as a share of the value


class Published(NamedTuple):
    mark: str
    value: float = math.nan
    """In the model's own sense."""
    rounding: float = 0.0
    """How far the true value may be from one that is printed with so few decimals."""


def published_value(folder: Path, name: str) -> Published | None:
    """What the .solu files in `folder` say of one model. Only its own lines must be sound."""
    pattern = re.compile(rf"(?im)^[ \t]*(=\S*)[ \t]+{re.escape(name)}(?:\.mps|\.lp)?(?!\S)(.*)")
    found: dict[Published, str] = {}
    for path in sorted(folder.glob("*.[sS][oO][lL][uU]")):
        text = read_text(path)
        for line in pattern.finditer(text):
            number = text.count("\n", 0, line.start()) + 1
            place = f"{path}, line {number}"
            if (mark := line[1].lower()) not in _NO_REFERENCE:
                found.setdefault(_published(mark, line[2].strip(), place), place)
    if len({entry[:2] for entry in found}) > 1:
        raise InputError(f"{' and '.join(found.values())} disagree on {name}")
    return next(iter(found), None)


def _published(mark: str, value: str, place: str) -> Published:
    if mark in _WITHOUT_A_VALUE:
        return Published(mark)
    if mark not in _WITH_A_VALUE:
        raise InputError(f"{place}: {mark} is none of =opt=, =best=, =inf=, =unbd= and =unkn=")
    if not (re.fullmatch(rf"(?i)[+-]?{UNSIGNED}", value) and math.isfinite(float(value))):
        raise InputError(f"{place}: {value[:40]!r} is not a number with a decimal point")
    last_digit = 10.0 ** int(Decimal(value).as_tuple().exponent) if "." in value else 0.0
    return Published(mark, float(value), min(last_digit, _MOST_ROUNDING * abs(float(value))))
