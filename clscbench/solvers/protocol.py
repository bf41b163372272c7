"""The two files through which a program is asked and answers. See docs/heuristics.md.

What every version shares is here: the first three lines of a problem, and the keywords of an
answer. Each kind's record names the rest.
"""

import math
import re
from pathlib import Path

import numpy as np

from clscbench.core.kinds import AnyProblem, Kind, ProgramProtocol, imported, kinds
from clscbench.core.run import Run
from clscbench.errors import CheckError, InputError
from clscbench.wording import listed

_PREFIX = re.compile(r"exec(\d{0,3}):")


def version_named(solver: str) -> int | None:
    """The version that a name such as exec2:COMMAND asks for, or None if it names no program."""
    match = _PREFIX.match(solver)
    return int(match[1] or 1) if match else None


def protocol_version(version: int) -> ProgramProtocol:
    return next(p for p in _kind_written_by(version).protocols if p.version == version)


def refuse_other_kind(label: str, version: int, kind: str, problem: str) -> None:
    """Refuse to give a program a problem that its version cannot describe."""
    if kind == _kind_written_by(version).name:
        return
    versions = [p.version for other in kinds() if other.name == kind for p in other.protocols]
    cure = f"The protocol has no version for {kind} problems."
    if versions:
        cure = f"If it reads version {versions[-1]}, name it exec{versions[-1]}:COMMAND."
    raise InputError(
        f"{label} reads version {version} of the protocol, which does not handle {kind} problems "
        f"such as {problem}. {cure}"
    )


def write_problem(
    path: Path,
    problem: AnyProblem,
    protocol: ProgramProtocol,
    seed: int = 0,
    seconds: float = math.inf,
) -> None:
    """Write the file that a program reads. Every number keeps all its digits."""
    blocks = iter(imported(protocol.blocks)(problem))
    with path.open("w") as file:
        print("clscbench", protocol.version, file=file)
        print(*next(blocks), file=file)
        print(seed, seconds, file=file)
        for block in blocks:
            if isinstance(block, tuple):
                print(*block, file=file)
            else:
                np.savetxt(file, block, "%.17g")


def report_line(line: str, run: Run, protocol: ProgramProtocol) -> None:
    """Hand one line of an answer to the run. Raises `CheckError` if it is wrong in any way."""
    keyword, *words = line.lower().replace("/", " / ").split() or [""]
    try:
        if keyword == "plan":
            run.report(imported(protocol.plan_from)(" ".join(words)))
        elif keyword == "bound" and len(words) == 1:
            run.report(lower_bound=float(words[0]))
        elif keyword == "infeasible" and protocol.version > 1:
            run.report_infeasible(line.strip()[len(keyword) :].strip())
        elif keyword not in ("", "seconds"):  # only `import` has a use for a program's own time
            raise ValueError(keyword)
    except ValueError as error:
        expected = f"'plan {protocol.example}' or 'bound 12.5'"
        raise CheckError(f"answer line {line[:80]!r} is not like {expected}") from error


def _kind_written_by(version: int) -> Kind:
    by_version = {protocol.version: kind for kind in kinds() for protocol in kind.protocols}
    if version not in by_version:
        known = listed(map(str, sorted(by_version)))
        raise InputError(f"the protocol for programs has versions {known}, and no {version}")
    return by_version[version]
