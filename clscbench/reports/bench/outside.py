"""What a report says of results from elsewhere: imported runs, and claimed values."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from clscbench.benchmarks.columns import is_imported
from clscbench.benchmarks.outside.claims import IMPOSSIBLE, UNCONFIRMED, judged_claims
from clscbench.benchmarks.results import Results
from clscbench.reports.document import Column, Report, Section, Table
from clscbench.wording import counted, listed

_MOST_NAMED = 3


def imported_sentences(scored: pd.DataFrame) -> Iterator[str]:
    if labels := sorted({*scored.loc[is_imported(scored), "solver"]}):
        text = (
            f"The runs of {listed(labels)} were imported. Their plans were checked here, but no "
            "time limit was enforced. Their times are as reported by the author, and are not "
            "compared."
        )
        if (is_imported(scored) & scored["lower_bound"].notna()).any():
            text += " Their bounds and proofs are the author's too, and make no reference."
        yield text


def with_claims(report: Report, results: Results) -> Report:
    """The report, with the folder's claimed values if it has any."""
    if (claims := judged_claims(results)).empty:
        return report
    table = _claim_table(claims)
    return replace(
        report,
        conclusion=[*report.conclusion, *_claim_sentences(claims)],
        sections=[*report.sections, Section("Claimed values", [table])],
        headline=[*report.headline, table],
    )


def _claim_sentences(claims: pd.DataFrame) -> Iterator[str]:
    for label, rows in claims.groupby("label"):
        sources = "; ".join(rows["source"].unique())
        yield (
            f"{label} claims values for {counted(len(rows), 'case')} ({sources}). They come "
            "without plans, so they are unchecked, and are no references or records."
        )
        impossible = rows[rows["verdict"] == IMPOSSIBLE]
        for claim in impossible.head(_MOST_NAMED).to_dict("records"):
            cause = f"below the proven bound of {claim['lower_bound']:,.12g}"
            if claim["lower_bound"] == float("inf"):
                cause = "which has no plan at all"
            value, case = claim["claimed"], claim["case"]
            yield f"Impossible: {label} claims {value:,.12g} on {case}, {cause}."
        if len(impossible) > _MOST_NAMED:
            yield f"In all, {len(impossible):,} of its values are impossible."
        if len(lower := rows.loc[rows["verdict"] == UNCONFIRMED, "case"]):
            yield (
                f"It claims less than the best known value on {listed(lower, _MOST_NAMED)}. Only "
                "an imported plan can confirm that."
            )


def _claim_table(claims: pd.DataFrame) -> Table:
    shown = {
        "label": Column("label"),
        "case": Column("case"),
        "claimed": Column("claimed", ",.12g"),
        "reference": Column("reference", ",.10g"),
        "lower_bound": Column("proven bound", ",.10g"),
        "gap": Column("gap, %", ".4f"),
        "verdict": Column("verdict"),
    }
    rows = claims.assign(gap=100 * claims["gap"])[[*shown]].to_numpy().tolist()
    note = (
        "A value matches if the reference, rounded or cut off to the digits that were printed, "
        "gives it, or if the two are within a relative 1e-6. It is impossible if it is below a "
        "proven bound by more than that."
    )
    return Table("claims", "Claimed values, unchecked", [*shown.values()], rows, note)
