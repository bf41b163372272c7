"""Cost against the number of sites."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clscbench.api.results.location import Result
from clscbench.arguments import checked_arguments
from clscbench.reports.network.curve_summary import curve_summary
from clscbench.results.location import curve_question

if TYPE_CHECKING:
    import pandas as pd


class SiteCurve(dict[int, Result]):
    """A dict with a `Result` for each number of forward sites. Print it for a summary.

    Attributes
    ----------
    requested_gap
        The `gap` that was asked for, if any. A result within it counts as solved.
    """

    requested_gap: float | None = None

    def to_frame(self) -> pd.DataFrame:
        """The curve as a table.

        Returns
        -------
        pandas.DataFrame
            By `n_forward`: status, objective, lower_bound, gap and n_reverse.
        """
        import pandas as pd

        rows = [
            (point.status, point.objective, point.lower_bound, point.gap, len(point.reverse_sites))
            for point in self.values()
        ]
        columns = ["status", "objective", "lower_bound", "gap", "n_reverse"]
        return pd.DataFrame(rows, pd.Index([*self], name="n_forward"), columns)

    def to_dict(self) -> dict[str, Any]:
        """The curve as plain data.

        Returns
        -------
        dict
            What `solve --site-curve --json` prints.
        """
        points = [{"n_forward": count} | result.to_dict() for count, result in self.items()]
        return {"curve": points} | curve_question(self).to_dict()

    @checked_arguments
    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write what `solve --site-curve --out` does: plan.json, a table, a plot and a page.

        Parameters
        ----------
        folder, overwrite
            As for `Result.save`.

        Returns
        -------
        Path
            The page, report.html.

        Raises
        ------
        InputError
            If the folder holds an answer already, or cannot be written.
        """
        from clscbench.reports.network.page import write_site_curve

        return write_site_curve(self, self.requested_gap, self.to_dict(), Path(folder), overwrite)

    def __str__(self) -> str:
        return curve_summary(self, self.requested_gap)
