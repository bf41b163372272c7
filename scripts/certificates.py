"""Writes certificates, verifies them, and measures what they cost.

FOLDER holds the public files in ufl/, constrained/ and koerkel_ghosh_large/, each with its
optima.csv. No proof is kept. The two parts about time need an idle machine, and the others count
processor seconds.
"""

import csv
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import Any

from measuring import PROJECT, importing_from, run_parts, source_at, table
from public_files import listed

import clscbench
from clscbench import Problem
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.dissertation.suites import appendix
from clscbench.reports.document import THREE_DIGITS, Cell, Column, Table

BEFORE_CERTIFICATES = "3e8b2eb"
Named = tuple[str, Problem]


def certificates_appendix() -> list[Table]:
    return [_verified("The dissertation's appendix", _appendix())]


def certificates_ufl(folder: Path) -> list[Table]:
    return [_verified("The small public UFL files", _ufl(folder))]


def certificates_p_median(folder: Path) -> list[Table]:
    return [_verified("OR-Library's p-median files", _p_median(folder))]


def certificates_500(folder: Path) -> list[Table]:
    rows = [_with_commands(path, is_piped=False) for path in _large(folder, "g?500c-?")]
    return [_commands_table("The 500c files, with the proof on disk", rows)]


def certificate_gs750c_3(folder: Path) -> list[Table]:
    rows = [_with_commands(path, is_piped=True) for path in _large(folder, "gs750c-3")]
    return [_commands_table("gs750c-3, with the proof through a pipe", rows)]


def certificates_750_others(folder: Path) -> list[Table]:
    """Takes many hours. Each file's row is printed as soon as it is known."""
    paths = [path for path in _large(folder, "g?750c-?") if path.stem != "gs750c-3"]
    rows = [_with_commands(path, is_piped=True) for path in paths]
    return [_commands_table("The other 750c files, with the proof through a pipe", rows)]


def certificates_time(folder: Path) -> list[Table]:
    """Leaves out the UFL families that take seconds a file, but for their first file."""
    suites = {
        "appendix": _appendix(),
        "UFL": _first_of_slow_families(_ufl(folder)),
        "p-median": _p_median(folder),
        "500c": (("", clscbench.load(p).problem()) for p in _large(folder, "g?500c-[12]")),
    }
    ratios = {name: [_ratios(problem) for _, problem in suite] for name, suite in suites.items()}
    ratios["all"] = [pair for pairs in ratios.values() for pair in pairs]
    rows = []
    for name, pairs in ratios.items():
        timed, whole = zip(*pairs, strict=True)
        rows.append([name, len(pairs), geometric_mean(timed), max(timed), geometric_mean(whole)])
    headers = ["suite", "cases", "seconds", "the worst case", "with problem.txt and verify.py"]
    return [table("With a certificate over without, by geometric mean", headers, rows)]


def certificates_unused(folder: Path) -> list[Table]:
    """Without a certificate, against the last commit that had none. The least of three, in turn."""
    files = [*_large(folder, "g?500c-1"), folder / "constrained" / "orlib_pmed" / "pmed16.txt.gz"]
    rows = []
    with source_at(BEFORE_CERTIFICATES) as source:
        for path in files:
            runs = [[_solved(path, code) for code in (source, PROJECT)] for _ in range(3)]
            then, now = (min(pair[k]["seconds"] for pair in runs) for k in range(2))
            rows.append([path.name, then, now, now / then])
    headers = ["file", BEFORE_CERTIFICATES, "today", "today over then"]
    return [table("Seconds without a certificate", headers, rows)]


def _appendix() -> Iterator[Named]:
    return ((f"{case.instance.name} {case.model}", case.problem()) for case in appendix())


