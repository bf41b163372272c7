"""The MIPs that a user gives to `bench`."""

from pathlib import Path

from clscbench.core.case import Case
from clscbench.importers.mip.sources import mip_source
from clscbench.kinds.grid import Grid


def recognises(source: object) -> bool:
    return isinstance(source, Path) and mip_source(source) is not None


def read(path: Path, grid: Grid) -> list[Case]:
    from clscbench.importers.mip.reading import refuse_mistyped
    from clscbench.kinds.mip.case import case_of

    source = mip_source(path)
    assert source is not None
    refuse_mistyped(source)
    grid.refuse_for(path.name)
    return [case_of(source)]
