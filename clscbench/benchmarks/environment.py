"""What is recorded about the machine and its software."""

import json
import os
import platform
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import psutil

from clscbench.solvers.versions import package_versions

_PACKAGES = ("clscbench", "highspy", "llvmlite", "numba", "numpy", "pulp", "pyomo", "scipy")
_OPTIONAL = ("cplex", "gurobipy", "mosek", "pyscipopt", "xpress")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def environment() -> dict[str, Any]:
    """Times are comparable only between equal `machine` entries."""
    described: dict[str, Any] = {
        "machine": {
            "processor": _processor(),
            "cores": os.cpu_count(),
            "memory_gb": round(psutil.virtual_memory().total / 2**30),
            "system": f"{platform.system()} {platform.machine()}",
            "host_hash": sha256(platform.node().encode()).hexdigest()[:8],
        },
        "versions": {"python": platform.python_version()} | package_versions(_PACKAGES + _OPTIONAL),
    }
    return {"id": sha256(json.dumps(described).encode()).hexdigest()[:8], **described}


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor()
