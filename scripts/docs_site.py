"""MkDocs hooks that build the site from the repository as it is; see mkdocs.yml.

Pages link to each other, and to files outside docs/, by their paths in the repository. Whatever
they link to outside docs/ joins the site under repository/, and the links are pointed there.
"""

import posixpath
import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from pygments.formatters import HtmlFormatter

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
README = ROOT / "README.md"
_LINK = re.compile(r"(?<=\]\()[^)#:\s]+(?=[)#])")  # a relative path, without its anchor
_LANGUAGES = {".py": "python", ".toml": "toml", ".awk": "awk", ".cff": "yaml", "": "text"}
_UNTRACKED = re.compile(r"\.|__pycache__|runs\.sqlite")


class _Download(File):
    """Copied as it is, even if it is Markdown."""

    def is_documentation_page(self) -> bool:
        return False


def on_files(files: Files, config: MkDocsConfig) -> Files:
    site = _Site(files, config)
    for page in list(files.documentation_pages()):
        page.content_string = site.relinked(DOCS / page.src_uri, page.src_uri)
    site.add("index.md", site.relinked(README, "index.md"))
    for uri, text in reference_pages().items():
        site.add(uri, text)
    site.add("pygments.css", HtmlFormatter(style="friendly").get_style_defs(".highlight"))
    return files


def reference_pages() -> dict[str, str]:
    names = import_module("clscbench").__all__
    lifetime = import_module("clscbench.lifetime").__all__

    def entries(module: str, names: list[str]) -> str:
        return "".join(f"\n::: {module}.{name}\n" for name in names)

    return {
        "reference/functions.md": "# Functions\n\nImport these from `clscbench`.\n"
        + entries("clscbench", [name for name in names if name.islower()]),
        "reference/classes.md": "# Classes\n\nImport these from `clscbench`.\n"
        + entries("clscbench", [name for name in names if not name.islower()]),
        "reference/lifetime.md": "# clscbench.lifetime\n\n::: clscbench.lifetime\n"
        "    options: {members: false, show_root_heading: false, show_root_toc_entry: false}\n"
        + entries("clscbench.lifetime", lifetime),
    }


class _Site:
    def __init__(self, files: Files, config: MkDocsConfig) -> None:
        self._files, self._config = files, config

    def add(self, uri: str, text: str) -> None:
        self._files.append(File.generated(self._config, uri, content=text))

    def relinked(self, source: Path, uri: str) -> str:
        """The text of `source` as the page `uri`. A dead link stays, for strict mode to reject."""

        def moved(link: re.Match[str]) -> str:
            target = (source.parent / link[0]).resolve()
            if not (target.exists() and ROOT in target.parents):
                return link[0]
            return _relative(self._place_of(target), uri)

        return _LINK.sub(moved, source.read_text("utf-8"))

    def _place_of(self, path: Path) -> str:
        if path == README:
            return "index.md"
        if DOCS in path.parents:
            return path.relative_to(DOCS).as_posix()
        if path.is_file() and path.suffix not in (*_LANGUAGES, ".md"):
            return self._download(path)
        name = path.relative_to(ROOT).as_posix()
        uri = f"repository/{name}.md"
        if uri not in self._files.src_uris:
            self.add(uri, "")  # first, in case it links back to itself
            self._files.src_uris[uri].content_string = f"# `{name}`\n\n{self._shown(path, uri)}"
        return uri

    def _shown(self, path: Path, uri: str) -> str:
        if path.is_dir():
            inside = (file.relative_to(path) for file in sorted(path.rglob("*")) if file.is_file())
            return "".join(
                f"- [`{name.as_posix()}`]({_relative(self._download(path / name), uri)})\n"
                for name in inside
                if not any(map(_UNTRACKED.match, name.parts))
            )
        if path.suffix == ".md":
            return self.relinked(path, uri)
        return f"````{_LANGUAGES[path.suffix]}\n{path.read_text('utf-8')}\n````\n"

    def _download(self, path: Path) -> str:
        uri = f"repository/{path.relative_to(ROOT).as_posix()}"
        if uri not in self._files.src_uris:
            self._files.append(_Download.generated(self._config, uri, abs_src_path=str(path)))
        return uri


def _relative(target: str, page: str) -> str:
    return posixpath.relpath(target, posixpath.dirname(page) or ".")
