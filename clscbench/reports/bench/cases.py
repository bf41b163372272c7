"""The table that a paper prints: a row a case, and the solvers side by side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from clscbench.benchmarks.columns import is_imported
from clscbench.benchmarks.senses import signs
from clscbench.core.relative import slack
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.reports.document import THREE_DIGITS, Column, Table
from clscbench.wording import listed

_SETTINGS = {
    "model": "model",
    "mode": "mode",
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "sweep": "sweep",
    "variant": "variant",
    "time_limit": "limit, s",
}


def case_table(scored: pd.DataFrame, solvers: Sequence[str]) -> Table:
    imported = {*scored.loc[is_imported(scored), "solver"]}
    measured_first = scored.sort_values("time_limit", kind="stable") if imported else scored
    cases = measured_first.drop_duplicates("case").set_index("case").sort_index()
    money = ",.2f" if scored["cost"].abs().min() >= 100 else ",.10g"
    sign = pd.Series(signs(cases), cases.index)
    columns = [Column("instance")]
    cells = [instance_names(cases)]
    for name, title in _SETTINGS.items():
        if name == "model" or cases[name].nunique() > 1:
            columns.append(Column(title, "g"))
            cells.append(cases[name])
    if (sign < 0).any():
        columns.append(Column("sense"))
        cells.append(cases["sense"].replace("", "min"))
    all_proven = (cases["reference_status"] == "optimal").all()
    columns.append(Column("optimum" if all_proven else "reference", money))
    cells.append(sign * cases["reference"])
    if not all_proven:
        columns.append(Column("proven"))
        cells.append(cases["reference_status"].map({"optimal": "yes"}).fillna("no"))

    key_columns = len(columns)
    runs = scored.assign(lost=scored["cost"].isna()).groupby(["case", "solver"])
    measures = {
        "best": runs["cost"].min().unstack(),
        "mean": runs["cost"].mean().unstack(),
        "sd": runs["cost"].std().unstack(),
        "time, s": runs["charged_seconds"].mean().unstack(),
        **({"reported time, s": runs["reported_seconds"].mean().unstack()} if imported else {}),
        "unscored": runs["lost"].sum().unstack(),
    }
    has_best_mean = _is_least(measures["mean"].where(measures["unscored"] == 0), PROOF_TOLERANCE)
    stopped_early = runs["at_the_limit"].mean().unstack() < 1
    winners = {
        "best": _is_least(measures["best"], PROOF_TOLERANCE),
        "mean": has_best_mean,
        "time, s": _is_least(measures["time, s"].where(has_best_mean), 0) & stopped_early,
    }
    formats = {"time, s": THREE_DIGITS, "reported time, s": THREE_DIGITS, "unscored": ".0f"}
    bold: set[tuple[int, int]] = set()
    for solver in solvers:
        for title, values in measures.items():
            if title == "unscored" and not values[solver].any():
                continue
            if title == ("time, s" if solver in imported else "reported time, s"):
                continue
            if title in winners and len(solvers) > 1:
                bold |= {(int(row), len(columns)) for row in np.flatnonzero(winners[title][solver])}
            columns.append(Column(title, formats.get(title, money), solver))
            cells.append(values[solver] * (sign if title in ("best", "mean") else 1))
    note = (
        "Costs at the time limit: the best, the mean and the sample standard deviation over seeds, "
        "and the mean time, in which a failed run is charged the limit. In bold are the least best "
        "and the least mean, to a relative 1e-6, and the least time among those with that mean, "
        "unless the limit set it."
    )
    if (sign < 0).any():
        note += " Where the sense is max, the values are objectives, and the greatest is in bold."
    if measures["unscored"].any(axis=None):
        note += (
            " An unscored run crashed, was invalid or left no plan. It is not in the costs, and "
            "its solver cannot have the least mean."
        )
    if imported:
        note += " A reported time is the word of an imported run's author. No limit bound that run."
    rows = list(zip(*(column.tolist() for column in cells), strict=True))
    return Table(
        "by_case",
        "Results by case",
        columns,
        rows,
        note + _shared(cases),
        frozenset(bold),
        key_columns,
    )


def instance_names(runs: pd.DataFrame) -> pd.Series:
    """Different data under one name are told apart by the start of their hashes."""
    is_shared = runs.groupby("instance")["instance_hash"].transform("nunique") > 1
    return runs["instance"].mask(is_shared, runs["instance"] + "#" + runs["instance_hash"].str[:6])


def _is_least(table: pd.DataFrame, tolerance: float) -> pd.DataFrame:
    least = table.min(axis=1)
    return table.le(least + slack(least, tolerance), axis=0)


def _shared(cases: pd.DataFrame) -> str:
    """The settings that have no column, because every case that has them agrees."""
    shared = []
    for name, title in _SETTINGS.items():
        if (
            name != "model"
            and len(values := cases[name].dropna().unique()) == 1
            and values[0] != ""
        ):
            form = "the limit is {} s" if name == "time_limit" else f"{title} is {{}}"
            shared.append(form.format(Column("").text(values[0])))
    return f" Throughout, {listed(shared, 9)}." if shared else ""
