"""A --help that lists flags by topic, and ends with an example."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

EXAMPLES = {
    "clscbench": "solve europe150 --model fd --n-forward 5 --out out/five",
    "solve": "solve europe150 --model fd --open-forward Paris --capacity 25000 --out out/plan",
    "verify": "verify out/proof --json",
    "lifecycle": "lifecycle examples/phone.toml --reach 300 --lost-return-cost 900 --out out/phone",
    "reproduce": "reproduce --quick --out out/quick",
    "bench": "bench smoke --solver mine.py:solve --solver multistart --time-limit 1 --out out/mine",
    "evaluate": "evaluate smoke --solver mine.py:solve,restarts=3 --time-limit 1 --json",
    "compare": "compare out/before out/after --ignore-time",
    "history": "history v1.0..HEAD smoke --solver mine.py:solve --out out/history",
    "bisect": "bisect v1.0 HEAD smoke --solver mine.py:solve --out out/history",
    "report": "report out/mine --target-gap 0.5% --label Mine=mine.py:solve",
    "similarity": 'similarity us263 "Chicago; Houston" "Milwaukee; Dallas"',
    "export": "export europe150 --model fd --n-forward 5 --out five.lp",
    "import": "import smoke answers --label Mine --out out/mine",
    "lifetime-buy": (
        "lifetime-buy --returns weekly.csv --fixed 15 --repair 0.55 --holding 0.0015 --replace 1"
    ),
    "list": "list --json",
}
# A flag has the same topic in every command. Any other is the command's own, and comes first.
TOPICS = {
    "Model": "model mode alpha beta gamma saving sequential",
    "Constraints": (
        "n_forward n_reverse open_forward open_reverse closed max_distance capacity "
        "reverse_capacity capacitated single_source"
    ),
    "Lost returns": "reach lost_return_cost collect_at_least collect_each_period",
    "Costs": "fixed repair holding replace",
    "Solvers": (
        "solver grid time_limit gap checkpoint seed repeats warm_up fresh_process one_core build "
        "repo"
    ),
    "Scoring": "reference_time target_gap baseline label",
    "Judging": "ignore_time over_seeds tolerance common pair",
    "Running": "jobs scheduler memory_limit",
    "Output": "out as_json markdown junit show_all compress overwrite",
    "Places": (
        "sites demand demand_table fixed_cost cost_per_distance unit radians west_positive "
        "demand_scale fixed_cost_scale reverse_fixed_cost_scale saving_scale return_rate_scale "
        "capacity_scale reverse_capacity_scale"
    ),
    "Matrices": (
        "matrix matrix_holds matrix_rows matrix_by_position matrix_ignore missing_links "
        "whole_demand"
    ),
    "Reading files": "column sheet sites_sheet matrix_sheet demand_sheet encoding decimal format",
}
_TOPIC_OF = {flag: topic for topic, flags in TOPICS.items() for flag in flags.split()}


class _WithExample:
    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Example"):
            formatter.write(f"  clscbench {EXAMPLES[ctx.info_name]}\n")


class Group(_WithExample, TyperGroup):
    pass


class Command(_WithExample, TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = {title: [] for title in ("Arguments", "Options", *TOPICS)}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                topic = _TOPIC_OF.get(parameter.name or "", "Options")
                is_argument = parameter.param_type_name == "argument"
                sections["Arguments" if is_argument else topic].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
