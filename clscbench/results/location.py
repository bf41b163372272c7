"""The answer to a location problem, and the answers for both designs of one model.

`Result` and `DesignComparison` describe the fields.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import InitVar, asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

from clscbench.core.answer import Answer
from clscbench.models.location.checker import Costs
from clscbench.models.location.plan import Plan
from clscbench.results.collection import Collection, curve_frame
from clscbench.results.network import Network, flow_records, site_records
from clscbench.results.question import NO_QUESTION, Question

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ResultData(Answer):
    plan: Plan | None = None
    costs: Costs | None = None
    forward_sites: tuple[str, ...] = ()
    reverse_sites: tuple[str, ...] = ()
    # Not fields, so that a result compares, prints and converts to a dict by its numbers alone.
    question: InitVar[Question] = NO_QUESTION
    network: InitVar[Network | None] = None
    collection: InitVar[Collection | None] = None

    def __post_init__(
        self, question: Question, network: Network | None, collection: Collection | None
    ) -> None:
        vars(self).update(question=question, network=network, collection=collection)

    @property
    def share_collected(self) -> float | None:
        """Of the potential returns. None unless some may be lost."""
        return collection.share if (collection := collection_of(self)) else None

    @property
    def share_curve(self) -> pd.DataFrame:
        """Under a mandate, a row for each price that was tried: price, share, cost."""
        return curve_frame(collection_of(self))

    @property
    def sites(self) -> pd.DataFrame:
        """A row for each open site and direction: site, direction, customers, load, capacity."""
        return _frame(site_records, self, "site direction customers load capacity")

    @property
    def assignments(self) -> pd.DataFrame:
        """A row for each link in use: customer, direction, site, share, volume, cost, distance."""
        return _frame(flow_records, self, "customer direction site share volume cost distance")

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data.

        Returns
        -------
        dict
            The fields of `solve --json` that describe the answer; docs/models.md lists them.
        """
        fields: dict[str, Any] = {
            "status": self.status,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "forward_sites": list(self.forward_sites),
            "reverse_sites": list(self.reverse_sites),
            "costs": None if self.costs is None else asdict(self.costs),
            "seconds": self.seconds,
            "build_seconds": self.build_seconds,
            "iterations": self.iterations,
            "nodes": self.nodes,
        }
        if collection := collection_of(self):
            fields |= collection.to_dict()
        if start := question_of(self).start:
            fields |= start.to_dict()
        if self.status == "infeasible":
            return fields | {"reason": self.reason}
        if (network := network_of(self)) and network.is_constrained:
            return fields | {"loads": site_records(network), "flows": flow_records(network)}
        return fields


@dataclass(frozen=True)
class DesignData:
    model: str
    integrated: ResultData
    sequential: ResultData
    forward_similarity: float | None
    reverse_similarity: float | None

    @property
    def value_of_integration(self) -> float | None:
        """(Z_sequential − Z_integrated) / Z_integrated, equation (2.33); None without both.

        It compares the plans found, so it is the true value only if both are optimal.
        """
        integrated, sequential = self.integrated.objective, self.sequential.objective
        if integrated is None or sequential is None:
            return None
        return (sequential - integrated) / integrated if integrated else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The comparison as plain data.

        Returns
        -------
        dict
            One entry of `designs` in `solve --compare --json`.
        """
        return {
            "model": self.model,
            "value_of_integration": self.value_of_integration,
            "forward_similarity": self.forward_similarity,
            "reverse_similarity": self.reverse_similarity,
            "integrated": self.integrated.to_dict(),
            "sequential": self.sequential.to_dict(),
        }


def collection_of(result: ResultData) -> Collection | None:
    collection: Collection | None = vars(result).get("collection")
    return collection


def network_of(result: ResultData) -> Network | None:
    network: Network | None = vars(result).get("network")
    return network


def question_of(result: ResultData) -> Question:
    question: Question = vars(result).get("question", NO_QUESTION)
    return question


def saved_form(result: ResultData) -> dict[str, Any]:
    """As in plan.json."""
    return result.to_dict() | question_of(result).to_dict()


def _frame(records: Any, result: ResultData, columns: str) -> pd.DataFrame:
    import pandas as pd

    network = network_of(result)
    frame = pd.DataFrame(records(network) if network else [], columns=columns.split())
    return frame.astype({name: float for name in ("capacity", "distance") if name in frame})


def common_question(designs: Sequence[DesignData]) -> Question:
    return replace(question_of(designs[0].integrated), model="", mode="")


def curve_question(curve: Mapping[int, ResultData]) -> Question:
    question = question_of(next(iter(curve.values())))
    return replace(question, constraints=replace(question.constraints, n_forward=None))
