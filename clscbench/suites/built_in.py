"""The built-in suites, gathered from the record of each kind."""

from collections.abc import Callable, Sequence

from clscbench.core.case import Case
from clscbench.core.kinds import imported, kinds

SUITES: dict[str, Callable[[], Sequence[Case]]] = {
    name: imported(target) for kind in kinds() for name, target in kind.suites.items()
}
WITH_RECORDS = {
    name: cases
    for name, cases in SUITES.items()
    if name.endswith(("-easy", "-medium", "-hard", "-train", "-test"))
}
"""Those whose best known values ship in records.csv."""
