"""Fills a certificate's folder: the problem, a copy of the checker, and the proof as it is made."""

import logging
import os
import signal
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from clscbench.certificates.verify import HEADER
from clscbench.core.answer import INTERRUPTED, Answer
from clscbench.core.run import Design, Run
from clscbench.errors import InputError
from clscbench.files import atomic_path
from clscbench.models.location.constraints import MAX_DISTANCE
from clscbench.models.location.plan import Plan
from clscbench.models.location.problem import Problem
from clscbench.solvers.protocol import protocol_version, write_problem

PROBLEM, PROOF, CHECKER = "problem.txt", "proof.gz", "verify.py"
NO_PROOF = "the certificate has no complete proof"
"""Is part of the answer's `reason` if the proof could not be written."""
_PATIENCE = 2.0  # seconds


@dataclass(frozen=True)
class Certificate:
    """Where a certificate goes. `proof` is a file, a named pipe or a stream to replace proof.gz."""

    folder: Path
    proof: Path | BinaryIO | None = None
    overwrite: bool = False

    def refuse_to_overwrite(self) -> None:
        paths = [self.folder / name for name in (PROBLEM, PROOF, CHECKER)]
        if isinstance(self.proof, Path):
            if self.proof.resolve() in map(Path.resolve, paths):
                raise InputError(f"--proof {self.proof} is one of the certificate's own files")
            if self.proof.is_file():
                with self.proof.open("rb") as file:
                    if not HEADER.startswith(file.read(len(HEADER))):
                        raise InputError(f"{self.proof} is no proof, so --proof leaves it alone")
                paths.append(self.proof)
        for path in paths:
            if path.exists() and not self.overwrite:
                raise InputError(
                    f"{path} already exists. Choose another place, or add --overwrite."
                )

    def write(self, problem: Problem, attempt: Callable[[Design], Answer]) -> Answer:
        """Fill the folder. `attempt` solves by the design that it is given.

        The folder changes only once the proof is complete, so a failure leaves an earlier
        certificate whole. The reader of a pipe needs the problem sooner, with the first step.
        """
        answer = None
        try:
            with ExitStack() as folder, ExitStack() as files:
                scratch = folder.enter_context(atomic_path(self.folder / CHECKER))
                scratch.write_bytes(Path(__file__).with_name(CHECKER).read_bytes())
                scratch = folder.enter_context(atomic_path(self.folder / PROBLEM))
                write_problem(scratch, problem, protocol_version(2))
                stream = self._stream(folder, files)

                def publish() -> None:
                    (self.folder / PROOF).unlink(missing_ok=True)  # it is of another problem
                    folder.close()

                writer = _ProofWriter(stream, None if self.proof is None else publish)
                answer = attempt(lambda _solver, run, _recorder: writer.search(problem, run))
                answer = writer.finish(problem, answer)
        except (InputError, OSError, _Abandoned) as error:
            if answer is None:
                raise
            reason = f"{NO_PROOF}: {getattr(error, 'strerror', None) or error}"
            return replace(answer, reason="; ".join(filter(None, [answer.reason, reason])))
        return answer

    def _stream(self, folder: ExitStack, files: ExitStack) -> BinaryIO:
        """Open the place for the proof. `files` closes it, and `folder` then moves it in."""
        if self.proof is None:
            scratch = folder.enter_context(atomic_path(self.folder / PROOF))
            return files.enter_context(scratch.open("wb"))
        if not isinstance(self.proof, os.PathLike):
            return self.proof
        warn = logging.getLogger("clscbench").warning
        notice = threading.Timer(_PATIENCE, warn, ["Waiting for a reader of %s.", self.proof])
        notice.start()  # opening a named pipe waits for its other end
        try:
            return files.enter_context(self.proof.open("wb"))
        except OSError as error:
            raise InputError(f"{self.proof}: cannot write: {error.strerror}") from error
        finally:
            notice.cancel()


class _Abandoned(Exception):
    """Ctrl-C came before the search or a second time, and so not between two steps."""


class _ProofWriter:
    """Runs a search that logs its steps, and passes those on to a stream.

    The search may stop only between steps. So the first Ctrl-C, or a stream that fails, makes its
    time run out instead of raising an exception. The plan and the bound survive either.

    With `publish`, the stream has a reader of its own. It is then not compressed, and that function
    is called before its first byte.
    """

    def __init__(self, stream: BinaryIO, publish: Callable[[], None] | None) -> None:
        self._stream, self._publish = stream, publish
        # The differences are small but never repeat, so looking for repeats would only cost time.
        gzip = zlib.compressobj(wbits=31, strategy=zlib.Z_HUFFMAN_ONLY)
        self._compressor = None if publish else gzip
        self._run: Run | None = None
        self._error: OSError | InputError | None = None
        self._is_interrupted = self._is_complete = False

    def search(self, problem: Problem, run: Run) -> Plan | None:
        with run.building():  # imports are off the clock
            if problem.needs - {MAX_DISTANCE}:
                from clscbench.methods.counted.certifying import certifying_search
            else:
                from clscbench.methods.dense.certifying import certifying_search
        self._run = run
        with self._deferring_ctrl_c():
            plan = certifying_search(problem, run, self._write)
        self._is_complete = True
        return plan

    def finish(self, problem: Problem, answer: Answer) -> Answer:
        """End the proof with the answer's plan. Raise the error that has spoilt it, if any."""
        from clscbench.methods.common.states import states_of

        if self._run is None and answer.status == "infeasible":  # which took no search
            from clscbench.methods.counted.certifying import prove_plain_infeasibility

            prove_plain_infeasibility(problem, self._write)
        elif not self._is_complete:
            raise _Abandoned("the search was stopped at once")
        states = [] if answer.plan is None else states_of(answer.plan, problem.n_sites).tolist()
        self._write(b"E" + bytes([bool(states), *states]))
        if self._error:
            raise self._error
        self._stream.write(self._compressor.flush() if self._compressor else b"")
        self._stream.flush()
        return replace(answer, reason=INTERRUPTED) if self._is_interrupted else answer

    def _write(self, steps: bytes) -> None:
        if self._error is None:
            try:
                if publish := self._publish:
                    self._publish = None
                    publish()
                self._stream.write(self._compressor.compress(steps) if self._compressor else steps)
            except (OSError, InputError) as error:
                self._error = error
                self._stop()

    def _stop(self) -> None:
        if self._run:
            self._run.time_limit = 0.0

    @contextmanager
    def _deferring_ctrl_c(self) -> Iterator[None]:
        def interrupt(*_: object) -> None:
            if self._is_interrupted:
                raise KeyboardInterrupt
            self._is_interrupted = True
            self._stop()

        is_ours = threading.current_thread() is threading.main_thread()
        if is_ours := is_ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            if is_ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)
