"""A process that has done a worker's imports, and forks a supervisor and a worker on request.

Usage: template SOCKET_FD. It answers a Preload with whether it can safely fork, and then each
ForkRequest with the new supervisor's process id. It never runs a user's solver, so every worker
starts from the same state.
"""

import gc
import os
import signal
import socket
import sys
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil

from clscbench.benchmarks.workers import worker
from clscbench.benchmarks.workers.messages import COMPILING, ForkRequest, Preload, send
from clscbench.benchmarks.workers.supervisor import supervise
from clscbench.core.kinds import imported
from clscbench.errors import InputError
from clscbench.methods.common.compiling import observing
from clscbench.solvers.loading import compile_ahead, load_solver
from clscbench.solvers.seeding import seed_numba
from clscbench.solvers.spec import solver_spec


def main(descriptor: int) -> None:
    connection = Connection(os.dup(descriptor))
    with observing(lambda is_compiling: send(connection, COMPILING)):
        _preload(connection.recv())
    gc.freeze()  # or a worker's first collection would copy every page of the template
    # A fork has only the calling thread, and would wait for ever for what another one held.
    send(connection, psutil.Process().num_threads() == 1)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # the system then reaps the supervisors
    with socket.socket(fileno=descriptor) as channel:
        while True:
            request: ForkRequest = connection.recv()
            descriptors = socket.recv_fds(channel, 1, 3)[1]
            if not (supervisor := os.fork()):
                try:
                    connection.close()
                    channel.close()
                    _become_supervisor(request, *descriptors)
                finally:
                    os._exit(0)
            for received in descriptors:
                os.close(received)
            send(connection, supervisor)


def _preload(preload: Preload) -> None:
    solver = load_solver(solver_spec(preload.built_in)) if preload.built_in else None
    if preload.uses_numba:
        seed_numba(0)
    for miniature in preload.miniatures:
        miniature.import_checker()
        problem = miniature.problem()
        if solver:
            compile_ahead(solver, miniature)
        if preload.uses_pricer:
            with suppress(InputError):  # not every kind has one
                imported("heuristics.pricing:Pricer")(problem)


def _become_supervisor(request: ForkRequest, control: int, *descriptors: int) -> None:
    """Take on the state in which `Link` would have started a supervisor."""
    os.setsid()
    os.sched_setaffinity(0, request.cores)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(control, 0)
    os.dup2(control, 1)
    os.close(control)
    supervise(request.memory_limit_mb, descriptors, _work)


def _work(*descriptors: int) -> None:
    # The template's streams took themselves for files, and these are a pipe.
    sys.stdout = os.fdopen(1, "w", closefd=False)
    sys.stderr = os.fdopen(2, "w", 1, errors="backslashreplace", closefd=False)
    worker.serve(*descriptors)


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        main(int(sys.argv[1]))
