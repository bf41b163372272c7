"""The JSON of a solved network, which says where its instance came from."""

import json
from pathlib import Path
from typing import Any

from clscbench.errors import InputError
from clscbench.instances.loading import is_built_in
from clscbench.models.instance import Instance
from clscbench.readers.text import read_text

PLAN_FORMAT = 1


def origin(source: str, options: dict[str, Any], instance: Instance) -> dict[str, Any]:
    """`source` and `options` are the arguments that `load` needs to read the instance again."""
    return {
        "instance": instance.name,
        "notes": [*instance.notes, *instance.warnings],
        "source": source if is_built_in(source) else str(Path(source).absolute()),
        "options": {k: str(v.absolute()) if isinstance(v, Path) else v for k, v in options.items()},
        "format_version": PLAN_FORMAT,
    }


def read_plan(path: Path) -> dict[str, Any]:
    """From a file of `solve --json`, or a folder of `solve --out`."""
    path = path / "plan.json" if path.is_dir() else path
    try:
        plan = json.loads(read_text(path).content)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from error
    if not isinstance(plan, dict) or not isinstance(plan.get("forward_sites"), list):
        raise InputError(f"{path}: not one saved plan; it has no list of forward_sites")
    if plan.get("format_version", PLAN_FORMAT) != PLAN_FORMAT:
        raise InputError(f"{path}: saved by a newer clscbench. Upgrade clscbench.")
    return plan
