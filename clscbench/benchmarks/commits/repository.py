"""The user's repository: its commits, and a scratch copy of any one of them."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from clscbench.benchmarks.git import git, plain_environment, refuse_old_git, top_of
from clscbench.errors import InputError
from clscbench.solvers.loading import LoadError
from clscbench.solvers.sources import is_installed

MAX_COMMITS = 1000
_UNSHALLOW = "`git fetch --unshallow` gets the rest"
_SHA256_DIGITS = 64


class Commit(NamedTuple):
    hash: str
    parents: tuple[str, ...]
    date: str
    subject: str

    @property
    def short(self) -> str:
        return self.hash[:10]


class Checkout(NamedTuple):
    top: Path
    folder: Path
    """Stands for the folder in which the command was given."""
    import_path: tuple[Path, ...]


@dataclass(frozen=True)
class Repository:
    top: Path
    start: Path
    """Where the solver's paths and the build command start, relative to `top`."""

    @classmethod
    def around(cls, folder: Path) -> "Repository":
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder")
        refuse_old_git()
        try:
            top = top_of(folder.absolute())
        except InputError as error:
            raise InputError(f"{error}. Name the solver's repository with --repo.") from error
        return cls(top, folder.resolve().relative_to(top))

    def commit(self, revision: str) -> Commit:
        return self._listed(f"{revision}^{{commit}}", "--max-count=1", named=revision)[0]

    def commits(self, revisions: str) -> list[Commit]:
        """As git understands a range, oldest first."""
        found = self._listed(revisions, f"--max-count={MAX_COMMITS + 1}", named=revisions)
        if not found:
            raise InputError(f"the range {revisions} holds no commit; it reads OLD..NEW")
        if len(found) > MAX_COMMITS:
            raise InputError(f"the range {revisions} is above the limit of {MAX_COMMITS:,} commits")
        self._refuse_cut_history(found, revisions)
        self._refuse_missing_files(found)
        return found

    def between(self, good: Commit, bad: Commit) -> list[Commit]:
        """After `good`, up to `bad`. A branch that began before `good` counts as its merge."""
        revisions = f"{good.hash}..{bad.hash}"
        roots = self._listed(revisions, "--max-parents=0", named=revisions)
        self._refuse_cut_history(roots, f"{good.short}..{bad.short}")
        found = self._listed(revisions, "--ancestry-path", named=revisions)
        self._refuse_missing_files([good, *found])
        return found

    def has_uncommitted_changes(self) -> bool:
        return bool(git(self.top, "status", "--porcelain", "--untracked-files=no"))

    def tracked(self, file: Path | None) -> Path | None:
        """The path of a file from `top`, if git follows it."""
        if file is None or not file.resolve().is_relative_to(self.top):
            return None
        path = file.resolve().relative_to(self.top)
        return path if git(self.top, "ls-files", "--", path) else None

    @contextmanager
    def checked_out(self, commit: Commit, build: str | None) -> Iterator[Checkout]:
        with tempfile.TemporaryDirectory(
            prefix="clscbench-", ignore_cleanup_errors=True
        ) as scratch:
            top = Path(scratch).resolve() / (self.top.name or "repository")
            self._clone_to(top, commit)
            git(top, "checkout", "--quiet", "--detach", commit.hash)
            folder = top / self.start
            if not folder.is_dir():
                raise LoadError(f"it has no folder {self.start}")
            try:
                if build:
                    _build(build, folder)
                yield Checkout(top, folder, self._import_path(top, folder))
            except LoadError as error:
                raise LoadError(str(error).replace(f"{top}{os.sep}", "")) from error

    def _clone_to(self, copy: Path, commit: Commit) -> None:
        """Make a repository without a work tree that reads this one's objects."""
        if not self._is_shallow():
            git(copy.parent, "clone", "--quiet", "--shared", "--no-checkout", "--", self.top, copy)
            return
        # Of a shallow clone, git shares nothing and copies only the local branches.
        hashing = ["--object-format=sha256"] * (len(commit.hash) == _SHA256_DIGITS)
        git(copy.parent, "init", "--quiet", *hashing, copy)
        common = self.top / git(self.top, "rev-parse", "--git-common-dir")
        (copy / ".git/objects/info/alternates").write_bytes(os.fsencode(common / "objects"))
        shutil.copy(common / "shallow", copy / ".git")
        tags = git(
            self.top, "for-each-ref", "--format=create %(refname) %(objectname)", "refs/tags"
        )
        git(copy, "update-ref", "--stdin", stdin=tags and f"{tags}\n")  # a build may ask for them

    def _is_shallow(self) -> bool:
        return git(self.top, "rev-parse", "--is-shallow-repository") == "true"

    def _refuse_cut_history(self, commits: Sequence[Commit], revisions: str) -> None:
        """A shallow clone shows its oldest commits without parents, as if they were the first."""
        for commit in commits:
            if commit.parents:
                continue
            header = git(self.top, "cat-file", "commit", commit.hash).partition("\n\n")[0]
            if "\nparent " in header and self._is_shallow():
                raise InputError(
                    f"{self.top} is a shallow clone, which cuts {revisions} short at "
                    f"{commit.short}. {_UNSHALLOW}."
                )

    def _refuse_missing_files(self, commits: Sequence[Commit]) -> None:
        """Git checks a commit out without the files that it lacks, and reports success."""
        hashes = "".join(f"{commit.hash}\n" for commit in commits)
        listing = ("--objects", "--no-walk", "--missing=print", "--quiet", "--stdin")
        if not git(self.top, "rev-list", *listing, stdin=hashes):
            return
        settings = git(self.top, "config", "--list").lower()
        if ".promisor=true" in settings or "extensions.partialclone=" in settings:
            raise InputError(
                f"{self.top} is a partial clone, which lacks files of these commits. Clone it "
                "again without --filter."
            )
        raise InputError(f"{self.top} lacks files of these commits. `git fsck` lists the damage.")

    def _import_path(self, top: Path, folder: Path) -> tuple[Path, ...]:
        """What Python would import from the work tree, as after `pip install -e`, in the copy."""
        entries = (Path(entry).resolve() for entry in sys.path if entry)
        inside = (p for p in entries if p.is_relative_to(self.top) and not is_installed(p))
        copies = [folder, top, *(top / path.relative_to(self.top) for path in inside), top / "src"]
        return tuple(dict.fromkeys(path for path in copies if path.is_dir()))

    def _listed(self, revisions: str, option: str, named: str) -> list[Commit]:
        layout = ("--topo-order", "--reverse", "--format=%H%x00%P%x00%cI%x00%s")
        try:
            lines = git(self.top, "rev-list", *layout, option, "--end-of-options", revisions, "--")
        except InputError as error:
            hint = ". To start at the first commit, name only the last" if "^.." in named else ""
            if self._is_shallow():
                hint = f". This is a shallow clone; {_UNSHALLOW}"
            raise InputError(f"{self.top}: git knows no commit or range {named!r}{hint}") from error
        fields = (line.split("\0", 3) for line in lines.split("\n") if "\0" in line)
        return [Commit(sha, tuple(parents.split()), *rest) for sha, parents, *rest in fields]


def _build(command: str, folder: Path) -> None:
    done = subprocess.run(
        command,
        shell=True,
        cwd=folder,
        env=plain_environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    if done.returncode:
        last_words = " ".join(done.stdout[-300:].decode(errors="replace").split())
        raise LoadError(f"the build ended with code {done.returncode}. {last_words}".strip())
