"""A table of values from a paper is shown as claimed, and changes nothing else."""

import math

import numpy as np
import pandas as pd
import pytest
from support import run_bench

import clscbench
from clscbench import InputError, Instance
from clscbench.benchmarks.outside.claims import judged_claims, verdict_on
from clscbench.benchmarks.outside.names import NamedCases
from clscbench.benchmarks.results import load_results
from clscbench.importers.claimed_values import read_claimed_values
from clscbench.importers.tables.reading import Dialect
from clscbench.kinds.location.case import LocationCase


def case(name, cost, model="ufl", is_optimal=True):
    known = {"best_known": cost, "known_optimal": is_optimal}
    return LocationCase.of(
        Instance(name, ["a"], ["x"], [1], [cost], np.zeros((1, 1)), **known), model
    )


CASES = [
    case("cap71", 932615.75),
    case("cap72", 977799.4),
    case("cap73", 1010641.45, is_optimal=False),
]
NAMED = NamedCases([*CASES, case("both", 1, "cl"), case("both", 1, "fd")])


def read(path, columns=(), **dialect):
    values, warnings = read_claimed_values(path, NAMED, "Ours", dict(columns), Dialect(**dialect))
    return {stem: (v.value, v.last_digit) for stem, v in values.items()}, warnings


@pytest.mark.parametrize(
    "text",
    [
        "case,value\ncap71_ufl,932615.75\ncap72_ufl,977799.4\n",
        "cap71,932615.75\ncap72,977799.4\n",
        "cap71;932615,75\ncap72;977799,4\n",
        "cap71 932,615.75\ncap72 977,799.4\n",
        "Instance Best value\ncap71 932,615.75*\ncap72 977,799.4\ncap73 -\n",
        "Table 3: Results on the instances\n\nName;Wert\nCap 71;932.615,75\nCAP72.txt;977.799,4†\n",
        "Instance\tn\tBest known\tTabu\tGap (%)\tTime (s)\ncap71*\t50\t1\t932 615.75²\t0.0\t3\n"
        "cap72\t50\t1\t977 799.4\t0.1\t4\ncap73\t50\t1\t—\t—\t—\n",
        "| Problem | SA | Ours |\n|---|--:|--:|\n"
        "| cap71 | 1 | **932615.75** |\n| cap72 | 2 | 977799.4 |\n",
        'value,file\n"932,615.75",cap71\n"977,799.4",cap72\n"977,799.4",cap72\n',
        "Instance Ours Time (s)\ncap71 932615.75 * 1.2\ncap72 977799.4 0.3\n",
        "Instance Best known Ours\ncap71 932000 932615.75\ncap72 977000 977799.4\n",
        "Instance  Tabu search  Time\ncap71  932 615.75  1\ncap72  977 799.4  2\n",
        "Instance,SA,,Ours,\n,Time,Best,Time,Best\ncap71,1,2,3,932615.75\ncap72,1,2,3,977799.4\n",
        ",Time,,Cost,\nName,SA,Ours,SA,Ours\ncap71,1,2,3,932615.75\ncap72,1,2,3,977799.4\n",
        "Results of SA, Ours, GA\nName,SA,Ours\ncap71,1,932615.75\ncap72,1,977799.4\n",
        "Name,SA,Ours\nSmall,,\ncap71,1,932615.75\nName,SA,Ours\ncap72,1,977799.4\n",
        r"""\begin{table} \caption{Costs \& times} \begin{tabular}{@{}lrrr@{}} \toprule
        & & \multicolumn{2}{c}{Ours} \\ \cmidrule(lr){3-4}
        Instance & Opt & Gap (\%) & Cost \\ \midrule
        cap71\_ufl & 1 & & \textbf{932\,615.75} \\[2pt]
        \multicolumn{4}{l}{Larger instances} \\
        % cap73 & 1 & 2 & 3 \\
        cap72 & 1 & 0.2
          & $977{,}799.4^{*}$ \\ \bottomrule \end{tabular} \end{table}""",
    ],
)
def test_a_table_as_people_copy_it_gives_the_same_values(saved, text):
    assert read(saved(text)) == ({"cap71_ufl": (932615.75, 0.01), "cap72_ufl": (977799.4, 0.1)}, [])


@pytest.mark.parametrize("column", ["3", "4"])
def test_half_a_number_is_refused_even_in_a_chosen_column(saved, column):
    with pytest.raises(InputError, match=r"row 2.*'932 616' could be one number or two"):
        read(saved("Instance n Ours Time\ncap71 1000 932 616 1.2\n"), {"value": column})


def test_a_doubtful_row_is_skipped_with_its_cause(saved):
    rows = "cap71,1.5e3\ncap99,1\nboth,1\nboth fd,2\ncap72,OOM\ncap73,1\ncap73,2\n"
    values, warnings = read(saved(f"name,cost\n{rows}"))
    assert values == {"cap71_ufl": (1500, 100), "both_fd_a0.75_b0.75_g1": (2, 1)}
    causes = ["row 3 was skipped: no case is called 'cap99'", "'both' could be any of both_cl_"]
    causes += ["'OOM' is not a cost", "rows 7 and 8 were skipped"]
    assert all(cause in warning for cause, warning in zip(causes, warnings, strict=True))


