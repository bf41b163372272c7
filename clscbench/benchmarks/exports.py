"""runs.csv and manifest.json, which hold all that a folder needs without its store."""

import gzip
import io
import json
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from clscbench.benchmarks.columns import COLUMNS, DERIVED, FORMAT_VERSION, is_imported
from clscbench.benchmarks.migration import check_format, with_every_column
from clscbench.benchmarks.senses import flipped
from clscbench.benchmarks.store import Store
from clscbench.benchmarks.tasks import run_key, slot_of
from clscbench.benchmarks.unchecked import UNCHECKED
from clscbench.core.answer import PROOFS, Status
from clscbench.errors import InputError
from clscbench.files import from_spreadsheet_text, spreadsheet_text, write_file
from clscbench.importers.tables.text import read_text

EXPORTS = ("runs.csv", "runs.csv.gz")
MANIFEST = "manifest.json"
_ESSENTIAL = ("instance", "model", "mode", "solver", "status", "objective", "seconds")
_NEEDS_QUOTES = re.compile('[,"\r\n]')
_TEXT = [name for name, kind in COLUMNS.items() if kind is str]


def write_export(runs: pd.DataFrame, facts: dict[str, Any], folder: Path, compress: bool) -> None:
    rows = zip(*(_cells(runs[name]) for name in runs), strict=True)
    text = "\n".join([",".join(runs.columns), *map(",".join, rows), ""]).encode()
    write_file(folder / EXPORTS[compress], gzip.compress(text, mtime=0) if compress else text)
    (folder / EXPORTS[not compress]).unlink(missing_ok=True)
    facts = {"format_version": FORMAT_VERSION, **facts}
    entries = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in facts.items())
    write_file(folder / MANIFEST, "{\n" + ",\n".join(entries) + "\n}\n")


def _cells(column: pd.Series) -> list[str]:
    """Write a column as `DataFrame.to_csv` would, but each of its values just once."""
    codes, values = column.factorize()
    written: Callable[[Any], str] = _text_cell if column.name in _TEXT else _number_cell
    cells = [*map(written, values.tolist()), ""]  # a missing value has the code -1
    return [cells[code] for code in codes.tolist()]


def _text_cell(text: str) -> str:
    text = spreadsheet_text(text)
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def _number_cell(number: float) -> str:
    return repr(number + 0)  # so that -0.0, which equals 0.0, is written as that


def read_export(folder: Path) -> tuple[pd.DataFrame, dict[str, Any]] | None:
    for name in EXPORTS:
        if (folder / name).is_file():
            facts = _read_manifest(folder / MANIFEST)
            return _read_runs(folder / name), facts
    return None


def restore(store: Store, runs: pd.DataFrame, facts: dict[str, Any]) -> None:
    """Fill a new store from an export, under the keys that its runs had."""
    runs = flipped(runs)
    stored: dict[str, tuple[str, str, dict[str, Any]]] = {}
    for row, run in enumerate(_as_dicts(runs), 2):
        slot = slot_of(run)
        key = run_key(
            slot, run["case_key"], run["solver_hash"], run["time_limit"], run["conditions"]
        )
        record = {str(n): v for n, v in run.items() if n not in DERIVED} | {UNCHECKED: True}
        if stored.setdefault(key, (key, slot, record))[2] != record:
            raise InputError(
                f"runs.csv, row {row}: an earlier row has another result for {run['solver']} on "
                f"this case of {run['instance']} with seed {run['seed']}. Remove one of the two."
            )
    store.add(stored.values())
    references = {
        run["case_key"]: {
            "value": -math.inf if run["reference_status"] == "unbounded" else run["reference"],
            "proven": run["reference_status"] in PROOFS,
            "source": run["reference_source"],
            "note": run["reference_note"],
        }
        for run in _as_dicts(_with_the_firmest_reference(runs))
    }
    for name, value in (facts | {"references": references}).items():
        store.set_fact(name, value)


def _with_the_firmest_reference(runs: pd.DataFrame) -> pd.DataFrame:
    """One row of each case. An added row may lack the reference, or have its own cost as that."""
    firmness = runs.assign(is_proven=runs["reference_status"].isin(PROOFS))
    firmest_first = firmness.sort_values(["is_proven", "reference"], ascending=False)
    return firmest_first.drop_duplicates("case_key").sort_index()


def _as_dicts(runs: pd.DataFrame) -> list[dict[Any, Any]]:
    return runs.astype(object).where(runs.notna(), None).to_dict("records")


def _read_runs(path: Path) -> pd.DataFrame:
    content = read_text(path)
    separator = max(",;\t", key=content.partition("\n")[0].count)  # as a spreadsheet saved it
    try:
        cells = pd.read_csv(io.StringIO(content), sep=separator, dtype=str, keep_default_na=False)
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise InputError(f"{path}: not a table of runs: {str(error).strip()}") from error
    if missing := [name for name in _ESSENTIAL if name not in cells]:
        raise InputError(f"{path}: the header lacks {', '.join(missing)}")
    is_unknown = ~cells["status"].isin(statuses := get_args(Status))
    _refuse(path, cells["status"], is_unknown, f"it must be one of {', '.join(statuses)}")
    is_measured = ~is_imported(cells) if "solver_hash" in cells else True
    for name in cells.columns.intersection(list(COLUMNS)):
        if name in _TEXT:
            cells[name] = cells[name].map(from_spreadsheet_text)
            continue
        numbers = pd.to_numeric(cells[name], errors="coerce")
        wrong = numbers.isna() & ((cells[name] != "") | (name == "seconds") & is_measured)
        if (wrong := wrong | (numbers % 1 > 0) & (COLUMNS[name] is int)).any():
            kind = "a whole number" if COLUMNS[name] is int else "a number with a decimal point"
            _refuse(path, cells[name], wrong, f"it must be {kind}")
        if name.endswith("seconds") or name == "time_limit":
            _refuse(path, cells[name], numbers < 0, "a time is never negative")
        if name in ("seconds", "objective"):
            _refuse(path, cells[name], numbers.abs() == float("inf"), "it must be finite")
        if name == "objective":
            lacking = numbers.isna() & cells["status"].isin(("optimal", "feasible"))
            cause = (
                "an optimal or feasible run has a cost. Give it, or set the status to no_solution"
            )
            _refuse(path, cells[name], lacking, cause)
        cells[name] = [float(text or "nan") for text in cells[name]]  # to_numeric drops a digit
    return with_every_column(cells).fillna({"seed": 0})


def _refuse(path: Path, column: pd.Series, wrong: pd.Series, cause: str) -> None:
    """Name the first wrong cell, if there is one."""
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(f"{path}, row {row + 2}: {column.name} cannot be {column[row]!r}: {cause}")


def _read_manifest(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        facts = dict(json.loads(read_text(path)))
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: damaged: {error}") from error
    check_format(path, facts.pop("format_version", None))
    return facts
