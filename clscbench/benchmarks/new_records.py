"""Runs that beat the best plan known, published or our own."""

import json
import re
from pathlib import Path
from typing import Any

import pandas as pd

from clscbench.files import write_file
from clscbench.models.tolerances import PROOF_TOLERANCE

_NAMES = ("instance", "kind", "model", "alpha", "beta", "gamma", "variant", "case_key")
_FINDER = ("solver", "solver_name", "solver_hash", "seed")


def new_records(runs: pd.DataFrame) -> list[dict[str, Any]]:
    """The best for each case. A late plan counts, since a record has no time limit."""
    cost = runs["late_objective"].fillna(runs["objective"])
    beats = (
        runs["reference_source"].isin(["published", "record"])
        & (runs["mode"] == "integrated")
        & (runs["status"] != "invalid")
        & (cost < runs["reference"] * (1 - PROOF_TOLERANCE))
    )
    best = runs.assign(cost=cost)[beats].sort_values("cost").drop_duplicates("case_key")
    return [
        _record(run) for run in best.astype(object).where(best.notna(), None).to_dict("records")
    ]


def save_new_records(runs: pd.DataFrame, folder: Path) -> None:
    for record in new_records(runs):
        write_file(folder / file_of(record), json.dumps(record, indent=1) + "\n")


def file_of(record: dict[str, Any]) -> str:
    """With the cost in its name, so that no record replaces another."""
    name = re.sub(r"[^\w.-]+", "_", record["instance"])[:80].lstrip(".")
    return f"records/{name}_{record['case_key'][:6]}_{record['objective']:.10g}.json"


def _record(run: dict[Any, Any]) -> dict[str, Any]:
    sites = f"{run['forward_sites']} / {run['reverse_sites']}".rstrip()
    return {
        "format_version": 1,
        **{name: run[name] for name in _NAMES},
        "objective": run["cost"],
        "previous": run["reference"],
        "plan": run["late_plan"] or run["plan"] or sites,
        **{name: run[name] for name in _FINDER},
    }
