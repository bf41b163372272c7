"""The command line. Commands import what they need when run, so that --help is instant."""

import io
import sys
from typing import Annotated

import typer

from clscbench.cli import (
    bench,
    commits,
    compare,
    export,
    lifecycle,
    lifetime_buy,
    listing,
    report,
    reproduce,
    similarity,
    solve,
)
from clscbench.cli.help import Command, Group
from clscbench.errors import CheckError, InputError

app = typer.Typer(
    cls=Group,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command(cls=Command)(solve.solve)
app.command(cls=Command)(lifecycle.lifecycle)
app.command(cls=Command)(reproduce.reproduce)
app.command(cls=Command)(bench.bench)
app.command(cls=Command)(compare.compare)
app.command(cls=Command)(commits.history)
app.command(cls=Command)(commits.bisect)
app.command(cls=Command)(report.report)
app.command(cls=Command)(similarity.similarity)
app.command(cls=Command)(export.export)
app.command("lifetime-buy", cls=Command)(lifetime_buy.lifetime_buy)
app.command("list", cls=Command)(listing.listing)


@app.callback(invoke_without_command=True)
def _about(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A benchmark suite for closed-loop supply chain models."""
    if version:
        from importlib.metadata import version as version_of

        print(f"clscbench {version_of('clscbench')}")
        raise typer.Exit


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name must not crash a plain terminal
    try:
        app(arguments, prog_name="clscbench")
    except (InputError, CheckError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        print("error: this machine has too little memory for the problem", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(
            f"error: {error.filename or 'the system'}: {error.strerror or error}", file=sys.stderr
        )
        sys.exit(2)
