"""clscbench list"""

from clscbench.cli import flags
from clscbench.reports.terminal import print_json


def listing(as_json: flags.Json = False) -> None:
    """List the models, instances, solvers and suites."""
    from clscbench.api.catalogue import catalogue

    if as_json:
        print_json(catalogue())
        return
    for kind, entries in catalogue().items():
        print(kind.capitalize())
        for name, description in entries.items():
            print(f"  {name:<22}{description}")
        print()
    print("A generated instance is named like gap-100, euclidean-500x80 or uniform-60-seed3.")
    print("Your own solver is FILE.py:FUNCTION, MODULE:FUNCTION, exec:COMMAND or execN:COMMAND.")
