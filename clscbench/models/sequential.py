"""Sequential design: one direction at a time, each as a plain UFL."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clscbench.models.arrays import read_only
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.result import Result
from clscbench.models.run import Run, Solver


def solve_sequentially(solver: Solver, problem: Problem, run: Run) -> None:
    """FD and RD solve their dominant direction, then the other on its sites. CL solves both apart.

    The bound is one on the cost of this design, given the plan of the first stage.
    """
    everywhere = range(problem.n_sites)
    reverse_first = problem.model == "rd"
    first = _solve_stage(solver, run._stage(_one_way(problem, reverse_first, everywhere), 0.5), run)
    if first.plan is None:
        return
    opened = first.plan.forward
    candidates = everywhere if problem.model == "cl" else opened

    def adopt(second: Plan) -> None:
        """Each better second stage is the design so far, even where it loses some saving."""
        later = [candidates[j] for j in second.forward]
        run._adopt(Plan(later, opened) if reverse_first else Plan(opened, later))

    stage = run._stage(_one_way(problem, not reverse_first, candidates), 1, adopt)
    second = _solve_stage(solver, stage, run)
    if second.plan and first.lower_bound is not None and second.lower_bound is not None:
        joint = {*opened} & {candidates[j] for j in second.plan.forward}
        saving = problem.saving[sorted(joint)].sum()
        run.report(lower_bound=first.lower_bound + second.lower_bound - saving)


def _one_way(problem: Problem, reverse: bool, sites: Sequence[int]) -> Problem:
    cost = problem.reverse_cost if reverse else problem.forward_cost
    fixed = problem.reverse_fixed if reverse else problem.forward_fixed
    if len(sites) < problem.n_sites:
        cost, fixed = read_only(cost[:, list(sites)]), read_only(fixed[list(sites)])
    nothing = read_only(np.zeros(len(sites)))
    return replace(
        problem,
        model="ufl",
        forward_cost=cost,
        forward_fixed=fixed,
        demand=problem.returns if reverse else problem.demand,
        reverse_cost=read_only(np.zeros(cost.shape)),
        reverse_fixed=nothing,
        saving=nothing,
        returns=read_only(np.zeros(problem.n_customers)),
        sites=tuple(problem.sites[j] for j in sites),
    )


def _solve_stage(solver: Solver, stage: Run, run: Run) -> Result:
    stage.report(solver(stage.problem, stage))
    result = stage._result(stage.elapsed)
    if result.iterations is not None:
        run.iterations = (run.iterations or 0) + result.iterations
    if result.nodes is not None:
        run.nodes = (run.nodes or 0) + result.nodes
    return result
