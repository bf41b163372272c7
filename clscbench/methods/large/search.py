"""The rounds, and the branch and bound that finishes once they stall.

With gap = the incumbent's cost − L(λ, μ), a plan that is as good as the incumbent can only

    open the sites with penalty_j ≤ gap,   and use the links with c_ijd ≤ λ_id + gap.

These make the last core. Work is counted in links, so the clock never changes the path.
"""

from collections.abc import Generator, Iterator
from math import inf

import numpy as np

from clscbench.core.arrays import Ints
from clscbench.core.budget import Budget, Standing
from clscbench.core.run import Run
from clscbench.core.tolerances import GAP
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.states import plan_of, start_states
from clscbench.methods.counted import search as counted
from clscbench.methods.counted.costs import SortedCosts
from clscbench.methods.counted.improver import Improver
from clscbench.methods.counted.relaxation import Relaxation, Solution
from clscbench.methods.large.candidates import next_candidates
from clscbench.methods.large.core import Core, core_that_fits, new_core
from clscbench.methods.large.full_problem import CostedPlan, FullProblem
from clscbench.methods.large.merging import merged
from clscbench.methods.large.parameters import (
    FIRST_ASCENTS,
    MOST_ASCENTS,
    MOST_RESERVE,
    PAST_MULTIPLIER,
    PAST_SECOND_SITE,
    PERTURBATION_SHARE,
    SLOW_ROUND,
    STALLED_ROUND,
    STALLED_ROUNDS,
    TREE_LINKS,
)
from clscbench.methods.large.pricing import Prices, Pricing
from clscbench.methods.large.start import first_plans, first_solution, local_search
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


def branch_and_bound(problem: Problem, run: Run) -> Plan | None:
    """Prove a plan optimal, or that there is none. When stopped, leave the best plan and bound."""
    rounds = _Rounds(problem, run)
    plan: Plan | None = rounds.budget.spend_on(rounds)
    if rounds.last_core:
        run.report(plan)
        tree = _Tree(rounds, rounds.last_core)
        plan = tree.budget.spend_on(tree)
        if tree.is_infeasible:
            run.report_infeasible(counted.OUT_OF_REACH)
    elif plan is None and not problem.needs:
        # Without constraints there is a plan whatever the limit, as there is with a matrix.
        sites = np.unique(rounds.full.links.nearest(1, np.arange(problem.n_sites))[0])
        plan = Plan(sites, sites)
    return plan


def compile_every_kernel(problem: Problem) -> None:
    """Take the steps that an easy problem skips, so that none is compiled on the clock."""
    rounds = _Rounds(problem, Run(problem))
    rounds.solve()
    for _ in rounds.pricing.prices(1e3 * (1 + rounds.solution.multiplier), np.zeros(2)):
        pass
    counted.compile_every_kernel(problem)


