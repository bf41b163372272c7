"""A results folder as a DataFrame, and its export to runs.csv."""

import gzip
import io
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clscbench.benchmarks.records import CASE_COLUMNS, COLUMNS, FORMAT_VERSION
from clscbench.benchmarks.store import STORE_NAME, Store, check_format, reading_store
from clscbench.errors import InputError
from clscbench.files import from_spreadsheet_text, spreadsheet_text, write_file
from clscbench.models.result import PROOF_TOLERANCE
from clscbench.tables.text import read_text

EXPORTS = ("runs.csv", "runs.csv.gz")
MANIFEST = "manifest.json"
_ESSENTIAL = ("instance", "model", "mode", "solver", "status", "objective", "seconds")
_TEXT = [name for name, kind in COLUMNS.items() if kind is str]


@dataclass(frozen=True)
class Results:
    runs: pd.DataFrame
    facts: dict[str, Any]
    """The kind of study, the environments that ran it, and any exhibits."""


def load_runs(folder: str | os.PathLike[str], *, superseded: bool = False) -> pd.DataFrame:
    """The runs of a results folder, one a row; or those that a changed solver has superseded."""
    if superseded and (Path(folder) / STORE_NAME).is_file():
        with reading_store(Path(folder)) as store:
            return results_of(store, superseded=True).runs
    runs = load_results(Path(folder)).runs
    return runs.iloc[:0] if superseded else runs


def load_results(folder: Path) -> Results:
    """From the store, or from the export where a folder has been shared without its store."""
    if (folder / STORE_NAME).is_file():
        with reading_store(folder) as store:
            return results_of(store)
    for name in EXPORTS:
        if (folder / name).is_file():
            return Results(_read_export(folder / name), _read_manifest(folder / MANIFEST))
    raise InputError(f"{folder}: not a results folder; it has no {STORE_NAME} and no runs.csv")


def results_of(store: Store, superseded: bool = False) -> Results:
    facts = store.facts()
    stored = pd.DataFrame(store.records(superseded), columns=[*COLUMNS, "case_key"])
    runs = _with_references(_typed(stored), stored["case_key"], facts.pop("references", {}))
    return Results(runs.sort_values([*CASE_COLUMNS, "solver", "seed"], ignore_index=True), facts)


def export(results: Results, folder: Path, compress: bool) -> None:
    safe = results.runs.assign(**{name: results.runs[name].map(spreadsheet_text) for name in _TEXT})
    text = safe.to_csv(index=False, lineterminator="\n").encode()
    write_file(folder / EXPORTS[compress], gzip.compress(text, mtime=0) if compress else text)
    (folder / EXPORTS[not compress]).unlink(missing_ok=True)
    facts = {"format_version": FORMAT_VERSION, **results.facts}
    entries = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in facts.items())
    write_file(folder / MANIFEST, "{\n" + ",\n".join(entries) + "\n}\n")


def _with_references(
    runs: pd.DataFrame, case: pd.Series, references: dict[str, Any]
) -> pd.DataFrame:
    """Score each run against the best that is known of its case, and expose false bounds."""
    known = case.map(lambda key: references.get(key, {}).get("value")).astype(float)
    known_proven = case.map(lambda key: references.get(key, {}).get("proven", False)).astype(bool)
    best = pd.concat([known, runs["objective"].groupby(case).transform("min")], axis=1).min(axis=1)
    integrated = runs["mode"] == "integrated"

    # A sequential bound holds for its own first stage only, so it cannot be held against others.
    false = integrated & (runs["lower_bound"] > best * (1 + PROOF_TOLERANCE))
    runs.loc[false, "reason"] = [
        f"false bound: {bound:.12g} is above a known plan's cost, {cost:.12g}"
        for bound, cost in zip(runs["lower_bound"][false], best[false], strict=True)
    ]
    runs.loc[false, "status"], runs.loc[false, "lower_bound"] = "invalid", np.nan

    stands = known_proven & ~(integrated & (best < known * (1 - PROOF_TOLERANCE)))
    runs["reference"] = best.where(integrated | ~stands, known)
    runs["reference_status"] = np.where(stands, "optimal", np.where(best.isna(), "", "best_known"))
    runs["gap"] = _share(runs["objective"] - runs["lower_bound"], runs["objective"])
    runs["true_gap"] = _share(runs["objective"] - runs["reference"], runs["reference"])
    return runs


def _share(part: pd.Series, whole: pd.Series) -> pd.Series:
    return (part / whole).mask(part == 0, 0.0).round(12)


def _typed(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.reindex(columns=list(COLUMNS))
    for name, kind in COLUMNS.items():
        if kind is str:
            frame[name] = frame[name].astype(object).fillna("").astype(str)
        else:
            frame[name] = frame[name].astype(float).astype("Int64" if kind is int else float)
    return frame


def _read_export(path: Path) -> pd.DataFrame:
    try:
        cells = pd.read_csv(io.StringIO(read_text(path).content), dtype=str, keep_default_na=False)
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise InputError(f"{path}: not a table of runs: {str(error).strip()}") from error
    if missing := [name for name in _ESSENTIAL if name not in cells]:
        raise InputError(f"{path}: the header lacks {', '.join(missing)}")
    for name in cells.columns.intersection(list(COLUMNS)):
        if name in _TEXT:
            cells[name] = cells[name].map(from_spreadsheet_text)
            continue
        numbers = pd.to_numeric(cells[name], errors="coerce")
        wrong = numbers.isna() & ((cells[name] != "") | (name == "seconds"))
        if (wrong := wrong | (numbers % 1 > 0) & (COLUMNS[name] is int)).any():
            row = int(wrong.argmax())
            raise InputError(f"{path}, row {row + 2}: {name} cannot be {cells[name][row]!r}")
        cells[name] = [float(text or "nan") for text in cells[name]]  # to_numeric drops a digit
    return _typed(cells).fillna({"seed": 0})


def _read_manifest(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        facts = dict(json.loads(read_text(path).content))
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: damaged: {error}") from error
    check_format(path, facts.pop("format_version", None))
    return facts
