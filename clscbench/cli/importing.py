"""clscbench import"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import clscbench
from clscbench.cli import bench_flags, flags
from clscbench.cli.constraint_flags import constraint_flags
from clscbench.reports.terminal import resumable


@flags.with_flags("limits", constraint_flags)
def import_answers(
    suite: Annotated[str, Argument(help="The suite, instance, file or folder, as for export.")],
    answers: Annotated[
        Path, Argument(help="A folder of STEM.answer files, or a table of names and values.")
    ],
    label: Annotated[str, Option(help="What the report calls their solver or their paper.")],
    out: Annotated[Path, Option(help="The results folder, which may hold runs of bench.")],
    limits: dict[str, Any],
    model: Annotated[list[str] | None, Option(help="cl, fd, rd or ufl. Repeatable.")] = None,
    alpha: bench_flags.Values = None,
    beta: bench_flags.Values = None,
    gamma: bench_flags.Values = None,
    seed: Annotated[int, Option(help="The seed under which the runs are stored.")] = 0,
    reference_time: Annotated[
        float, Option(help="Seconds to prove each optimum that is not yet known.")
    ] = 10.0,
    column: Annotated[
        list[str] | None,
        Option(metavar="ROLE=HEADER", help="A table's case or value column, by title or number."),
    ] = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace what this label has, where it differs.")
    ] = False,
) -> None:
    """Check and score answers from elsewhere, or show a paper's values."""
    with resumable():
        from clscbench.models.location.constraints import constraint_grid

        clscbench.import_answers(
            suite,
            answers,
            label=label,
            out=out,
            model=model or (),
            alpha=alpha or (),
            beta=beta or (),
            gamma=gamma or (),
            constraints=constraint_grid(limits),
            seed=seed,
            reference_time=reference_time,
            columns=flags.column_choices(column or []),
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            overwrite=overwrite,
            verbose=True,
        )
