"""The cases of a benchmark that have no scores: the infeasible, unbounded and unreadable ones."""

import pandas as pd

from clscbench.benchmarks.gaps import UNREADABLE, UNSCORED
from clscbench.benchmarks.records import CASE_NAME
from clscbench.benchmarks.regression.changes import case_text, run_text
from clscbench.reports.document import Column, Report, Section, Table
from clscbench.wording import counted, listed


def infeasible_table(runs: pd.DataFrame) -> Table:
    cases = runs[runs["reference_status"].isin(UNSCORED)].drop_duplicates(CASE_NAME)
    title = f"Every {listed(cases['reference_status'].unique())} case"
    rows = [[case_text(case), case["reference_note"]] for case in cases.to_dict("records")]
    return Table("infeasible", title, [Column("case"), Column("cause")], rows)


def infeasible_sentences(runs: pd.DataFrame) -> list[str]:
    sentences = []
    for status in UNSCORED:
        if rows := infeasible_table(runs[runs["reference_status"] == status]).rows:
            cause = rows[0][1] if status == UNREADABLE else f"In {rows[0][0]}, {rows[0][1]}"
            sentences.append(f"Not scored: {counted(len(rows), f'{status} case')}. {cause}.")
    is_settled = runs["reference_status"].isin(("infeasible", "unbounded"))
    for run in runs[is_settled & runs["status"].isin(["invalid", "error"])].to_dict("records")[:3]:
        sentences.append(f"Unscored, but failed: {run_text(run)}: {run['reason']}")
    return sentences


def infeasible_report(runs: pd.DataFrame) -> Report:
    """For a benchmark that has no other cases."""
    sections = [Section("Cases", [infeasible_table(runs)])]
    return Report("Benchmark", infeasible_sentences(runs), sections)
