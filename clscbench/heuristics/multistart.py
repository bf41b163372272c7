"""Tabu search with random restarts: a seeded, anytime rival for a new heuristic to beat."""

from typing import cast

from clscbench.core.budget import Budget, Standing
from clscbench.core.run import Run
from clscbench.heuristics.parameters import LEAST_PATIENCE, PATIENCE_PER_PAIR, PATIENCE_WORK
from clscbench.methods.common.integer_costs import IntegerCosts
from clscbench.methods.common.jit import SLICE_WORK
from clscbench.methods.common.neighbourhood import new_neighbourhood
from clscbench.methods.common.options import check_patience
from clscbench.methods.common.states import start_or_empty
from clscbench.methods.common.tabu_search import make_tabu_moves, new_tabu
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem


def multistart(problem: Problem, run: Run, patience: int | None = None) -> Plan:
    """Restarted tabu search, until the time limit or `patience` moves without a better plan."""
    search = _Search(problem, run, patience)
    return cast(Plan, search.budget.spend_on(search))


class _Search:
    """The tabu search, as a `Budget` runs it."""

    def __init__(self, problem: Problem, run: Run, patience: int | None) -> None:
        check_patience(patience)
        self.costs, self.budget, m = IntegerCosts(problem), Budget(run), problem.n_sites
        near = new_neighbourhood(self.costs)
        default = min(PATIENCE_PER_PAIR * m**2, PATIENCE_WORK // near.cost.size)
        self.patience = patience or max(LEAST_PATIENCE, default)
        self.tabu = new_tabu(near, start_or_empty(run), int(run.rng.integers(2**62)))
        self.record = self.tabu.record[0]

    def solve(self) -> None:
        record, most_moves = self.record, SLICE_WORK // 4 // self.tabu.near.cost.size
        while True:
            # Early slices are short, so that the first good plans are reported when they are found.
            make_tabu_moves(self.tabu, 1 + min(16 + int(record["moves"]) // 4, most_moves))
            if not self.budget.allows() or record["moves"] - record["best_move"] >= self.patience:
                return

    def best_cost(self) -> float:
        return int(self.record["best"])

    def best_plan(self) -> Plan:
        return self.costs.plan(self.tabu.best_state)

    def standing(self) -> Standing:
        return Standing(iterations=int(self.record["moves"]))
