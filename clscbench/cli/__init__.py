"""The command line. Commands import what they need when run, so that --help is instant."""

import atexit
import gc
import io
import sys
from collections.abc import Callable
from typing import Annotated, Any, TextIO

import typer

from clscbench.cli import (
    bench,
    commits,
    compare,
    evaluate,
    export,
    importing,
    lifecycle,
    lifetime_buy,
    listing,
    report,
    reproduce,
    similarity,
    solve,
    verify,
)
from clscbench.cli.help import Command, Group
from clscbench.errors import CheckError, InputError

_OBJECTS_BETWEEN_COLLECTIONS = 500_000

_COMMANDS: dict[str, Callable[..., None]] = {
    "solve": solve.solve,
    "verify": verify.verify,
    "lifecycle": lifecycle.lifecycle,
    "reproduce": reproduce.reproduce,
    "bench": bench.bench,
    "evaluate": evaluate.evaluate,
    "compare": compare.compare,
    "history": commits.history,
    "bisect": commits.bisect,
    "report": report.report,
    "similarity": similarity.similarity,
    "export": export.export,
    "import": importing.import_answers,
    "lifetime-buy": lifetime_buy.lifetime_buy,
    "list": listing.listing,
}


def application(first_word: str = "") -> typer.Typer:
    """Typer sets up every command that it has, so it gets only the one that is named, if any is."""
    app = typer.Typer(
        cls=Group,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback(invoke_without_command=True)(_about)
    for name in [first_word] if first_word in _COMMANDS else _COMMANDS:
        app.command(name, cls=Command)(_COMMANDS[name])
    return app


def _about(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A benchmark suite for closed-loop supply chain models."""
    if version:
        from importlib.metadata import version as version_of

        print(f"clscbench {version_of('clscbench')}")
        raise typer.Exit


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:  # the process is ours alone
        # Searching the libraries' objects for garbage takes a third of a short command's time.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
        _outlive_readers()
    _escape_what_cannot_be_printed()
    try:
        application(*(sys.argv[1:] if arguments is None else arguments)[:1])(
            arguments, prog_name="clscbench"
        )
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


class _Pipe(io.FileIO):
    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def _escape_what_cannot_be_printed() -> None:
    """A name must not crash a plain terminal."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _outlive_readers() -> None:
    """After `| head` has left, a command still writes its files and gives its true exit code."""
    sys.stdout, sys.stderr = _outliving(sys.stdout), _outliving(sys.stderr)


def _outliving(stream: TextIO) -> TextIO:
    if stream not in (sys.__stdout__, sys.__stderr__) or not stream or stream.isatty():
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, stream.encoding, line_buffering=True)
