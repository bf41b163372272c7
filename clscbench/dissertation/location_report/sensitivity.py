"""The sensitivity section: which differences from chapter 2 move with our guesses.

It has Table 2.4 and the claims of section 2.5.2 under each alternative, and the published
heuristic's misses under other step rules and fixed costs.
"""

from functools import cached_property
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.ticker import LogLocator

from clscbench.dissertation.experiment import ALPHA_LEVELS
from clscbench.dissertation.location_report import tables
from clscbench.dissertation.location_report.claims import DESIGN_CLAIMS, DesignClaim
from clscbench.dissertation.location_report.study import (
    MISS_PERCENT,
    PARAMETERS,
    LocationStudy,
    where,
)
from clscbench.dissertation.sensitivity.alternatives import FIXED_COST_SPREAD
from clscbench.dissertation.sensitivity.measuring import unpacked
from clscbench.dissertation.sensitivity.running import section_name
from clscbench.dissertation.verdicts import Verdict
from clscbench.instances.cities import CITY_SETS
from clscbench.models.location.validation import CLOSED_LOOP_MODELS
from clscbench.reports.document import Block, Cell, Column, Figure, Report, Section, Table
from clscbench.reports.style import COLOURS, MARKERS, legend_below, new_figure, plain_numbers

_TITLE = "Sensitivity"
_METHOD = (
    "The dissertation does not give its cities' costs or its low and high α, and RD's sequential "
    "design can be read in two ways. Each alternative below changes one of these guesses, or one "
    "of the heuristic's published constants. All that reproduce computes are shown, and none "
    "replaces the main result. Other levels of α lie at the named shares of each model's range in "
    f"Table 2.3. Uneven fixed costs are drawn within {FIXED_COST_SPREAD:.0%} of ours, site by "
    "site. An alternative that comes close to a published figure shows that a guess matters, not "
    "what the author did."
)

MAIN = "main result"
ROWS = list(product(CLOSED_LOOP_MODELS, CITY_SETS))
_HALF_A_DIGIT = 0.005  # Table 2.4 prints two decimals

_COLOURS = (*COLOURS[:-1], "#777777")  # black marks the published value


def sensitivity_report(study: LocationStudy, exhibits: dict[str, Any]) -> Report:
    stored = exhibits.get(section_name(sample=not study.has_every_sweep_run))
    if stored is None or not stored["finished"]:
        missing = (
            "These results hold no sensitivity section; reproduce computes one in a new folder."
            if stored is None
            else "The sensitivity section is unfinished; the same reproduce command resumes it."
        )
        return Report("", [missing], [Section(_TITLE, [missing])])
    designs = OtherDesigns(study, stored["designs"])
    blocks: list[Block] = [
        _METHOD,
        designs.spread_sentence(),
        _spread_figure(designs),
        designs.table_2_4(),
        designs.verdict_sentence(),
        designs.verdict_table(),
        *_other_step_rules(study, stored["heuristic"]),
    ]
    conclusion = f"Sensitivity. {designs.verdict_sentence()}"
    return Report("", [conclusion], [Section(_TITLE, blocks)])


class OtherDesigns:
    def __init__(self, study: LocationStudy, stored: dict[str, Any]) -> None:
        self.study = study
        self._levels = {MAIN: ALPHA_LEVELS} | {
            name: entry["alpha_levels"] for name, entry in stored.items()
        }
        self.points = {MAIN: study.designs} | {
            name: _completed(unpacked(entry["results"]), study.designs)
            for name, entry in stored.items()
        }

    def table_2_4(self) -> Table:
        rows: list[list[Cell]] = []
        for model, instance in ROWS:
            labels = [model.upper(), instance]
            theirs = [tables.published_2_4(model, instance, *cell) for cell in tables.CELLS_2_4]
            rows.append([*labels, "published", "not given", *theirs])
            for name, points in self.by_alternative(model, instance).items():
                levels = "{:g} and {:g}".format(*self._levels[name][model])
                ours = [points[m].agg(s) for m, s in tables.CELLS_2_4]
                rows.append([*labels, name, levels, *ours])
        titles = ("model", "data set", "alternative", "levels of α")
        columns = [*map(Column, titles), *tables.COLUMNS_2_4]
        note = self.study.note("Ours are from proven optima; manifest.json has every point.")
        return Table("sensitivity_table_2_4", "Table 2.4 under other guesses", columns, rows, note)

    def spread_sentence(self) -> str:
        if not self.study.has_every_sweep_run:
            return "A sample's means and maxima cannot be held against those of Table 2.4."
        outside = []
        for (model, instance), statistic in product(ROWS, tables.STATISTICS):
            theirs = tables.published_2_4(model, instance, "value", statistic)
            ours = [
                p["value"].agg(statistic) for p in self.by_alternative(model, instance).values()
            ]
            if not min(ours) - _HALF_A_DIGIT <= theirs <= max(ours) + _HALF_A_DIGIT:
                outside.append(
                    f"{model.upper()}'s {statistic} on {instance} (published {theirs:.2f}%, ours "
                    f"{min(ours):.2f}% to {max(ours):.2f}%)"
                )
        count = len(ROWS) * len(tables.STATISTICS)
        return (
            f"Of the {count} values of integration in Table 2.4, the range of our results covers "
            f"{count - len(outside)}."
        ) + (f" It misses {'; '.join(outside)}." if outside else "")

    def verdict_sentence(self) -> str:
        sentences = []
        for instance in CITY_SETS:
            judged = [
                verdicts for (_, name), verdicts in self._verdicts.items() if name == instance
            ]
            missed = [verdicts for verdicts in judged if verdicts[MAIN] == Verdict.NOT_REPRODUCED]
            held = [verdicts for verdicts in judged if verdicts[MAIN] == Verdict.REPRODUCED]
            gained = sum(Verdict.REPRODUCED in verdicts.values() for verdicts in missed)
            lost = sum(Verdict.NOT_REPRODUCED in verdicts.values() for verdicts in held)
            sentences.append(
                f"On {instance}, another guess reproduces {gained} of the {len(missed)} claims of "
                f"section 2.5.2 that the main result does not, and loses {lost} of the "
                f"{len(held)} that it does."
            )
        return " ".join(sentences)

    def verdict_table(self) -> Table:
        rows: list[list[Cell]] = []
        for (claim, instance), verdicts in self._verdicts.items():
            changes = [
                f"{verdict.capitalize()} with {'; '.join(names)}."
                for verdict in Verdict
                if verdict != verdicts[MAIN]
                and (names := [name for name in verdicts if verdicts[name] == verdict])
            ]
            labels = [claim.model.upper(), claim.statement, instance]
            rows.append([*labels, str(verdicts[MAIN]), " ".join(changes) or "the same"])
        titles = ("model", "claim", "data set", MAIN, "alternatives")
        title = "The claims of section 2.5.2 under other guesses"
        return Table("sensitivity_claims", title, [*map(Column, titles)], rows, self.study.note())

    @cached_property
    def _verdicts(self) -> dict[tuple[DesignClaim, str], dict[str, Verdict]]:
        return {
            (claim, instance): {
                name: claim.judge(points).verdict
                for name, points in self.by_alternative(claim.model, instance).items()
            }
            for claim, instance in product(DESIGN_CLAIMS, CITY_SETS)
        }

    def by_alternative(self, model: str, instance: str) -> dict[str, pd.DataFrame]:
        """The main result, and each alternative that changes this model."""
        found = {name: where(p, model=model, instance=instance) for name, p in self.points.items()}
        return {name: points for name, points in found.items() if not points.empty}


