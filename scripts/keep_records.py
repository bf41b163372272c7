"""Updates the shipped records of the graded, training and test suites from some results folders.

    python scripts/keep_records.py FOLDER...

Each plan is priced again by the checker. Only a built-in solver's bound is taken.
"""

import csv
import io
import sys
from pathlib import Path
from typing import Any

import pandas as pd

import clscbench
from clscbench.core.case import Case
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.files import write_file
from clscbench.instances.known_values import shipped
from clscbench.solvers.built_in import BUILT_IN
from clscbench.suites.built_in import WITH_RECORDS

SHIPPED = Path(clscbench.__file__).parent / "instances" / "data" / "records.csv"
COLUMNS = ["key", "case", "status", "value", "lower_bound", "plan_by", "bound_by", "plan"]


def record_of(suite: str, case: Case, runs: pd.DataFrame) -> dict[str, Any]:
    old = shipped("records").get(case.key, {"value": "inf", "lower_bound": "0"})
    record: dict[str, Any] = old | {name: float(old[name]) for name in ("value", "lower_bound")}
    for run in runs[(runs["case_key"] == case.key) & (runs["status"] != "invalid")].to_dict(
        "records"
    ):
        finder = f"{run['solver_name']} in {run['time_limit']:g} s"
        if run["objective"] < record["value"]:
            text = run["plan"] or f"{run['forward_sites']} / {run['reverse_sites']}"
            cost = case.problem().checked(case.plan_from(text))[1].total
            record |= {"value": cost, "plan": text, "plan_by": finder}
        if run["solver_name"] in BUILT_IN and run["lower_bound"] > record["lower_bound"]:
            record |= {"lower_bound": run["lower_bound"], "bound_by": finder}
    value, name = record["value"], f"{suite} {case.instance.name} {case.columns()['model']}"
    if record["lower_bound"] > value * (1 + PROOF_TOLERANCE):
        raise SystemExit(f"{name}: the bound of {record['bound_by']} is above a plan's cost")
    status = "proven" if record["lower_bound"] >= value * (1 - PROOF_TOLERANCE) else "best known"
    bound = min(record["lower_bound"], value)
    return record | {"key": case.key, "case": name, "status": status, "lower_bound": bound}


def main(folders: list[str]) -> None:
    runs = pd.concat(map(clscbench.load_runs, folders))
    writer = csv.DictWriter(text := io.StringIO(), COLUMNS, lineterminator="\n")
    writer.writeheader()
    for suite, cases in WITH_RECORDS.items():
        records = (record_of(suite, case, runs) for case in cases())
        writer.writerows(record for record in records if "plan" in record)
    write_file(SHIPPED, text.getvalue())


if __name__ == "__main__":
    main(sys.argv[1:])
