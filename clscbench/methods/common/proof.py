"""Writes the steps of a search as a proof, in the format of docs/certificate-format.md.

The proof's unit of cost is the search's own integer unit, so the checker's bound at any multipliers
is at least the search's. A step records multipliers as differences from the node's last ones. To
keep those short, the search first rounds the multipliers to multiples of

    unit = the largest power of two ≤ gap / (UNITS_PER_GAP · the number of multipliers)

and then computes the bound from the rounded ones. Nothing here checks a step.
"""

import math
import struct
from collections.abc import Callable
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats, Ints
from clscbench.methods.common.integer_costs import NEVER
from clscbench.methods.common.jit import (
    Integer,
    copy_into,
    direct,
    inline_kernel,
    inner_kernel,
    kernel,
    new_record,
    ordered_bits,
)
from clscbench.methods.common.states import BOTH, direction_costs
from clscbench.models.location.problem import Problem

UNITS_PER_GAP = 32
"""Rounding costs a bound at most about one part in so many of the gap. More makes proofs longer."""
REFINEMENT = 16
"""If rounding loses a node that could be pruned, the unit is divided by this until it does not."""
BUFFER_BYTES = 1 << 14
"""Steps are passed on in pieces of this size. Several fit into a pipe, so neither end waits."""
HELD_BYTES = 1 << 25
"""Steps that are held back go to a temporary file beyond this size."""

Write = Callable[[bytes], object]
_CLAIM, _FIX, _BRANCH, _PRUNE = b"CFBP"


class Steps(NamedTuple):
    """The steps that are not yet passed on, and the checker's stack as they will leave it.

    The record has these scalars:

    size          the bytes in `buffer`
    depth         the number of open nodes
    claim         the last claim, in integer costs
    granularity   the integer cost of 1 in a whole problem, and otherwise 1
    scale         from the problem's unit of cost to integers
    """

    buffer: np.ndarray
    multiplier: Ints  # [d·n + i] and then [d]: the λ and μ of the next step
    logged: Ints  # [open node, as `multiplier`]: those of each node's last step
    allowed: Ints  # [j]: the node's masks of states before the next fix
    record: np.ndarray


class Proof:
    """One proof, from its header to its last prune. It starts with the root and a bound of 0.

    Until `release`, its steps are held back, since a search may yet start again in another way.
    """

    def __init__(
        self, write: Write, shape: tuple[int, int, int], scale: float, granularity: int = 1
    ) -> None:
        (directions, n, m), self._write = shape, write
        entries = directions * (n + 1)
        self.steps = Steps(
            buffer=np.empty(BUFFER_BYTES + 16 * (entries + m + 8), np.uint8),  # and one more node
            multiplier=np.zeros(entries, np.int64),
            logged=np.empty((directions * m + 1, entries), np.int64),
            allowed=np.empty(m, np.int64),
            record=new_record("size depth claim granularity", floats="scale"),
        )
        self.steps.logged[0], self._record = 0, self.steps.record[0]
        self.steps.record[0] = 0, 1, NEVER, granularity, scale
        self._held: SpooledTemporaryFile[bytes] | None = SpooledTemporaryFile(HELD_BYTES)  # noqa: SIM115
        self._held.write(b"clscbench proof 1\n" + struct.pack("<h", math.frexp(scale)[1] - 1))
        self._held.write(struct.pack("<BBBI", _FIX, 0, 0, 0))

    @property
    def depth(self) -> int:
        """The number of open nodes."""
        return int(self._record["depth"])

    @property
    def is_held(self) -> bool:
        return self._held is not None

    def make_room(self) -> None:
        """Pass the buffer on if it is full. After that it has room for the steps of one node."""
        if self._record["size"] >= BUFFER_BYTES:
            self._flush()

    def mark(self) -> Callable[[], None]:
        """Return a function that takes back all later steps. Only for the root of a held proof."""
        self._flush()
        held, record, logged = self._held, self.steps.record.copy(), self.steps.logged[0].copy()
        assert held and self.depth == 1
        position = held.tell()

        def rewind() -> None:
            held.truncate(held.seek(position))
            self.steps.record[:], self.steps.logged[0] = record, logged

        return rewind

    def release(self) -> None:
        """Write the steps so far, and from now on write them as they come."""
        if self._held:
            self._held.seek(0)
            for piece in iter(partial(self._held.read, BUFFER_BYTES), b""):
                self._write(piece)
            self.discard()

    def discard(self) -> None:
        """Forget the steps that are held."""
        if self._held:
            self._held.close()
            self._held = None

    def close(self, bound: int = NEVER) -> None:
        """Claim `bound`, which every open node must have reached, and prune them all."""
        self.release()
        self.make_room()
        _log_claim(self.steps, bound)
        self._flush(bytes([_PRUNE, 0, 0]) * self.depth)

    def _flush(self, more: bytes = b"") -> None:
        write = self._held.write if self._held else self._write
        write(self.steps.buffer[: self._record["size"]].tobytes() + more)
        self._record["size"] = 0


def is_whole(problem: Problem) -> bool:
    """Whether every cost is a whole number, so that the checker will round bounds up."""
    fixed = (problem.forward_fixed, problem.reverse_fixed, problem.saving)
    costs = (*fixed[: 3 if problem.has_returns else 1], *direction_costs(problem))
    return all((np.floor(cost) == cost).all() for cost in costs)


