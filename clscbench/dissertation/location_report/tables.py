"""Tables 2.2 to 2.5, the time ratios, and Tables A.1 and A.2, each beside the published one."""

from itertools import product
from typing import Any

import numpy as np

from clscbench.benchmarks.scores import ratio_with_interval
from clscbench.dissertation.experiment import SWEEPS
from clscbench.dissertation.location_report.study import (
    DIRECTIONS,
    GREEK,
    MISS_PERCENT,
    PARAMETERS,
    PUBLISHED_RATIOS,
    LocationStudy,
    published,
    where,
)
from clscbench.dissertation.reproduction import FAST_SOLVERS, HEURISTICS
from clscbench.instances.cities import CITY_SETS
from clscbench.models.location.validation import CLOSED_LOOP_MODELS
from clscbench.reports.document import THREE_DIGITS, Cell, Column, Table, beside
from clscbench.solvers.built_in import DEFAULT_SOLVER, REFERENCE_SOLVER

_PUBLISHED_RUNS = {"cl": 3840, "fd": 3840, "rd": 3600}
_PUBLISHED_MILES = (None, 2153, 190)
MEASURES = {
    "value": ("value, %", "value_{}_percent"),
    "forward": ("forward similarity", "forward_similarity_{}"),
    "reverse": ("reverse similarity", "reverse_similarity_{}"),
}
STATISTICS = ("mean", "max")
CELLS_2_4 = list(product(MEASURES, STATISTICS))
COLUMNS_2_4 = [Column(statistic, ".2f", MEASURES[measure][0]) for measure, statistic in CELLS_2_4]
_LABELS = [Column("model"), Column("data set")]

_PARAMETER_COLUMNS = [Column(GREEK[name]) for name in PARAMETERS]
_BLANKS = "A dash is illegible in the scan of the dissertation, or was not run."


def published_2_4(model: object, instance: object, measure: str, statistic: str) -> float:
    row = where(published("table_2_4"), model=model, instance=instance)
    return float(row[MEASURES[measure][1].format(statistic)].item())


def table_2_2(plans: list[dict[str, Any]]) -> Table:
    rows: list[list[Cell]] = [
        [number, "; ".join(plan["names"]), miles, plan["miles"]]
        for number, (plan, miles) in enumerate(zip(plans, _PUBLISHED_MILES, strict=True), 1)
    ]
    columns = [Column("plan", "d"), Column("sites"), *beside("miles from plan 1", ",.1f", ",d")]
    note = (
        "Ours is the similarity LP, solved by HiGHS, on great-circle miles between GeoNames points."
    )
    return Table("table_2_2", "Table 2.2: three example plans", columns, rows, note)


def table_2_3(study: LocationStudy) -> Table:
    rows: list[list[Cell]] = []
    for model in CLOSED_LOOP_MODELS:
        runs = where(study.sweeps, model=model, solver=DEFAULT_SOLVER)
        points = [runs.loc[runs["sweep"] == sweep, sweep] for sweep in SWEEPS]
        ranges = [f"{p.min():g} to {p.max():g} ({p.nunique()})" for p in points]
        rows.append([model.upper(), *ranges, _PUBLISHED_RUNS[model], len(runs)])
    swept = [Column(f"{GREEK[sweep]} (points)") for sweep in SWEEPS]
    columns = [Column("model"), *swept, *beside("runs", ",d")]
    note = study.note("Each sweep leaves out its lower end, which gives the published counts.")
    return Table("table_2_3", "Table 2.3: experimental design", columns, rows, note)


def table_2_4(study: LocationStudy, measures: tuple[str, ...] = tuple(MEASURES)) -> Table:
    columns = [*_LABELS]
    for measure, statistic in product(measures, STATISTICS):
        columns += beside(f"{statistic} {MEASURES[measure][0]}", ".2f")
    rows: list[list[Cell]] = []
    for (model, instance), designs in study.designs.groupby(["model", "instance"]):
        rows.append([str(model).upper(), str(instance)])
        for measure, statistic in product(measures, STATISTICS):
            theirs = published_2_4(model, instance, measure, statistic)
            rows[-1] += [theirs, designs[measure].agg(statistic)]
    note = study.note("Ours are from proven optima.")
    return Table("table_2_4", "Table 2.4: value and impact of integration", columns, rows, note)


def table_2_4_by_sweep(study: LocationStudy) -> Table:
    rows: list[list[Cell]] = []
    for (model, instance), designs in study.designs.groupby(["model", "instance"]):
        labels = [str(model).upper(), str(instance)]
        theirs = [published_2_4(model, instance, *cell) for cell in CELLS_2_4]
        rows.append([*labels, "all, published", *theirs])
        for sweep in SWEEPS:
            ours = [where(designs, sweep=sweep)[m].agg(s) for m, s in CELLS_2_4]
            rows.append([*labels, f"{GREEK[sweep]}, ours", *ours])
    columns = [*_LABELS, Column("sweep"), *COLUMNS_2_4]
    note = study.note("The dissertation does not split its table.")
    return Table("table_2_4_by_sweep", "Table 2.4, split by sweep", columns, rows, note)


