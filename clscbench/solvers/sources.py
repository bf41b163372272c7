"""The files that make up a plug-in, found without running any of them."""

import ast
import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from clscbench.errors import InputError

Files = dict[str, bytes]
"""Contents by path, relative to the folder from which they are imported."""

_LIBRARY = re.compile(r"\.(so(\.\d+)*|dylib|dll|pyd|jar)$")
_MACHINE_CODE = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
_LOADERS = {"ctypes", "cffi", "ctypeslib"}
_INTERFACE = {"Plan", "Problem", "Run", "handles"}


class Sources(NamedTuple):
    root: Path
    files: Files
    imports: frozenset[str]
    """The top-level modules that the files import from elsewhere."""


def script_sources(script: Path) -> Sources:
    """A file, and the code near it that it imports, loads or starts, however indirectly."""
    return _followed(script.parent, [script])


def module_sources(module: str, folders: Sequence[Path]) -> Sources:
    """The same for a module's whole top-level package, sought first in `folders`."""
    top = module.partition(".")[0]
    if not (paths := locations_of(top, folders)):
        raise InputError(f"no module named {top!r} is installed or in this folder")
    return _followed(paths[0].parent, code_in(paths[0]))


def program_sources(words: Sequence[str], folder: Path) -> Sources:
    """The files on a command line, and the code that they bring in."""
    named = [folder / word for word in words if os.path.isfile(folder / word)]  # noqa: PTH113
    return _followed(folder, named)


def locations_of(top: str, folders: Sequence[Path]) -> list[Path]:
    """The file of a top-level module, or the folders of a package."""
    with suppress(ImportError, ValueError):
        spec = PathFinder.find_spec(top, [*map(str, folders), *sys.path]) or find_spec(top)
        if spec and (spec.submodule_search_locations or spec.has_location):
            return [*map(Path, spec.submodule_search_locations or [spec.origin or top])]
    return []


def code_in(location: Path) -> list[Path]:
    if not location.is_dir():
        return [location]
    inside = (path for path in location.rglob("*") if path.is_file())
    return sorted(path for path in inside if path.suffix == ".py" or _LIBRARY.search(path.name))


def is_installed(path: Path) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def _followed(root: Path, start: Iterable[Path]) -> Sources:
    files, imports, waiting = Files(), set[str](), list(start)
    while waiting:
        path = waiting.pop()
        if (name := Path(os.path.relpath(path, root)).as_posix()) in files:
            continue
        try:
            content = files[name] = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: cannot read: {error.strerror}") from error
        modules, words = _mentions(path, content)
        if is_installed(path):  # its neighbours are other packages, which go by their versions
            imports |= modules
            continue
        folders = _folders_named(words, [root, path.parent])
        for module in modules:
            found = [file for folder in folders for file in _module_in(folder, module)]
            waiting += found
            imports |= set() if found else {module}
        waiting += _programs_named(words, [*folders, Path.cwd()])
        if content.startswith(_MACHINE_CODE):
            waiting += _libraries_in([path.parent])  # it may be linked to them
        elif any(loader.encode() in content for loader in _LOADERS):
            waiting += _libraries_in(folders)
    return Sources(root, files, frozenset(imports))


def _mentions(path: Path, content: bytes) -> tuple[set[str], set[str]]:
    """The modules that a file imports, and the words in it that might name a file."""
    if path.suffix != ".py":
        is_script = content.startswith(b"#!") or path.suffix == ".sh"
        return set(), _words(content[:100_000].decode(errors="replace") if is_script else "")
    try:
        tree = ast.parse(content)
    except (SyntaxError, ValueError, RecursionError, MemoryError):  # the last two: deep nesting
        return set(), set()  # importing it will say what is wrong
    modules, words = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names = {alias.name for alias in node.names}
            if node.module != "clscbench" or names - _INTERFACE:
                modules.add(node.module)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            words |= _words(node.value) if "\n" not in node.value else set()
    return {name.partition(".")[0] for name in modules}, words


def _words(text: str) -> set[str]:
    words = {word for word in re.findall(r"[\w./+-]+", text) if len(word) < 255}
    return words | {word.lstrip("/") for word in words}  # as after f"{HERE}/" or $HERE/


def _folders_named(words: set[str], bases: list[Path]) -> list[Path]:
    """`bases`, and what the words name from there, as in HERE.parent / "build" / "release"."""
    relative = sorted(word for word in words if word and not word.startswith("/"))
    folders = list(bases)
    for starts in ([*bases, *(base.parent for base in bases)], folders):
        folders += [base / word for base in starts for word in relative if (base / word).is_dir()]
    return list(dict.fromkeys(Path(os.path.normpath(folder)) for folder in folders))


def _module_in(folder: Path, module: str) -> list[Path]:
    if module == "clscbench" or not module.isidentifier():
        return []
    patterns = (f"{module}.py", f"{module}.so", f"{module}.*.so", module)
    found = (path for pattern in patterns for path in folder.glob(pattern))
    return [file for path in found if path.suffix or path.is_dir() for file in code_in(path)]


def _programs_named(words: set[str], folders: list[Path]) -> list[Path]:
    """Data files stay out, since one that the solver writes would change at every run."""
    found = []
    for path in {folder / word for folder in folders for word in words}:
        with suppress(OSError):
            if path.is_file():
                with path.open("rb") as file:
                    start = file.read(4)
                if start.startswith((*_MACHINE_CODE, b"#!")) or _LIBRARY.search(path.name):
                    found.append(path)
    return [path for path in found if not _is_the_systems(path)]


def _libraries_in(folders: Iterable[Path]) -> list[Path]:
    private = (folder for folder in folders if not _is_the_systems(folder))
    return [
        p for folder in private for p in folder.glob("*") if _LIBRARY.search(p.name) and p.is_file()
    ]


def _is_the_systems(path: Path) -> bool:
    folders = ("/bin", "/lib", "/lib64", "/usr/bin", "/usr/lib", "/usr/lib64", "/usr/local/lib")
    return any(path.is_relative_to(folder) for folder in folders)
