"""The tables in the package's data folder."""

import csv
from importlib.resources import files


def shipped_rows(name: str) -> list[dict[str, str]]:
    text = (files("clscbench.instances") / "data" / f"{name}.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))