def table_2_5(study: LocationStudy) -> Table:
    theirs = published("table_2_5").set_index(["model", "instance"]).to_dict("index")
    rows: list[list[Cell]] = []
    for model, instance, solver in product(CLOSED_LOOP_MODELS, CITY_SETS, FAST_SOLVERS):
        runs = where(study.sweeps, model=model, instance=instance, solver=solver)
        true_gap = 100 * runs.loc[runs["mode"] == "integrated", "true_gap"]
        ours = [m.agg(s) for m in (runs["seconds"], 100 * runs["gap"]) for s in STATISTICS]
        rows.append([model.upper(), instance, solver])
        for published_value, value in zip(theirs[model, instance].values(), ours, strict=True):
            rows[-1] += [published_value if solver == "lagrangian" else None, value]
        rows[-1] += [true_gap.agg(statistic) for statistic in STATISTICS]
    columns = [
        *_LABELS,
        Column("solver"),
        *(c for s in STATISTICS for c in beside(f"{s} seconds", THREE_DIGITS, ".2f")),
        *(c for s in STATISTICS for c in beside(f"{s} proven gap, %", ".3f", ".2f")),
        *(Column(statistic, ".3f", "true gap, %") for statistic in STATISTICS),
    ]
    note = study.note(
        "The proven gap is (cost − lower bound) / cost. The true gap is (cost − optimum) / "
        "optimum, over the integrated runs. The published times are from a 2 GHz Pentium."
    )
    return Table("table_2_5", "Table 2.5: solution times and gaps", columns, rows, note)


def time_ratios(study: LocationStudy) -> Table:
    rows: list[list[Cell]] = []
    for instance in CITY_SETS:
        theirs = PUBLISHED_RATIOS[instance]
        rows.append([instance, "published", "CPLEX", 81, None, None, None, *theirs])
        for solver, baseline in product(FAST_SOLVERS, study.baselines):
            ratios = study.speed_ups(solver, instance, baseline)
            ours = (*ratio_with_interval(ratios), ratios.mean(), ratios.max())
            rows.append([instance, solver, baseline, len(ratios), *ours])
    columns = [
        Column("data set"),
        Column("solver"),
        Column("against"),
        Column("cases", "d"),
        Column("geometric mean", ",.0f"),
        *(Column(end, ",.0f", "95% interval") for end in ("from", "to")),
        Column("mean", ",.0f"),
        Column("max", ",.0f"),
    ]
    note = study.note(
        "Ours are HiGHS's own time over the solver's, case by case, in the same run: highs has "
        "its default settings, and highs-tuned the fastest that we found. "
        "The published ones are CPLEX's over the Lagrangian heuristic's."
    )
    return Table("time_ratios", "Times faster than the MIP solver", columns, rows, note)


def appendix_gaps(study: LocationStudy) -> Table:
    rows: list[list[Cell]] = []
    for solver in HEURISTICS:
        gap = 100 * where(study.appendix, solver=solver)["true_gap"]
        misses = int((gap > MISS_PERCENT).sum())
        rows.append([solver, len(gap), gap.mean(), gap.median(), gap.max(), misses])
    columns = [
        Column("solver"),
        Column("cases", "d"),
        *(Column(title, ".4f", "true gap, %") for title in ("mean", "median", "max")),
        Column(f"cases above {MISS_PERCENT}%", "d"),
    ]
    title = "The heuristics on the appendix cases"
    return Table("appendix_gaps", title, columns, rows, study.note())


def appendix_tables(study: LocationStudy) -> list[Table]:
    tables = [_agreement(study)]
    for number, instance in enumerate(CITY_SETS, 1):
        tables += [_plans(study, number, instance), _similarities(study, number, instance)]
    return tables


def _agreement(study: LocationStudy) -> Table:
    rows: list[list[Cell]] = []
    for instance in CITY_SETS:
        optima = where(study.optima, instance=instance)
        apart = np.abs(
            np.concatenate([optima[d] - optima[f"published_{d}_sites"] for d in DIRECTIONS])
        )
        similar = where(study.model_similarities, instance=instance)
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
    optima, times = where(study.optima, instance=instance), study.seconds.reset_index()
    merged = optima.merge(times, on=["instance", "model", *PARAMETERS])
    merged = merged.sort_values([*PARAMETERS, "model"])
    names = [
        *(*PARAMETERS, "model", "objective"),
        *(name for d in DIRECTIONS for name in (f"published_{d}_sites", d)),
        *("published_lagrangian_seconds", "lagrangian"),
        *("published_cplex_seconds", REFERENCE_SOLVER),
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
    similar = where(study.model_similarities, instance=instance)
    names = [*PARAMETERS, "pair", *(name for d in DIRECTIONS for name in (f"published_{d}", d))]
    columns = [
        *_PARAMETER_COLUMNS,
        Column("models"),
        *(c for d in DIRECTIONS for c in beside(f"{d} similarity", ".2f")),
    ]
    title = f"Table A.{number}, continued: how alike the models' plans are on {instance}"
    rows = similar[names].to_numpy().tolist()
    return Table(f"table_a_{number}_similarity", title, columns, rows, study.note(_BLANKS))
