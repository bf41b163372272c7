"""clscbench export"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from clscbench.cli import flags
from clscbench.cli.terminal import say, warn


@flags.with_flags("table", flags.table_flags)
def export(
    instance: flags.InstanceName,
    out: Annotated[Path, Option(help="A file name that ends in .lp or .mps.")],
    table: dict[str, Any],
    model: flags.Model = None,
    alpha: flags.Alpha = None,
    beta: flags.Beta = None,
    gamma: flags.Gamma = None,
    saving: flags.Saving = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Write a problem as an LP or MPS file, for any MIP solver."""
    from clscbench.api.solving import export as write
    from clscbench.instances.loading import load

    network = load(instance, **table)
    warn(network.warnings)
    problem = network.problem(model, alpha=alpha, beta=beta, gamma=gamma, saving=saving)
    write(problem, out, overwrite=overwrite)
    say([*network.notes, f"Wrote {out}."])
