"""The cases that can be solved elsewhere, and the names by which files and tables know them."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from difflib import get_close_matches

from clscbench.core.case import Case
from clscbench.core.kinds import LARGE, ProgramProtocol, kinds
from clscbench.core.run import at_once
from clscbench.errors import InputError
from clscbench.wording import counted, listed

_LONGEST_STEM = 150  # bytes; file systems allow 255


class NamedCases:
    """Cases by their stems. A stem is a case's name, and that of its files without a suffix."""

    def __init__(self, cases: Sequence[Case]) -> None:
        causes = {case: _why_left_out(case) for case in cases}
        self.warnings = [
            f"Left out: {counted(count, 'case')}, since {cause}."
            for cause, count in Counter(filter(None, causes.values())).items()
        ]
        if all(causes.values()):
            raise InputError(f"no case can be solved elsewhere, since {causes[cases[0]]}")
        self.by_stem = _by_stem([case for case, cause in causes.items() if not cause])
        self._stems: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for stem, case in self.by_stem.items():
            name, columns = case.instance.name, case.columns()
            # With constraints, "cap71 ufl" would pass for cap71_ufl, the stem of the case without.
            with_model = name if columns.get("variant") else f"{name} {columns['model']}"
            for alias in {*map(_parts, (stem, name, with_model))}:
                self._stems[alias].append(stem)

    @property
    def cases(self) -> list[Case]:
        return [*self.by_stem.values()]

    def stems_called(self, name: str) -> list[str]:
        """The cases that a name could mean: a stem, an instance, or an instance and its model.

        Letter case, punctuation and a file's suffix do not count, unless they tell cases apart.
        """
        if name in self.by_stem:
            return [name]
        bare = re.sub(r"(\.(txt|dat|csv|toml|gz))+$", "", name, flags=re.IGNORECASE)
        stems = self._stems.get(_parts(name)) or self._stems.get(_parts(bare), [])
        return [stem for stem in stems if self.by_stem[stem].instance.name == bare] or stems

    def doubt_about(self, name: str) -> str:
        """Why a name does not mean exactly one case; empty if it does."""
        if stems := self.stems_called(name):
            return f"{name!r} could be any of {listed(stems, 5)}" if len(stems) > 1 else ""
        known = {*self.by_stem, *(case.instance.name for case in self.cases)}
        close = get_close_matches(name.lower(), known, n=1, cutoff=0.8)
        return f"no case is called {name!r}" + "".join(f" (the nearest is {c!r})" for c in close)


def protocol_of(case: Case) -> ProgramProtocol:
    """The latest version for the case's kind. A kind that has none is refused."""
    name = case.columns()["kind"]
    for kind in kinds():
        if kind.name == name and kind.protocols:
            return kind.protocols[-1]
    raise InputError(
        f"{case.instance.name} is a {name} problem. The protocol for programs has no version for "
        "that kind, so it can be neither exported as a suite nor imported."
    )


def _why_left_out(case: Case) -> str:
    missing = case.needs - protocol_of(case).handles
    if case.design is not at_once:
        return "a sequential design is two problems, and the second depends on the first's answer"
    if LARGE in missing:
        return "a network that is too large for a matrix of costs has no file in the protocol"
    return f"the protocol cannot describe {listed(sorted(missing))}" if missing else ""


def _by_stem(cases: Sequence[Case]) -> dict[str, Case]:
    """Stems that a file system would confuse gain the start of their cases' keys."""
    distinct = {(_stem(case), case.key): case for case in cases}
    uses = Counter(stem.casefold() for stem, _ in distinct)
    return {
        stem if uses[stem.casefold()] == 1 else f"{stem}_{key[:6]}": case
        for (stem, key), case in distinct.items()
    }


def _stem(case: Case) -> str:
    """It has every setting, so that an answer is never taken for that of another α or capacity."""
    columns = case.columns()
    given = (name for name in ("alpha", "beta", "gamma") if columns.get(name) is not None)
    parameters = [f"{name[0]}{columns[name]:g}" for name in given]
    parts = [case.instance.name, columns["model"], *parameters]
    parts += filter(None, (columns.get("sweep"), columns.get("variant")))
    stem = "_".join(re.sub(r"[^\w.-]+", "-", part).strip(".-") for part in parts)
    if len(stem.encode()) > _LONGEST_STEM:
        return f"{stem.encode()[:_LONGEST_STEM].decode(errors='ignore')}_{case.key[:6]}"
    return stem


def _parts(name: str) -> tuple[str, ...]:
    """Its runs of letters and of digits, so that "Cap 71" is "cap71" but "a1-1" is not "a11"."""
    return tuple(re.findall(r"[^\W\d_]+|\d+", name.casefold()))
