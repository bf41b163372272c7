"""The public interface documents itself, exports its types, and refuses wrong ones."""

import ast
import dataclasses
import doctest
import inspect
import json
import re
import sys
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import clscbench
from clscbench import Comparison, Geography, InputError, LifetimeBuy, lifetime, lifetime_buy
from clscbench.lifetime import (
    Buy,
    Product,
    Rate,
    ReturnSeries,
    Scenario,
    ScenarioStudy,
    Shop,
    TableWarning,
    Tradeoff,
    read_returns,
)

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
PUBLIC = {
    name: getattr(module, name) for module in (clscbench, lifetime) for name in module.__all__
}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
OUR_CLASSES = {
    name
    for path in (ROOT / "clscbench").rglob("*.py")
    for name in re.findall(r"^class (\w+)", path.read_text("utf-8"), re.M)
}
NOT_EXPORTED = {
    f"{own}Problem.formulation": {"Formulation"} for own in ("", "Lifecycle")
}  # for MIP adapters


def is_ours(value):
    return value.__module__.startswith("clscbench.")


def members(cls):
    """Its public methods and properties, inherited ones included, as plain functions."""
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        if isinstance(member, property | cached_property):
            member = member.fget if isinstance(member, property) else member.func
        member = getattr(member, "__func__", member)
        if not name.startswith("_") and inspect.isfunction(member) and is_ours(member):
            yield name, member


FUNCTIONS = {name: value for name, value in PUBLIC.items() if name not in CLASSES} | {
    f"{owner}.{name}": member for owner, cls in CLASSES.items() for name, member in members(cls)
}


def doc_of(name):
    owner, _, member = name.partition(".")
    return inspect.getdoc(getattr(PUBLIC[owner], member) if member else PUBLIC[owner]) or ""


def unmentioned(names, doc):
    return [name for name in names if not re.search(rf"\b{name}\b", doc)]


def types_in(annotation, module):
    """The classes of ours that an annotation names, in text or not, and behind any alias."""
    if isinstance(annotation, str):
        for name in re.findall(r"(?<![\w.])\w+", annotation):
            if name in vars(module):
                yield from types_in(vars(module)[name], module)
            elif name in OUR_CLASSES:  # imported only for the type checker
                yield name
        return
    if inspect.isclass(annotation) and is_ours(annotation):
        yield annotation.__name__
    if "Literal" not in str(getattr(annotation, "__origin__", "")):
        for argument in getattr(annotation, "__args__", ()):
            yield from types_in(argument, module)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_each_parameter_and_names_them_all(name):
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    assert doc_of(name)
    assert not unmentioned(parameters.keys() - {"self", "cls"}, doc_of(name))
    assert not [p for p in parameters.values() if p.kind is p.VAR_KEYWORD]


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_documents_each_parameter_or_field(name):
    cls = CLASSES[name]
    assert ast.get_docstring(ast.parse(inspect.getsource(cls)).body[0])  # not a generated one
    if issubclass(cls, BaseException | list | dict):  # built as their bases are
        return
    parameters = inspect.signature(cls).parameters
    names = {p for p in parameters if not p.startswith("_")}
    if dataclasses.is_dataclass(cls):  # an InitVar is no field
        names &= {field.name for field in dataclasses.fields(cls)}
    assert not unmentioned(names, doc_of(name))
    assert not [p for p in parameters.values() if p.kind is p.VAR_KEYWORD]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_what_is_returned_is_exported(name):
    function = FUNCTIONS[name]
    returned = inspect.signature(function).return_annotation
    assert returned is not inspect.Signature.empty
    hidden = set(types_in(returned, sys.modules[function.__module__])) - CLASSES.keys()
    assert hidden == NOT_EXPORTED.get(name, set())


def test_the_example_in_a_docstring_is_right():
    results = doctest.testmod(sys.modules[Shop.__module__])
    assert results.attempted and not results.failed


RATE = Rate.per_period([30, 20, 10])
PRODUCT = Product(RATE, 1, 0.125, 3)
SHOP = Shop([PRODUCT], 25)
UNIT_COSTS = {"repair": 1, "holding": 0.125, "replace": 3}
COSTS = {"fixed": 25, **UNIT_COSTS}
STUDY = ScenarioStudy([Scenario(RATE, 1)], **COSTS, write_off=1)
TEXTS = dict.fromkeys(["column", "period", "sheet", "encoding", "decimal"])
FRAME = pd.DataFrame({"week": [1, 2, 3], "returns": [30, 20, 10]})
BUY = {"switch_times": (1,), "order_quantities": (30,)} | dict.fromkeys(
    ["fixed_cost", "repair_cost", "holding_cost", "replacement_cost"], 1
)
CALLS = [
    (Rate, {"knots": [0, 1], "values": [5]}),
    (ReturnSeries, {"knots": [0, 1], "values": [5], "reading": None}),
    (Rate.per_period, {"returns": [1, 2]}),
    (Rate.steps, {"ends": [1, 2], "rates": [3, 4]}),
    (Rate.bell, {"total": 10, "mean": 1, "sd": 1, "horizon": 2}),
    (Rate.from_function, {"rate": abs, "horizon": 2}),
    (Rate.mixture, {"rates": [RATE], "weights": [1]}),
    (RATE.capped, {"capacity": 15}),
    (RATE.at, {"times": [1]}),
    (RATE.until, {"times": [1]}),
    (RATE.waiting, {"times": [1]}),
    (RATE.level_and_slope, {"time": 1}),
    (Product, {"returns": RATE, **UNIT_COSTS}),
    (Buy, BUY),
    (Shop, {"products": [PRODUCT], "fixed": 1, "capacity": 15}),
    (SHOP.buy, {"switch_times": [1]}),
    (SHOP.cost_curve, {"times": [1]}),
    (Scenario, {"returns": RATE, "probability": 1}),
    (ScenarioStudy, {"scenarios": STUDY.scenarios, **COSTS, "write_off": 1, "step": 1}),
    (STUDY.costs, {"orders": [1]}),
    (STUDY.switch_times, {"orders": [1]}),
    (Tradeoff, {"orders": [0], "expected_cost": [1], "worst_regret": [0]}),
    (Tradeoff.of, {"orders": [0], "costs": [[1]], "odds": [1]}),
    (read_returns, {"source": FRAME, **TEXTS}),
    (lifetime_buy, {"returns": FRAME, **COSTS, "capacity": None, **TEXTS}),
    (lifetime_buy, {"study": SHOP}),
    (LifetimeBuy, {"model": SHOP}),
    (Geography, {"customers": [[0, 0]], "sites": [[3, 4]], "unit": "plane"}),
]
WRONG = [None, "many", b"many", object(), 1j, {"a": 1}, ["a"], [object()], [[1], [1, 2]], lambda: 1]


