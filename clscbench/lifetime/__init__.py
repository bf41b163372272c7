"""Lifetime buys of repair parts: the dissertation's chapters 3 and 4."""

from clscbench.lifetime.known import Buy, Product, Shop
from clscbench.lifetime.rates import Rate
from clscbench.lifetime.returns_file import read_returns
from clscbench.lifetime.scenarios import Scenario, ScenarioStudy
from clscbench.lifetime.tradeoff import Tradeoff

__all__ = [
    "Buy",
    "Product",
    "Rate",
    "Scenario",
    "ScenarioStudy",
    "Shop",
    "Tradeoff",
    "read_returns",
]
