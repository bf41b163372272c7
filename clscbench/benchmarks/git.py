"""Calls to git. None of them changes the user's repository, its index or its work tree."""

import os
import re
import subprocess
from pathlib import Path

from clscbench.errors import InputError
from clscbench.solvers.sources import is_installed
from clscbench.solvers.spec import SolverSpec

_OLDEST_GIT = (2, 24)  # the first with --end-of-options
_REDIRECTIONS = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")  # set inside git's own hooks


def plain_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name not in _REDIRECTIONS}


def git(folder: Path, *arguments: str | Path, stdin: str = "") -> str:
    command = ["git", "--no-optional-locks", "--literal-pathspecs", "-C", folder, *arguments]
    try:
        done = subprocess.run(
            command, input=stdin.encode(), capture_output=True, env=plain_environment(), check=False
        )
    except OSError as error:
        raise InputError(f"git cannot be run: {error.strerror}") from error
    if done.returncode:
        lines = done.stderr.decode(errors="replace").splitlines() or ["git failed"]
        raise InputError(f"{folder}: {lines[0].removeprefix('fatal: ')}")
    return str(done.stdout.decode(errors="replace").rstrip("\n"))


def refuse_old_git() -> None:
    try:
        printed = subprocess.run(["git", "--version"], capture_output=True, check=False).stdout
    except OSError as error:
        raise InputError(f"git cannot be run: {error.strerror}") from error
    version = tuple(map(int, re.findall(rb"\d+", printed)[:2]))
    if version and version < _OLDEST_GIT:
        needed, found = (".".join(map(str, numbers)) for numbers in (_OLDEST_GIT, version))
        raise InputError(f"history and bisect need git {needed} or newer, and this is git {found}")


def top_of(folder: Path) -> Path:
    return Path(git(folder, "rev-parse", "--show-toplevel"))


def commit_of(spec: SolverSpec) -> str:
    """The commit of a solver's repository, with `-dirty` if it has changed since; or nothing."""
    if is_installed(spec.root) or not spec.origins:
        return ""
    try:
        top = top_of(spec.root)
        paths = ((spec.root / name).resolve() for name in spec.origins)
        inside = [path for path in paths if path.is_relative_to(top)]
        changes = git(top, "status", "--porcelain", "--", *inside) if inside else ""
        if not spec.built_in:  # a compiled helper's source may be anywhere in the repository
            changes += git(top, "status", "--porcelain", "--untracked-files=no")
        return git(top, "rev-parse", "HEAD") + "-dirty" * bool(changes) if inside else ""
    except InputError:
        return ""
