import itertools
import shutil
from dataclasses import replace

import numpy as np
import pytest
from support import PROJECT

from clscbench import Constraints, InputError, Problem, load, solve
from clscbench.benchmarks.locking import sole_keeper
from clscbench.methods.dense import checkpoints, resuming, search
from clscbench.models.location import geography


def stop_after(monkeypatch, slices, error=KeyboardInterrupt):
    """Before every so many small slices of the tree, and without heuristics to cover for a loss."""
    explore, turns = search.Search.explore_one_slice, itertools.cycle([False] * slices + [True])

    def interrupted(self):
        if next(turns):
            raise error
        explore(self)

    monkeypatch.setattr(search, "SLICE_WORK", 200_000)
    monkeypatch.setattr(search, "STALL_SLICES", 10**9)
    monkeypatch.setattr(search.Search, "explore_one_slice", interrupted)
    for heuristic in ("round_and_improve", "tabu_search"):
        monkeypatch.setattr(search.Search, heuristic, lambda *_, **__: None)


@pytest.mark.parametrize(("name", "model"), [("gap-50", "ufl"), ("koerkel-ghosh-40", "cl")])
def test_a_proof_in_many_sittings_is_the_proof_in_one(name, model, tmp_path, monkeypatch):
    stop_after(monkeypatch, 10**5)
    whole = solve(name, model)
    monkeypatch.undo()
    stop_after(monkeypatch, 3)
    sittings = [solve(name, model, checkpoint=tmp_path / "proof")]
    while sittings[-1].status != "optimal":
        assert sittings[-1].lower_bound <= whole.objective
        sittings.append(solve(name, model, checkpoint=tmp_path / "proof"))
    again = solve(name, model, checkpoint=tmp_path / "proof")
    assert len(sittings) > 3
    for result in (sittings[-1], again):
        assert (result.status, result.plan, result.nodes) == ("optimal", whole.plan, whole.nodes)


def test_it_is_saved_as_it_goes(tmp_path, monkeypatch):
    stop_after(monkeypatch, 3)
    monkeypatch.setattr(resuming, "SAVE_SECONDS", 0)
    nodes, write = [], resuming.CheckpointFile.write
    monkeypatch.setattr(
        resuming.CheckpointFile,
        "write",
        lambda *given: nodes.append(given[1].nodes) or write(*given),
    )
    solve("gap-50", "ufl", checkpoint=tmp_path / "proof")
    assert len({*nodes}) == 4


def test_the_first_format_resumes(tmp_path):
    stored = shutil.copy(PROJECT / "tests" / "promises" / "checkpoint_1.npz", tmp_path)
    assert len(np.load(stored)["bound"]) > 1
    result = solve("gap-50", "ufl", checkpoint=stored)
    assert (result.status, result.objective) == ("optimal", solve("gap-50", "ufl").objective)


def test_a_file_that_does_not_fit_is_refused_and_kept(tmp_path):
    solve("gap-30", "cl", checkpoint=(path := tmp_path / "proof"))
    content = path.read_bytes()
    with pytest.raises(InputError, match="checkpoint of another problem"):
        solve("gap-30", "cl", gamma=2, checkpoint=path)
    assert path.read_bytes() == content
    for damaged in (b"", b"name,demand\n", content[:-30], content[:60] + b"x" * 9 + content[69:]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="no checkpoint, or is damaged"):
            solve("gap-30", "cl", checkpoint=path)
        assert path.read_bytes() == damaged


def test_a_flipped_bit_is_refused_unless_it_changes_nothing(tmp_path):
    """The zip format has some bits, such as its dates, that say nothing of the content."""
    path = shutil.copy(PROJECT / "tests" / "promises" / "checkpoint_1.npz", tmp_path / "proof")
    file = checkpoints.CheckpointFile(path, load("gap-50").problem("ufl"))
    file.write(proof := file.read())
    content, refusals = path.read_bytes(), 0
    bits = np.random.default_rng(0).choice(8 * len(content), 800, replace=False)
    for byte, bit in (divmod(own, 8) for own in bits.tolist()):
        path.write_bytes(content[:byte] + bytes([content[byte] ^ 1 << bit]) + content[byte + 1 :])
        try:
            assert all(map(np.array_equal, file.read(), proof))
        except InputError as error:
            assert "is damaged" in str(error)
            refusals += 1
    assert refusals > 700


def on_another_machine(monkeypatch, seed):
    """Each distance is off by up to a few units in its last place."""
    between, rng = geography._between, np.random.default_rng(seed)

    def slightly_off(*arguments):
        exact = between(*arguments)
        return exact * (1 + 2.0**-52 * rng.integers(-4, 5, exact.shape))

    monkeypatch.setattr(geography, "_between", slightly_off)