def never_above_exact(state_cost: Floats, is_whole: bool) -> Floats:
    """Lower the cost of "both" by more than the rounding error that its sum can have."""
    lowered, both = state_cost.copy(), state_cost[:, BOTH]
    lowered[:, BOTH] = np.where(is_whole & (both < 2**52), both, both * (1 - 2**-50))
    return lowered


def most_multiplier(rows: int) -> int:
    """The format's limit on a multiplier, for so many customers in all directions."""
    return 2**60 // (rows + 2)


@inline_kernel
def multiplier_unit(steps: Steps, gap: int) -> int:
    """The unit of the module's formula. In a whole problem it is at most 1, so costs are on it."""
    most, granularity = (
        gap // (UNITS_PER_GAP * len(steps.multiplier)),
        steps.record[0]["granularity"],
    )
    most = min(most, granularity) if granularity > 1 else most
    unit = 1
    while 2 * unit <= most:
        unit *= 2
    return unit


@inline_kernel
def rounded(multiplier: int, most: int, unit: int) -> int:
    """The nearest multiple of `unit`, a power of two, among those that are at most `most`."""
    return min(multiplier + (unit >> 1), most) & -unit


@kernel
def log_claim(steps: Steps, cutoff: int) -> None:
    """Lower the claim to `cutoff`, rounded up to the granularity, unless it is as low already."""
    record = steps.record[0]
    claim = -(-max(0, cutoff) // record["granularity"]) * record["granularity"]
    if claim < record["claim"]:
        record["claim"], value = claim, float(claim)
        value = value if int(value) <= claim else value * (1 - 2.0**-53)
        _put(steps, np.int64(_CLAIM), np.int64(1))
        _put(steps, ordered_bits(value / record["scale"]), np.int64(8))


_log_claim = direct(log_claim)


@kernel
def log_fix(steps: Steps, allowed: Ints) -> None:
    """Log `steps.multiplier`, and each state that is in `steps.allowed` but not in `allowed`."""
    _put(steps, np.int64(_FIX), np.int64(1))
    _put_vector(steps)
    record, count = steps.record[0], np.int64(0)
    start = record["size"]
    record["size"] += 4
    for j in range(len(allowed)):
        removed = steps.allowed[j] & ~allowed[j]
        for state in range(4 if removed else 0):
            if removed >> state & 1:
                _put(steps, 4 * j + state, np.int64(4))
                count += 1
    end, record["size"] = record["size"], start
    _put(steps, count, np.int64(4))
    record["size"] = end


@kernel
def log_branch(steps: Steps, parent: Ints, first_child: np.ndarray) -> None:
    """Log the branch that leads from the masks `parent` to those of the child that comes next."""
    record, site = steps.record[0], np.int64(0)
    while parent[site] == first_child[site]:
        site += 1
    _put(steps, np.int64(_BRANCH), np.int64(1))
    _put(steps, site, np.int64(4))
    _put(steps, np.int64(first_child[site]), np.int64(1))
    copy_into(steps.logged[record["depth"]], steps.logged[record["depth"] - 1])
    record["depth"] += 1


@kernel
def log_prune(steps: Steps) -> None:
    """Log that `steps.multiplier` prunes the node."""
    _put(steps, np.int64(_PRUNE), np.int64(1))
    _put_vector(steps)
    steps.record[0]["depth"] -= 1


@kernel
def log_prune_by_earlier_bound(steps: Steps) -> None:
    """Log that a bound which was logged before, at the node or an ancestor, prunes it."""
    copy_into(steps.multiplier, steps.logged[steps.record[0]["depth"] - 1])
    log_prune(steps)


@inner_kernel
def _put_vector(steps: Steps) -> None:
    """Append `steps.multiplier` as differences, without their common zeros, in the fewest bytes."""
    record, multiplier = steps.record[0], steps.multiplier
    logged, used_bits, magnitude = steps.logged[record["depth"] - 1], 0, 0
    for k in range(len(multiplier)):
        difference = multiplier[k] - logged[k]
        used_bits |= difference
        magnitude |= difference ^ difference >> 63
    width, shift = min(1, abs(used_bits)), 0
    while used_bits and not used_bits >> shift & 1:
        shift += 1
    while 0 < width < 8 and magnitude >> shift >> 8 * width - 1:
        width *= 2
    _put(steps, width | shift << 8, np.int64(2))
    out = steps.buffer[record["size"] :]
    if width == 1:  # the usual case, in a loop that vectorises
        for k in range(len(multiplier)):
            out[k] = multiplier[k] - logged[k] >> shift & 255
    else:
        for byte in range(width):
            for k in range(len(multiplier)):
                out[k * width + byte] = multiplier[k] - logged[k] >> shift >> 8 * byte & 255
    record["size"] += width * len(multiplier)
    copy_into(logged, multiplier)


@inline_kernel
def _put(steps: Steps, value: Integer, width: Integer) -> None:
    """Append `value` in `width` bytes, the lowest first."""
    record = steps.record[0]
    for byte in range(width):
        steps.buffer[record["size"] + byte] = value >> 8 * byte & 255
    record["size"] += width
