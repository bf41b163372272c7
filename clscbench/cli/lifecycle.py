"""clscbench lifecycle"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import clscbench
from clscbench.cli import flags
from clscbench.reports.terminal import print_json, show, warn


def lifecycle(
    study: Annotated[Path, Argument(help="A TOML file of the network, products and curves.")],
    reach: flags.Reach = None,
    lost_return_cost: flags.LostReturnCost = None,
    collect_at_least: flags.CollectAtLeast = None,
    collect_each_period: Annotated[
        bool | None,
        Option("--collect-each-period/--collect-overall", help="Where the mandate must hold."),
    ] = None,
    designs: Annotated[
        bool, Option(help="Compare with the static, myopic and sequential designs.")
    ] = True,
    solver: flags.OneSolver = None,
    time_limit: Annotated[
        float | None, Option(help="In seconds, for the plan; the designs share as much again.")
    ] = None,
    gap: flags.Gap = None,
    start: flags.Start = None,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    out: Annotated[Path | None, Option(help="Write a timeline, maps and tables here.")] = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Plan a network over a product's whole life. Exit with 1 if it is infeasible."""
    from clscbench.core.answer import INTERRUPTED
    from clscbench.reports.network.saved_plans import LIFECYCLE_TABLES, refuse_earlier_answer

    if out and not overwrite:
        refuse_earlier_answer(out, LIFECYCLE_TABLES)
    warn(flags.doubts_about_gap(gap))
    result = clscbench.lifecycle(
        study,
        reach=reach,
        lost_return_cost=lost_return_cost,
        collect_at_least=collect_at_least,
        collect_each_period=collect_each_period,
        designs=designs,
        solver=solver,
        time_limit=time_limit,
        seed=seed,
        isolated=True,
        gap=gap,
        progress=True,
        start=start,
    )
    warn(
        [*result.warnings, *[result.reason] * bool(result.reason and result.status != "infeasible")]
    )
    if as_json:
        print_json(result.to_dict())
    else:
        show(str(result))
    if out:
        print(f"\nWritten to {out}; open {result.save(out, overwrite=True)}.", file=sys.stderr)
    sys.exit(130 if result.reason == INTERRUPTED else int(result.status == "infeasible"))
