"""The published heuristic's misses under other step rules and fixed costs."""

from typing import Any

import pandas as pd

from clscbench.dissertation.location_report.other_designs import MAIN
from clscbench.dissertation.location_report.study import MISS_PERCENT, PARAMETERS, LocationStudy
from clscbench.instances.cities import CITY_SETS
from clscbench.reports.document import Cell, Column, Table


class OtherStepRules:
    def __init__(self, study: LocationStudy, stored: dict[str, Any]) -> None:
        self._study = study
        others = {name: pd.DataFrame(entry["results"]) for name, entry in stored.items()}
        cases = next(iter(others.values()))[["instance", "model", *PARAMETERS]]
        main = study.appendix[study.appendix["solver"] == "lagrangian"].merge(cases)
        self._runs = {MAIN: main.assign(true_gap=100 * main["true_gap"])} | others

    def table(self) -> Table:
        rows: list[list[Cell]] = []
        for name, runs in self._runs.items():
            rows.append([name])
            for instance in CITY_SETS:
                own = runs[runs["instance"] == instance]
                worst = own["true_gap"].max()
                rows[-1] += [len(own), _misses(own), worst, float(own["iterations"].mean())]
        formats = {"cases": "d", "misses": "d", "worst gap, %": ".2f", "mean iterations": ",.0f"}
        columns = [
            Column("alternative"),
            *(Column(*column, name) for name in CITY_SETS for column in formats.items()),
        ]
        note = self._study.note(
            f"A miss is a plan more than {MISS_PERCENT}% above the optimum of an appendix case. "
            "The options are those of the lagrangian solver. The main result has the published "
            "halve_after=12, damping=0.3, step=2 and start=10."
        )
        title = "The published heuristic under other step rules and fixed costs"
        return Table("sensitivity_heuristic", title, columns, rows, note)

    def sentence(self) -> str:
        sentences = []
        for instance in CITY_SETS:
            own = {name: runs[runs["instance"] == instance] for name, runs in self._runs.items()}
            others = [_misses(runs) for name, runs in own.items() if name != MAIN]
            sentences.append(
                f"On {instance} the heuristic misses {_misses(own[MAIN])} of {len(own[MAIN])} "
                f"appendix cases, and from {min(others)} to {max(others)} under the alternatives."
            )
        return " ".join(sentences)


def _misses(runs: pd.DataFrame) -> int:
    return int((runs["true_gap"] > MISS_PERCENT).sum())
