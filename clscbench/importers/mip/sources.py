"""Tells a MIP by its name. It imports little, since every command that reads a file asks it."""

import re
from pathlib import Path
from typing import NamedTuple


class MipSource(NamedTuple):
    file: Path
    name: str
    """What tables and a .solu file call it."""
    suffix: str
    """ ".mps", ".lp" or ".py"."""
    function: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.function}" if self.function else str(self.file)


def mip_source(path: Path) -> MipSource | None:
    """None unless it is an MPS or LP file, gzipped or not, or FILE.py:FUNCTION."""
    if found := re.fullmatch(r"(.+)(\.mps|\.lp)(\.gz)?", path.name, re.IGNORECASE):
        return MipSource(path, found[1], found[2].lower())
    if found := re.fullmatch(r"(.+\.py)(?::(.*))?", path.name, re.IGNORECASE):
        return MipSource(path.with_name(found[1]), path.name, ".py", found[2] or "")
    return None
