"""Solving with a certificate, and checking one."""

import os
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from clscbench.api.attempts import Settings, attempt, why_not_one_search
from clscbench.arguments import checked_arguments, path_or_stream
from clscbench.benchmarks.locking import sole_keeper
from clscbench.certificates import verify as checker
from clscbench.certificates.verify import Verdict
from clscbench.certificates.writing import PROOF, Certificate
from clscbench.core.answer import Answer
from clscbench.errors import InputError
from clscbench.models.location.constraints import COUNTS, FORCED_SITES, MAX_DISTANCE
from clscbench.models.location.problem import Problem
from clscbench.solvers.built_in import DEFAULT_SOLVER


def certified_attempt(
    problem: Problem, name: str, settings: Settings, certificate: Certificate
) -> Answer:
    """As `attempt`, with the search that writes a proof. Nothing is written before a refusal."""
    if cause := why_not_one_search(problem, settings, {COUNTS, FORCED_SITES, MAX_DISTANCE}):
        raise InputError(
            f"--certificate is for {DEFAULT_SOLVER} on an integrated design with a matrix, and no "
            f"constraints but site counts, forced sites and a maximum distance; {cause}."
        )
    if settings.checkpoint is not None:
        raise InputError("--certificate writes a proof in one go; leave out --checkpoint")
    with sole_keeper(certificate.folder / PROOF, "--certificate"):
        certificate.refuse_to_overwrite()
        return certificate.write(
            problem, lambda design: attempt(problem, name, replace(settings, design=design))
        )


@checked_arguments
def verify(
    folder: str | os.PathLike[str], *, proof: str | os.PathLike[str] | BinaryIO | None = None
) -> Verdict:
    """Check a certificate with the installed checker, never with the copy in its folder.

    Parameters
    ----------
    folder
        What `solve` was given as `certificate`.
    proof
        A file, a named pipe or a binary stream to read in place of the folder's proof.gz.

    Returns
    -------
    Verdict
        What the proof shows or, if it is not `valid`, its first step that fails. It is
        true only if it is valid.

    Raises
    ------
    InputError
        If a file is missing, or is not a problem or a proof of a known version.
    """
    try:
        if not isinstance(source := path_or_stream("proof", proof, "readable"), Path):
            return checker.verify(folder, source)
        with source.open("rb") as stream:
            return checker.verify(folder, stream)
    except checker.UnreadableCertificate as error:
        raise InputError(str(error)) from error
    except OSError as error:
        raise InputError(f"{proof}: {error.strerror or error}") from error
