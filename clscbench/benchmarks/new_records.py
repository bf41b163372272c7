"""Runs that beat the best plan known, published or our own."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from clscbench.benchmarks.senses import flipped, sign_of
from clscbench.benchmarks.store import Store
from clscbench.benchmarks.unchecked import UNCHECKED, plan_of
from clscbench.core.relative import is_below
from clscbench.files import write_file

PUBLISHED_SOURCES = ("published", "record")
"""Of a reference from the literature, or one that ships with the package."""
BEATS_THE_BEST = "it beats the published best value, "
"""With that value, the note of a reference whose proof has replaced it."""
_NAMES = ("instance", "kind", "model", "alpha", "beta", "gamma", "variant", "case_key")
_FINDER = ("solver", "solver_name", "solver_hash", "seed")


def record_claims(runs: pd.DataFrame) -> list[dict[str, Any]]:
    """Every run that beats a published value, cheapest first. A record has no time limit."""
    is_replaced = runs["reference_note"].str.startswith(BEATS_THE_BEST)
    replaced = runs["reference_note"][is_replaced].str.removeprefix(BEATS_THE_BEST)
    previous = runs["reference"].mask(is_replaced, pd.to_numeric(replaced, errors="coerce"))
    runs = flipped(runs.assign(reference=previous))
    cost = runs["late_objective"].fillna(runs["objective"])
    beats = (
        (runs["reference_source"].isin(PUBLISHED_SOURCES) | is_replaced)
        & (runs["mode"] != "sequential")
        & (runs["status"] != "invalid")
        & is_below(cost + runs["tolerance"].fillna(0), runs["reference"])
    )
    found = runs.assign(cost=cost)[beats].sort_values("cost", kind="stable")
    return [*map(_record, found.astype(object).where(found.notna(), None).to_dict("records"))]


def best_of_each_case(claims: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    best: dict[str, dict[str, Any]] = {}
    for claim in claims:
        best.setdefault(claim["case_key"], claim)
    return list(best.values())


def save_new_records(runs: pd.DataFrame, store: Store, folder: Path) -> None:
    """Save the best claim on each case whose plan has been checked. Only those are records."""
    if not (claims := record_claims(runs)):
        return
    unchecked = {_whose(run) for _, _, run in store.runs_with(UNCHECKED)}
    for record in best_of_each_case(claim for claim in claims if _whose(claim) not in unchecked):
        write_file(folder / file_of(record), json.dumps(record, indent=1) + "\n")


def saved_records(folder: Path) -> frozenset[str]:
    """Name the saved records as `file_of` does."""
    return frozenset(f"records/{path.name}" for path in folder.glob("records/*.json"))


def _whose(run: dict[str, Any]) -> tuple[object, ...]:
    return tuple(run.get(name) or None for name in ("case_key", "instance", "solver", "seed"))


def file_of(record: dict[str, Any]) -> str:
    """With the cost in its name, so that no record replaces another."""
    name = re.sub(r"[^\w.-]+", "_", record["instance"])[:80].lstrip(".")
    return f"records/{name}_{record['case_key'][:6]}_{record['objective']:.10g}.json"


def _record(run: dict[Any, Any]) -> dict[str, Any]:
    return {
        "format_version": 1,
        **{name: run[name] for name in _NAMES},
        "objective": sign_of(run) * run["cost"],
        "previous": sign_of(run) * run["reference"],
        "plan": run["late_plan"] or plan_of(run),
        **{name: run[name] for name in _FINDER},
    }
