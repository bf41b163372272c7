"""Where and with what a report's runs were made."""

from typing import Any

from clscbench.reports.document import Cell, Column, Table


def environment_table(facts: dict[str, Any]) -> Table:
    rows: list[list[Cell]] = []
    for name, environment in facts.get("environments", {}).items():
        machine = "{processor}, {cores} cores, {memory_gb} GB, {system}".format(
            **environment["machine"]
        )
        versions = ", ".join(f"{package} {v}" for package, v in environment["versions"].items())
        rows.append([name, machine, versions])
    note = "The environment column of runs.csv says which of these made each run."
    if len(rows) > 1:
        note += " Times from different machines are not comparable."
    columns = [Column("environment"), Column("machine"), Column("versions")]
    return Table("environments", "Machines and package versions", columns, rows, note)
