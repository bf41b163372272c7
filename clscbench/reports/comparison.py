"""A comparison as text for a terminal, Markdown for a pull request, and JUnit XML for CI."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from xml.etree import ElementTree

from clscbench.benchmarks.regression.changes import Comparison
from clscbench.reports.table_formats import markdown_text
from clscbench.wording import one_line

_SHOWN_OF_A_KIND = 20


def comparison_lines(found: Comparison, show_all: bool) -> list[str]:
    return [
        *(f"note: {note}" for note in found.notes),
        *shortened(found.improvements, show_all),
        *shortened(found.regressions, show_all),
        _verdict(found),
    ]


def comparison_markdown(found: Comparison, show_all: bool) -> str:
    parts = {
        "Regressions": [*shortened(found.regressions, show_all)],
        "Improvements": [*shortened(found.improvements, show_all)],
        "Notes": found.notes,
    }
    lines = [f"**{_verdict(found)}**"]
    for title, entries in parts.items():
        if entries:
            lines += ["", f"### {title}", "", *(f"- {markdown_text(one_line(e))}" for e in entries)]
    return "\n".join(lines)


def comparison_junit(found: Comparison) -> str:
    """A test for each of the baseline's solvers, which fails with its regressions."""
    suites = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(suites, "testsuite", name="clscbench compare", errors="0")
    for solver in found.solvers:
        test = ElementTree.SubElement(suite, "testcase", classname="compare", name=one_line(solver))
        changes = [change for change in found.changes if change.solver == solver]
        if worse := [one_line(str(change)) for change in changes if change.is_worse]:
            ElementTree.SubElement(test, "failure", message=worse[0]).text = "\n".join(worse)
        if better := [one_line(str(change)) for change in changes if not change.is_worse]:
            ElementTree.SubElement(test, "system-out").text = "\n".join(better)
    ElementTree.SubElement(suite, "system-out").text = "\n".join(map(one_line, found.notes))
    suite.set("tests", str(len(found.solvers)))
    suite.set("failures", str(len(suite.findall("testcase/failure"))))
    ElementTree.indent(suites)
    return str(ElementTree.tostring(suites, "us-ascii", xml_declaration=True).decode())


def shortened(changes: Sequence[str], show_all: bool = False) -> Iterator[str]:
    for kind, group in groupby(sorted(changes), lambda text: text.partition(":")[0]):
        alike = list(group)
        shown = alike if show_all else alike[:_SHOWN_OF_A_KIND]
        yield from shown
        if hidden := len(alike) - len(shown):
            yield f"{kind}: {hidden:,} more; --all lists them."


def _verdict(found: Comparison) -> str:
    count = len(found.regressions)
    return f"{count or 'No'} regression{'s' * (count > 1)} in {found.runs_compared:,} paired runs."
