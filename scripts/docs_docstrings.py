"""A Griffe extension that makes the site read docstrings as help() does; see mkdocs.yml."""

from itertools import groupby
from typing import Any

import griffe


class AsInHelp(griffe.Extension):
    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        for module in (pkg, pkg["lifetime"]):
            for name in module.exports or ():
                public = module[str(name)]
                if public.is_class:
                    _inherit_docstrings(public)
                for documented in (public, *public.members.values()):
                    _join_parameters(documented.docstring)


def _inherit_docstrings(cls: griffe.Class) -> None:
    """An override without a docstring has that of the method which it overrides."""
    for base in cls.mro():
        for name, member in cls.members.items():
            if not member.docstring and name in base.members and not name.startswith("_"):
                member.docstring = base.members[name].docstring


def _join_parameters(docstring: griffe.Docstring | None) -> None:
    """Griffe repeats an entry such as "alpha, beta" for each name, with the first one's type."""
    for section in docstring.parsed if docstring else ():
        if isinstance(section, griffe.DocstringSectionParameters):
            entries = [list(same) for _, same in groupby(section.value, lambda p: p.description)]
            section.value = [same[0] if len(same) == 1 else _joined(same) for same in entries]


def _joined(parameters: list[griffe.DocstringParameter]) -> griffe.DocstringParameter:
    names = ", ".join(parameter.name for parameter in parameters)
    return griffe.DocstringParameter(names, description=parameters[0].description)
