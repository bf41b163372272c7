"""Values that are claimed without a plan, as in a paper's table.

No checker can confirm them, so they are no runs. They are kept among the folder's facts, where no
reference, record or score looks, and are judged whenever they are shown.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from clscbench.benchmarks.outside.names import NamedCases
from clscbench.benchmarks.outside.problems import proven_bound
from clscbench.benchmarks.references import Reference
from clscbench.benchmarks.results import Results
from clscbench.benchmarks.store import Store
from clscbench.core.relative import is_above, is_below, share_of
from clscbench.errors import InputError
from clscbench.importers.claimed_values import ClaimedValue
from clscbench.wording import counted, listed

IMPOSSIBLE, UNCONFIRMED = "impossible", "below the best known"
_COLUMNS = ["label", "case", "claimed", "reference", "lower_bound", "gap", "verdict", "source"]


def refuse_changed_claims(store: Store, label: str, values: Mapping[str, ClaimedValue]) -> None:
    held = store.fact("claims", {}).get(label, {})
    if changed := [
        stem for stem in values if stem in held and held[stem]["value"] != values[stem].value
    ]:
        raise InputError(
            f"{label!r} claims other values for {counted(len(changed), 'case')} already "
            f"({listed(changed, 3)}). Choose another --label, or add --overwrite."
        )


def store_claims(
    store: Store, named: NamedCases, label: str, values: Mapping[str, ClaimedValue]
) -> None:
    """Keep each value with what is known of its case, since the folder may have no run of that."""
    claims, references = store.fact("claims", {}).get(label, {}), store.fact("references")
    for stem, claimed in values.items():
        case = named.by_stem[stem]
        reference = Reference(**references[case.key])
        bound = proven_bound(case, reference)
        claims[stem] = claimed._asdict() | {
            "case_key": case.key,
            "reference": reference.value,
            "proven": reference.proven,
            "lower_bound": None if bound == math.inf else bound,  # JSON has no infinity
            "provers": case.provers,
        }
    store.update_fact("claims", {label: claims})


def judged_claims(results: Results) -> pd.DataFrame:
    """A row for each claimed value, with its verdict by all that the folder knows today."""
    rows = []
    for label, claims in results.facts.get("claims", {}).items():
        for stem, claim in claims.items():
            runs = results.runs[results.runs["case_key"] == claim["case_key"]]
            reference, bound = _reference_and_bound(claim, runs)
            verdict = verdict_on(claim["value"], claim["last_digit"], reference, bound)
            gap = float(share_of(claim["value"] - reference, reference))
            rows.append(
                (label, stem, claim["value"], reference, bound, gap, verdict, claim["source"])
            )
    return pd.DataFrame(rows, columns=_COLUMNS)


def verdict_on(value: float, last_digit: float, reference: float, bound: float) -> str:
    """Judge a printed value. NaN stands for a reference or a bound that is not known.

    A printed value was rounded or cut off. So the true one is up to half a unit of its last digit
    less, or up to a whole unit more.
    """

    def is_surely_below(cost: float) -> bool:
        return is_below(value, cost) and not is_above(value + last_digit, cost, 1e-12)

    if bound == math.inf or is_surely_below(bound):
        return IMPOSSIBLE
    if math.isnan(reference):
        return "no reference"
    if is_surely_below(reference):
        return UNCONFIRMED
    name = "optimum" if bound >= reference else "best known"
    is_worse = is_above(value, reference) and value - last_digit / 2 > reference
    return f"above the {name}" if is_worse else f"matches the {name}"


def _reference_and_bound(claim: dict[str, Any], runs: pd.DataFrame) -> tuple[float, float]:
    """The folder's runs of the case may have proven more since the import, or refuted a proof."""
    reference, bound = np.array([claim["reference"], claim["lower_bound"]], float).tolist()
    is_proven = claim["proven"]
    if len(known := runs[runs["reference_status"] != "unknown"]):
        reference = known["reference"].iloc[0]
        is_proven = known["reference_status"].iloc[0] != "best_known"
    if is_proven:
        return reference, math.inf if math.isnan(reference) else reference
    if is_below(runs["objective"].min(), bound):
        bound = math.nan
    trusted = runs.loc[runs["solver_name"].isin(claim["provers"]), "lower_bound"]
    return reference, float(np.fmax(bound, trusted.max()))
