"""clscbench export"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import clscbench
from clscbench.cli import flags
from clscbench.cli.constraint_flags import constraint_flags, one_set_of
from clscbench.reports.terminal import say, warn


@flags.with_flags("table", flags.table_flags)
@flags.with_flags("limits", constraint_flags)
def export(
    instance: flags.InstanceName,
    out: Annotated[Path, Option(help="A file name that ends in .lp or .mps.")],
    table: dict[str, Any],
    limits: dict[str, Any],
    model: flags.Model = None,
    alpha: flags.Alpha = None,
    beta: flags.Beta = None,
    gamma: flags.Gamma = None,
    saving: flags.Saving = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Write a problem as an LP or MPS file, for any MIP solver."""
    from clscbench.instances.unused import unused_data

    constraints, network = one_set_of(limits), clscbench.load(instance, **table)
    problem = network.problem(
        model, alpha=alpha, beta=beta, gamma=gamma, saving=saving, constraints=constraints
    )
    warn([*network.warnings, *unused_data(network, problem.model, constraints)])
    if cause := problem.plain_infeasibility():
        warn([f"the problem is infeasible: {cause}"])
    clscbench.export(problem, out, overwrite=overwrite)
    say([*network.notes, f"Wrote {out}."])
