"""Says what a minimised cost is in its problem's own sense. `sign` is −1 if that is maximised."""


def worth(cost: float, sign: float) -> str:
    """Reads on from "a plan"."""
    return f"costs {cost:.12g}" if sign > 0 else f"is worth {-cost:z.12g}"


def false_bound(bound: float, plan: str, cost: float, sign: float) -> str:
    if sign > 0:
        return f"false bound: {bound:.12g} is above {plan}'s cost, {cost:.12g}"
    return f"false bound: {-bound:z.12g} is below {plan}'s objective, {-cost:z.12g}"
