"""The answer to a lifecycle study. `LifecycleResult` describes its fields."""

from __future__ import annotations

from dataclasses import InitVar, asdict, dataclass, field
from math import fsum
from typing import TYPE_CHECKING, Any

from clscbench.core.answer import Answer
from clscbench.models.lifecycle.checker import LifecycleCosts
from clscbench.models.location.plan import Plan
from clscbench.results.account import FLOW_COLUMNS, Account
from clscbench.results.collection import curve_frame

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1


@dataclass(frozen=True)
class LifecycleResultData(Answer):
    plan: tuple[Plan, ...] | None = None
    costs: LifecycleCosts | None = None
    account: InitVar[Account] = field(kw_only=True)

    def __post_init__(self, account: Account) -> None:
        vars(self)["account"] = account

    @property
    def periods(self) -> pd.DataFrame:
        """By period from 1: label, forward_sites, reverse_sites, the two volumes, and cost.

        Where returns may be lost, it also has each period's `share_collected`.
        """
        columns = ["period", "label", "forward_sites", "reverse_sites", "delivered", "collected"]
        columns += ["cost", *["share_collected"] * bool(self._account.collection)]
        return _frame(self._period_records(), columns).set_index("period")

    @property
    def sites(self) -> pd.DataFrame:
        """A row for each period and open site: period, site, direction, load, capacity."""
        columns = ["period", "site", "direction", "load", "capacity"]
        return _frame(self._account.site_records(), columns).astype({"capacity": float})

    @property
    def assignments(self) -> pd.DataFrame:
        """A row for each link in use: period, product, direction, customer, site, volume, lost."""
        return _frame([*self._account.flow_rows()], [*FLOW_COLUMNS])

    @property
    def designs(self) -> pd.DataFrame:
        """By simpler design: its status, its objective, and the share by which that is `above`.

        Those describe the plans found. What planning ahead saves lies from `saving_at_least` to
        `saving_at_most`, which are missing if it is not known.
        """
        records = [{"design": name} | record for name, record in self._design_records().items()]
        columns = ["design", "status", "objective", "above", "saving_at_least", "saving_at_most"]
        return _frame(records, columns).set_index("design")

    @property
    def share_collected(self) -> float | None:
        """Of all the potential returns, over the whole life. None unless some may be lost."""
        return self._account.collection.share if self._account.collection else None

    @property
    def share_curve(self) -> pd.DataFrame:
        """Under a mandate, a row for each price that was tried: price, share, cost."""
        return curve_frame(self._account.collection)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed or left out in reading the study."""
        return self._account.study.warnings

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data.

        Returns
        -------
        dict
            What `lifecycle --json` prints; docs/lifecycle.md lists its fields.
        """
        account, study = self._account, self._account.study
        figures = ("status", "objective", "lower_bound", "gap", "seconds", "build_seconds")
        terms = asdict(self.costs) if self.costs else {}
        return {
            **{name: getattr(self, name) for name in (*figures, "iterations", "nodes")},
            **({"reason": self.reason} if self.reason else {}),
            "costs": {name: fsum(values) for name, values in terms.items()} or None,
            "periods": self._period_records(),
            "designs": self._design_records(),
            **(account.collection.to_dict() if account.collection else {}),
            "kind": "lifecycle",
            "model": study.problem.model,
            "solver": account.solver,
            **(account.start.to_dict() if account.start else {}),
            "study": study.name,
            "notes": [*study.notes, *study.warnings, *study.assumed],
            "format_version": FORMAT_VERSION,
        }

    @property
    def _account(self) -> Account:
        account: Account = vars(self)["account"]
        return account

    def _period_records(self) -> list[dict[str, Any]]:
        if self.plan is None or self.costs is None:
            return []
        account, terms = self._account, asdict(self.costs)
        return [
            {
                "period": t + 1,
                "label": account.labels[t],
                "forward_sites": account.names(plan.forward),
                "reverse_sites": account.names(plan.reverse),
                "delivered": float(account.loads[t, 0].sum()),
                "collected": float(account.loads[t, 1].sum()),
                "cost": cost,
                "costs": {name: values[t] for name, values in terms.items()},
                **({"share_collected": account.shares[t]} if account.collection else {}),
            }
            for t, (plan, cost) in enumerate(zip(self.plan, self.costs.by_period, strict=True))
        ]

    def _design_records(self) -> dict[str, dict[str, Any]]:
        account, cost = self._account, self.objective
        return {
            name: {
                "status": status,
                "objective": objective,
                "above": objective / cost - 1 if cost and objective is not None else None,
                "saving_at_least": saving.least if saving else None,
                "saving_at_most": saving.most if saving else None,
                "periods": [
                    {
                        "forward_sites": account.names(plan.forward),
                        "reverse_sites": account.names(plan.reverse),
                    }
                    for plan in plans
                ],
            }
            for name, (status, objective, plans, saving, _) in account.rivals.items()
        }


def _frame(rows: list[Any], columns: list[str]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows, columns=columns)
