"""What the screens of MPS and LP files share.

HiGHS reads these files, but its readers forgive too much, and each version forgives something
else: `2,5` may become 2, and a mistyped section a column. So a file is first held against the
format's grammar, and HiGHS is given it in a spelling that every version reads alike.
"""

import re
from typing import NamedTuple

UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"


class FormatError(ValueError):
    """A fault in a file's text. The reader adds the file's name."""

    def __init__(
        self, cause: str, text: str = "", position: int | None = None, lines_on: int = 0
    ) -> None:
        """The fault is at `position` in `text`, or so many lines on from there."""
        super().__init__(cause)
        self.line = None if position is None else text.count("\n", 0, position) + 1 + lines_on


class Screened(NamedTuple):
    """A file's text for HiGHS, and what HiGHS must not be left to read."""

    text: str
    is_maximised: bool = False
    integers: frozenset[str] = frozenset()
    """Columns that are integer, though `text` may not say so."""
    constant: float = 0.0
    """Of the objective, if only a comment gives it."""
    doubts: tuple[FormatError, ...] = ()
    """What the format allows, but may be a slip."""


class Section(NamedTuple):
    title: str
    """In capitals."""
    title_start: int
    start: int
    end: int


def sections_of(text: str, titles: re.Pattern[str]) -> list[Section]:
    """The first group of `titles` is the title. A section runs from there to the next."""
    found = [*titles.finditer(text)]
    ends = [*(match.start() for match in found[1:]), len(text)]
    return [
        Section(" ".join(match[1].upper().split()), match.start(1), match.end(1), end)
        for match, end in zip(found, ends, strict=False)
    ]


def unsupported(what: str) -> str:
    return f"it has {what}, and only linear models with continuous and integer columns are read"


def line_at(text: str, position: int) -> str:
    """Quoted, and short enough for a message."""
    line = text[text.rfind("\n", 0, position) + 1 : position + 200].partition("\n")[0]
    return repr(" ".join(line.split())[:60])
