"""The section of a benchmark's report that describes its MIPs."""

import pandas as pd

from clscbench.models.mip.checker import ABSOLUTE, INTEGRALITY, RELATIVE
from clscbench.reports.document import Column, Section, Table

_COLUMNS = {
    "instance": Column("model"),
    "sense": Column("sense"),
    "n_rows": Column("rows", ",.0f"),
    "n_columns": Column("columns", ",.0f"),
    "n_integers": Column("integer", ",.0f"),
    "n_nonzeros": Column("nonzeros", ",.0f"),
    "reference": Column("value", ",.10g", "reference"),
    "reference_status": Column("status", "", "reference"),
    "reference_source": Column("source", "", "reference"),
}


def report(runs: pd.DataFrame) -> list[Section]:
    models = runs.drop_duplicates(["instance", "case_key"])[list(_COLUMNS)]
    rows = models.astype(object).where(models.notna(), None).to_numpy().tolist()
    note = (
        "Values are in each model's own sense. A plan's integer columns lie within "
        f"{INTEGRALITY:g} of whole numbers. Rounded to those, it meets each row and bound within "
        f"{ABSOLUTE:g}, plus {RELATIVE:g} of the sum of its terms' sizes. For the built-in "
        "solvers, each seed but 0 shuffles the rows and columns."
    )
    return [Section("Models", [Table("models", "The models", [*_COLUMNS.values()], rows, note)])]
