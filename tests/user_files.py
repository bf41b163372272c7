"""Loads files through the command line's flags, and follows the advice in messages."""

import re
import shlex
from itertools import combinations
from pathlib import Path

import openpyxl
import pytest
import typer

from clscbench import InputError, load
from clscbench.cli import flags

_app = typer.Typer()
_loaded = []


@_app.command()
@flags.with_flags("table", flags.table_flags)
def _load(source: str, table: dict):
    _loaded.append(load(source, **table))


_COMMAND = typer.main.get_command(_app)
_FLAGS = re.compile(r"""--[a-z-]+(?: (?:'[^']*'|"'")+| [\w.=-]*\w| (?=--))*?(?=[.,](?: |$)|$)""")


def loaded(arguments):
    """The instance that `clscbench solve ARGUMENTS` would solve."""
    _COMMAND.main(shlex.split(arguments), standalone_mode=False)
    return _loaded.pop()


def refusal(arguments):
    with pytest.raises(InputError) as caught:
        loaded(arguments)
    return str(caught.value)


def advice(message, about="--"):
    """The first run of flags in `message` that mentions `about`."""
    return next(found for found in _FLAGS.findall(message) if about in found)


def warning(instance, about):
    (found,) = (text for text in instance.warnings if about in text)
    return found


def optimum(instance):
    """Of the UFL problem, by enumeration."""
    sites = range(len(instance.sites))
    return min(
        instance.fixed_cost[list(chosen)].sum()
        + instance.demand @ instance.unit_cost[:, list(chosen)].min(axis=1)
        for count in sites
        for chosen in combinations(sites, count + 1)
    )


def write(**files):
    """Each text becomes NAME.csv in the working folder."""
    for name, text in files.items():
        Path(f"{name}.csv").write_text(text, "utf-8")


def write_book(name="book.xlsx", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            cells = line.split(",")
            sheet.append([float(c) if re.fullmatch(r"-?[\d.]+", c) else c or None for c in cells])
    book.save(name)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
