"""The claims of sections 2.5.2 and 2.5.3, each held against our runs.

The dissertation puts most of them in words. The test in brackets after each is our reading.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from clscbench.benchmarks.solvers.built_in import DEFAULT_SOLVER, REFERENCE_SOLVER
from clscbench.reports.document import Column, Table
from clscbench.reports.location.study import (
    DIRECTIONS,
    GREEK,
    PARAMETERS,
    PUBLISHED_RATIOS,
    LocationStudy,
)


class Claim(NamedTuple):
    topic: str
    statement: str
    holds: bool
    evidence: str


def claims(study: LocationStudy) -> list[Claim]:
    cl, fd, rd = (designs for _, designs in study.designs.groupby("model"))
    return [
        _matters_most("CL", cl, "beta"),
        _rises_with("CL", cl, "beta"),
        _peaks_near("CL", cl, 3.5),
        _cl_similarity(cl),
        _matters_most("FD", fd, "gamma"),
        _rises_with("FD", fd, "gamma"),
        _peaks_near("FD", fd, 30),
        *_fd_corners(fd),
        *_rd_claims(rd),
        *_performance_claims(study),
    ]


def claim_table(study: LocationStudy, found: list[Claim]) -> Table:
    rows = [
        [c.topic, c.statement, "holds" if c.holds else "does not hold", c.evidence] for c in found
    ]
    columns = [
        Column(title)
        for title in ("topic", "published claim (our test)", "verdict", "our evidence")
    ]
    return Table("claims", "The claims of sections 2.5.2 and 2.5.3", columns, rows, study.note())


def _series(designs: pd.DataFrame, sweep: str) -> list[pd.DataFrame]:
    held = [name for name in PARAMETERS if name != sweep]
    return [line for _, line in designs[designs["sweep"] == sweep].groupby(["instance", *held])]


def _matters_most(model: str, designs: pd.DataFrame, parameter: str) -> Claim:
    ranges = {
        p: float(np.mean([np.ptp(line["value"].to_numpy()) for line in _series(designs, p)]))
        for p in PARAMETERS
    }
    return Claim(
        model,
        f"{GREEK[parameter]} moves the value of integration most (widest mean range along a "
        "sweep).",
        ranges[parameter] == max(ranges.values()),
        "Mean range in percentage points: "
        + ", ".join(f"{GREEK[p]} {r:.2f}" for p, r in ranges.items())
        + ".",
    )


def _rises_with(model: str, designs: pd.DataFrame, parameter: str) -> Claim:
    lines = _series(designs, parameter)
    peaks = [line.sort_values("value")[parameter].iloc[-1] for line in lines]
    end, symbol = designs[parameter].max(), GREEK[parameter]
    rising = sum(peak >= 0.75 * end for peak in peaks)
    where = f"{min(peaks):g}" + (f" to {max(peaks):g}" if max(peaks) > min(peaks) else "")
    return Claim(
        model,
        f"The value rises with {symbol} at all levels of the others (each sweep peaks in its last "
        "quarter).",
        rising == len(lines),
        f"{rising} of {len(lines)} sweeps do. The peaks lie at {symbol} = {where}, and the sweep "
        f"ends at {end:g}.",
    )


def _peaks_near(model: str, designs: pd.DataFrame, peak: float) -> Claim:
    largest = designs["value"].max()
    statement = f"The value reaches about {peak:g}% (to within a quarter of that)."
    return Claim(
        model, statement, abs(largest / peak - 1) <= 0.25, f"The largest is {_extreme(designs)}."
    )


def _extreme(designs: pd.DataFrame) -> str:
    top = designs.sort_values("value").iloc[-1]
    where = ", ".join(f"{GREEK[name]} = {top[name]:g}" for name in PARAMETERS)
    return f"{top['value']:.1f}%, on {top['instance']} at {where}"


def _cl_similarity(designs: pd.DataFrame) -> Claim:
    forward, reverse = (designs[direction].mean() for direction in DIRECTIONS)
    return Claim(
        "CL",
        "Both designs give much the same forward network, and reverse networks that differ more "
        "(mean ratio under 0.1 forward, and higher in reverse).",
        forward < 0.1 and reverse > forward,
        f"The mean ratios are {forward:.2f} forward and {reverse:.2f} in reverse.",
    )


def _fd_corners(designs: pd.DataFrame) -> list[Claim]:
    high = designs.query("alpha > 0.6 and beta > 0.6 and gamma > 2")
    low = designs.query("alpha < 0.4 and beta < 0.4 and gamma < 0.5")
    forward, reverse = (high[direction].mean() for direction in DIRECTIONS)
    return [
        Claim(
            "FD",
            "With α, β > 0.6 and γ > 2 both similarity ratios are near 1 (means within a quarter).",
            max(abs(forward - 1), abs(reverse - 1)) <= 0.25,
            f"Over {len(high)} points they average {forward:.2f} forward and {reverse:.2f} in "
            "reverse.",
        ),
        Claim(
            "FD",
            "With α, β < 0.4 and γ < 0.5 collection fits the forward network well (value under "
            "1%).",
            low["value"].max() < 1,
            f"Over {len(low)} points the largest value is {low['value'].max():.2f}%.",
        ),
    ]


def _rd_claims(designs: pd.DataFrame) -> list[Claim]:
    above = designs[designs["value"] >= 2]
    on_alpha = designs.loc[designs["sweep"] == "alpha", "value"].max()
    ratios = designs[list(DIRECTIONS)].max(axis=1)
    return [
        Claim(
            "RD",
            "The value stays under 2% throughout.",
            above.empty,
            f"{len(above)} of {len(designs):,} points reach 2%. The largest is "
            f"{_extreme(designs)}; on the α sweep alone it is {on_alpha:.1f}%.",
        ),
        Claim(
            "RD",
            "Both designs always give similar networks (no ratio above 0.5).",
            ratios.max() <= 0.5,
            f"{(ratios > 0.5).sum()} points are above 0.5; the largest ratio is "
            f"{ratios.max():.2f}.",
        ),
    ]


def _performance_claims(study: LocationStudy) -> list[Claim]:
    runs = study.sweeps[study.sweeps["solver"] == "lagrangian"]
    small, large = runs.groupby("instance")["seconds"].mean()
    gap, slowest = 100 * runs["gap"], runs["seconds"].max()
    mip = study.appendix[study.appendix["solver"] == REFERENCE_SOLVER]
    proven = (mip["status"] == "optimal").sum()
    ratios, exact = (
        [study.speed_ups(solver, name).mean() for name in PUBLISHED_RATIOS]
        for solver in ("lagrangian", DEFAULT_SOLVER)
    )
    return [
        Claim(
            "speed",
            "The heuristic averages under 1 s on 150 nodes and 5 s on 263, and never needs 105 s.",
            small < 1 and large < 5 and slowest < 105,
            f"It averages {small:.3f} s and {large:.3f} s; the slowest run took {slowest:.2f} s.",
        ),
        Claim(
            "gaps",
            "Its gap averages 0.004% (under 0.01%) and never passes 0.1%.",
            gap.mean() < 0.01 and gap.max() <= 0.1,
            f"The mean is {gap.mean():.2f}% and the median {gap.median():.3f}%. "
            f"{(gap > 0.1).sum():,} of {len(gap):,} runs pass 0.1%, the worst at {gap.max():.0f}%.",
        ),
        Claim(
            "MIP",
            "The MIP solver proves every appendix case optimal.",
            proven == len(mip),
            f"HiGHS proves {proven} of the {len(mip)} that it ran.",
        ),
        Claim(
            "ratio",
            "On average the heuristic is 1,064 and 2,181 times faster than the MIP solver (to "
            "within a quarter, or more).",
            all(
                ours >= 0.75 * mean
                for ours, (mean, _) in zip(ratios, PUBLISHED_RATIOS.values(), strict=True)
            ),
            f"Against today's HiGHS it is {ratios[0]:,.0f} and {ratios[1]:,.0f} times faster. "
            f"Our branch and bound is {exact[0]:,.0f} and {exact[1]:,.0f} times faster.",
        ),
    ]
