"""An exact solver for site counts and forced sites, in all four models."""

from clscbench.exact.counted.tree import Tree
from clscbench.kernels.counted.costs import SortedCosts
from clscbench.kernels.counted.improver import SLICE, Improver
from clscbench.kernels.states import plan_of
from clscbench.models.plan import Plan
from clscbench.models.problem import Problem
from clscbench.models.run import Run

REPAIR_KICKS = 50


def branch_and_bound(problem: Problem, run: Run) -> Plan | None:
    """Prove a plan optimal, or that there is none. When stopped, leave the best plan and bound."""
    run.iterations = run.nodes = 0
    improver = Improver(SortedCosts(problem), run)
    improver.build()
    improver.improve()
    if not improver.has_plan:
        improver.improve(REPAIR_KICKS)
    if not improver.has_plan and not _cover(problem, improver):
        return None
    while (limit := _optimise(improver)) is not None:
        improver = improver.rescaled(SortedCosts(problem, limit))
    return plan_of(improver.best_state)


def compile_every_kernel(problem: Problem) -> None:
    """Take the steps that an easy problem skips, so that none is compiled on the clock."""
    improver = Improver(SortedCosts(problem), Run(problem))
    improver.build()
    tree = Tree(improver)
    tree.relaxation.tighten(tree.best, tree.cutoff, 0.1)
    tree.relaxation.split(tree.relaxation.rounded()[0])


def _cover(problem: Problem, improver: Improver) -> bool:
    """Search, with no regard to cost, for sites that reach everyone, and hand them to `improver`."""
    tree, run = Tree(improver.rescaled(SortedCosts(problem, is_covering=True))), improver.run
    is_finished = all(run.time_left for _ in tree.steps())
    _count(run, tree)
    if tree.improver.has_plan:
        improver.start_from(tree.improver.best_state)
        improver.improve()
    elif is_finished:
        run.report_infeasible("no allowed choice of sites has a link to every customer")
    return improver.has_plan


def _optimise(improver: Improver) -> float | None:
    """Search to the end or the time limit, unless the costs turn out to need this finer limit."""
    tree, run = Tree(improver), improver.run
    reported, next_report, limit = None, SLICE, None
    try:
        for _ in tree.steps():
            if not run.time_left:
                break
            if (work := tree.relaxation.work + improver.work) >= next_report:
                next_report = work + SLICE
                if reported != (reported := improver.best):
                    run.report(plan_of(improver.best_state))
                    if (limit := improver.finer_limit()) is not None:
                        break
                run.report(lower_bound=tree.bound / tree.costs.scale)
    except KeyboardInterrupt:
        run.report(plan_of(improver.best_state))
        raise
    finally:
        _count(run, tree)
        run.report(lower_bound=tree.bound / tree.costs.scale)
    return (limit or improver.finer_limit()) if run.time_left else None


def _count(run: Run, tree: Tree) -> None:
    run.iterations = (run.iterations or 0) + tree.relaxation.iterations
    run.nodes = (run.nodes or 0) + tree.nodes
