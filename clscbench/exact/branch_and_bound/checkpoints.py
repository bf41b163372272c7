"""A proof in progress, as a file: the best plan and the nodes still to be explored.

Bounds and multipliers are in the problem's own unit, so the file does not depend on our scaling.
"""

import zipfile
import zlib
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from clscbench.errors import InputError
from clscbench.files import atomic_path
from clscbench.kernels.states import direction_costs, state_costs
from clscbench.models.arrays import Floats, Ints
from clscbench.models.problem import Problem

CHECKPOINT_FORMAT = 1


class Checkpoint(NamedTuple):
    best_state: Ints  # [j]
    allowed: np.ndarray  # [node, j]
    multiplier: Floats  # [node, d, i]
    usage: np.ndarray  # [node, d, j]
    bound: Floats  # [node]
    root_bound: float
    nodes: int
    iterations: int


class CheckpointFile:
    def __init__(self, path: Path, problem: Problem) -> None:
        self.path, content = path, sha256()
        for costs in (state_costs(problem), *direction_costs(problem)):
            content.update(np.ascontiguousarray(costs, "<f8").data)
        self._problem = content.hexdigest()

    def read(self) -> Checkpoint | None:
        """None without a file. One that cannot be used is refused, and so never replaced."""
        if not self.path.exists():
            return None
        try:
            with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as stored:
                if stored["format_version"] != CHECKPOINT_FORMAT:
                    raise InputError(f"{self.path}: saved by a newer clscbench. Upgrade clscbench.")
                if stored["problem"] != self._problem:
                    raise InputError(
                        f"{self.path} is the checkpoint of another problem. Give the same data and "
                        "parameters as before, or another --checkpoint."
                    )
                return Checkpoint._make(stored[name][()] for name in Checkpoint._fields)
        except (OSError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(
                f"{self.path} is no checkpoint, or is damaged. Name another file with --checkpoint."
            ) from error

    def write(self, checkpoint: Checkpoint) -> None:
        parts: dict[str, Any] = checkpoint._asdict() | {
            "format_version": CHECKPOINT_FORMAT,
            "problem": self._problem,
        }
        with atomic_path(self.path) as scratch, scratch.open("wb") as file:
            np.savez_compressed(file, **parts)
