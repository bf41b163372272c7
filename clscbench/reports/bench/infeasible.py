"""The cases of a benchmark that have no plan, and so no scores."""

import pandas as pd

from clscbench.benchmarks.records import CASE_NAME
from clscbench.benchmarks.regression.changes import case_text
from clscbench.reports.document import Column, Report, Section, Table
from clscbench.wording import counted


def infeasible_table(runs: pd.DataFrame) -> Table:
    cases = runs[runs["reference_status"] == "infeasible"].drop_duplicates(CASE_NAME)
    rows = [[case_text(case), case["reference_note"]] for case in cases.to_dict("records")]
    return Table("infeasible", "Every infeasible case", [Column("case"), Column("cause")], rows)


def infeasible_sentences(runs: pd.DataFrame) -> list[str]:
    if not (rows := infeasible_table(runs).rows):
        return []
    return [f"Not scored: {counted(len(rows), 'infeasible case')}. In {rows[0][0]}, {rows[0][1]}."]


def infeasible_report(runs: pd.DataFrame) -> Report:
    """For a benchmark that has no other cases."""
    sections = [Section("Cases", [infeasible_table(runs)])]
    return Report("Benchmark", infeasible_sentences(runs), sections)