@pytest.mark.parametrize(
    ("text", "cause", "cure"),
    [
        ("name;z\ncap71;932,616\n", "could be 932616 or 932.616", {"decimal": "."}),
        (
            "name,SA,GA\ncap71,1,932616\n",
            r"2 \('SA', 1\) and 3 \('GA', 932616",
            {"columns": {"value": "GA"}},
        ),
        ("cap71 7 932616\ncap72 7 -\n", "--column value=NUMBER", {"columns": {"value": "3"}}),
        ("name,time\ncap71,932616\n", "'time', 932616", {"columns": {"value": "time"}}),
        ("name,z\ncap71,932,616\ncap72,977,799\n", "quotation marks", None),
        ("name,z\ngs250,5\n", "no case is called 'gs250'", None),
        ("name SA Ours GA\ncap72 1 2 3\ncap71 1 3\n", "row 3: it has 3 cells, but the", None),
        ("|name|Ours|GA|\n|cap72|1|2|\n|cap71|3|\n", "Write a dash", None),
        ("name & Ours & GA \\\\\ncap71 & 3 \\\\\n", "row 2: it has 2 cells", None),
        ("name & Ours \\\\\ncap71 & $10^{5}$ \\\\\ncap72 & 1 & 2", "row 3: it has 3 cells", None),
        (
            "name,Ours,,SA,\n,Avg,Best,Avg,Best\ncap71,1,932616,3,4\n",
            "'Ours / Avg', 1",
            {"columns": {"value": "Best"}},
        ),
        (
            "name,,Ours,,,SA,\n,Best,Gap,Time,Best,Gap,Time\ncap71,932616,1,2,3,4,5\n",
            "which columns the titles in row 1 cover",
            {"columns": {"value": "2"}},
        ),
        (
            "name Ours Time taken\ncap71 932616 12\n",
            "4 titles for 3 columns",
            {"columns": {"value": "2"}},
        ),
        ("name Ours Time taken\ncap71 932 616 12\n", "'932 616' could be one number or two", None),
        ("name Ours name Ours\ncap71 1 other 2\n", "side by side", None),
        ("cap71 1 cap72 2\n", "side by side", None),
        ("name,Ours,SA\ncap71,1,2\nname,SA,Ours\ncap72,1,2\n", "row 3: a table with other", None),
        ("Method,cap71,cap72\nOurs,1,2\n", "a row of its own", None),
        ("name,Opt,Gap\ncap71,932616,0.5\n", "unclear which", {"columns": {"value": "Opt"}}),
        ("name,Cost (x1000)\ncap71,932.6\n", "seems to be scaled", None),
    ],
)
def test_nothing_ambiguous_is_guessed(saved, text, cause, cure):
    with pytest.raises(InputError, match=cause):
        read(saved(text))
    assert cure is None or read(saved(text), **cure)[0] == {"cap71_ufl": (932616, 1)}


@pytest.mark.parametrize(
    ("value", "last_digit", "reference", "bound", "verdict"),
    [
        (1234, 1, 1234.6, 1234.6, "matches the optimum"),  # cut off
        (1235, 1, 1234.6, 1234.6, "matches the optimum"),  # rounded
        (1235, 1, 1234.4, 1234.4, "above the optimum"),
        (1234, 0.1, 1234.6, 1234.6, "impossible"),
        (1233, 1, 1234, 1234, "impossible"),
        (0.7, 0.1, 0.8, 0.8, "impossible"),
        (9999999.99, 0.01, 1e7, 1e7, "matches the optimum"),  # within the proof's tolerance
        (95, 1, 100, 90, "below the best known"),
        (89, 1, 100, 90, "impossible"),
        (100, 1, 100, math.nan, "matches the best known"),
        (5, 1, math.nan, math.nan, "no reference"),
        (5, 1, math.nan, math.inf, "impossible"),
    ],
)
def test_a_verdict_allows_for_the_digits_printed(value, last_digit, reference, bound, verdict):
    assert verdict_on(value, last_digit, reference, bound) == verdict


def only_site(problem, run):
    return clscbench.Plan([0])


def test_claims_are_never_references_or_records(cli, saved, tmp_path, undrawn):
    out, table = tmp_path / "out", saved("name,z\ncap71,932615.8\ncap72,977000\ncap73,1010000\n")
    claims = clscbench.import_answers(CASES, table, label="=Paper", out=out)
    assert claims["verdict"].tolist() == [
        "matches the optimum",
        "impossible",
        "below the best known",
    ]
    assert clscbench.load_runs(out).empty
    assert "only claimed values" in cli("compare", out, out).err

    other = pd.DataFrame({"name": ["cap71"], "z": [1.0]})
    with pytest.raises(InputError, match="claims other values for 1 case"):
        clscbench.import_answers(CASES, other, label="=Paper", out=out)

    (out / "runs.sqlite").unlink()  # the manifest keeps them
    runs = run_bench(CASES[:2], [only_site], out, jobs=1)
    assert runs["reference"].tolist() == [932615.75, 977799.4]
    assert {*runs["true_gap"]} == {0} and not (out / "records").exists()
    assert judged_claims(load_results(out)).equals(claims)
    assert clscbench.compare(out, out).passed

    run_bench(CASES[2:], ["branch-and-bound"], out, jobs=1)  # which proves the third
    assert "Impossible: =Paper claims 1,010,000 on cap73_ufl" in cli("report", out).out
    assert "\n'=Paper," in (out / "tables" / "claims.csv").read_text()
