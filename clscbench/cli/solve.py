"""clscbench solve"""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from clscbench.cli import flags
from clscbench.cli.terminal import print_json, print_table, say, warn, working
from clscbench.errors import InputError
from clscbench.files import refuse_to_overwrite, write_file

if TYPE_CHECKING:
    from clscbench.benchmarks.tasks import Case
    from clscbench.models.result import Result
    from clscbench.reports.network.designs import DesignComparison

_OUTPUTS = (
    "plan.json",
    "report.html",
    "tables",
    "figures",
    "sites.csv",
    "assignments.csv",
    "costs.csv",
    "network.geojson",
    "map.png",
)


@flags.with_flags("table", flags.table_flags)
def solve(
    instance: flags.InstanceName,
    table: dict[str, Any],
    model: flags.Model = None,
    alpha: flags.Alpha = None,
    beta: flags.Beta = None,
    gamma: flags.Gamma = None,
    saving: flags.Saving = None,
    sequential: Annotated[
        bool, Option("--sequential", help="Design one direction at a time.")
    ] = False,
    compare: Annotated[
        bool, Option("--compare", help="Solve CL, FD and RD, both integrated and sequential.")
    ] = False,
    solver: Annotated[str, Option(help="See `clscbench list`.")] = "branch-and-bound",
    time_limit: Annotated[float | None, Option(help="In seconds.")] = None,
    seed: int = 0,
    as_json: flags.Json = False,
    out: Annotated[Path | None, Option(help="Write tables, GeoJSON and a map here.")] = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Find the best sites for one network."""
    from clscbench.api.guarded import solve_guarded
    from clscbench.api.solving import INTERRUPTED, designs_by
    from clscbench.benchmarks.tasks import Case
    from clscbench.instances.loading import load
    from clscbench.reports.network.saved_plans import origin

    if compare and (model or sequential):
        raise InputError(
            "--compare solves every model both ways; leave out --model and --sequential"
        )
    refuse_to_overwrite(out / name for name in _OUTPUTS if out and not overwrite)
    network = load(instance, **table)
    warn(network.warnings)

    def case_of(name: str | None, in_turn: bool = False) -> Case:
        own_saving = None if compare and name != "cl" else saving
        return Case.of(
            network,
            name,
            sequential=in_turn,
            alpha=alpha,
            beta=beta,
            gamma=gamma,
            saving=own_saving,
        )

    def solve_one(name: str | None, in_turn: bool) -> "Result":
        with working("Solving. The first run after installing also compiles, for half a minute."):
            return solve_guarded(case_of(name, in_turn), solver, time_limit, seed)

    context = {"solver": solver, **origin(instance, table, network)}
    if compare:
        designs = designs_by(solve_one, network)
        _answer_designs([case_of(d.model) for d in designs], designs, context, as_json, out)
        return
    result = solve_one(model, sequential)
    _answer(case_of(model, sequential), result, context, as_json, out)
    if result.reason == INTERRUPTED:
        sys.exit(130)


def _answer(
    case: "Case", result: "Result", context: dict[str, Any], as_json: bool, out: Path | None
) -> None:
    from clscbench.reports.network.tables import cost_table, site_table, verdict

    answer = (
        result.to_dict() | {"model": case.model, "mode": case.mode} | _parameters(case) | context
    )
    title = f"{case.instance.name}: {case.model.upper()}, {case.mode}{_settings(case)}"
    warn([result.reason] if result.reason else [])
    if as_json:
        print_json(answer)
    else:
        say([f"{title}, by {context['solver']}", *case.instance.notes, "", verdict(result)])
        if result.plan is not None:
            print_table(cost_table(result))
            print_table(site_table(case.problem(), result))
    if out:
        from clscbench.reports.network.page import write_solution

        write_file(out / "plan.json", json.dumps(answer, indent=1))
        write_solution(case.instance, case.problem(), result, title, out)
        print(f"\nWritten to {out}; open {out / 'report.html'}.", file=sys.stderr)


def _answer_designs(
    cases: list["Case"],
    designs: list["DesignComparison"],
    context: dict[str, Any],
    as_json: bool,
    out: Path | None,
) -> None:
    from clscbench.reports.network.tables import design_conclusion, design_table

    instance = cases[0].instance
    answer = {"designs": [design.to_dict() for design in designs]} | _parameters(cases[0]) | context
    title, table = f"{instance.name}{_settings(cases[0])}", design_table(designs)
    if as_json:
        print_json(answer)
    else:
        say([title, *instance.notes, "", *design_conclusion(designs)])
        print_table(table)
        say(["", table.note])
    if out:
        from clscbench.reports.network.page import write_designs

        write_file(out / "plan.json", json.dumps(answer, indent=1))
        write_designs(instance, [case.problem() for case in cases], designs, title, out)
        print(f"\nWritten to {out}; open {out / 'report.html'}.", file=sys.stderr)


def _parameters(case: "Case") -> dict[str, float | None]:
    return {"alpha": case.alpha, "beta": case.beta, "gamma": case.gamma}


def _settings(case: "Case") -> str:
    named = _parameters(case).items() if case.model != "ufl" else ()
    return "".join(
        f", {name} {'from the table' if v is None else format(v, 'g')}" for name, v in named
    )