@pytest.mark.parametrize(("call", "good"), CALLS, ids=[call.__qualname__ for call, _ in CALLS])
def test_an_argument_of_the_wrong_type_is_an_input_error(call, good):
    call(**good)
    for name, right in good.items():
        is_list = isinstance(right, list | tuple) and name != "times" and "Study." not in str(call)
        is_number = isinstance(right, int | float)
        others = [5, np.array(5)] if is_list else [[1, 2], np.ones(2), "5"] if is_number else []
        for wrong in [*WRONG, *others]:
            if right is None and (wrong is None or (name in TEXTS and isinstance(wrong, str))):
                continue
            with pytest.raises(InputError):
                call(**good | {name: wrong})
                pytest.fail(f"{name}={wrong!r} was accepted")


def test_those_calls_leave_out_no_argument_of_the_lifetime_interface():
    tried = {(call.__qualname__, name) for call, good in CALLS for name in good}
    for function in FUNCTIONS.values():
        if function.__module__.startswith("clscbench.lifetime"):
            for name in inspect.signature(function).parameters.keys() - {"self", "cls"}:
                assert (function.__qualname__, name) in tried


def test_other_wrong_arguments():
    for call in (
        lambda: Rate.from_function(lambda t: "many", 1),
        lambda: Rate.from_function(lambda t: None, 1),
        lambda: Rate.mixture([], []),
        lambda: Rate.mixture([RATE], [0.5, 0.5]),
        lambda: Shop(PRODUCT, 1),
        lambda: Shop([PRODUCT], 10**400),
        lambda: Tradeoff.of([0], [[1], [2]], [1]),
        lambda: Comparison().add("slower"),
        lambda: lifetime_buy(),
        lambda: lifetime_buy(SHOP, returns=RATE),
        lambda: lifetime_buy(SHOP, fixed=1),
        lambda: lifetime_buy(SHOP, fixd=1),
        lambda: lifetime_buy(returns=RATE, fixed=1),
        lambda: lifetime_buy(returns=RATE, **COSTS, column="returns"),
        lambda: lifetime_buy(SHOP).save(5),
    ):
        with pytest.raises(InputError):
            call()


@pytest.mark.parametrize("number", [int, float, np.int32, np.float32, np.array, Fraction, Decimal])
@pytest.mark.parametrize("several", [list, tuple, np.array, pd.Series])
def test_any_kind_of_number_or_list_gives_the_same_answer(number, several):
    rate = Rate.steps(several([1, 2, 3]), several([30, 20, 10]))
    shop = Shop(several([Product(rate, number(1), 0.125, number(3))]), number(25))
    assert shop.best_buy() == SHOP.best_buy()
    assert shop.buy(several([number(1)])) == SHOP.buy([1])
    study = ScenarioStudy(several([Scenario(rate, number(1))]), number(25), 1, 0.125, 3, number(1))
    assert study.costs(several([40])) == STUDY.costs([40])


@pytest.mark.parametrize("name", ["products.toml", "scenarios.toml"])
def test_lifetime_buy_is_the_command(cli, tmp_path, undrawn, name):
    answer = lifetime_buy(EXAMPLES / name, fixed=6)
    command = ("lifetime-buy", EXAMPLES / name, "--fixed", 6)
    assert cli(*command).out == f"{answer}\n"
    assert cli(*command, "--json").out == f"{json.dumps(answer.to_dict())}\n"
    for field in ("order_quantity", "switch_time", "total_cost"):
        assert getattr(answer, field) == answer.to_dict().pop(field)
    assert lifetime_buy(answer.model).to_dict() == answer.to_dict()

    assert answer.save(str(tmp_path)) == tmp_path / "report.html"
    with pytest.raises(InputError, match="already exists"):
        answer.save(tmp_path)
    assert answer.save(tmp_path, overwrite=True).exists()


def test_lifetime_buy_takes_a_rate_or_a_table_and_passes_its_warnings_on():
    best = SHOP.best_buy().total_cost
    assert lifetime_buy(returns=RATE, **COSTS).total_cost == best
    with pytest.warns(TableWarning, match="claims"):
        claims = FRAME.rename(columns={"returns": "claims"})
        assert lifetime_buy(returns=claims, **COSTS).total_cost == best
