"""clscbench export"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import clscbench
from clscbench.cli import flags
from clscbench.cli.constraint_flags import constraint_flags, one_set_of
from clscbench.errors import InputError
from clscbench.reports.terminal import say, warn


@flags.with_flags("table", flags.table_flags)
@flags.with_flags("limits", constraint_flags)
def export(
    instance: Annotated[
        str, Argument(help="An instance, a file or a study; or a suite, as for bench.")
    ],
    out: Annotated[
        Path, Option(help="A file name that ends in .lp or .mps; or a folder, for a suite.")
    ],
    table: dict[str, Any],
    limits: dict[str, Any],
    model: flags.Model = None,
    alpha: flags.Alpha = None,
    beta: flags.Beta = None,
    gamma: flags.Gamma = None,
    saving: flags.Saving = None,
    reach: flags.Reach = None,
    lost_return_cost: flags.LostReturnCost = None,
    time_limit: Annotated[
        float | None, Option(help="The seconds that a suite's files allow. [default: 60]")
    ] = None,
    reference_time: Annotated[
        float | None, Option(help="Seconds to prove each unknown optimum of a suite. [default: 10]")
    ] = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Write a problem as an LP or MPS file, or a suite as text files."""
    parameters: dict[str, Any] = {"alpha": alpha, "beta": beta, "gamma": gamma, "saving": saving}
    losses: dict[str, Any] = {"reach": reach, "lost_return_cost": lost_return_cost}
    times = _given({"time_limit": time_limit, "reference_time": reference_time})
    if not _is_for_a_folder(instance, out):
        _refuse(times, "is for a suite, which is written to a folder")
        _export_model(instance, out, table, limits, model, parameters, losses, overwrite)
        return
    from clscbench.models.location.constraints import constraint_grid

    _refuse(_given(losses | {"saving": saving}), "is for an LP or MPS file only")
    _refuse(table, "must be a key of a suite file here, so that `import` reads the same data")
    clscbench.export_suite(
        instance,
        out=out,
        constraints=constraint_grid(limits),
        overwrite=overwrite,
        verbose=True,
        **_given(parameters | {"model": model}),
        **times,
    )


def _is_for_a_folder(instance: str, out: Path) -> bool:
    """Whether to write text files. One problem with any suffix on --out is meant as a model."""
    from clscbench.core.kinds import kinds

    is_a_model = out.suffix.lower() in (".lp", ".mps")
    if is_a_model and Path(instance).is_file():
        return False
    is_a_suite = any(instance.lower() in kind.suites for kind in kinds())
    if is_a_suite and is_a_model:
        raise InputError(f"{instance} is a suite, so --out must name a folder, and not {out}")
    if is_a_model:
        return False
    is_a_list = is_a_suite or Path(instance).is_dir() or _is_a_suite_file(Path(instance))
    return is_a_list or out.is_dir() or not out.suffix


def _is_a_suite_file(path: Path) -> bool:
    from clscbench.suites.selection import kind_reading

    return path.suffix.lower() == ".toml" and not kind_reading(path)


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _refuse(given: dict[str, Any], cause: str) -> None:
    for name in given:
        raise InputError(f"--{name.replace('columns', 'column').replace('_', '-')} {cause}")


def _export_model(
    instance: str,
    out: Path,
    table: dict[str, Any],
    limits: dict[str, Any],
    model: str | None,
    parameters: dict[str, Any],
    losses: dict[str, Any],
    overwrite: bool,
) -> None:
    from clscbench.importers.lifecycle.reading import read_study
    from clscbench.importers.networks.unused import unused_data

    problem: clscbench.Problem | clscbench.LifecycleProblem
    if instance.lower().endswith(".toml"):
        if table or limits or model or any(value is not None for value in parameters.values()):
            raise InputError(
                f"{instance} is a study, which has its own model, data and constraints"
            )
        study = read_study(instance, **losses).without_mandate()
        problem, notes, warnings = study.problem, study.notes, [*study.warnings]
    else:
        constraints, network = one_set_of(limits), clscbench.load(instance, **table)
        problem, notes = (
            network.problem(model, constraints=constraints, **parameters, **losses),
            network.notes,
        )
        warnings = [*network.warnings, *unused_data(network, problem.model, constraints)]
    if cause := problem.plain_infeasibility():
        warnings.append(f"the problem is infeasible: {cause}")
    warn(warnings)
    clscbench.export(problem, out, overwrite=overwrite)
    say([*notes, f"Wrote {out}."])
