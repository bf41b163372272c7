"""The files of a solved network, and reading its plan.json."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from clscbench.errors import InputError
from clscbench.files import refuse_to_overwrite

TABLES = ("costs", "sites", "assignments", "split_flows", "coverage", "site_curve")
LIFECYCLE_TABLES = ("costs", "sites", "assignments", "periods", "timeline", "designs")
_ALL_TABLES = (*TABLES, *LIFECYCLE_TABLES, "share_curve")
OPTIONAL_FILES = (*_ALL_TABLES, "map", "map_??", "map_[0-9][0-9][0-9]")
_MAPS = ("network.geojson", "map.png")


def refuse_earlier_answer(folder: Path, tables: Sequence[str] = TABLES) -> None:
    names = ["plan.json", "report.html", "tables", "figures", *_MAPS]
    names += [f"{name}.csv" for name in (*tables, "share_curve")]
    refuse_to_overwrite(folder / name for name in names)


def make_room(folder: Path, overwrite: bool, tables: Sequence[str] = TABLES) -> None:
    """An earlier answer's map or flows would mislead beside one that has none."""
    if not overwrite:
        refuse_earlier_answer(folder, tables)
    for name in (*(f"{name}.csv" for name in _ALL_TABLES), *_MAPS):
        if name.endswith(".csv") and not _is_ours(folder, name):
            continue  # not ours: it may be the user's own table of sites
        if (folder / "plan.json").exists():
            (folder / name).unlink(missing_ok=True)


def _is_ours(folder: Path, name: str) -> bool:
    """The page has a copy of each table, except of a lifecycle's assignments."""
    copies = [name, *["periods.csv"] * (name == "assignments.csv")]
    return any((folder / "tables" / copy).exists() for copy in copies)


def read_plan(path: Path) -> dict[str, Any]:
    """From a file of `solve --json`, or a folder of `solve --out`."""
    from clscbench.importers.plans import read_saved

    plan = read_saved(path)
    if not isinstance(plan.get("forward_sites"), list):
        raise InputError(f"{path}: not one saved plan; it has no list of forward_sites")
    return plan
