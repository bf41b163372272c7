"""What every `LifecycleProblem` must meet, however it was built."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from clscbench.core.arrays import as_floats, non_negative, read_only
from clscbench.errors import InputError, unknown_name
from clscbench.models.lifecycle.problem_data import LifecycleData, Stream
from clscbench.models.location.collection import checked_cost, checked_reach
from clscbench.models.location.constraints import count_range
from clscbench.models.location.validation import CLOSED_LOOP_MODELS, SAVING_SLACK, as_names

MAX_PERIODS, MAX_PRODUCTS = 500, 50
MAX_LINKS = 2_000_000_000
"""Customer-site pairs, times the periods, times the products' two streams."""
MAX_PLACE_PERIODS = 10_000_000
MAX_MATRIX_ENTRIES = 100_000_000
MAX_VARIABLES = 5_000_000


def check_study_size(periods: int, products: int, customers: int = 1, sites: int = 1) -> None:
    """Call it before allocating anything by period."""
    streams = 2 * products
    for size, limit, what in (
        (periods, MAX_PERIODS, "periods"),
        (products, MAX_PRODUCTS, "products"),
        (periods * streams * customers * sites, MAX_LINKS, "links over all periods and products"),
        (periods * max(streams * customers, sites), MAX_PLACE_PERIODS, "places over all periods"),
    ):
        if size > limit:
            raise InputError(f"the study has {size:,} {what}, above the limit of {limit:,}")


def check_mip_size(streams: Iterable[Stream], sites: int) -> None:
    """Refuse a study that is too large to be written as a MIP."""
    variables = sites * sum(np.count_nonzero(stream.volume) for stream in streams)
    if variables > MAX_VARIABLES:
        raise InputError(
            f"as a MIP, the study has {variables:,} variables, above the limit of "
            f"{MAX_VARIABLES:,}. Only branch-and-bound and multistart need no MIP; they take "
            "neither capacities nor counts."
        )


def validated(problem: LifecycleData) -> dict[str, Any]:
    """Its fields, with every array checked and read-only."""
    if problem.model not in CLOSED_LOOP_MODELS:
        raise unknown_name("model", str(problem.model), CLOSED_LOOP_MODELS)
    fields: dict[str, Any] = {
        name: as_names(name, getattr(problem, name)) for name in ("customers", "sites")
    }
    n, m, periods = len(fields["customers"]), len(fields["sites"]), np.size(problem.discount)
    if not (n and m and periods):
        raise InputError("a lifecycle problem needs a customer, a site and a period")
    check_study_size(periods, math.ceil(len(problem.streams) / 2), n, m)
    shapes: dict[str, tuple[int, ...]] = {"discount": (periods,), "saving": (m,)}
    for name, shape in (shapes | dict.fromkeys(("fixed", "opening", "closing"), (2, m))).items():
        fields[name] = _array(name, getattr(problem, name), shape)
    for name in ("unit_cost", *["distance"] * (problem.distance is not None)):
        fields[name] = _array(name, getattr(problem, name), (n, m), allow_infinite=True)
    for name in ("existing", "must_open", "may_open"):
        shape = (2, m) if name == "existing" else (periods, 2, m)
        fields[name] = read_only(_array(name, getattr(problem, name), shape).astype(bool))
    if problem.model != "cl" and fields["saving"].any():
        raise InputError(f"only the cl model has a saving; {problem.model} has none")
    least = fields["fixed"].min(axis=0)
    for j in np.flatnonzero(fields["saving"] > least * (1 + SAVING_SLACK))[:1]:
        raise InputError(
            f"the saving at {fields['sites'][j]!r} is above its lesser fixed cost, {least[j]:,g}"
        )
    fields["saving"] = read_only(np.minimum(fields["saving"], least))
    fields["n_open"] = tuple(count_range("n_open", count) for count in problem.n_open)
    fields["capacity"] = tuple(
        None if capacity is None else _array("capacity", capacity, (m,), allow_infinite=True)
        for capacity in problem.capacity
    )
    fields["streams"] = tuple(_stream(problem, stream, periods, n, m) for stream in problem.streams)
    check_matrices(fields["streams"], n * m)
    return fields


def _stream(problem: LifecycleData, stream: Stream, periods: int, n: int, m: int) -> Stream:
    name, lost = f"{stream.product}: ", stream.lost_cost
    reach = checked_reach(name + "reach", stream.reach)
    if reach < math.inf and (lost is None or problem.distance is None):
        raise InputError(f"{name}a reach needs distances, and the cost of a lost return")
    if lost is not None and problem.capacity[stream.direction] is not None:
        raise InputError(f"{name}returns that may be lost cannot have a reverse capacity")
    return stream._replace(
        volume=_array(name + "volume", stream.volume, (periods, n)),
        rate=checked_cost(name + "rate", stream.rate),
        processing=_array(name + "processing", stream.processing, (m,)),
        reach=reach,
        lost_cost=None if lost is None else _array(name + "lost_cost", lost, (periods,)),
    )


def check_matrices(streams: Iterable[Stream], pairs: int) -> None:
    """Streams share one matrix, unless their processing varies by site or they may be lost."""
    matrices = 1 + sum(
        int(np.ptp(stream.processing) > 0) if stream.lost_cost is None else len({*stream.lost_cost})
        for stream in streams
    )
    if matrices * pairs > MAX_MATRIX_ENTRIES:
        raise InputError(
            f"the study needs {matrices:,} matrices of {pairs:,} costs, above the limit of "
            f"{MAX_MATRIX_ENTRIES:,} in all"
        )


def _array(name: str, values: Any, shape: tuple[int, ...], allow_infinite: bool = False) -> Any:
    array = as_floats(name, values)
    non_negative(name, array, shape, allow_infinite=allow_infinite)
    return read_only(np.broadcast_to(array, shape))
