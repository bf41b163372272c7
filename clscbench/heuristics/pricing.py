"""A fast way for a plug-in to price sets of open sites. Each kind's record names its method."""

from collections.abc import Iterable
from typing import Any

from clscbench.core.kinds import AnyProblem, imported, kind_of, refuse_large
from clscbench.errors import CheckError, InputError, require


class Pricer:
    """Prices many sets of open sites for one problem, far faster than the checker does.

    Each call builds on the calls before it, so similar sets are the quickest. It shares no code
    with the checker, and agrees with it to well within the proof's tolerance.

    Parameters
    ----------
    problem
        A `Problem` or a `LifecycleProblem`, of any model, with or without constraints.

    Raises
    ------
    InputError
        If `problem` is neither, or too large for a matrix.
    """

    def __init__(self, problem: AnyProblem) -> None:
        require("problem", problem, AnyProblem, "a Problem or a LifecycleProblem")
        refuse_large(problem, "Pricer")
        if not (kind := kind_of(problem)).pricer:
            raise InputError(f"Pricer does not price {kind.name} problems")
        self._pricer = imported(kind.pricer)(problem)

    def cost(self, forward: Iterable[Any], reverse: Iterable[Any] = ()) -> float:
        """The objective of these open sites with the cheapest flows.

        Customers may split their volumes. Under single sourcing the result is therefore a lower
        bound on what any assignment to these sites costs.

        Parameters
        ----------
        forward
            The sites open for deliveries, numbered from 0, in any order. For a lifecycle problem,
            a list of those for each period; or its whole plan, a `Plan` for each period.
        reverse
            The same for returns. UFL has no returns, so they are ignored there.

        Returns
        -------
        float
            The objective, or infinity if the sites break any constraint.

        Raises
        ------
        InputError
            If a site is not a whole number or is out of range, or the periods are too few or many.
        """
        try:
            total: float = self._pricer.cost(forward, reverse)
        except CheckError as error:  # a malformed `Plan`, which here is an argument and no answer
            raise InputError(str(error)) from None
        return total
