"""Files that hold nothing but numbers, so that their layout must be inferred."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from clscbench.core.arrays import check_size
from clscbench.errors import InputError
from clscbench.importers.layouts.blocks import BlockLayout, block_layouts
from clscbench.importers.layouts.contents import TITLES, Contents, no_layout_fits
from clscbench.importers.layouts.evidence import weigh
from clscbench.importers.layouts.p_median import P_MEDIAN
from clscbench.importers.layouts.tokens import Tokens

_COUNTS = re.compile(r"\s*(\d{1,15})\s+(\d{1,15})(?=\s|$)")
_CAPACITY = re.compile("capacity", re.IGNORECASE)  # capa, capb and capc leave it as a word


def looks_like_bare_numbers(text: str) -> bool:
    return bool(_COUNTS.match(text))


def read_bare_numbers(path: Path, text: str, layout: str | None) -> Contents:
    """Read in the given `layout`, or else in the one for which the file has evidence."""
    if counts := _COUNTS.match(text):
        first, second = map(int, counts.groups())
        if len(text) > first * second:  # it may be a matrix past the limit, and slow to parse
            check_size(max(second, 1), max(first, 1), str(path))
    text, capacity_words = _CAPACITY.subn("0", text)
    tokens = Tokens(path, text, signed=True)  # an unknown layout may hold coordinates
    for name, (looks_like, read) in P_MEDIAN.items():
        if layout == name or (layout is None and looks_like(tokens)):
            tokens.refuse_negative()
            return read(tokens)
    return _read_blocks(tokens, layout or ("orlib" if capacity_words else None))


def _read_blocks(tokens: Tokens, name: str | None) -> Contents:
    first, second = (tokens.whole_number(k, "the count of sites or customers") for k in (0, 1))
    check_size(second, first, str(tokens.path))
    layouts = block_layouts(first, second)
    whole = [layout for layout in layouts if layout.length == len(tokens.values)]
    if whole or name is not None:
        tokens.refuse_negative()
    if name is not None:
        asked = next(layout for layout in layouts if layout.name == name)
        if asked not in whole:
            raise _wrong_length(tokens, [asked], [])
        return asked.read(tokens.values)

    if not whole:
        _refuse_fixed_costs_and_matrix(tokens, first, second)
    verdict = weigh(tokens, layouts)
    if not verdict.layouts:
        raise _unknown_layout(tokens, layouts[0], whole)
    left = [layout for layout in verdict.layouts if layout in whole]
    if not left:
        raise _wrong_length(tokens, verdict.layouts, whole)
    contents = left[0].read(tokens.values)
    if len(verdict.layouts) > 1 or not verdict.evidence:
        alternatives = (layout.read(tokens.values) for layout in left)
        if contents.layout == "orlib" and all(_agree(contents, other) for other in alternatives):
            return contents
        raise InputError(
            f"{tokens.path}: its line breaks and values leave the order of its numbers open. "
            f"Check it against the file's source, and give {_choices(left)}."
        )
    contents = replace(contents, notes=(f"The layout was told by {verdict.evidence}.",))
    if verdict.is_doubtful:
        others = [layout for layout in whole if layout != left[0]]
        cure = f"If it is another, give {_choices(others)}." if others else ""
        warning = (
            f"{tokens.path} was read in the {TITLES[contents.layout]} format ({left[0].summary}), "
            f"going by {verdict.evidence} alone. {cure}"
        ).rstrip()
        return replace(contents, warnings=(warning,))
    return contents


def _agree(one: Contents, other: Contents) -> bool:
    """With a single customer, for instance, two layouts are the same."""
    parts = ("cost", "fixed_cost", "per_unit")
    return all(np.array_equal(getattr(one, part), getattr(other, part)) for part in parts)


def _choices(layouts: list[BlockLayout]) -> str:
    return " or ".join(f"--format {layout.name} ({layout.summary})" for layout in layouts)


def _unknown_layout(tokens: Tokens, usual: BlockLayout, whole: list[BlockLayout]) -> InputError:
    if whole:
        cause = f"it has as many numbers as {_choices(whole)}, but other line breaks"
    else:
        cause = (
            f"it holds {len(tokens.values):,} numbers, where an OR-Library file that begins "
            f"'{usual.m} {usual.n}' has {usual.length:,}"
        )
    return no_layout_fits(tokens.path, cause)


def _wrong_length(
    tokens: Tokens, likely: list[BlockLayout], whole: list[BlockLayout]
) -> InputError:
    """`whole` are the unlikely layouts whose length is right."""
    found, layout = len(tokens.values), likely[0]
    place = f", in {layout.place(found)}" if len(likely) == 1 else ""
    cause = f"the file ends early{place}" if found < layout.length else "the file should end here"
    cure = f". If it is whole, give {_choices(whole)}." if whole else ""
    return tokens.error(
        layout.length,
        f"{cause}: it holds {found:,} numbers where its header calls for {layout.length:,} in the "
        f"{TITLES[layout.name]} format{cure}",
    )


def _refuse_fixed_costs_and_matrix(tokens: Tokens, first: int, second: int) -> None:
    """A common home-made layout, in which nothing says whether a row is a site or a customer."""
    for m, n in ((first, second), (second, first)):
        if len(tokens.values) == 2 + m + m * n and tokens.line_starts()[1:3].tolist() == [2, 2 + m]:
            raise InputError(
                f"{tokens.path}: this looks like a row of {m} fixed costs and then a cost matrix, "
                "which is no published layout. Write it in the UflLib format: the line "
                f"'{m} {n} 0', then a line for each site with its number from 1, its fixed cost "
                f"and its {n} costs."
            )
