"""Published values from MIPLIB's .solu files, whose lines read `=opt= NAME VALUE`."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from clscbench.errors import InputError
from clscbench.importers.mip.screening import UNSIGNED
from clscbench.importers.mip.sources import MipSource, mip_source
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
    place: str = ""
    """The file and the line."""


def published_value(source: MipSource, is_same: Callable[[MipSource], bool]) -> Published | None:
    """What the .solu files beside a model say of it. Only its own lines must be sound.

    A line may fit other files too. It then counts only if `is_same` holds for each of them.
    """
    folder = source.file.parent
    names = "|".join(map(re.escape, _names_of(source)))
    pattern = re.compile(rf"(?im)^[ \t]*(=\S*)[ \t]+({names})(?!\S)(.*)")
    found = []
    for path in sorted(folder.glob("*.[sS][oO][lL][uU]")):
        text = read_text(path)
        for line in pattern.finditer(text):
            number = text.count("\n", 0, line.start()) + 1
            place = f"{path}, line {number}"
            if (mark := line[1].lower()) in _NO_REFERENCE:
                continue
            for other in _files_named(line[2], folder):
                if other.file.name != source.file.name and not is_same(other):
                    both = " and ".join(sorted([source.file.name, other.file.name]))
                    raise InputError(f"{place} fits {both}, which differ, and needs a suffix")
            found.append(_published(mark, line[3].strip(), place))
    if len({entry[:2] for entry in found}) > 1:
        raise InputError(f"{' and '.join(e.place for e in found)} disagree on {source.name}")
    return next(iter(found), None)


def _names_of(source: MipSource) -> list[str]:
    """All that a line may call it, in lower case."""
    endings = [""] if source.function else ["", source.suffix, f"{source.suffix}.gz"]
    return [source.name.lower() + ending for ending in endings]


def _files_named(name: str, folder: Path) -> list[MipSource]:
    stem = name.lower().partition(".")[0]
    alike = sorted(file for file in folder.iterdir() if file.name.lower().startswith(stem))
    sources = filter(None, map(mip_source, alike))
    return [source for source in sources if name.lower() in _names_of(source)]


def _published(mark: str, value: str, place: str) -> Published:
    if mark in _WITHOUT_A_VALUE:
        return Published(mark, place=place)
    if mark not in _WITH_A_VALUE:
        raise InputError(f"{place}: {mark} is none of =opt=, =best=, =inf=, =unbd= and =unkn=")
    if not (re.fullmatch(rf"(?i)[+-]?{UNSIGNED}", value) and math.isfinite(float(value))):
        raise InputError(f"{place}: {value[:40]!r} is not a number with a decimal point")
    last_digit = 10.0 ** int(Decimal(value).as_tuple().exponent) if "." in value else 0.0
    rounding = min(last_digit, _MOST_ROUNDING * abs(float(value)))
    return Published(mark, float(value), rounding, place)
