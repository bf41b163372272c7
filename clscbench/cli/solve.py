"""clscbench solve"""

import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Annotated, Any, BinaryIO, TextIO

from typer import Option

import clscbench
from clscbench.cli import flags
from clscbench.cli.constraint_flags import constraint_flags, one_set_of
from clscbench.cli.solve_mip import solve_one_mip
from clscbench.errors import InputError
from clscbench.importers.mip.sources import mip_source
from clscbench.reports.terminal import print_json, show, warn


@flags.with_flags("table", flags.table_flags)
@flags.with_flags("limits", constraint_flags)
def solve(
    instance: flags.InstanceName,
    table: dict[str, Any],
    limits: dict[str, Any],
    model: flags.Model = None,
    alpha: flags.Alpha = None,
    beta: flags.Beta = None,
    gamma: flags.Gamma = None,
    saving: flags.Saving = None,
    reach: flags.Reach = None,
    lost_return_cost: flags.LostReturnCost = None,
    collect_at_least: flags.CollectAtLeast = None,
    sequential: Annotated[
        bool, Option("--sequential", help="Design one direction at a time.")
    ] = False,
    compare: Annotated[
        bool, Option("--compare", help="Solve CL, FD and RD, both integrated and sequential.")
    ] = False,
    site_curve: Annotated[
        str | None, Option(metavar="MIN:MAX", help="Solve for each number of forward sites.")
    ] = None,
    solver: flags.OneSolver = None,
    time_limit: Annotated[float | None, Option(help="In seconds, for each solve.")] = None,
    gap: flags.Gap = None,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Keep a long proof here, and resume it from here.")
    ] = None,
    start: flags.Start = None,
    certificate: Annotated[
        Path | None, Option(metavar="DIR", help="Write a proof here, for `clscbench verify`.")
    ] = None,
    proof: Annotated[
        str | None,
        Option(metavar="FILE", help="Send that proof to this file or pipe; - is standard output."),
    ] = None,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    out: Annotated[Path | None, Option(help="Write tables, GeoJSON and a map here.")] = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Find the best sites for one network, or solve one MIP. Exit with 1 if it is infeasible."""
    if mip_source(Path(instance)):
        solve_one_mip(dict(locals()))
    from clscbench.core.answer import INTERRUPTED
    from clscbench.core.arrays import DENSE_PAIRS
    from clscbench.importers.networks.unused import unused_data
    from clscbench.models.location.validation import CLOSED_LOOP_MODELS
    from clscbench.reports.network.saved_plans import refuse_earlier_answer
    from clscbench.results.location import saved_form
    from clscbench.solvers.built_in import DEFAULT_SOLVER

    if instance.lower().endswith(".toml"):
        raise InputError(
            f"{instance}: for a study, use `clscbench lifecycle`; for a suite, `bench`"
        )
    if compare and (model or sequential or site_curve):
        others = "--site-curve" if site_curve else "--model and --sequential"
        raise InputError(f"--compare solves every model both ways; leave out {others}")
    if collect_at_least is not None and (compare or site_curve):
        raise InputError(
            "--collect-at-least has a curve of its own; leave out --compare and --site-curve"
        )
    if checkpoint and (compare or site_curve):
        raise InputError("--checkpoint keeps one proof; leave out --compare and --site-curve")
    if start and (compare or site_curve):
        raise InputError("--start is a plan for one solve; leave out --compare and --site-curve")
    if (certificate or proof) and (compare or site_curve):
        raise InputError("--certificate holds one proof; leave out --compare and --site-curve")
    if proof and _is_same_file(proof, sys.stdout):  # as /dev/stdout is
        proof = "-"
    elif proof and _is_same_file(proof, sys.stderr):
        raise InputError(f"--proof {proof} is standard error, where the messages go")
    if proof == "-" and sys.stdout.isatty():
        raise InputError("--proof - writes bytes; pipe them into `clscbench verify DIR --proof -`")
    if out and not overwrite:
        refuse_earlier_answer(out)
    constraints, network = one_set_of(limits), clscbench.load(instance, **table)
    warn([*network.warnings, *flags.doubts_about_gap(gap)])
    is_large = len(network.customers) * len(network.sites) > DENSE_PAIRS
    if is_large and solver in (None, DEFAULT_SOLVER) and time_limit is None and gap is None:
        warn(["a proof may never end at this size; stop it with --gap, --time-limit or Ctrl-C"])
    if as_json:  # otherwise the summary says it
        chosen = (model or network.default_model).lower()
        warn(unused_data(network, chosen, constraints, reach is not None))
    settings: dict[str, Any] = {"alpha": alpha, "beta": beta, "gamma": gamma, "saving": saving}
    settings |= {"constraints": constraints, "solver": solver, "time_limit": time_limit}
    settings |= {"reach": reach, "lost_return_cost": lost_return_cost, "seed": seed, "gap": gap}
    settings |= {"isolated": True, "progress": True}
    answer: clscbench.Designs | clscbench.SiteCurve | clscbench.Result
    if compare:
        answer = clscbench.compare_designs(network, **settings)
        results = [design.integrated for design in answer]
    elif site_curve is not None:
        answer = clscbench.site_curve(network, site_curve, model, sequential=sequential, **settings)
        results = [*answer.values()]
    else:
        settings |= {"collect_at_least": collect_at_least, "checkpoint": checkpoint, "start": start}
        verb = "Resumed the" if checkpoint and checkpoint.exists() else "Started a"
        settings |= {"certificate": certificate, "overwrite": overwrite}
        with _opened(proof) as settings["proof"]:
            answer = clscbench.solve(network, model, sequential=sequential, **settings)
        results = [answer]
        if checkpoint and answer.nodes:
            print(f"{verb} proof in {checkpoint}. Nodes so far: {answer.nodes:,}.", file=sys.stderr)
    is_cut_short = compare and len(results) < len(CLOSED_LOOP_MODELS)
    warn([INTERRUPTED] * is_cut_short)
    warn({result.reason for result in results if result.reason and result.status != "infeasible"})
    with redirect_stdout(sys.stderr if proof == "-" else sys.stdout):
        if as_json:
            is_one = isinstance(answer, clscbench.Result)
            print_json(saved_form(results[0]) if is_one else answer.to_dict())
        else:
            show(str(answer))
    lacks_proof = False
    if certificate:
        from clscbench.certificates.writing import NO_PROOF

        if not (lacks_proof := NO_PROOF in results[0].reason) and not proof:
            check = shlex.join(["clscbench", "verify", str(certificate)])
            print(f"\nThe certificate is written. To check it: {check}", file=sys.stderr)
    if (
        out
        and (out / "verify.py").exists()
        and out.resolve() != (certificate and certificate.resolve())
    ):
        warn([f"the certificate in {out} is from an earlier command, and not about this answer"])
    if out:
        print(f"\nWritten to {out}; open {answer.save(out, overwrite=True)}.", file=sys.stderr)
    if results[-1].reason.startswith(INTERRUPTED) or is_cut_short:
        sys.exit(130)
    sys.exit(2 if lacks_proof else int(all(result.status == "infeasible" for result in results)))


def _is_same_file(path: str, stream: TextIO) -> bool:
    try:
        return os.path.samestat(Path(path).stat(), os.fstat(stream.fileno()))
    except (OSError, ValueError):
        return False


@contextmanager
def _opened(proof: str | None) -> Iterator[str | BinaryIO | None]:
    """The place for a proof. Unlike `sys.stdout`, this stream notices if its reader has left."""
    if proof != "-":
        yield proof
        return
    # `solve` flushes the stream, so closing can only repeat an error that it has reported.
    stream = open(sys.stdout.fileno(), "wb", closefd=False)  # noqa: SIM115
    try:
        yield stream
    finally:
        with suppress(OSError):
            stream.close()
