"""What the data say of constraints that a problem leaves out."""

from clscbench.models.constraints import Constraints
from clscbench.models.instance import Instance, in_force


def unused_data(instance: Instance, model: str, constraints: Constraints | None) -> list[str]:
    has_capacity = instance.capacity is not None or instance.reverse_capacity is not None
    if not (has_capacity or instance.capacity_fault or instance.layout):
        return []
    limits, warnings = in_force(instance, model, constraints), []
    if limits.capacitated is None and limits.capacity is None and _may_bind(instance, model):
        warnings.append(
            f"{instance.name}: its capacities are ignored, so the answer may overload a site and "
            "cost less than the capacitated optimum. To use them, add --capacitated."
        )
    if instance.layout == "tsplib" and not (limits.n_forward or instance.fixed_cost.any()):
        warnings.append(
            f"{instance.name} has no fixed costs, so opening every site is free and best. Give "
            "the number of sites with --n-forward, or all sites a cost with --fixed-cost."
        )
    return warnings


def _may_bind(instance: Instance, model: str) -> bool:
    if instance.capacity_fault or (instance.reverse_capacity is not None and model != "ufl"):
        return True
    demand = instance.demand if instance.true_demand is None else instance.true_demand
    return instance.capacity is not None and bool(instance.capacity.min() < demand.sum())
