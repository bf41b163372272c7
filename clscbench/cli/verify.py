"""clscbench verify"""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from clscbench.cli import flags
from clscbench.reports.terminal import print_json


def verify(
    folder: Annotated[Path, Argument(metavar="DIR", help="From solve --certificate.")],
    proof: Annotated[
        str | None,
        Option(metavar="FILE", help="Read the proof from this file or pipe; - is standard input."),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Check a certificate in exact arithmetic. Exit with 1 if a step of its proof fails."""
    from clscbench.api.certificates import verify as check
    from clscbench.certificates.verify import describe

    verdict = check(folder, proof=sys.stdin.buffer if proof == "-" else proof)
    if as_json:
        print_json(asdict(verdict))
    else:
        print(describe(verdict))
    sys.exit(int(not verdict.valid))
