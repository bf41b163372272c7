"""Array types, and the validation that every number passes on its way into a model."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clscbench.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

DENSE_PAIRS = 4_000_000  # with more, coordinates and lists of links get no matrix unasked
MAX_PAIRS = 100_000_000
MAX_PLACES = 1_000_000
MAX_LARGE_PLACES = 250_000  # of either, past `MAX_PAIRS`
MAX_VALUE = 1e100  # far enough from overflow that products and sums of costs stay finite
BIG_LINKS = 4_000_000  # with more, setting a solver up matters to a time limit
BIG_WITH_CAPACITIES = 250_000  # a first plan then takes far longer to find
BLOCK_PAIRS = 250_000  # so many stay in the processor's cache, with their temporaries


def check_size(
    n_customers: int, n_sites: int, source: str = "the problem", *, has_matrix: bool = True
) -> None:
    """Refuse an empty or oversized problem. Call it before allocating a cost matrix."""
    if n_customers < 1 or n_sites < 1:
        raise InputError(f"{source} needs at least one customer and one site")
    most, fits = max(n_customers, n_sites), n_customers * n_sites <= MAX_PAIRS
    if (fits and most <= MAX_PLACES) or (not has_matrix and most <= MAX_LARGE_PLACES):
        return
    limit = f"{MAX_PAIRS:,} customer-site pairs and {MAX_PLACES:,} of either"
    if not (has_matrix or fits):
        limit = f"{MAX_LARGE_PLACES:,} of either"
    raise InputError(
        f"{source} has {n_customers:,} customers and {n_sites:,} sites, above the limit of "
        f"{limit}. Merge customers or shortlist the sites."
    )


def row_blocks(n_rows: int, width: int) -> Iterator[slice]:
    """Cut a matrix into blocks of whole rows, so that a pass over it needs no second matrix."""
    step = max(1, BLOCK_PAIRS // max(1, width))
    return (slice(start, min(n_rows, start + step)) for start in range(0, n_rows, step))


def read_only(array: Floats) -> Floats:
    """A view that, unlike a cleared flag, `setflags` cannot make writable again."""
    return np.asarray(np.ascontiguousarray(array).data.toreadonly())


def as_floats(name: str, values: ArrayLike) -> Floats:
    if type(values).__name__ == "MaskedArray" and np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries. Fill them in; infinity forbids a link.")
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numeric: {error}") from error


def as_numbers(name: str, values: ArrayLike, count: int) -> Ints:
    """Of customers or sites, of which there are `count`."""
    array = np.asarray([*values] if isinstance(values, set | frozenset) else values)
    if array.size and not (array.dtype.kind in "iu" and array.min() >= 0 and array.max() < count):
        raise InputError(f"{name} must be whole numbers from 0 to {count - 1}")
    return array.astype(np.int64, copy=False)


def non_negative(
    name: str, values: ArrayLike, shape: tuple[int, ...], *, allow_infinite: bool = False
) -> Floats:
    """Return `values`, which must be one number or an array of `shape`, as checked floats."""
    array = as_floats(name, values)
    if array.shape not in ((), shape):
        raise InputError(f"{name} must be one number or have shape {shape}, not {array.shape}")
    least, most = (array.min(), array.max()) if array.shape else (array.item(),) * 2
    if least >= 0 and most <= MAX_VALUE:
        return array
    valid = (array >= 0) & ((array <= MAX_VALUE) | (allow_infinite & np.isposinf(array)))
    if not valid.all():
        place = [int(index) for index in np.argwhere(~valid)[0]]
        raise InputError(
            f"{name}{place or ''} must be a finite, non-negative number of at most "
            f"{MAX_VALUE:g}, not {array[tuple(place)]:g}"
        )
    return array
