"""Check a proof that no plan of a facility location problem costs less than a bound B.

    python verify.py DIR [--json] [--proof FILE]

This file needs only Python and NumPy. It checks version 1 of the format, which clscbench defines in
docs/certificate-format.md, and uses the symbols of that page.

A plan gives each site j a state s: 0 closed, 1 forward, 2 reverse or 3 both. A node of the proof's
tree allows each site a set A_j of states. For any multipliers λ and μ, each feasible plan of the
node costs at least L · 2^−k, where

    r_js = f̂_js − Σ_{d ∈ s} (μ_d + Σ_i max(0, λ_id − ĉ_ijd))
    L    = Σ_id λ_id + Σ_d μ_d · (fewest_d if μ_d > 0, else most_d) + Σ_j min { r_js : s ∈ A_j }

and f̂ and ĉ are the fixed and link costs, times 2^k and rounded down. Every step keeps this true:
each feasible plan that costs less than B belongs to a node on the stack. So once the stack is
empty, there is no such plan.

Nothing overflows. Python's integers have no limit, and NumPy's hold only the following. With n
customers, D directions and M = ⌊2^60 / (D·n + 2)⌋, each vector is checked to have 0 ≤ λ ≤ M and
|μ| ≤ M. So a sum over customers lies in [0, n·M], and what r_js subtracts is at most
D·(n + 1)·M ≤ 2^60 in size. As 0 ≤ f̂ ≤ 2^60, |r_js| ≤ 2^61. Only `Relaxation.capped_sums` computes
in fewer than 64 bits, and it says why they suffice.

Memory does not grow with the proof. Each branch takes a state from a site, so with m sites the
stack holds at most 3m + 1 nodes, and no field is read before its length is checked.
"""

import argparse
import gzip
import io
import json
import math
import os
import re
import struct
import sys
import zlib
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np
from numpy.typing import NDArray

