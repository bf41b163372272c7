"""clscbench lifetime-buy"""

import json
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from clscbench.cli import flags
from clscbench.errors import InputError
from clscbench.files import refuse_to_overwrite, write_file
from clscbench.reports.terminal import print_json, print_table, say, warn

if TYPE_CHECKING:
    from clscbench.lifetime import ScenarioStudy, Shop

_OUTPUTS = ("answer.json", "report.html", "tables", "figures")


def lifetime_buy(
    study: Annotated[Path | None, Argument(help="A TOML file of products or scenarios.")] = None,
    returns: Annotated[
        Path | None, Option(help="A table with a row for each period and a returns column.")
    ] = None,
    fixed: Annotated[
        float | None, Option(help="Cost of keeping the shop open for one period.")
    ] = None,
    repair: Annotated[float | None, Option(help="Cost of one repair, the part included.")] = None,
    holding: Annotated[
        float | None, Option(help="Cost of storing one part for one period.")
    ] = None,
    replace: Annotated[float | None, Option(help="Cost of one swap for a new product.")] = None,
    capacity: Annotated[float | None, Option(help="The most repairs in one period.")] = None,
    as_json: flags.Json = False,
    out: Annotated[Path | None, Option(help="Write tables and plots here.")] = None,
    overwrite: flags.Overwrite = False,
    column: Annotated[
        list[str] | None,
        Option(metavar="ROLE=HEADER", help="Read this column as returns, or as period."),
    ] = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
) -> None:
    """How many repair parts to buy at the last chance, and when to stop repairing."""
    from clscbench.lifetime import Product, Shop, read_returns
    from clscbench.lifetime.study_file import read_study

    refuse_to_overwrite(out / name for name in _OUTPUTS if out and not overwrite)
    costs = {"fixed": fixed, "repair": repair, "holding": holding, "replace": replace}
    given = {name: v for name, v in (costs | {"capacity": capacity}).items() if v is not None}
    reading = {"sheet": sheet, "encoding": encoding, "decimal": decimal} | _headers(column or [])
    model: Shop | ScenarioStudy
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        if study and not returns:
            model = read_study(study, given, reading)
        elif returns and not study:
            if missing := [f"--{name}" for name in costs if name not in given]:
                raise InputError(f"missing costs: give {', '.join(missing)}")
            rate = read_returns(returns, **reading)
            product = Product(rate, given["repair"], given["holding"], given["replace"])
            model = Shop([product], given["fixed"], given.get("capacity", float("inf")))
        else:
            raise InputError("give either --returns FILE with the costs, or a TOML file")
    warn(warning.message for warning in caught)
    _answer(model, as_json, out)


def _headers(choices: list[str]) -> dict[str, str]:
    """As keywords of `read_returns`. A header without a role is that of the returns."""
    headers = {}
    for choice in choices:
        if choice.startswith("period="):
            headers["period"] = choice.removeprefix("period=")
        elif choice:
            headers["column"] = choice.removeprefix("returns=")
    return headers


def _answer(model: "Shop | ScenarioStudy", as_json: bool, out: Path | None) -> None:
    from clscbench.lifetime import Shop
    from clscbench.reports import lifetime_answer as told

    if isinstance(model, Shop):
        answer, words, table = told.shop_json(model), told.shop_words(model), told.shop_table(model)
    else:
        answer = told.scenario_json(model)
        words, table = told.scenario_words(answer), told.scenario_table(model, answer)
    if as_json:
        print_json(answer)
    else:
        say(words)
        print_table(table)
    if out:
        from clscbench.reports.lifetime_page import scenario_report, shop_report
        from clscbench.reports.writing import write_report

        write_file(out / "answer.json", json.dumps({"format_version": 1, **answer}))
        page = write_report(
            shop_report(model) if isinstance(model, Shop) else scenario_report(model, answer), out
        )
        print(f"\nWritten to {out}; open {page}.", file=sys.stderr)
