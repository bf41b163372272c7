"""All that the conformance suite knows of the solvers' insides, and the clocks that it uses."""

import itertools
import math

from clscbench import Run
from clscbench.core import clock
from clscbench.methods.capacitated.bounding import Bounding
from clscbench.methods.capacitated.network import FREE


def _nothing(*_, **__):
    return None


def _plans_only_at_leaves(self, node, offer_plan=Bounding._offer_plan):
    if (node.status == FREE).any():
        return node.bound < self.incumbent.cutoff
    return offer_plan(self, node)


HEURISTICS = {
    "plain": {"methods.dense.search.Search.round_and_improve": _nothing},
    "counted": {"methods.counted.improver.Improver.improve": _nothing},
    "large": {  # the tree starts at once, on what a weak bound leaves of a small core
        "methods.counted.improver.Improver.improve": _nothing,
        "methods.large.search.STALLED_ROUND": -1,
        "methods.large.search.STALLED_ROUNDS": 1,
        "methods.large.parameters.SPARE_SITES": 0,
        "methods.large.parameters.SITES_PER_OPEN_SITE": 2,
        "methods.large.parameters.FIRST_SAMPLE": 1,
        "methods.large.parameters.LINKS": 2,
    },
    "capacitated": {"methods.capacitated.bounding.Bounding._offer_plan": _plans_only_at_leaves},
    "single-source": {
        "methods.single_source.multistart.construct": _nothing,
        "methods.single_source.multistart.improve_region": _nothing,
    },
    "lifecycle": {"methods.lifecycle.improver.Improver.improve": _nothing},
}
"""For each family, what to replace so that its tree must find the optimum by itself."""

SHORT_SLICES = {
    "methods.dense.search.SLICE_WORK": 20_000,
    "heuristics.lagrangian.SLICE_WORK": 20_000,
}
"""These solvers would finish a small problem between two looks at the clock."""

ALL_BIG = {
    "core.arrays.BIG_LINKS": 0,
    "core.arrays.BIG_WITH_CAPACITIES": 0,
    "core.arrays.BLOCK_PAIRS": 1,
}
"""Every problem is set up as a big one is, in blocks of one row."""

PAUSES = {"methods.lifecycle.network.PAUSE_AFTER": 0}
"""A change of a lifecycle plan pauses at every step. A pause counts as a little work."""

SMALLEST_LIMITS = {
    "plain": {"methods.dense.search.SLICE_WORK": 100},
    "counted": {
        "methods.counted.search.MOST_LINKS_TO_SPLIT": 0,
        "methods.primal_dual.search.SLICE": 0,
    },
    "capacitated": {
        "methods.capacitated.bounding.SLICE_WORK": 0,
        "methods.capacitated.flow_costs.SLICE_WORK": 0,
        "methods.capacitated.incumbent.MAX_REMEMBERED": 1,
    },
    "lifecycle": PAUSES
    | {
        "methods.lifecycle.parameters.ROUNDS_PER_RESTART": 1,
        "methods.lifecycle.relaxation.FIRST_LINKS": 1,
        "methods.lifecycle.search.MOST_LINKS_TO_SPLIT": 0,
    },
    "single-source": {"methods.single_source.parameters.MOST_CACHED": 0},
}
"""Limits on work and memory that otherwise only a huge problem meets. No kernel has them in it."""


def switch(monkeypatch, *tables):
    for table in tables:
        for name, value in table.items():
            monkeypatch.setattr(f"clscbench.{name}", value)


def count_readings(monkeypatch, seconds=0.001):
    """Make the clock advance by `seconds` each time that it is read."""
    readings = itertools.count()
    monkeypatch.setattr(clock, "perf_counter", lambda: 1 + seconds * next(readings))


def count_looks(monkeypatch, ctrl_c_at=math.inf):
    """Make the clock advance by a second each time that a solver asks how much time is left."""
    time_left, looks = Run.time_left.fget, [0]

    def look(run):
        looks[0] += 1
        if looks[0] == ctrl_c_at:
            raise KeyboardInterrupt
        return time_left(run)

    monkeypatch.setattr(Run, "time_left", property(look))
    monkeypatch.setattr(clock, "perf_counter", lambda: 1.0 + looks[0])
