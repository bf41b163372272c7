"""Tables A.1 and A.2, and how far they agree with the published ones."""

import numpy as np

from clscbench.dissertation.location_report.study import (
    DIRECTIONS,
    GREEK,
    PARAMETERS,
    LocationStudy,
)
from clscbench.instances.cities import CITY_SETS
from clscbench.reports.document import THREE_DIGITS, Cell, Column, Table, beside
from clscbench.solvers.built_in import DEFAULT_SOLVER, REFERENCE_SOLVER

_PARAMETER_COLUMNS = [Column(GREEK[name]) for name in PARAMETERS]
_BLANKS = "A dash is illegible in the scan of the dissertation, or was not run."


def appendix_tables(study: LocationStudy) -> list[Table]:
    tables = [_agreement(study)]
    for number, instance in enumerate(CITY_SETS, 1):
        tables += [_plans(study, number, instance), _similarities(study, number, instance)]
    return tables


def _agreement(study: LocationStudy) -> Table:
    rows: list[list[Cell]] = []
    for instance in CITY_SETS:
        optima = study.optima[study.optima["instance"] == instance]
        apart = np.abs(
            np.concatenate([optima[d] - optima[f"published_{d}_sites"] for d in DIRECTIONS])
        )
        similar = study.model_similarities[study.model_similarities["instance"] == instance]
        ours, theirs = (
            np.concatenate([similar[p + d] for d in DIRECTIONS]) for p in ("", "published_")
        )
        legible = ~np.isnan(theirs)
        counts = [int(test.sum()) for test in (apart >= 0, apart == 0, apart <= 1)]
        rows.append([instance, *counts, np.corrcoef(ours[legible], theirs[legible])[0, 1]])
    columns = [
        Column("data set"),
        *(Column(title, "d", "facility counts") for title in ("legible", "equal", "within one")),
        Column("correlation of similarity ratios", ".2f"),
    ]
    note = study.note(
        "The fixed costs were chosen against these counts, so agreement is in-sample."
    )
    return Table("appendix_agreement", "Agreement with Appendix A", columns, rows, note)


def _plans(study: LocationStudy, number: int, instance: str) -> Table:
    times = study.seconds.reset_index()
    optima = study.optima[study.optima["instance"] == instance]
    merged = optima.merge(times, on=["instance", "model", *PARAMETERS]).sort_values(
        [*PARAMETERS, "model"]
    )
    names = [
        *PARAMETERS,
        "model",
        "objective",
        *(name for d in DIRECTIONS for name in (f"published_{d}_sites", d)),
        *(
            "published_lagrangian_seconds",
            "lagrangian",
            "published_cplex_seconds",
            REFERENCE_SOLVER,
        ),
        *("lagrangian-ls", DEFAULT_SOLVER, *study.baselines[1:]),
    ]
    columns = [
        *_PARAMETER_COLUMNS,
        Column("model"),
        Column("optimum", ",.2f"),
        *(column for d in DIRECTIONS for column in beside(f"{d} sites", ".0f")),
        *beside("Lagrangian, s", THREE_DIGITS, ".2f"),
        *beside("MIP solver, s", ".2f", ",.2f"),
        Column("with search", THREE_DIGITS, "ours only, s"),
        Column("exact", THREE_DIGITS, "ours only, s"),
        *(Column("tuned MIP", ".2f", "ours only, s") for _ in study.baselines[1:]),
    ]
    rows = merged.assign(model=merged["model"].str.upper())[names].to_numpy().tolist()
    note = study.note(
        f"Our MIP solver is {REFERENCE_SOLVER}, 'with search' is lagrangian-ls, and 'exact' is "
        f"{DEFAULT_SOLVER}. {_BLANKS}"
    )
    return Table(f"table_a_{number}", f"Table A.{number}: {instance}", columns, rows, note)


def _similarities(study: LocationStudy, number: int, instance: str) -> Table:
    similar = study.model_similarities[study.model_similarities["instance"] == instance]
    names = [*PARAMETERS, "pair", *(name for d in DIRECTIONS for name in (f"published_{d}", d))]
    columns = [
        *_PARAMETER_COLUMNS,
        Column("models"),
        *(c for d in DIRECTIONS for c in beside(f"{d} similarity", ".2f")),
    ]
    title = f"Table A.{number}, continued: how alike the models' plans are on {instance}"
    return Table(
        f"table_a_{number}_similarity",
        title,
        columns,
        similar[names].to_numpy().tolist(),
        study.note(_BLANKS),
    )
