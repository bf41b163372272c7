"""A plan for several periods with all that its tables and pictures show."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clscbench.core.arrays import Floats, Ints
from clscbench.instances.studies import Study
from clscbench.models.lifecycle.checker import DIRECTIONS, Movement, open_sites
from clscbench.models.location.distances import distance_source
from clscbench.models.location.flows import Flows
from clscbench.models.location.instance_costs import link_lengths
from clscbench.models.location.plan import Plan
from clscbench.models.savings import Saving
from clscbench.results.collection import Collection
from clscbench.results.network import Leg, Network
from clscbench.results.question import Start
from clscbench.wording import counted

FLOW_COLUMNS = ("period", "product", "direction", "customer", "site", "volume", "lost")


class Rival(NamedTuple):
    """A simpler design, priced by the full objective. It is optimal if each of its solves was."""

    status: str
    objective: float | None = None
    plans: Sequence[Plan] = ()
    saving: Saving | None = None
    """What planning ahead saves on it, if that is known."""
    is_solved: bool = False

    @property
    def has_figure(self) -> bool:
        return self.is_solved and self.saving is not None and self.saving.least == self.saving.most


class Spell(NamedTuple):
    """A stretch of periods, from 0 and without `stop`, in which a site is open in one direction."""

    site: int
    direction: int
    start: int
    stop: int


@dataclass(frozen=True, eq=False)
class Account:
    study: Study
    plans: Sequence[Plan] = ()
    flows: Sequence[Movement] = ()
    collection: Collection | None = None
    solver: str = ""
    rivals: Mapping[str, Rival] = field(default_factory=dict)
    start: Start | None = None

    @property
    def title(self) -> str:
        problem = self.study.problem
        products = counted(len({stream.product for stream in problem.streams}), "product")
        periods = counted(problem.n_periods, "period")
        return f"{self.study.name}: {problem.model.upper()}, {periods}, {products}"

    @property
    def labels(self) -> Sequence[str]:
        return self.study.labels or [str(t + 1) for t in range(self.study.problem.n_periods)]

    @cached_property
    def is_open(self) -> NDArray[np.bool_]:
        """[t, d, j]"""
        return open_sites(self.plans, self.study.problem.n_sites)

    @cached_property
    def was_open(self) -> NDArray[np.bool_]:
        """In the period before."""
        return np.concatenate([self.study.problem.existing[None], self.is_open[:-1]])

    @cached_property
    def loads(self) -> Floats:
        """[t, d, j]"""
        loads, problem = np.zeros(self.is_open.shape), self.study.problem
        for flow in self.flows:
            d = problem.streams[flow.stream].direction
            loads[flow.period, d] += np.bincount(flow.site, flow.moved, problem.n_sites)
        return loads

    @cached_property
    def shares(self) -> list[float | None]:
        """The share of each period's potential returns that is collected; None if it has none."""
        collected, returns = self.loads[:, 1].sum(axis=1), self.study.problem.volume[:, 1]
        pairs = zip(collected.tolist(), returns.tolist(), strict=True)
        return [min(1.0, part / whole) if whole else None for part, whole in pairs]

    @property
    def distance_unit(self) -> str:
        return distance_source(self.study.places).unit if self.study.places else ""

    def lengths(self, customers: Ints, sites: Ints) -> Floats | None:
        """Of these links, pair by pair, if the study has distances."""
        if self.study.places:
            return link_lengths(self.study.places, customers, sites)
        distance = self.study.problem.distance
        return None if distance is None else distance[customers, sites]

    @cached_property
    def spells(self) -> list[Spell]:
        """Sites go by when they first open."""
        in_use = self.is_open[:, 0] | self.is_open[:, 1]
        sites = np.flatnonzero(in_use.any(axis=0)).tolist()
        spells = []
        for j in sorted(sites, key=lambda j: (in_use[:, j].argmax(), -in_use[:, j].sum())):
            for d in (0, 1):
                start = 0
                for is_open, run in groupby(self.is_open[:, d, j].tolist()):
                    start += (length := len([*run]))
                    spells += [Spell(j, d, start - length, start)] * is_open
        return spells

    def names(self, sites: Sequence[int]) -> list[str]:
        return [self.study.problem.sites[j] for j in sites]

    def site_records(self) -> list[dict[str, Any]]:
        problem = self.study.problem
        capacity = [np.inf if limit is None else limit for limit in problem.capacity]
        limits = [np.broadcast_to(limit, problem.n_sites) for limit in capacity]
        return [
            {
                "period": t + 1,
                "site": problem.sites[j],
                "direction": DIRECTIONS[d],
                "load": float(self.loads[t, d, j]),
                "capacity": float(limits[d][j]) if limits[d][j] < np.inf else None,
            }
            for t, d, j in np.argwhere(self.is_open).tolist()
        ]

    def flow_rows(self) -> Iterator[tuple[int, str, str, str, str, float, float]]:
        problem = self.study.problem
        for t, k, *links in self.flows:
            product, direction = (
                problem.streams[k].product,
                DIRECTIONS[problem.streams[k].direction],
            )
            for i, j, volume, moved in zip(*(part.tolist() for part in links), strict=True):
                ends = problem.customers[i], problem.sites[j]
                yield t + 1, product, direction, *ends, moved, volume - moved

    def network(self, t: int) -> Network:
        """One period, with its products together."""
        problem, plan, legs = self.study.problem, self.plans[t], {}
        for d, (name, sites) in enumerate((("delivery", plan.forward), ("return", plan.reverse))):
            flows = self._together(t, d)
            lengths = self.lengths(flows.customer, flows.site)
            legs[name] = Leg(sites, flows, problem.capacity[d], lengths)
        demand = np.sum([stream.volume[t] for stream in problem.streams], axis=0)
        places = problem.customers, problem.sites, demand
        return Network(*places, plan, legs, self.study.geography, False, self.distance_unit)

    def _together(self, t: int, d: int) -> Flows:
        problem, m = self.study.problem, self.study.problem.n_sites
        parts = [(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))]
        for flow in self.flows:
            if flow.period == t and (stream := problem.streams[flow.stream]).direction == d:
                unit = stream.rate * problem.unit_cost[flow.customer, flow.site]
                cost = flow.moved * (unit + stream.processing[flow.site])
                parts.append((flow.customer * m + flow.site, flow.moved, cost))
        link, moved, cost = map(np.concatenate, zip(*parts, strict=True))
        links, place = np.unique(link[moved > 0], return_inverse=True)
        volume, cost = (np.bincount(place, part[moved > 0]).astype(float) for part in (moved, cost))
        customer = links // m
        return Flows(
            customer, links % m, volume / np.bincount(customer, volume)[customer], volume, cost
        )