def test_a_proof_from_coordinates_moves_between_machines(tmp_path, monkeypatch):
    places = load("us263").geography

    def problem():
        return Problem.from_cost_matrix(places.distances(), 2000, "cl", gamma=0.7)

    whole, here, path = solve(problem()), problem(), tmp_path / "proof"
    solve(here, checkpoint=path, time_limit=1e-9)
    assert len(np.load(path)["near_ties"]) and len(np.load(path)["bound"])
    for seed in range(3):
        with monkeypatch.context() as patched:
            on_another_machine(patched, seed)
            there = problem()
        assert not np.array_equal(here.forward_cost, there.forward_cost)
        result = solve(there, checkpoint=path, time_limit=None if seed else 1e-9)
        assert result.lower_bound <= whole.objective
    for own in (result, solve(here, checkpoint=path)):
        assert (own.status, own.objective) == ("optimal", pytest.approx(whole.objective))


def test_a_moved_proof_claims_no_more_than_holds_for_the_costs_here(tmp_path):
    """Two plans tie exactly. With the costs here, the one that the proof discarded is cheaper."""
    there = Problem.from_cost_matrix([[1024, 1024]], 1024)
    first = solve(there, checkpoint=(path := tmp_path / "proof"))
    assert first.lower_bound == 2048
    costs = np.full((1, 2), 1024 - 2.0**-30)
    costs[0, first.plan.forward[0]] = 1024
    for problem, optimum in ((replace(there, forward_cost=costs), 2048 - 2.0**-30), (there, 2048)):
        result = solve(problem, checkpoint=path)
        assert result.status == "optimal" and result.lower_bound <= optimum


@pytest.mark.parametrize("factor", [1 + checkpoints.COST_TOLERANCE, 0, np.inf])
def test_one_cost_that_really_differs_makes_it_another_problem(factor, tmp_path):
    problem = load("euclidean-30").problem("cl")
    solve(problem, checkpoint=tmp_path / "proof")
    costs = problem.reverse_cost.copy()
    costs[17, 4] *= factor
    with pytest.raises(InputError, match="checkpoint of another problem"):
        solve(replace(problem, reverse_cost=costs), checkpoint=tmp_path / "proof")


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("gap-30", {"solver": "greedy"}, "the solver is greedy"),
        ("gap-30", {"sequential": True}, "is sequential"),
        ("gap-30", {"constraints": Constraints(closed=0)}, "has forced sites"),
        ("cities-2001", {}, "without its matrix"),
    ],
)
def test_what_has_no_checkpoint_says_why(name, settings, cause, tmp_path):
    with pytest.raises(InputError, match=f"--checkpoint is for branch-and-bound.*{cause}"):
        solve(load(name), checkpoint=tmp_path / "proof", **settings)


def test_a_proof_has_one_keeper_at_a_time(tmp_path):
    with sole_keeper(tmp_path / "proof"):
        for _ in range(2):
            with pytest.raises(InputError, match="another clscbench is working on this proof"):
                solve("gap-30", "ufl", checkpoint=tmp_path / "proof")
        assert solve("gap-30", "ufl", checkpoint=tmp_path / "other").status == "optimal"
    assert solve("gap-30", "ufl", checkpoint=tmp_path / "proof").status == "optimal"
    assert {path.name for path in tmp_path.iterdir()} == {"proof", "other"}


def test_the_command_says_whether_it_resumed(cli, tmp_path):
    command = ("solve", "gap-30", "--model=ufl", "--checkpoint", tmp_path / "proof")
    assert "Started a proof in" in cli(*command).err
    assert "Resumed the proof in" in cli(*command).err


def test_a_newer_format_is_refused_and_kept(tmp_path):
    np.savez(path := tmp_path / "proof.npz", format_version=checkpoints.CHECKPOINT_FORMAT + 1)
    content = path.read_bytes()
    with pytest.raises(InputError, match="saved by a newer clscbench"):
        solve("euclidean-6", "cl", checkpoint=path)
    assert path.read_bytes() == content


def test_a_disk_that_fills_up_costs_only_the_checkpoint(tmp_path, monkeypatch, caplog):
    write = resuming.CheckpointFile.write

    def write_once(file, proof):
        if file.path.exists():
            raise InputError("no space left")
        write(file, proof)

    monkeypatch.setattr(resuming.CheckpointFile, "write", write_once)
    result = solve("euclidean-6", "cl", checkpoint=tmp_path / "proof")
    assert (result.status, result.plan) == ("optimal", solve("euclidean-6", "cl").plan)
    assert "no space left" in caplog.text
