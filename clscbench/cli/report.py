"""clscbench report"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from clscbench.cli.terminal import print_report


def report(folder: Annotated[Path, Argument(help="A folder of bench or reproduce.")]) -> None:
    """Rebuild the page, tables and figures from stored runs."""
    from clscbench.benchmarks.results import load_results
    from clscbench.reports.folders import write_results_report

    print_report(write_results_report(load_results(folder), folder), folder)
