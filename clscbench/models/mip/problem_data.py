"""The numbers of a mixed-integer linear program."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from clscbench.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class MipData:
    """Minimise cost·x + constant, subject to

    row_lower ≤ matrix·x ≤ row_upper,   lower ≤ x ≤ upper,   x_j whole wherever integer_j
    """

    cost: Floats = field(repr=False)
    constant: float
    matrix: sparse.csr_array = field(repr=False)
    row_lower: Floats = field(repr=False)
    row_upper: Floats = field(repr=False)
    lower: Floats = field(repr=False)
    upper: Floats = field(repr=False)
    integer: np.ndarray = field(repr=False)
    row_names: tuple[str, ...] = field(repr=False)
    column_names: tuple[str, ...] = field(repr=False)
    is_maximised: bool = False
