"""Questions to git. None of them changes a repository, its index or its work tree."""

import os
import subprocess
from pathlib import Path

from clscbench.errors import InputError
from clscbench.solvers.sources import is_installed
from clscbench.solvers.spec import SolverSpec

_REDIRECTIONS = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")  # set inside git's own hooks


def plain_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name not in _REDIRECTIONS}


def git(folder: Path, *arguments: str | Path) -> str:
    command = ["git", "--no-optional-locks", "--literal-pathspecs", "-C", folder, *arguments]
    try:
        done = subprocess.run(command, capture_output=True, env=plain_environment(), check=False)
    except OSError as error:
        raise InputError(f"git cannot be run: {error.strerror}") from error
    if done.returncode:
        lines = done.stderr.decode(errors="replace").splitlines() or ["git failed"]
        raise InputError(f"{folder}: {lines[0].removeprefix('fatal: ')}")
    return str(done.stdout.decode(errors="replace").rstrip("\n"))


def top_of(folder: Path) -> Path:
    return Path(git(folder, "rev-parse", "--show-toplevel"))


def commit_of(spec: SolverSpec) -> str:
    """The commit of a solver's repository, with `-dirty` if it has changed since; or nothing."""
    if is_installed(spec.root) or not spec.origins:
        return ""
    try:
        top = top_of(spec.root)
        paths = ((spec.root / name).resolve() for name in spec.origins)
        own = [path for path in paths if path.is_relative_to(top)]
        changes = git(top, "status", "--porcelain", "--", *own) if own else ""
        if not spec.built_in:  # a compiled helper's source may be anywhere in the repository
            changes += git(top, "status", "--porcelain", "--untracked-files=no")
        return git(top, "rev-parse", "HEAD") + "-dirty" * bool(changes) if own else ""
    except InputError:
        return ""
