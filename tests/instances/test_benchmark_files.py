import csv
import gzip

import pytest

from clscbench import InputError, load
from clscbench.instances.generators import GENERATORS

OR_LIBRARY = " 2 3\n capacity 7.\n capacity 9.5\n 50\n 1 2\n 60 3\n 4\n 70 5 6\n"
UFLLIB = "FILE: wrong-name\n2 3 0\n1 7 1 3 5\n2 9.5 2 4 6\n"


@pytest.mark.parametrize(
    "content",
    [OR_LIBRARY, UFLLIB, gzip.compress(UFLLIB.encode(), mtime=0), UFLLIB.partition("\n")[2]],
)
def test_both_formats_are_recognised_by_content(saved, content):
    instance = load(saved(content, "B1.1"))
    assert (instance.name, instance.fixed_cost.tolist()) == ("B1.1", [7, 9.5])
    assert instance.problem().forward_cost.tolist() == [[1, 2], [3, 4], [5, 6]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (OR_LIBRARY[:-4], "line 8: the file ends early, in customer 3 of 3"),
        (OR_LIBRARY + "1\n", "line 9: the file should end here"),
        (OR_LIBRARY.replace("60 3", "60 x"), "line 6: expected a finite.*'x'"),
        (OR_LIBRARY.replace("60 3", "60 -3"), "line 6: expected a finite.*'-3'"),
        (UFLLIB.replace(" 3 5", " 3"), "line 4: expected site number 2"),
        ("90000 90000\n", "above the limit"),
    ],
)
def test_malformed_files_name_the_place(saved, content, cause):
    with pytest.raises(InputError, match=f"cap.*{cause}"):
        load(saved(content, "cap"))


def test_a_solution_file_is_priced_not_trusted(saved):
    path = saved(UFLLIB, "small")
    saved("0 0 0 16.0001", "small.bub")
    assert (load(path).best_known, load(path).known_optimal) == (16, False)
    saved("0 0 0 12", "small.opt")
    with pytest.raises(InputError, match=r"small\.opt.*the plan costs 16"):
        load(path)


def test_every_public_file_is_known_by_its_content(public_data, saved):
    rows = list(csv.DictReader((public_data / "ufl" / "optima.csv").read_text().splitlines()))
    assert len(rows) == 67
    for row in rows:
        instance = load(saved((public_data / "ufl" / row["file"]).read_bytes(), "renamed"))
        assert instance.unit_cost.shape == (int(row["customers"]), int(row["sites"]))
        assert instance.best_known == pytest.approx(float(row["value"]), rel=5e-6)


@pytest.mark.parametrize("kind", GENERATORS)
def test_generators_follow_their_name(kind):
    first, again, other = (load(f"{kind}-9x4-seed{seed}") for seed in (1, 1, 2))
    assert first.unit_cost.shape == (9, 4)
    assert first.digest == again.digest != other.digest
    with pytest.raises(InputError, match="above the limit"):
        load(f"{kind}-250001")
