"""Which block layout a file is in. Its count of numbers cannot tell, but its lines and values can.

Line breaks show it because a writer begins a line for each block and each row of costs, and may
wrap the long ones. Only in a file that was rewrapped as a whole, or from its site pairs on, do the
lines show nothing. Values show it because the right layout puts like with like: demands resemble
demands, and not costs.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.importers.layouts.blocks import BlockLayout, CustomerRows, OrLibrary
from clscbench.importers.layouts.tokens import Tokens

# Scores are log-likelihoods. OR-Library is by far the commonest layout, so it needs a smaller lead.
_LEAD, _LEAD_FOR_OR_LIBRARY = 7.0, 3.0
_LEAD_IN_STEPS = 3.0
_WIDE_LEAD, _SURE_LEAD = 30.0, 150.0
_SAMPLE = 200_000  # numbers of each role
_OVER_CAPACITY_PENALTY = 5.0


class LineBreaks:
    """Those of the opening megabytes. Positions count the file's numbers from 0."""

    def __init__(self, tokens: Tokens) -> None:
        self._count, self.starts = len(tokens.values), tokens.line_starts()
        self._widths = np.diff(self.starts)  # the last line may be cut short
        self._header_alone = self.starts[:2].tolist() == [0, 2]
        width = self.even_width(after=2)
        # A header on a line of its own, above lines of m + 2 or n + 2 numbers, is no accident.
        is_record = self._header_alone and width is not None and width - 2 in tokens.values[:2]
        self.are_rewrapped = not is_record and (
            width is not None or _are_filled(tokens.opening_lines())
        )

    def even_width(self, after: int) -> int | None:
        """How many numbers a line holds, if that never changes from the position `after` on."""
        widths = np.unique(self._widths[self.starts[:-1] >= after])
        return int(widths[0]) if len(widths) == 1 else None

    def begin(self, records: Ints, row_length: int) -> bool:
        """Whether each record begins a line. Of a long or truncated file, only those seen count."""
        seen = records[records < min(self._count, self.starts[-1] + row_length)]
        return len(seen) > 1 and bool(np.isin(seen, self.starts).all())

    def contradict(self, layout: BlockLayout) -> bool:
        if self.are_rewrapped:
            return False
        m, records = layout.m, layout.required_breaks()
        if m > 2:
            in_pairs = bool(np.isin(layout.site_pairs(), self.starts).all())
            if layout.has_site_pairs and not in_pairs and 2 + m in self.starts:
                return True  # two blocks of m numbers
            if not layout.has_site_pairs and (self._widths[1 : m + 1] == 2).all():
                return True
        if layout.has_site_pairs and self.even_width(after=2 + 2 * m) is not None:
            return not np.isin(records[:2], self.starts).all()
        return not self.begin(records, layout.row_length) or self._show_transpose(layout)

    def _show_transpose(self, layout: BlockLayout) -> bool:
        """Whether the lines cut the costs into columns, and not as they cut a block as long."""
        if isinstance(layout, OrLibrary):  # its rows hold more than costs
            return False
        column = layout.m if layout.has_a_row_for_each_site else layout.n
        columns = layout.first_cost() + np.arange(0, layout.m * layout.n, column)
        if column == 1 or layout.m == layout.n or not self.begin(columns, column):
            return False
        bounds = np.append(layout.records(), layout.length)
        lines = np.diff(np.searchsorted(self.starts, bounds))
        is_as_long = np.diff(bounds) == layout.row_length
        is_seen = (bounds[1:] <= self.starts[-1]) | (self.starts[-1] + column >= self._count)
        return len(set(lines[is_as_long & is_seen].tolist())) > 1


def _are_filled(lines: list[str]) -> bool:
    """Whether no line has room for the next one's first number, as an editor wraps text."""
    longest = max(map(len, lines))
    return all(
        len(line) + 1 + len(following.split(maxsplit=1)[0]) > longest
        for line, following in pairwise(lines)
    )


class Likeness(NamedTuple):
    """Two log-likelihoods, which mean something only beside those of another layout."""

    of_level: float
    """If the logarithms of each role scatter about their own mean."""
    of_steps: float
    """If each scatters about the one before it. Numbers that drift fool only the first."""
    is_over_capacity: bool


class Verdict(NamedTuple):
    layouts: list[BlockLayout]
    """One, if the file tells. Its length may still be wrong."""
    evidence: str = ""
    """Empty if the user must choose, even where only one is left."""
    is_doubtful: bool = False


def weigh(tokens: Tokens, layouts: Sequence[BlockLayout]) -> Verdict:
    """Narrow `layouts` down to those that the file's lines and values leave open, if any."""
    values, lines = tokens.values, LineBreaks(tokens)
    possible = [layout for layout in layouts if not lines.contradict(layout)]
    whole = [layout for layout in possible if layout.length == len(values)]
    verdict = _likeliest(values, lines, [o for o in layouts if not isinstance(o, CustomerRows)])
    left = [layout for layout in verdict.layouts if layout in possible]
    if not left or left != verdict.layouts:  # being the likeliest does not make a layout right
        return Verdict(whole or left)
    if not whole:
        return verdict
    best = likeness(left[0], values)
    for rival in (o for o in whole if isinstance(o, CustomerRows) and min(o.m, o.n) > 1):
        score = likeness(rival, values)
        is_likely = best.of_level - score.of_level < _LEAD_FOR_OR_LIBRARY
        if left[0] not in whole or (is_likely and not score.is_over_capacity):
            return Verdict([*left, rival])
    # Only OR-Library's files are in use without their capacities.
    is_infeasible = best.is_over_capacity and not isinstance(left[0], OrLibrary)
    return verdict._replace(is_doubtful=verdict.is_doubtful or is_infeasible)