class _CautiousBudget(Budget):
    """Stops once less time is left than the longest step so far took, as one can take seconds."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._longest_step, self._step_began = 0.0, run.elapsed

    @property
    def has_time(self) -> bool:
        run, now = self.run, self.run.elapsed
        self._longest_step, self._step_began = max(self._longest_step, now - self._step_began), now
        return run.time_left > min(self._longest_step, MOST_RESERVE * (run.time_limit or 0))


class _Rounds:
    """The search up to the last core. Its generators pause wherever it may stop or report."""

    solution: Solution  # of the relaxation on the last round's core, extended to all sites
    pricing: Pricing
    incumbent: CostedPlan
    latest: Prices
    strongest: Prices  # those with the best bound

    def __init__(self, problem: Problem, run: Run) -> None:
        self._start_states = start_states(run)
        self.full = FullProblem(problem, self._start_states)
        self.run, self.budget = run, _CautiousBudget(run)
        self.candidates = [np.zeros(0, np.int64)] * self.full.n_directions
        self.last_core: Core | None = None
        self.rounds = self.iterations = 0
        self._standing = Standing()

    def solve(self) -> None:
        try:
            self.budget.follow(0 for _ in self._steps())
        finally:
            self.run.report(lower_bound=0.0)  # in case it stopped before the first pricing

    def best_cost(self) -> float:
        return self.incumbent.cost if hasattr(self, "incumbent") else inf

    def best_plan(self) -> Plan | None:
        return plan_of(self.incumbent.states) if self.best_cost() < inf else None

    def standing(self) -> Standing:
        return self._standing

    @property
    def upper_bound(self) -> float:
        """The incumbent's cost or, if that is infeasible, more than any plan costs."""
        return min(self.incumbent.cost, 2 * self.full.max_plan_cost + 1)

    @property
    def gap(self) -> float:
        return self.upper_bound - max(0.0, self.strongest.bound)

    def _steps(self) -> Iterator[None]:
        """Start, and play rounds until the gap is closed or there is a last core."""
        yield from self._start()
        stalled, share_left = 0, 0.0
        while self.gap > GAP * self.upper_bound:
            before = self.gap
            yield from self._round(perturbs=share_left > SLOW_ROUND)
            share_left = self.gap / before
            stalled = stalled + 1 if share_left > STALLED_ROUND else 0
            if stalled == STALLED_ROUNDS:
                stalled, self.last_core = 0, (yield from self._fix_by_reduced_cost())
                if self.last_core:
                    return
        if self.incumbent.cost == inf:
            self.run.report_infeasible(counted.OUT_OF_REACH)

    def _start(self) -> Iterator[None]:
        """Find the first incumbent, multipliers and bound."""
        yield
        if self._start_states is not None:
            self._offer(self.full.costed(self._start_states))
        for plan in first_plans(self.full, Budget(self.run)):
            if plan:
                self._offer(plan)
            yield
        self.pricing, self.solution = Pricing(self.full), first_solution(self.full, self.incumbent)
        yield
        yield from self._price()

    def _round(self, perturbs: bool) -> Iterator[None]:
        """Build the next core, raise the bound from it, and look for a better plan in it."""
        full, plan, (multiplier, fractional_open, _) = self.full, self.incumbent, self.solution
        self.rounds += 1
        self.candidates = next_candidates(
            full, self.candidates, plan.states, fractional_open, self.latest
        )
        radius = PAST_MULTIPLIER * full.radius_at(multiplier)
        np.maximum(radius, PAST_SECOND_SITE * plan.unit_cost[..., 1], out=radius)
        core = yield from core_that_fits(full, self.candidates, radius, plan.unit_cost[..., 0])
        costs = SortedCosts(core.problem, None if plan.cost == inf else 2 * plan.cost)
        yield
        relaxation = yield from self._ascend(core, costs)
        yield from self._price()
        # A customer without a site in the core has a huge multiplier, which would be slow to fall.
        is_unserved = self.solution.multiplier * costs.scale >= costs.ceiling / 2
        np.copyto(self.solution.multiplier, self.latest.multiplier, where=is_unserved)
        perturbation_work = int(PERTURBATION_SHARE * relaxation.work) if perturbs else 0
        yield from self._improve(core, costs, relaxation.rounded()[0], perturbation_work)

    def _ascend(self, core: Core, costs: SortedCosts) -> Generator[None, None, Relaxation]:
        """Solve the core's linear relaxation further, from the last solution."""
        relaxation = Relaxation(costs, core.restricted_solution(self.solution))
        for _ in range(min(MOST_ASCENTS, FIRST_ASCENTS + self.rounds // 2)):
            # Without a cutoff no site is ruled out, which only the full problem's bound may do.
            relaxation.tighten(int(min(self.upper_bound * costs.scale, costs.ceiling)), NEVER)
            yield
        self.iterations += relaxation.iterations
        self.solution = core.extended_solution(relaxation.solution())
        return relaxation

    def _price(self) -> Iterator[None]:
        """Price the full problem at the current multipliers, and keep the best bound."""
        multiplier, _, count_multiplier = self.solution
        self.latest = yield from self.pricing.prices(multiplier, count_multiplier)
        if not self.rounds or self.latest.bound > self.strongest.bound:
            self.strongest = self.latest
        self._standing = Standing(self.strongest.bound, self.iterations, nodes=1)

    def _improve(self, core: Core, costs: SortedCosts, rounded: Ints, work: int) -> Iterator[None]:
        """Improve the rounded plan, merge it with the incumbent, and perturb that for `work`."""
        improver, best = Improver(costs, Budget(self.run), seed=self.rounds), self.incumbent
        yield
        improver.start_from(rounded)
        yield from local_search(improver)
        found = self.full.costed(core.extended(improver.best_state))
        yield
        if best.cost < inf:
            states = merged(self.full, best, found) if found.cost < inf else best.states
            improver.start_from(core.restricted(states))
        yield from local_search(improver, work)
        states = core.extended(improver.best_state)
        if (states != best.states).any():
            self._offer(found if (states == found.states).all() else self.full.costed(states))
        yield

    def _fix_by_reduced_cost(self) -> Generator[None, None, Core | None]:
        """Build the last core, or return None if it would have more than TREE_LINKS links."""
        full, prices = self.full, self.strongest
        gap = self.upper_bound * (1 + GAP) - prices.bound
        sites = [np.flatnonzero(prices.penalty <= gap)] * full.n_directions
        radius = full.radius_at(prices.multiplier + gap)
        return (yield from new_core(full, sites, radius, TREE_LINKS))

    def _offer(self, plan: CostedPlan) -> None:
        if plan.cost <= self.best_cost():
            self.incumbent = plan


class _Tree(counted.Search):
    """The branch and bound on the last core, which goes on from where the rounds ended."""

    def __init__(self, rounds: _Rounds, core: Core) -> None:
        plan, solution = rounds.incumbent, core.restricted_solution(rounds.solution)
        start = counted.Start(core.restricted(plan.states), plan.cost, solution)
        budget = Budget(rounds.run, self.work_between_reports)
        super().__init__(core.problem, budget, start if plan.cost < inf else None)
        self._core, self._iterations_of_rounds = core, rounds.iterations

    def best_plan(self) -> Plan | None:
        improver = self.improver
        return plan_of(self._core.extended(improver.best_state)) if improver.has_plan else None

    def standing(self) -> Standing:
        return super().standing()._replace(iterations=self._iterations_of_rounds + self.iterations)
