"""The sensitivity section: which differences from chapter 2 move with our guesses."""

from typing import Any

from clscbench.dissertation.location_report.other_designs import OtherDesigns
from clscbench.dissertation.location_report.other_step_rules import OtherStepRules
from clscbench.dissertation.location_report.spread_figure import spread_figure
from clscbench.dissertation.location_report.study import LocationStudy
from clscbench.dissertation.sensitivity.alternatives import FIXED_COST_SPREAD
from clscbench.dissertation.sensitivity.running import section_name
from clscbench.reports.document import Block, Report, Section

_TITLE = "Sensitivity"
_METHOD = (
    "The dissertation does not give its cities' costs or its low and high α, and RD's sequential "
    "design can be read in two ways. Each alternative below changes one of these guesses, or one "
    "of the heuristic's published constants. All that reproduce computes are shown, and none "
    "replaces the main result. Other levels of α lie at the named shares of each model's range in "
    f"Table 2.3. Uneven fixed costs are drawn within {FIXED_COST_SPREAD:.0%} of ours, site by "
    "site. An alternative that comes close to a published figure shows that a guess matters, not "
    "what the author did."
)


def sensitivity_report(study: LocationStudy, exhibits: dict[str, Any]) -> Report:
    stored = exhibits.get(section_name(sample=not study.has_every_sweep_run))
    if stored is None or not stored["finished"]:
        missing = (
            "These results hold no sensitivity section; reproduce computes one in a new folder."
            if stored is None
            else "The sensitivity section is unfinished; the same reproduce command resumes it."
        )
        return Report("", [missing], [Section(_TITLE, [missing])])
    designs = OtherDesigns(study, stored["designs"])
    rules = OtherStepRules(study, stored["heuristic"])
    blocks: list[Block] = [
        _METHOD,
        designs.spread_sentence(),
        spread_figure(designs),
        designs.table_2_4(),
        designs.verdict_sentence(),
        designs.verdict_table(),
        rules.sentence(),
        rules.table(),
    ]
    conclusion = f"Sensitivity. {designs.verdict_sentence()}"
    return Report("", [conclusion], [Section(_TITLE, blocks)])
