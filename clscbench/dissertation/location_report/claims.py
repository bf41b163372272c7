"""The claims of sections 2.5.2 and 2.5.3, judged on each data set apart."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from clscbench.dissertation.location_report.design_claims import DESIGN_CLAIMS, Finding
from clscbench.dissertation.location_report.study import MISS_PERCENT, LocationStudy, published
from clscbench.dissertation.verdicts import Verdict
from clscbench.instances.cities import CITY_SETS
from clscbench.reports.document import Column, Table
from clscbench.solvers.built_in import REFERENCE_SOLVER

_TITLE = "The claims of sections 2.5.2 and 2.5.3"
_HALF_A_DIGIT = 0.005  # Table 2.5 prints its gaps to 0.01%


class Judged(NamedTuple):
    topic: str
    statement: str
    test: str
    findings: dict[str, Finding]
    """By data set."""


def judged_claims(study: LocationStudy) -> list[Judged]:
    def on_each(judge: Callable[[str], Finding]) -> dict[str, Finding]:
        return {name: judge(name) for name in CITY_SETS}

    return [
        *(
            Judged(c.model.upper(), c.statement, c.test, on_each(partial(c.on, study.designs)))
            for c in DESIGN_CLAIMS
        ),
        Judged(
            "gaps",
            f"The heuristic's gap never passes {MISS_PERCENT}%",
            "to the printed digit, neither its mean nor its largest gap is above Table 2.5's",
            on_each(partial(_gaps, study)),
        ),
        Judged(
            "speed",
            "It averages under 1 s and 5 s",
            "none, as it is about the author's program on a 2 GHz Pentium",
            on_each(partial(_speed, study)),
        ),
        Judged(
            "MIP",
            "CPLEX proves every appendix case optimal",
            "none, as it is about the CPLEX of 2007",
            on_each(partial(_proofs, study)),
        ),
        Judged(
            "ratio",
            "The heuristic is 1,064 and 2,181 times faster",
            "none, as it is about the CPLEX of 2007",
            on_each(partial(_ratio, study)),
        ),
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
    runs = study.sweeps.query("solver == 'lagrangian' and instance == @instance")
    gap, theirs = 100 * runs["gap"], published("table_2_5").query("instance == @instance")
    mean, largest = (theirs[f"gap_{name}_percent"].max() for name in ("mean", "max"))
    return Finding(
        Verdict.of(gap.mean() <= mean + _HALF_A_DIGIT and gap.max() <= largest + _HALF_A_DIGIT),
        f"The mean is {gap.mean():.3f}% and the median {gap.median():.3f}%. "
        f"{(gap > MISS_PERCENT).sum():,} of {len(gap):,} runs pass {MISS_PERCENT}%, and the "
        f"worst has {gap.max():.2f}%.",
    )


def _speed(study: LocationStudy, instance: str) -> Finding:
    seconds = study.sweeps.query("solver == 'lagrangian' and instance == @instance")["seconds"]
    return Finding(
        Verdict.NOT_TESTABLE,
        f"Ours averages {seconds.mean():.3f} s here, and takes at most {seconds.max():.2f} s.",
    )


def _proofs(study: LocationStudy, instance: str) -> Finding:
    runs = study.appendix[study.appendix["solver"] == REFERENCE_SOLVER]
    proven = runs.loc[runs["instance"] == instance, "status"] == "optimal"
    return Finding(
        Verdict.NOT_TESTABLE, f"HiGHS proves {proven.sum()} of the {len(proven)} that it ran."
    )


def _ratio(study: LocationStudy, instance: str) -> Finding:
    ratios = (
        f"{study.speed_ups('lagrangian', instance, own).mean():,.0f} times faster than {own}"
        for own in study.baselines
    )
    return Finding(Verdict.NOT_TESTABLE, f"Ours is {', and '.join(ratios)}.")
