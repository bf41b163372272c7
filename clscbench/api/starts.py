"""Turns whatever a user gives as `start` into a checked plan for the problem in hand."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from clscbench.errors import CheckError, InputError, require
from clscbench.importers.plans import (
    NamedPlan,
    Sites,
    plan_in_dict,
    plan_in_file,
    plan_in_table,
    plan_of_sites,
)
from clscbench.models.lifecycle.problem import LifecycleProblem
from clscbench.models.location.names import site_numbers
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem
from clscbench.results.lifecycle import LifecycleResultData
from clscbench.results.location import ResultData, saved_form
from clscbench.results.question import Start

if TYPE_CHECKING:
    import pandas as pd

StartSource: TypeAlias = (
    "Plan | ResultData | LifecycleResultData | str | os.PathLike[str] | pd.DataFrame"
    " | Mapping[str, Any] | Iterable[Plan] | Iterable[str | int]"
)


def checked_start(
    start: StartSource, problem: Problem | LifecycleProblem, name: str, labels: Sequence[str] = ()
) -> Start:
    """Read the start, match its sites to those of `problem`, and have the checker price it.

    `name` is the network's. A study gives the `labels` of its periods, and a plan for one period
    then stands for all of them.
    """
    file = os.fspath(start) if isinstance(start, str | os.PathLike) else None
    source = "the start" if file is None else file
    found, network = _read(start, labels), ""
    if isinstance(found, NamedPlan):
        network = found.network if found.network != name else ""
        owner = f"{source}, saved for {network}" if network else source
        found = _matched(found, problem, owner)
    if not labels and len(found) > 1:
        raise InputError(f"{source}: it has periods, so it is a start for `lifecycle`")
    try:
        if labels:
            plan, costs = problem.checked(found * len(labels) if len(found) == 1 else found)
        else:
            plan, costs = problem.checked(found[0])
    except CheckError as error:
        raise InputError(f"{source} is not a feasible plan for {name}: {error}") from error
    return Start(plan, costs.total, file, network)


def _read(start: Any, labels: Sequence[str]) -> NamedPlan | list[Plan]:
    if isinstance(start, Plan):
        return [start]
    if isinstance(start, str | os.PathLike):
        return plan_in_file(Path(start), labels)
    if isinstance(start, ResultData):
        return plan_in_dict(saved_form(start), "the start")
    if isinstance(start, LifecycleResultData):
        return plan_in_dict(start.to_dict(), "the start")
    if isinstance(start, Mapping):
        return plan_in_dict(start, "the start")
    if hasattr(start, "columns"):
        return plan_in_table(start, labels)
    require("start", start, Iterable, "a plan, a result, a path, a table or a list of sites")
    items = [*start]
    are_plans = items and all(isinstance(item, Plan) for item in items)
    return items if are_plans else plan_of_sites(items)


def _matched(named: NamedPlan, problem: Problem | LifecycleProblem, owner: str) -> list[Plan]:
    """A plan for each period, with sites by number. `owner` starts an error's message."""
    number = {site: j for j, site in enumerate(problem.sites)}

    def position(site: str | int) -> int:
        if isinstance(site, int):
            if number.get(str(site), site) != site:
                raise InputError(
                    f"{owner}: {site} could be the site named '{site}' or the one at position "
                    f"{site}, counted from 0. Give names as text, or positions in a Plan."
                )
            return site
        if site in number:  # any other spelling is searched for, which is slow on a large network
            return number[site]
        try:
            return site_numbers(problem.sites, [site], owner)[0]
        except InputError as error:
            if not site.isdecimal():
                raise
            raise InputError(
                f"{owner}: no one site is named {site!r}. This form takes names only, such as "
                f"{problem.sites[0]!r}. For positions from 0, write a line like 'plan 0 4 / 4'."
            ) from error

    def numbers(sites: Sites) -> tuple[int, ...]:
        return site_numbers(problem.sites, map(position, dict.fromkeys(sites)), owner)

    plans = [Plan(*map(numbers, period)) for period in named.periods]
    if not (isinstance(problem, Problem) and problem.single_source and len(plans) == 1):
        return plans
    assignments = {
        f"{direction.name}_assignment": [
            numbers([site])[0] for site in _sole_sites(named, d, problem.customers, owner)
        ]
        for d, direction in enumerate(problem.directions)
        if direction.capacity is not None
    }
    return [Plan(plans[0].forward, plans[0].reverse, **assignments)]


def _sole_sites(named: NamedPlan, d: int, customers: Sequence[str], owner: str) -> list[str]:
    """The one site of each customer in direction d."""
    if not named.links:
        raise InputError(
            f"{owner}: with a single source, a start needs each customer's site. Give the folder "
            "of a solve with --single-source, or a table of customer, direction and site."
        )
    direction, site_of = ("forward", "reverse")[d], dict[str, str]()
    for customer, link_direction, site in named.links:
        if link_direction == d and site_of.setdefault(customer, site) != site:
            raise InputError(
                f"{owner}: customer {customer!r} has the {direction} sites {site_of[customer]!r} "
                f"and {site!r}, and a single source allows one"
            )
    for customer in customers:
        if customer not in site_of:
            raise InputError(f"{owner}: customer {customer!r} has no {direction} site")
    return [site_of[customer] for customer in customers]
