"""clscbench solve, when it is given a MIP"""

import sys
from typing import Any, NoReturn

import clscbench
from clscbench.cli import flags
from clscbench.errors import InputError
from clscbench.files import refuse_to_overwrite
from clscbench.reports.terminal import print_json, show, warn

_SETTINGS = ("solver", "time_limit", "seed", "gap")
_TAKEN = {*_SETTINGS, "instance", "as_json", "out", "overwrite"}


def solve_one_mip(given: dict[str, Any]) -> NoReturn:
    """`given` holds the arguments of `solve`. Exit with 1 if it is infeasible or unbounded."""
    from clscbench.api.results.mip import FILES
    from clscbench.core.answer import INTERRUPTED

    given |= given.pop("table") | given.pop("limits")
    for name, value in given.items():
        if name not in _TAKEN and value is not None and value is not False:
            flag = name.replace("_", "-").replace("columns", "column")
            raise InputError(f"--{flag} is for networks, and {given['instance']} is a MIP")
    if (out := given["out"]) and not given["overwrite"]:
        refuse_to_overwrite(out / name for name in FILES)
    warn(flags.doubts_about_gap(given["gap"]))
    settings = {name: given[name] for name in _SETTINGS}
    result = clscbench.solve_mip(given["instance"], isolated=True, progress=True, **settings)
    has_no_optimum = result.status in ("infeasible", "unbounded")
    warn([*result.warnings, *filter(None, [] if has_no_optimum else [result.reason])])
    if given["as_json"]:
        print_json(result.to_dict())
    else:
        show(str(result))
    if out:
        print(f"\nWritten to {out}; open {result.save(out, overwrite=True)}.", file=sys.stderr)
    sys.exit(130 if result.reason == INTERRUPTED else int(has_no_optimum))
