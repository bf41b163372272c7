"""Finds the first commit at which `compare` fails against a good one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from clscbench.benchmarks.commits.history import History
from clscbench.benchmarks.commits.repository import Commit
from clscbench.benchmarks.regression.comparison import Rules, compare_results
from clscbench.benchmarks.results import Results
from clscbench.errors import InputError

Verdict = Literal["good", "bad", "skipped"]


@dataclass(frozen=True)
class Bisection:
    """What `bisect` found between a good commit and a bad one.

    Attributes
    ----------
    suspects
        The first bad commit's hash, after those of any skipped commits that might be it instead.
        Empty if the bad commit is no worse than the good one.
    regressions
        What is worse at the last of the suspects, as in `Comparison.regressions`.
    conclusion
        The answer in a sentence, as the command prints it.
    """

    suspects: tuple[str, ...]
    regressions: tuple[str, ...]
    conclusion: str

    @property
    def first_bad(self) -> str | None:
        """The first bad commit's hash. None if there is none, or skipped commits leave it open."""
        return self.suspects[0] if len(self.suspects) == 1 else None


def bisect_history(
    history: History, good: Commit, candidates: Sequence[Commit], rules: Rules
) -> tuple[Bisection, dict[str, Verdict]]:
    """`candidates` descend from `good`, oldest first, and the last is the bad one."""
    bad = candidates[-1]
    for end, commit in (("good", good), ("bad", bad)):
        if skipped := history.run(commit):
            raise InputError(f"the {end} commit {commit.short} does not load: {skipped}")
    baseline, seeks_a_crash = history.results(good), _always_crashes(history.results(bad))
    verdicts: dict[str, Verdict] = {good.hash: "good"}
    regressions: dict[str, list[str]] = {}

    def judge(commit: Commit) -> Verdict:
        verdicts[commit.hash] = "skipped"
        if commit is not bad and history.run(commit):
            return "skipped"
        results = history.results(commit)
        if _always_crashes(results) and not seeks_a_crash:  # it is broken in another way
            history.skip(commit, f"every run crashed: {results.runs['reason'][0]}")
            return "skipped"
        found = compare_results(baseline, results, rules)
        regressions[commit.hash] = found.regressions
        verdicts[commit.hash] = "good" if found.passed else "bad"
        return verdicts[commit.hash]

    if judge(bad) == "good":
        conclusion = f"No bad commit: {bad.short} is no worse than {good.short}."
        return Bisection((), (), conclusion), verdicts
    *skipped_before, last = suspects = narrowed(candidates, judge)
    conclusion = f"The first bad commit is {last.hash} {last.subject}"
    if skipped_before:
        hashes = " ".join(commit.hash for commit in suspects)
        conclusion = f"Some commits were skipped, so the first bad commit is one of {hashes}"
    return Bisection(
        tuple(c.hash for c in suspects), (*regressions[last.hash],), conclusion
    ), verdicts


def _always_crashes(results: Results) -> bool:
    return bool((results.runs["status"] == "error").all())


def narrowed(candidates: Sequence[Commit], judge: Callable[[Commit], Verdict]) -> list[Commit]:
    """Keep testing the commit that splits the suspects most evenly. The last one is known bad."""
    ancestry: dict[str, int] = {}  # a bit for each candidate that a commit is or descends from
    for place, commit in enumerate(candidates):
        ancestry[commit.hash] = 1 << place
        for parent in commit.parents:
            ancestry[commit.hash] |= ancestry.get(parent, 0)
    suspects, judged = ancestry[candidates[-1].hash], {candidates[-1]}

    def imbalance(commit: Commit) -> int:
        return abs(2 * (ancestry[commit.hash] & suspects).bit_count() - suspects.bit_count())

    while True:
        left = [commit for place, commit in enumerate(candidates) if suspects >> place & 1]
        if not (untried := [commit for commit in left if commit not in judged]):
            return left
        middle = min(untried, key=imbalance)
        judged.add(middle)
        if (verdict := judge(middle)) != "skipped":
            suspects &= ancestry[middle.hash] if verdict == "bad" else ~ancestry[middle.hash]
