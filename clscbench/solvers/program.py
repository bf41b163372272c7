"""Runs a solver written in any language, through two files. See docs/heuristics.md."""

import os
import shlex
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from clscbench.core.kinds import AnyProblem, imported, kind_of
from clscbench.core.run import Run
from clscbench.errors import InputError
from clscbench.solvers.protocol import (
    protocol_version,
    refuse_other_kind,
    report_line,
    write_problem,
)
from clscbench.solvers.scheduling import opened, queued_seconds

START_VARIABLE = "CLSCBENCH_START"
"""Names the file of a run's start. Programs that were written without it need no change."""
_FIRST_POLL_SECONDS, _POLL_SECONDS = 0.0005, 0.005


class ProgramUsage(NamedTuple):
    """Of one run. The system's own figures for a process's children cover all earlier runs too."""

    max_resident: int = 0
    queued_seconds: float = 0.0


class Program:
    def __init__(self, command: str, folder: Path, protocol: int) -> None:
        if not hasattr(os, "wait4"):
            raise InputError(
                "running a program as a solver needs a POSIX system; on Windows, use WSL"
            )
        self._protocol = protocol_version(protocol)
        self._command, self._folder = shlex.split(command), folder
        if (folder / self._command[0]).is_file():
            self._command[0] = str(folder / self._command[0])
        self.usage = ProgramUsage()

    def __call__(self, problem: AnyProblem, run: Run) -> None:
        refuse_other_kind("the program", self._protocol.version, kind_of(problem).name, "this one")
        with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as log:
            question, answer = Path(scratch, "problem.txt"), Path(scratch, "answer.txt")
            with run.building():
                write_problem(question, problem, self._protocol, run.seed, run.time_left)
                answer.touch()
                environment = self._environment(run, Path(scratch, "start.txt"))
            self.usage = ProgramUsage()
            process = subprocess.Popen(
                [*self._command, question, answer],
                cwd=self._folder,
                stdout=log,
                stderr=log,
                env=environment,
            )
            schedstat = opened(f"/proc/{process.pid}/schedstat", os.O_RDONLY)
            try:
                self._follow(answer, process, schedstat, run)
            finally:
                if schedstat is not None:
                    os.close(schedstat)
                process.kill()
                process.wait()
            if process.returncode:
                log.seek(max(0, log.seek(0, 2) - 300))
                words = log.read().decode(errors="replace")
                raise RuntimeError(f"the program ended with code {process.returncode}. {words}")

    def _environment(self, run: Run, path: Path) -> dict[str, str]:
        """The program's environment. A start is written to `path`, as a line of an answer."""
        environment = {name: text for name, text in os.environ.items() if name != START_VARIABLE}
        if run.start is not None:
            path.write_text(f"plan {imported(self._protocol.plan_text)(run.start)}\n")
            environment[START_VARIABLE] = str(path)
        return environment

    def _follow(
        self, answer: Path, process: subprocess.Popen[bytes], schedstat: int | None, run: Run
    ) -> None:
        """Report each line of the answer as it is completed."""
        read, pause = 0, _FIRST_POLL_SECONDS
        while process.returncode is None:
            time.sleep(pause)
            pause = min(1.2 * pause, _POLL_SECONDS)
            queued = queued_seconds(schedstat)  # which goes once the program is reaped
            ended, status, usage = os.wait4(process.pid, os.WNOHANG)
            if ended:
                process.returncode = os.waitstatus_to_exitcode(status)
                self.usage = ProgramUsage(usage.ru_maxrss, queued)
            with answer.open("rb") as file:
                file.seek(read)
                new = file.read()
            complete = new if process.returncode == 0 else new[: new.rfind(b"\n") + 1]
            read += len(complete)
            for line in complete.decode("utf-8-sig", "replace").splitlines():
                report_line(line, run, self._protocol)
