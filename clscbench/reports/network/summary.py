"""One result in a few sentences and tables, as it is printed and as its page opens."""

from clscbench.reports.document import Table
from clscbench.reports.network.mandate import collection_sentences, collection_tables
from clscbench.reports.network.tables import (
    cost_table,
    coverage_table,
    site_table,
    split_table,
    start_sentences,
    verdict,
)
from clscbench.reports.terminal import table_text
from clscbench.results.location import ResultData, collection_of, network_of, question_of
from clscbench.wording import one_line

_MOST_ROWS = 300  # of a printed table
_SAVING_CAVEAT = (
    "The bound is on the two stages' own costs, less this plan's saving. Other plans may share "
    "more sites, and so cost less than that."
)


def summary(result: ResultData) -> str:
    heading = question_of(result).heading()
    lines = [*heading, *[""] * bool(heading), *conclusion(result)]
    tables = summary_tables(result, in_full=False)
    return "\n".join([*map(one_line, lines), *(table_text(t, _MOST_ROWS) for t in tables)])


def conclusion(result: ResultData) -> list[str]:
    collection = collection_of(result)
    question = question_of(result)
    is_loose = (question.model, question.mode, result.status) == ("cl", "sequential", "feasible")
    caveat = [_SAVING_CAVEAT] if is_loose and result.lower_bound is not None else []
    return [
        verdict(result),
        *start_sentences(question.start),
        *caveat,
        *(collection_sentences(collection, result.objective) if collection else ()),
    ]


def summary_tables(result: ResultData, in_full: bool) -> list[Table]:
    curve = collection_tables(collection) if (collection := collection_of(result)) else []
    if (network := network_of(result)) is None or result.costs is None:
        return curve
    tables = [cost_table(result.costs, bool(network.plan.reverse)), site_table(network)]
    if in_full or network.is_constrained:
        tables += [split_table(network), coverage_table(network)]
    return [table for table in (*tables, *curve) if table.rows]
