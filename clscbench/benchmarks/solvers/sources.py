"""The source files that make up a plug-in, found without running any of them."""

import ast
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from clscbench.errors import InputError

Files = dict[str, bytes]
"""Contents by path, relative to the folder from which they are imported."""


def script_files(script: Path) -> Files:
    """A file, and the modules and packages beside it that it imports, however indirectly."""
    root, files = script.parent, Files()
    installed = root.name in ("site-packages", "dist-packages")
    waiting = [script]
    while waiting:
        path = waiting.pop()
        if (name := path.relative_to(root).as_posix()) in files:
            continue
        try:
            files[name] = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: cannot read: {error.strerror}") from error
        for imported in () if installed else _imported_names(files[name]):
            waiting += [*root.glob(f"{imported}.py"), *root.glob(f"{imported}/**/*.py")]
    return files


def module_files(module: str) -> tuple[Path, Files]:
    """The folder that holds a module's top-level package, and that package's files."""
    top = module.partition(".")[0]
    spec = PathFinder.find_spec(top, [str(Path.cwd()), *sys.path]) or (top and find_spec(top))
    if not spec:
        raise InputError(f"no module named {top!r} is installed or in this folder")
    if not spec.submodule_search_locations:
        script = Path(spec.origin or top)
        return script.parent, script_files(script)
    package = Path(next(iter(spec.submodule_search_locations)))
    paths = [path for pattern in ("*.py", "*.so") for path in package.rglob(pattern)]
    return package.parent, {p.relative_to(package.parent).as_posix(): p.read_bytes() for p in paths}


def _imported_names(source: bytes) -> set[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return set()  # importing it will say what is wrong
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.add(node.module)
    return {name.partition(".")[0] for name in names} - {"clscbench"}
