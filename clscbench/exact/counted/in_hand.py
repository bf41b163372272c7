"""What the tree asks of a relaxation. The solver for several periods has one too."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from clscbench.exact.counted.node import Node
from clscbench.kernels.integer_costs import NEVER
from clscbench.kernels.neighbourhood import NOBODY
from clscbench.kernels.states import OPEN_IN
from clscbench.models.arrays import Floats, Ints

START_SHARE = 0.6  # of the way from a customer's nearest open site to their second
_EVERY_STATE = 0b1111


class Branch(NamedTuple):
    """A node still to be explored, with its parent's solution."""

    allowed: np.ndarray
    multiplier: Ints
    openness: Floats


class NodeInHand(ABC):
    def __init__(self, node: Node, states: Ints) -> None:
        self.node, self._record = node, node.record[0]
        self._record["bound"] = -NEVER
        node.openness[::2], node.openness[1::2] = states & 1, states >> 1

    @abstractmethod
    def tighten(self, best: int, cutoff: int) -> None:
        """One round. It discards the states that no plan below `cutoff` has."""

    @abstractmethod
    def forget_closed_sites(self) -> None:
        """Only at the root, where they are closed for good, and only once that halves the links."""

    @abstractmethod
    def rounded(self) -> tuple[Ints, int]:
        """A plan of this node, and its cost."""

    @abstractmethod
    def branching_column(self, best_state: Ints) -> int:
        """NOBODY if every site is settled."""

    @property
    def bound(self) -> int:
        return int(self._record["bound"])

    @property
    def iterations(self) -> int:
        return int(self._record["iterations"])

    @property
    def work(self) -> int:
        return int(self._record["work"])

    def enter(self, branch: Branch) -> None:
        node = self.node
        node.allowed[:], node.multiplier[:], node.openness[:] = branch
        self._record["bound"] = -NEVER

    def split(self, best_state: Ints) -> list[Branch]:
        """The node's two halves, the likelier first; or none, if it holds just one plan."""
        node = self.node
        if (column := self.branching_column(best_state)) == NOBODY:
            return []
        site, d = divmod(column, 2)
        likelier = OPEN_IN[d] if node.openness[column] > 0.5 else _EVERY_STATE ^ OPEN_IN[d]
        solution = node.multiplier.copy(), node.openness.copy()
        halves = [Branch(node.allowed.astype(np.uint8), *solution) for _ in range(2)]
        halves[0].allowed[site] &= likelier
        halves[1].allowed[site] &= _EVERY_STATE ^ likelier
        return halves