def _ufl(folder: Path) -> Iterator[Named]:
    with (folder / "ufl" / "optima.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            yield row["family"], clscbench.load(folder / "ufl" / row["file"]).problem()


def _p_median(folder: Path) -> Iterator[Named]:
    for row in listed(folder / "constrained"):
        if row.family == "orlib_pmed":
            yield row.family, row.case(folder / "constrained").problem()


def _large(folder: Path, pattern: str) -> list[Path]:
    return sorted((folder / "koerkel_ghosh_large").glob(f"{pattern}.gz"))


def _first_of_slow_families(problems: Iterable[Named]) -> Iterator[Named]:
    seen = set()
    for family, problem in problems:
        if family not in seen:
            yield family, problem
        if family.startswith(("gap", "koerkel")):
            seen.add(family)


def _verified(title: str, problems: Iterable[Named]) -> Table:
    """A row for each family. A case counts if its proof is valid and shows the plan optimal."""
    families: dict[str, list[tuple[bool, float, float, float]]] = {}
    for family, problem in problems:
        with TemporaryDirectory() as folder:
            started = time.process_time()
            result = clscbench.solve(problem, certificate=folder)
            solved = time.process_time()
            verdict = clscbench.verify(folder)
            seconds = solved - started, time.process_time() - solved
            megabytes = Path(folder, "proof.gz").stat().st_size / 1e6
        is_proven = verdict.gap is not None and verdict.gap <= PROOF_TOLERANCE
        print(family, result.objective, result.nodes, *seconds, verdict, file=sys.stderr)
        families.setdefault(family, []).append((is_proven, *seconds, megabytes))
    families["all"] = [case for cases in families.values() for case in cases]
    rows = []
    for family, cases in families.items():
        proven, *figures = zip(*cases, strict=True)
        rows.append([family, len(cases), sum(proven), *map(sum, figures), max(figures[-1])])
    headers = ["family", "cases", "verified optimal", "writing, CPU s", "verifying, CPU s"]
    return table(title, [*headers, "proofs, MB", "the largest, MB"], rows)


def _ratios(problem: Problem) -> tuple[float, float]:
    """With a certificate over without: the solver's `seconds`, and the whole call of `solve`."""
    runs: dict[bool, list[tuple[float, float]]] = {False: [], True: []}
    while len(runs[True]) < 3 and sum(seconds for seconds, _ in runs[True]) < 0.3:
        for is_certified, times in runs.items():
            with TemporaryDirectory() as folder:
                started = time.perf_counter()
                result = clscbench.solve(problem, certificate=folder if is_certified else None)
                times.append((result.seconds, time.perf_counter() - started))
    plain, certified = ([*map(min, zip(*times, strict=True))] for times in runs.values())
    return certified[0] / plain[0], certified[1] / plain[1]


def _solved(path: Path, source: Path) -> Any:
    command = [sys.executable, "-m", "clscbench", "solve", str(path.absolute()), "--json"]
    return json.loads(subprocess.check_output(command, **importing_from(source)))


def _with_commands(path: Path, is_piped: bool) -> list[Cell]:
    """Solve with the command, and verify with the folder's checker, as a referee would."""
    with TemporaryDirectory() as scratch, Path(scratch, "log").open("w+") as log:
        folder, pipe = Path(scratch, "certificate"), ["--proof", "-"] * is_piped
        solve = [sys.executable, "-m", "clscbench", "solve", str(path.absolute()), "--json"]
        solver = subprocess.Popen(
            [*solve, "--certificate", str(folder), *pipe],
            stdout=subprocess.PIPE if is_piped else log,
            stderr=log,
            **importing_from(PROJECT),
        )
        solver_usage = None if solver.stdout else _usage(solver)
        first = solver.stdout.read(1) if solver.stdout else b""  # now the folder is complete
        check = [sys.executable, "-I", str(folder / "verify.py"), str(folder), "--json", *pipe]
        checker = subprocess.Popen(check, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        size = _relay(first, solver, checker) if is_piped else (folder / "proof.gz").stat().st_size
        assert checker.stdout
        verdict = json.loads(checker.stdout.read())
        usages = [*(solver_usage or _usage(solver)), *_usage(checker)]
        log.seek(0)
        answer = json.loads(next(line for line in log if line.startswith("{")))
    outcome = "valid" if verdict["valid"] else f"step {verdict['failed_step']}: {verdict['reason']}"
    row = [path.stem, outcome, verdict["objective"], verdict["lower_bound"], answer["nodes"]]
    row += [verdict["steps"], size / 1e6, *usages]
    print(*row, "sites", *answer["forward_sites"], file=sys.stderr, flush=True)
    return row


def _relay(first: bytes, solver: subprocess.Popen[Any], checker: subprocess.Popen[bytes]) -> int:
    """Pass the proof on, with a line for each 100 MB, and return its size."""
    assert solver.stdout and checker.stdin
    size, piece = 0, first
    try:
        with solver.stdout, checker.stdin:
            while piece:
                checker.stdin.write(piece)
                if (size + len(piece)) // 10**8 > size // 10**8:
                    print(time.strftime("%X"), f"{size / 1e6:,.0f} MB", file=sys.stderr, flush=True)
                size, piece = size + len(piece), solver.stdout.read(1 << 15)
    except BrokenPipeError:
        pass  # the checker has found a step that fails, and its verdict says which
    return size


def _usage(process: subprocess.Popen[Any]) -> tuple[float, float]:
    """Wait, and return its processor seconds and peak megabytes, never below this script's."""
    _, process.returncode, usage = os.wait4(process.pid, 0)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def _commands_table(title: str, rows: list[list[Cell]]) -> Table:
    columns = [Column("file"), Column("verdict")]
    columns += [Column(name, ",.0f") for name in ("cost", "bound", "nodes", "steps", "proof, MB")]
    for group in ("solver", "checker"):
        columns += [Column("CPU s", THREE_DIGITS, group), Column("peak MB, at most", ",.0f", group)]
    return Table("", title, columns, rows)


if __name__ == "__main__":
    verified = [certificates_ufl, certificates_p_median, certificates_500]
    timed = [certificates_time, certificates_unused]
    long = [certificate_gs750c_3, certificates_750_others]
    run_parts(__doc__, [certificates_appendix], [*verified, *timed, *long])