HEADER = b"clscbench proof 1\n"
NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?|inf")
BYTE_ORDER_MARKS = (b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")
DIFFERENCE_TYPES = {width: np.dtype(f"<i{width}") for width in (1, 2, 4, 8)}

# A set of states is a mask, whose bit s stands for state s.
PERMITTED = {"ufl": 0b0011, "cl": 0b1111, "fd": 0b1011, "rd": 0b1101}
OPEN_IN = (0b1010, 0b1100)
ONLY_CLOSED = 0b0001
# Added to r_js where s is not in the mask, so that it is never the minimum. The sum is below 2^63.
EXCLUSION = np.array([[0 if mask >> s & 1 else 2**62 for mask in range(16)] for s in range(4)])

Integers = NDArray[np.int64]
Sites = NDArray[np.intp]


class UnreadableCertificate(Exception):
    """A file is missing, or is not a problem or a proof of this version."""


class StepFailed(Exception):
    """A step of the proof does not hold. `verify` turns this into its verdict."""


@dataclass(frozen=True)
class Verdict:
    """What a proof shows, or the first of its steps that fails.

    If it is `valid`, no plan costs less than `lower_bound`, or the problem is `infeasible`. Its
    plan costs `objective`, a relative `gap` above that bound. `steps` counts the steps that held.
    Otherwise `failed_step` is the number of the next one, and `reason` says why it fails.

    It is about a problem of this `model`, with so many `customers` and `sites`. The plan opens the
    `forward_sites` and the `reverse_sites`, counted from 0. A verdict is true only if it is valid.
    """

    valid: bool
    objective: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    infeasible: bool = False
    steps: int = 0
    failed_step: int | None = None
    reason: str | None = None
    model: str = ""
    customers: int = 0
    sites: int = 0
    forward_sites: list[int] | None = None
    reverse_sites: list[int] | None = None

    def __bool__(self) -> bool:
        return self.valid


class Lines:
    """The lines of problem.txt, read one at a time."""

    def __init__(self, path: Path, lines: Iterable[bytes]) -> None:
        self.path, self.lines, self.number = path, iter(lines), 0

    def error(self, cause: str) -> UnreadableCertificate:
        return UnreadableCertificate(f"{self.path}, line {self.number}: {cause}")

    def words(self, count: int) -> list[str]:
        self.number += 1
        line = next(self.lines, None)
        if line is None:
            raise self.error("the file ends too early")
        if not line.isascii():
            mark = ": it begins with a byte order mark" * line.startswith(BYTE_ORDER_MARKS)
            raise self.error(f"the text is not plain ASCII{mark}")
        words = line.decode().split()
        if len(words) != count:
            raise self.error(f"expected {count} words, found {len(words)}")
        return words

    def count(self, word: str) -> int:
        if not word.isdigit() or len(word) > 18:
            raise self.error(f"{word[:30]!r} is not a whole number of at most 18 digits")
        return int(word)

    def costs(self, count: int, *, links: bool = False) -> list[float]:
        costs = []
        for word in self.words(count):
            cost = float(word) if NUMBER.fullmatch(word) else math.nan
            if not (0 <= cost < math.inf or (links and word == "inf")):
                raise self.error(f"{word[:30]!r} is not a finite cost of 0 or more")
            costs.append(cost)
        return costs

    def flags(self, count: int) -> list[int]:
        """Return the positions of the ones in a line of zeros and ones."""
        words = self.words(count)
        if not set(words) <= {"0", "1"}:
            raise self.error("expected only zeros and ones")
        return [j for j, word in enumerate(words) if word == "1"]

    def skip(self, lines: int, count: int) -> None:
        for _ in range(lines):
            self.words(count)


class Problem:
    """A location problem, with the exact costs of problem.txt."""

    def __init__(self, lines: Lines) -> None:
        if lines.words(2) != ["clscbench", "2"]:
            raise lines.error("expected 'clscbench 2'")
        model, customers, sites = lines.words(3)
        self.n, self.m = n, m = lines.count(customers), lines.count(sites)
        if model not in PERMITTED or n < 1 or m < 1:
            raise lines.error("expected ufl, cl, fd or rd, and at least one customer and one site")
        self.model = model
        self.directions = directions = 1 if model == "ufl" else 2
        lines.skip(1, 2)

        forward = [Fraction(cost) for cost in lines.costs(m)]
        self.fixed = [[Fraction(0)] * m, forward]  # f_js, as fixed[s][j]
        if directions == 1:
            lines.skip(2, m)
        else:
            reverse = [Fraction(cost) for cost in lines.costs(m)]
            savings = [Fraction(cost) for cost in lines.costs(m)]
            both = [f + r - v for f, r, v in zip(forward, reverse, savings, strict=True)]
            if min(both) < 0:
                raise lines.error("a saving exceeds the sum of its site's two fixed costs")
            self.fixed += [reverse, both]
        rows = [np.array(lines.costs(m, links=True)) for _ in range(directions * n)]
        self.links = np.stack(rows, axis=1).reshape(m, directions, n)  # c_ijd, as links[j, d, i]
        lines.skip((2 - directions) * n, m)
        self.whole = bool((np.floor(self.links) == self.links).all()) and all(
            cost.denominator == 1 for costs in self.fixed for cost in costs
        )

        counts = [lines.count(word) for word in lines.words(5)[: 2 * directions]]
        self.fewest, self.most = [max(1, count) for count in counts[0::2]], counts[1::2]
        self.allowed = bytearray([PERMITTED[model]]) * m  # A_j at the root
        for d in range(directions):
            for j in lines.flags(m):
                self.allowed[j] &= OPEN_IN[d]
        lines.skip(2 - directions, m)
        for j in lines.flags(m):
            self.allowed[j] &= ONLY_CLOSED
        for _ in range(2):
            if set(lines.words(m)) != {"inf"}:
                raise lines.error("a capacity is not inf, and no proof covers capacities")
        lines.skip(2, n)
        if any(line.strip() for line in lines.lines):
            raise lines.error("the problem ends here, but more text follows")

    def cost(self, plan: bytes) -> Fraction:
        """Return the exact cost of a plan, or fail if it is infeasible."""
        for j, s in enumerate(plan):
            if not self.allowed[j] >> s & 1:
                raise StepFailed(f"the plan gives site {j} state {s}, which it may not have")
        cost = sum((self.fixed[s][j] for j, s in enumerate(plan)), Fraction(0))
        for d, name in enumerate(["forward", "reverse"][: self.directions]):
            sites = [j for j, s in enumerate(plan) if s >> d & 1]
            if not self.fewest[d] <= len(sites) <= self.most[d]:
                wanted = f"from {self.fewest[d]} to {self.most[d]}"
                raise StepFailed(f"the plan opens {len(sites)} {name} sites, not {wanted}")
            for i, link in enumerate(self.links[sites, d].min(axis=0).tolist()):
                if link == math.inf:
                    raise StepFailed(f"the plan leaves customer {i} without a {name} site")
                cost += Fraction(link)
        return cost


@dataclass(slots=True)
class Node:
    """A node of the tree: its sets A_j as masks, its multipliers, and its best bound."""

    allowed: bytearray
    multipliers: Integers
    best: float  # An exact integer, or ±∞


class Relaxation:
    """The Lagrangian bound L, for the costs times `scale` and rounded down.

    The scale is 2^k, or 0 while the claim is infinite. Since no cost is negative, a bound at scale
    0 still holds at scale 2^k.
    """

    def __init__(self, problem: Problem, scale: Fraction) -> None:
        self.problem = problem
        self.limit = 2**60 // (problem.directions * problem.n + 2)  # M
        fixed = [[min(2**60, math.floor(scale * f)) for f in row] for row in problem.fixed]
        self.fixed = np.array(fixed, np.int64)
        # A double times a power of two is exact, unless the product is far below 1 or far above M.
        # The floor and the cap give the right answer in those cases too.
        with np.errstate(all="ignore"):
            scaled = np.where(problem.links == math.inf, math.inf, problem.links * float(scale))
        links = np.floor(np.minimum(scaled, 2.0**60)).astype(np.int64)
        self.links = np.minimum(links, self.limit)
        self.links_32 = np.minimum(self.links, 2**31 - 1).astype(np.int32)
        states, directions = range(len(fixed)), range(problem.directions)
        self.is_open = np.array([[s >> d & 1 for d in directions] for s in states], np.int64)
        self.exclusion = EXCLUSION[: len(fixed)]

    def capped_sums(self, sites: Sites, lam: Integers, largest: int) -> NDArray[Any]:
        """Return Σ_i min(λ_id, ĉ_ijd) for these sites j and each d, where no λ exceeds `largest`.

        Nearly all the time is spent here, so it uses 32 bits where they suffice. A term is at most
        `largest`, and a sum n times that. Costs capped at `largest` or above give the same terms.
        """
        links: NDArray[Any] = self.links_32 if self.problem.n * largest < 2**31 else self.links
        terms = links.take(sites, axis=0)
        np.minimum(terms, lam.astype(links.dtype), out=terms)
        return cast("NDArray[Any]", np.add.reduce(terms, 2, links.dtype))

    def bound(self, node: Node, largest: int) -> tuple[float, Sites, Integers, list[int]]:
        """Return L and its parts, at a node where no λ exceeds `largest`.

        The parts are `sites`, `reduced` and `minima`. `sites` lists in order those that may still
        open, since the others add 0 to L. For the site j = sites[p], reduced[s, p] is r_js if s is
        in A_j, and minima[p] is the least of these. L is an exact integer, or +∞.
        """
        problem, directions = self.problem, self.problem.directions
        lam = node.multipliers[:-directions].reshape(directions, problem.n)
        mu = node.multipliers[-directions:]
        allowed = np.frombuffer(node.allowed, np.uint8)
        sites = (allowed > ONLY_CLOSED).nonzero()[0]

        # max(0, λ − ĉ) = λ − min(λ, ĉ)
        lam_sums = np.add.reduce(lam, 1)
        gains = (lam_sums + mu) - self.capped_sums(sites, lam, largest)
        reduced = self.fixed.take(sites, axis=1) - self.is_open.dot(gains.T)
        reduced += self.exclusion.take(allowed.take(sites), axis=1)
        minima = np.minimum.reduce(reduced, 0).tolist()

        bound = sum(lam_sums.tolist()) + sum(minima)
        for d, multiplier in enumerate(mu.tolist()):
            bound += multiplier * (problem.fewest[d] if multiplier > 0 else problem.most[d])
        if 0 in node.allowed:  # A site has no state, so the node has no plan.
            bound = math.inf
        return bound, sites, reduced, minima


class Proof:
    """The bytes of a proof, decompressed as they are read."""

    def __init__(self, stream: "io.BufferedReader[Any]") -> None:
        compressed = stream.peek(1)[:1] == b"\x1f"
        self.stream = gzip.GzipFile(fileobj=stream, mode="rb") if compressed else stream

    def read_up_to(self, size: int) -> bytes:
        try:
            return self.stream.read(size)
        except EOFError:
            raise StepFailed("the proof is cut off") from None
        except (gzip.BadGzipFile, zlib.error) as error:
            raise StepFailed(f"the proof cannot be decompressed ({error})") from None

    def read(self, size: int) -> bytes:
        data = self.read_up_to(size)
        if len(data) < size:
            raise StepFailed("the proof is cut off")
        return data

    def exponent(self, name: object) -> int:
        """Read the header and return k. `name` says where the proof is, for messages."""
        try:
            if self.read(len(HEADER)) != HEADER:
                raise StepFailed(f"the proof does not begin with {HEADER.decode().strip()!r}")
            k = int.from_bytes(self.read(2), "little", signed=True)
            if abs(k) > 1000:
                raise StepFailed(f"the exponent {k} is not from -1000 to 1000")
        except StepFailed as error:
            raise UnreadableCertificate(f"{name}, header: {error}") from None
        return k


class Checker:
    """The stack of open nodes and the claim, with a method for each kind of step."""

    def __init__(self, problem: Problem, proof: Proof, k: int) -> None:
        self.problem, self.proof, self.scale = problem, proof, Fraction(2) ** k
        self.claim, self.threshold = math.inf, 1
        self.relaxation = Relaxation(problem, Fraction(0))
        zeros = np.zeros(problem.directions * (problem.n + 1), np.int64)
        self.stack = [Node(problem.allowed.copy(), zeros, -math.inf)]
        self.plan = b""

    def run(self) -> Verdict:
        """Check each step in turn, up to the end or the first that fails."""
        actions = {b"C": self.lower_claim, b"F": self.fix, b"B": self.branch, b"P": self.prune}
        steps = 0
        try:
            while (letter := self.proof.read(1)) != b"E":
                if letter not in actions:
                    raise StepFailed(f"no step begins with the byte 0x{letter.hex()}")
                actions[letter]()
                steps += 1
            cost = self.end()
        except StepFailed as error:
            return Verdict(False, steps=steps, failed_step=steps + 1, reason=str(error))
        if self.claim == math.inf:
            return Verdict(True, infeasible=True, steps=steps + 1)
        bound = float(math.ceil(self.claim)) if self.problem.whole else self.claim
        if cost is None:
            return Verdict(True, lower_bound=bound, steps=steps + 1)
        objective = nearest_double(cost)
        gap = nearest_double(1 - Fraction(bound) / Fraction(objective)) if objective else 0.0
        return Verdict(True, objective, bound, gap, steps=steps + 1)

    def top(self) -> Node:
        if not self.stack:
            raise StepFailed("no node is left to work on")
        return self.stack[-1]

    def read_vector(self, node: Node) -> int:
        """Change the node's multipliers, check their limits, and return the largest λ."""
        width, shift = self.proof.read(2)
        if (width and width not in DIFFERENCE_TYPES) or shift > 63:
            raise StepFailed(f"a vector cannot have width {width} and shift {shift}")
        if width:
            data = self.proof.read(width * len(node.multipliers))
            differences = np.frombuffer(data, DIFFERENCE_TYPES[width]).astype(np.int64)
            # This may wrap around, which is harmless: any result within the limits gives a bound.
            # It makes a new array, because two nodes may share the old one.
            node.multipliers = node.multipliers + (differences << shift)
        directions, limit = self.problem.directions, self.relaxation.limit
        # Read as unsigned, a negative λ is at least 2^63, so one comparison tests both limits.
        largest = int(np.maximum.reduce(node.multipliers[:-directions].view(np.uint64)))
        if largest > limit or max(map(abs, node.multipliers[-directions:].tolist())) > limit:
            raise StepFailed(f"a multiplier is outside its limits, for which M is {limit}")
        return largest

    def lower_claim(self) -> None:
        """Step C: take a new claim B, and the threshold T at which a bound reaches it."""
        (claim,) = struct.unpack("<d", self.proof.read(8))
        if not math.isfinite(claim) or claim > self.claim:
            raise StepFailed(f"the claim {claim} is not finite, or is above the last one")
        if self.claim == math.inf:
            self.relaxation = Relaxation(self.problem, self.scale)
        self.claim = claim
        if self.problem.whole:  # A whole cost above ⌈B⌉ − 1 is at least ⌈B⌉.
            self.threshold = math.floor(self.scale * (math.ceil(claim) - 1)) + 1
        else:
            self.threshold = math.ceil(self.scale * Fraction(claim))

    def fix(self) -> None:
        """Step F: take from sites the states that would raise the bound to the claim."""
        node = self.top()
        bound, sites, reduced, minima = self.relaxation.bound(node, self.read_vector(node))
        node.best = max(node.best, bound)
        count = int.from_bytes(self.proof.read(4), "little")
        if count > 4 * self.problem.m:
            raise StepFailed(f"a fix cannot have {count} pairs")
        remaining = node.allowed.copy()
        for pair in struct.unpack(f"<{count}I", self.proof.read(4 * count)):
            j, s = divmod(pair, 4)
            if j >= self.problem.m or not node.allowed[j] >> s & 1:
                raise StepFailed(f"site {j} has no state {s} to lose")
            remaining[j] &= ~(1 << s)
            if not remaining[j]:
                raise StepFailed(f"the fix leaves site {j} without a state")
            p = bisect_left(sites.data, j)  # Site j had two states, so it is among `sites`.
            raised = bound + reduced.item(s, p) - minima[p]
            if raised < self.threshold:
                raise self.too_low(f"the bound with site {j} in state {s}", raised)
        node.allowed = remaining

    def branch(self) -> None:
        """Step B: share out the states of one site between two nodes."""
        node = self.top()
        j, mask = struct.unpack("<IB", self.proof.read(5))
        states = node.allowed[j] if j < self.problem.m else 0
        if mask > 15 or not states & mask or not states & ~mask:
            raise StepFailed(f"the mask {mask} does not split the states of site {j}")
        child = Node(node.allowed.copy(), node.multipliers, node.best)
        child.allowed[j], node.allowed[j] = states & mask, states & ~mask
        self.stack.append(child)

    def prune(self) -> None:
        """Step P: remove a node whose best bound reaches the claim."""
        node = self.top()
        largest = self.read_vector(node)
        if node.best < self.threshold:
            bound = self.relaxation.bound(node, largest)[0]
            if bound < self.threshold:
                raise self.too_low("the node's bound", max(node.best, bound))
        self.stack.pop()

    def end(self) -> Fraction | None:
        """Step E: check that no node is left, and return the cost of the plan if there is one."""
        if self.stack:
            raise StepFailed(f"the proof ends with {len(self.stack)} of its nodes still open")
        (has_plan,) = self.proof.read(1)
        if has_plan > 1:
            raise StepFailed(f"the end's first field is {has_plan}, not 0 or 1")
        self.plan = self.proof.read(self.problem.m) if has_plan else b""
        cost = self.problem.cost(self.plan) if has_plan else None
        # The tree has ruled out a cheaper plan. This guards against a fault in the checker.
        if cost is not None and cost < self.claim:
            raise StepFailed(f"the plan costs {nearest_double(cost)}, below the claim {self.claim}")
        if self.proof.read_up_to(1):
            raise StepFailed("more bytes follow the end of the proof")
        return cost

    def too_low(self, what: str, bound: float) -> StepFailed:
        needed = f"the claim {self.claim} needs {self.threshold}"
        return StepFailed(f"{what} is {bound} in the proof's units, but {needed}")


def nearest_double(number: Fraction) -> float:
    """Round a number of 0 or more to the nearest finite double, for the report only."""
    return float(min(number, Fraction(sys.float_info.max)))


def verify(folder: str | os.PathLike[str], proof_stream: BinaryIO | None = None) -> Verdict:
    """Check a certificate, and return what it proves or the first step that fails.

    Args:
        folder: The folder that holds problem.txt and proof.gz.
        proof_stream: A binary stream to read instead of proof.gz, compressed or not. It stays open.

    Raises:
        UnreadableCertificate: If a file is missing, or is not a problem or a proof of version 1.
    """
    try:
        if Path(folder).is_file():
            raise UnreadableCertificate(
                f"{folder} is a file. Give the certificate's folder, unpacked."
            )
        if proof_stream is not None:
            return check(Path(folder), proof_stream)
        if Path(folder, "problem.txt").exists() and not Path(folder, "proof.gz").exists():
            raise UnreadableCertificate(
                f"{folder} has no proof.gz. A proof that went through a pipe leaves none. If it "
                "was unpacked or saved elsewhere, name that file with --proof."
            )
        with Path(folder, "proof.gz").open("rb") as stream:
            return check(Path(folder), stream)
    except OSError as error:
        place, cause = error.filename or folder, error.strerror or error
        raise UnreadableCertificate(f"{place}: {cause}") from None
    except MemoryError:
        raise UnreadableCertificate(f"{folder}: the problem does not fit in memory") from None


def check(folder: Path, stream: BinaryIO) -> Verdict:
    """Check the proof in a stream against the problem in a folder."""
    buffered = io.BufferedReader(cast("io.RawIOBase", stream))
    try:
        # The header comes first: behind a pipe, problem.txt may be incomplete until it arrives.
        proof = Proof(buffered)
        k = proof.exponent(getattr(stream, "name", "the stream"))
        path = folder / "problem.txt"
        with path.open("rb") as lines:
            problem = Problem(Lines(path, lines))
        checker = Checker(problem, proof, k)
        verdict = replace(checker.run(), model=problem.model, customers=problem.n, sites=problem.m)
        if verdict.objective is None:
            return verdict
        forward, reverse = ([j for j, s in enumerate(checker.plan) if s >> d & 1] for d in (0, 1))
        return replace(verdict, forward_sites=forward, reverse_sites=reverse)
    finally:
        buffered.detach()  # Otherwise it would close the caller's stream.


def describe(verdict: Verdict) -> str:
    """Put a verdict into words."""
    problem = f"{verdict.model.upper()}, {verdict.customers} customers and {verdict.sites} sites"
    if not verdict.valid:
        return (
            f"Not valid. Step {verdict.failed_step} fails: {verdict.reason}.\n"
            f"The proof is wrong, damaged, or about another problem than this one: {problem}."
        )
    lines = [f"Valid. All {verdict.steps:,} steps hold for {problem}."]
    if verdict.infeasible:
        return f"{lines[0]}\nThe problem has no feasible plan."
    lines.append(f"No plan costs less than {verdict.lower_bound}.")
    if verdict.objective is None:
        lines.append("The proof names no plan.")
    else:
        lines.append(f"The proof's plan costs {verdict.objective}, a gap of {verdict.gap:.3g}.")
    for name, sites in (("forward", verdict.forward_sites), ("reverse", verdict.reverse_sites)):
        if sites:
            lines.append(f"Its {name} sites, counted from 0: {' '.join(map(str, sites))}")
    return "\n".join(lines)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Return 0 for a valid proof, 1 for a failed step, 2 for unreadable input."""
    parser = argparse.ArgumentParser(description="Check a certificate of clscbench.")
    parser.add_argument("folder", metavar="DIR", help="the folder with problem.txt and proof.gz")
    parser.add_argument("--json", action="store_true", help="answer with one JSON object")
    parser.add_argument("--proof", metavar="FILE", help="read this file or pipe; - is stdin")
    arguments = parser.parse_args(argv)
    try:
        if arguments.proof is None:
            verdict = verify(arguments.folder)
        elif arguments.proof == "-":
            verdict = verify(arguments.folder, sys.stdin.buffer)
        else:
            with Path(arguments.proof).open("rb") as stream:
                verdict = verify(arguments.folder, stream)
    except (UnreadableCertificate, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    print(json.dumps(asdict(verdict)) if arguments.json else describe(verdict))
    return 0 if verdict.valid else 1


if __name__ == "__main__":
    sys.exit(main())