def _completed(changed: pd.DataFrame, main: pd.DataFrame) -> pd.DataFrame:
    """Add the sweeps that an alternative leaves as they are, as other levels of α do α's own."""
    kept = main["model"].isin(changed["model"]) & ~main["sweep"].isin(changed["sweep"])
    return pd.concat([changed, main[kept]], ignore_index=True)


def _spread_figure(designs: OtherDesigns) -> Figure:
    figure, panels = new_figure(1, 2, height=4.2, sharey=True)
    for panel, statistic in zip(panels, tables.STATISTICS, strict=True):
        _draw(panel, designs, statistic)
        panel.set(xscale="log", xlabel=f"{statistic} value of integration, %")
        panel.set_yticks(range(len(ROWS)), [f"{model.upper()}, {name}" for model, name in ROWS])
        panel.set_yticks([row + 0.5 for row in range(len(ROWS))], minor=True)
        panel.set_ylim(len(ROWS) - 0.5, -0.5)
        panel.tick_params(axis="y", which="both", length=0)
        panel.grid(False, axis="y")
        panel.grid(True, axis="y", which="minor", color="#e6e6e6")
        panel.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        plain_numbers(panel.xaxis)
    legend_below(figure)
    title = "The value of integration under other guesses"
    return Figure("sensitivity", title, figure, designs.study.note())


def _draw(panel: Any, designs: OtherDesigns, statistic: str) -> None:
    names = list(designs.points)
    for row, (model, instance) in enumerate(ROWS):
        theirs = tables.published_2_4(model, instance, "value", statistic)
        panel.plot([theirs] * 2, [row - 0.42, row + 0.42], color="black", label="published")
        for name, points in designs.by_alternative(model, instance).items():
            number = names.index(name)
            panel.plot(
                points["value"].agg(statistic),
                row + 0.66 * (number / (len(names) - 1) - 0.5),
                MARKERS[number % len(MARKERS)],
                color=_COLOURS[number % len(_COLOURS)],
                markersize=4,
                label=name,
            )


def _other_step_rules(study: LocationStudy, stored: dict[str, Any]) -> tuple[str, Table]:
    """The published heuristic's misses under each alternative, in a sentence and in a table."""
    others = {name: pd.DataFrame(entry["results"]) for name, entry in stored.items()}
    cases = next(iter(others.values()))[["instance", "model", *PARAMETERS]]
    main = where(study.appendix, solver="lagrangian").merge(cases)
    alternatives = {MAIN: main.assign(true_gap=100 * main["true_gap"])} | others
    rows: list[list[Cell]] = [[name] for name in alternatives]
    sentences = []
    for instance in CITY_SETS:
        runs = [where(every, instance=instance) for every in alternatives.values()]
        misses = [int((tried["true_gap"] > MISS_PERCENT).sum()) for tried in runs]
        for row, tried, missed in zip(rows, runs, misses, strict=True):
            row.extend([len(tried), missed, tried["true_gap"].max(), tried["iterations"].mean()])
        sentences.append(
            f"On {instance} the heuristic misses {misses[0]} of {len(runs[0])} appendix cases, "
            f"and from {min(misses[1:])} to {max(misses[1:])} under the alternatives."
        )
    formats = {"cases": "d", "misses": "d", "worst gap, %": ".2f", "mean iterations": ",.0f"}
    columns = [Column(*column, name) for name in CITY_SETS for column in formats.items()]
    note = study.note(
        f"A miss is a plan more than {MISS_PERCENT}% above the optimum of an appendix case. "
        "The options are those of the lagrangian solver. The main result has the published "
        "halve_after=12, damping=0.3, step=2 and start=10."
    )
    title = "The published heuristic under other step rules and fixed costs"
    table = Table("sensitivity_heuristic", title, [Column("alternative"), *columns], rows, note)
    return " ".join(sentences), table
