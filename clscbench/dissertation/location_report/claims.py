"""The claims of sections 2.5.2 and 2.5.3, judged on each data set apart.

Each claim of section 2.5.2 has a test of one model's points. The dissertation puts most of them in
words, so each test is our reading.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from clscbench.dissertation.location_report.study import (
    DIRECTIONS,
    GREEK,
    MISS_PERCENT,
    PARAMETERS,
    LocationStudy,
    published,
    where,
)
from clscbench.dissertation.location_report.tables import published_2_4
from clscbench.dissertation.verdicts import Verdict, rounds_to
from clscbench.instances.cities import CITY_SETS
from clscbench.reports.document import Column, Table
from clscbench.solvers.built_in import REFERENCE_SOLVER

_SIMILAR, _DISSIMILAR = 0.1, 0.5  # section 2.4's own scale of similarity ratios

_TITLE = "The claims of sections 2.5.2 and 2.5.3"
_HALF_A_DIGIT = 0.005  # Table 2.5 prints its gaps to 0.01%


class Finding(NamedTuple):
    verdict: Verdict
    evidence: str


class DesignClaim(NamedTuple):
    model: str
    statement: str
    test: str
    judge: Callable[[pd.DataFrame], Finding]

    def on(self, designs: pd.DataFrame, instance: str) -> Finding:
        return self.judge(where(designs, model=self.model, instance=instance))


_NO_POINTS = Finding(Verdict.NOT_TESTABLE, "No point of the sweeps lies there.")


def _lines(designs: pd.DataFrame, sweep: str) -> list[pd.DataFrame]:
    held = [name for name in PARAMETERS if name != sweep]
    return [line for _, line in where(designs, sweep=sweep).groupby(held)]


def _matters_most(parameter: str, designs: pd.DataFrame) -> Finding:
    ranges = {
        p: float(np.mean([np.ptp(line["value"].to_numpy()) for line in _lines(designs, p)]))
        for p in PARAMETERS
    }
    listed = ", ".join(f"{GREEK[p]} {width:.2f}" for p, width in ranges.items())
    return Finding(
        Verdict.of(ranges[parameter] == max(ranges.values())),
        f"Mean range in percentage points: {listed}.",
    )


def _rises_with(parameter: str, designs: pd.DataFrame) -> Finding:
    lines = _lines(designs, parameter)
    peaks = [line[parameter].iloc[line["value"].argmax()] for line in lines]
    end = lines[0][parameter].max()
    rising = sum(peak >= 0.75 * end for peak in peaks)
    where = f"{min(peaks):g}" + (f" to {max(peaks):g}" if max(peaks) > min(peaks) else "")
    return Finding(
        Verdict.of(rising == len(lines)),
        f"{rising} of {len(lines)} sweeps do. They peak at {GREEK[parameter]} = {where}, and end "
        f"at {end:g}.",
    )


def _peaks_as_in_table(designs: pd.DataFrame) -> Finding:
    """The text's "3.5%" is for both sets together, and fits neither of the table's own maxima."""
    return _peaks_at(_published_maximum(designs), 1, designs)


def _peaks_at(peak: float, unit: float, designs: pd.DataFrame) -> Finding:
    return Finding(
        Verdict.of(rounds_to(designs["value"].max(), peak, unit)),
        f"The largest is {_extreme(designs)}. Table 2.4 has {_published_maximum(designs):.2f}%.",
    )


def _published_maximum(designs: pd.DataFrame) -> float:
    return published_2_4(designs["model"].iloc[0], designs["instance"].iloc[0], "value", "max")


def _extreme(designs: pd.DataFrame) -> str:
    top = designs.sort_values("value").iloc[-1]
    where = ", ".join(f"{GREEK[name]} = {top[name]:g}" for name in PARAMETERS)
    return f"{top['value']:.2f}%, at {where}"


def _only_reverse_differs(designs: pd.DataFrame) -> Finding:
    forward, reverse = (designs[direction].mean() for direction in DIRECTIONS)
    return Finding(
        Verdict.of(forward < _SIMILAR and reverse > forward),
        f"The mean ratios are {forward:.3f} forward and {reverse:.3f} in reverse.",
    )


def _high_corner_differs(designs: pd.DataFrame) -> Finding:
    if (high := designs.query("alpha > 0.6 and beta > 0.6 and gamma > 2")).empty:
        return _NO_POINTS
    forward, reverse = (high[direction].mean() for direction in DIRECTIONS)
    return Finding(
        Verdict.of(min(forward, reverse) >= 0.95),
        f"They average {forward:.2f} forward and {reverse:.2f} in reverse (points: {len(high)}).",
    )


def _low_corner_is_cheap(designs: pd.DataFrame) -> Finding:
    if (low := designs.query("alpha < 0.4 and beta < 0.4 and gamma < 0.5")).empty:
        return _NO_POINTS
    largest = low["value"].max()
    return Finding(
        Verdict.of(largest < 1), f"The largest value is {largest:z.2f}% (points: {len(low)})."
    )


def _stays_under_two_percent(designs: pd.DataFrame) -> Finding:
    above = (designs["value"] >= 2).sum()
    return Finding(
        Verdict.of(above == 0),
        f"{above} of {len(designs):,} points reach 2%. The largest is {_extreme(designs)}. "
        f"Table 2.4 has {_published_maximum(designs):.2f}%.",
    )


def _always_similar(designs: pd.DataFrame) -> Finding:
    ratios = designs[list(DIRECTIONS)].max(axis=1)
    above = (ratios > _DISSIMILAR).sum()
    return Finding(
        Verdict.of(above == 0),
        f"{above} of {len(designs):,} points are above it. The largest is {ratios.max():.2f}.",
    )


def _driven_by(model: str, parameter: str) -> list[DesignClaim]:
    symbol = GREEK[parameter]
    return [
        DesignClaim(
            model,
            f"{symbol} moves the value of integration most",
            "its sweeps have the widest mean range",
            partial(_matters_most, parameter),
        ),
        DesignClaim(
            model,
            f"The value rises with {symbol}",
            "each of its sweeps peaks in the last quarter",
            partial(_rises_with, parameter),
        ),
    ]


DESIGN_CLAIMS = (
    *_driven_by("cl", "beta"),
    DesignClaim(
        "cl",
        "The value peaks at a few percent",
        "our maximum is within half a point of Table 2.4's for the set",
        _peaks_as_in_table,
    ),
    DesignClaim(
        "cl",
        "Forward networks agree; reverse ones less so",
        f"the mean ratio is under {_SIMILAR} forward, and higher in reverse",
        _only_reverse_differs,
    ),
    *_driven_by("fd", "gamma"),
    DesignClaim(
        "fd",
        "The value peaks at about 30%",
        "our maximum is 30 to the nearest ten",
        partial(_peaks_at, 30, 10),
    ),
    DesignClaim(
        "fd",
        "High α, β and γ give ratios near 1.0",
        "with α, β > 0.6 and γ > 2, both mean ratios round to 1.0 or more",
        _high_corner_differs,
    ),
    DesignClaim(
        "fd",
        "Low α, β and γ make sequential design cheap",
        "with α, β < 0.4 and γ < 0.5, the value is under 1%",
        _low_corner_is_cheap,
    ),
    DesignClaim("rd", "The value stays under 2%", "at every point", _stays_under_two_percent),
    DesignClaim(
        "rd",
        "Both designs give similar networks",
        f"no ratio is above {_DISSIMILAR}",
        _always_similar,
    ),
)


class Judged(NamedTuple):
    topic: str
    statement: str
    test: str
    findings: dict[str, Finding]
    """By data set."""


def judged_claims(study: LocationStudy) -> list[Judged]:
    def judged(topic: str, statement: str, test: str, judge: Callable[[str], Finding]) -> Judged:
        return Judged(topic, statement, test, {name: judge(name) for name in CITY_SETS})

    gaps, speed, proofs, ratio = (partial(f, study) for f in (_gaps, _speed, _proofs, _ratio))
    gap_test = "to the printed digit, neither its mean nor its largest gap is above Table 2.5's"
    old_program = "none, as it is about the author's program on a 2 GHz Pentium"
    old_cplex = "none, as it is about the CPLEX of 2007"
    return [
        *(
            judged(c.model.upper(), c.statement, c.test, partial(c.on, study.designs))
            for c in DESIGN_CLAIMS
        ),
        judged("gaps", f"The heuristic's gap never passes {MISS_PERCENT}%", gap_test, gaps),
        judged("speed", "It averages under 1 s and 5 s", old_program, speed),
        judged("MIP", "CPLEX proves every appendix case optimal", old_cplex, proofs),
        judged("ratio", "The heuristic is 1,064 and 2,181 times faster", old_cplex, ratio),
    ]


def claim_table(study: LocationStudy, found: list[Judged]) -> Table:
    rows = [
        [
            claim.topic,
            f"{claim.statement} (our test: {claim.test}).",
            *(str(cell) for finding in claim.findings.values() for cell in finding),
        ]
        for claim in found
    ]
    columns = [
        Column("topic"),
        Column("published claim"),
        *(Column(title, group=name) for name in CITY_SETS for title in ("verdict", "evidence")),
    ]
    return Table("claims", _TITLE, columns, rows, study.note())


def verdict_table(found: list[Judged]) -> Table:
    """The verdicts alone, for a terminal."""
    rows = [
        [claim.topic, claim.statement, *(str(f.verdict) for f in claim.findings.values())]
        for claim in found
    ]
    return Table("", _TITLE, [Column(title) for title in ("", "claim", *CITY_SETS)], rows)


def _gaps(study: LocationStudy, instance: str) -> Finding:
    runs = where(study.sweeps, solver="lagrangian", instance=instance)
    gap, theirs = 100 * runs["gap"], where(published("table_2_5"), instance=instance)
    mean, largest = (theirs[f"gap_{name}_percent"].max() for name in ("mean", "max"))
    return Finding(
        Verdict.of(gap.mean() <= mean + _HALF_A_DIGIT and gap.max() <= largest + _HALF_A_DIGIT),
        f"The mean is {gap.mean():.3f}% and the median {gap.median():.3f}%. "
        f"{(gap > MISS_PERCENT).sum():,} of {len(gap):,} runs pass {MISS_PERCENT}%, and the "
        f"worst has {gap.max():.2f}%.",
    )


def _speed(study: LocationStudy, instance: str) -> Finding:
    seconds = where(study.sweeps, solver="lagrangian", instance=instance)["seconds"]
    return Finding(
        Verdict.NOT_TESTABLE,
        f"Ours averages {seconds.mean():.3f} s here, and takes at most {seconds.max():.2f} s.",
    )


def _proofs(study: LocationStudy, instance: str) -> Finding:
    runs = where(study.appendix, solver=REFERENCE_SOLVER, instance=instance)
    proven = runs["status"] == "optimal"
    return Finding(
        Verdict.NOT_TESTABLE, f"HiGHS proves {proven.sum()} of the {len(proven)} that it ran."
    )


def _ratio(study: LocationStudy, instance: str) -> Finding:
    ratios = (
        f"{study.speed_ups('lagrangian', instance, name).mean():,.0f} times faster than {name}"
        for name in study.baselines
    )
    return Finding(Verdict.NOT_TESTABLE, f"Ours is {', and '.join(ratios)}.")