def _likeliest(values: Floats, lines: LineBreaks, layouts: Sequence[BlockLayout]) -> Verdict:
    width = lines.even_width(after=2 + 2 * int(values[0]))
    by_lines = _fitting_lines(layouts, lines, width, len(values))
    if len(by_lines) == 1 and width is None:
        return Verdict(by_lines, "its line breaks")
    if all(layout.length != len(values) for layout in layouts):
        return Verdict(by_lines)

    # A layout of the wrong length takes part too: a damaged file can have another layout's length.
    scores = {layout: likeness(layout, values) for layout in layouts}
    by_values = _leading(layouts, scores)
    if by_lines and width is not None and set(by_lines).isdisjoint(by_values):
        return _settle_conflict(by_lines, by_values, scores)
    if len(by_lines) == 1:
        is_usual = isinstance(by_lines[0], OrLibrary)
        return Verdict(by_lines, "its line breaks", not is_usual and by_values != by_lines)
    left = _leading(by_lines or layouts, scores)
    rivals = [o for o in by_lines or layouts if o != left[0] and o.length == len(values)]
    is_close = any(_is_close(scores[o], scores[left[0]]) for o in rivals)
    # Without its lines, a file in a layout that we do not know could pass for this one.
    is_unseen = not lines.begin(left[0].required_breaks(), left[0].row_length)
    return Verdict(left, "its values", is_close or is_unseen)


def _settle_conflict(
    by_lines: list[BlockLayout], by_values: list[BlockLayout], scores: dict[BlockLayout, Likeness]
) -> Verdict:
    """Lines of one width may fit by accident. Only OR-Library wins with one witness against it."""
    left = [layout for layout in scores if layout in (*by_lines, *by_values)]
    if isinstance(usual := left[0], OrLibrary) and not scores[usual].is_over_capacity:
        if usual in by_lines:
            return Verdict([usual], "its line breaks", is_doubtful=True)
        if all(scores[usual].of_level - scores[o].of_level > _WIDE_LEAD for o in by_lines):
            return Verdict([usual], "its values", is_doubtful=True)
    return Verdict(left)


def _fitting_lines(
    layouts: Sequence[BlockLayout], lines: LineBreaks, width: int | None, length: int
) -> list[BlockLayout]:
    """Those in which each record begins a line, and the fewest lines begin within a record."""
    misfits = {}
    for layout in layouts:
        records = layout.records()
        if width in (None, layout.row_length) and lines.begin(records, layout.row_length):
            strays = np.setdiff1d(lines.starts, np.concatenate([records, layout.optional_breaks()]))
            misfits[layout] = (layout.length != length, len(strays))
    return [layout for layout, misfit in misfits.items() if misfit == min(misfits.values())]


def _leading(
    layouts: Sequence[BlockLayout], scores: dict[BlockLayout, Likeness]
) -> list[BlockLayout]:
    """The likeliest, and those that it does not clearly beat."""
    best = max(layouts, key=lambda layout: scores[layout].of_level)
    lead = _LEAD_FOR_OR_LIBRARY if isinstance(best, OrLibrary) else _LEAD
    return [
        layout
        for layout in layouts
        if scores[layout].of_level > scores[best].of_level - lead
        or (layout.length == best.length and _is_smoother(scores[layout], scores[best]))
    ]


def _is_smoother(rival: Likeness, best: Likeness) -> bool:
    return rival.of_steps > best.of_steps + _LEAD_IN_STEPS and not rival.is_over_capacity


def _is_close(rival: Likeness, best: Likeness) -> bool:
    """Close enough to be worth a warning."""
    return best.of_level - rival.of_level < (_WIDE_LEAD if rival.is_over_capacity else _SURE_LEAD)


def likeness(layout: BlockLayout, values: Floats) -> Likeness:
    """How well this layout puts like with like.

    `values` are cut or repeated to the layout's length, so that a damaged file has a score.
    """
    is_long = len(values) >= layout.length
    read = layout.read(values[: layout.length] if is_long else np.resize(values, layout.length))
    assert read.cost is not None and read.fixed_cost is not None and read.demand is not None
    capacity = np.zeros(layout.m) if read.capacity is None else read.capacity
    rows = read.cost.T if layout.has_a_row_for_each_site else read.cost
    costs = rows[: 1 + _SAMPLE // rows.shape[1]].ravel()
    roles = [np.log1p(role[:_SAMPLE]) for role in (capacity, read.fixed_cost, read.demand, costs)]
    overall = float(np.concatenate(roles).var()) or 1.0
    is_over = read.capacity is not None and bool(read.demand.sum() > read.capacity.sum())
    of_level = sum(_gain(role - role.mean(), overall) for role in roles)
    of_steps = sum(_gain(np.diff(role), 2 * overall) for role in roles)
    return Likeness(of_level - _OVER_CAPACITY_PENALTY * is_over, of_steps, is_over)


def _gain(errors: Floats, overall: float) -> float:
    """Of a normal law with the errors' own variance, over one with the variance `overall`."""
    weight = 0.1  # of `overall` in that variance, so that two equal numbers are no proof
    variance = (float(errors @ errors) + weight * overall) / (len(errors) + weight)
    return len(errors) / 2 * float(np.log(overall / variance))
