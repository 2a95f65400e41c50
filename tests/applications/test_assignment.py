import json
import random
from itertools import product

import pytest

from cgref import InputError, check, solve
from cgref.applications.assignment import Assignment, solve_assignment
from cgref.cli import main
from cgref.exact import rational
from cgref.model import Run
from cgref.views import render

TWO = "2\n1 1\n7\n1\n1\n2 3\n4 1 3\n2 5 6\n2 2 2\n3 1 2\n4 3\n"


def value(instance, agents):
    """The objective of an assignment, or None if it is over a capacity."""
    jobs = [[j for j, agent in enumerate(agents) if agent == i] for i in range(instance.shape[0])]
    if all(sum(r[j] for j in own) <= b for r, b, own in zip(instance.resources, instance.capacities, jobs)):
        return sum(instance.costs[i][j] for j, i in enumerate(agents))
    return None


@pytest.mark.parametrize("method", ["enumerate", "branch"])
def test_the_optimum_is_the_best_of_all_assignments(method):
    statuses = set()
    for seed in range(10):
        draw = random.Random(seed).randint
        m, n = draw(1, 3), draw(1, 4)
        costs, resources = (
            [[rational(draw(low, 12), 2) for _ in range(n)] for _ in range(m)] for low in (-4, 0)
        )
        instance = Assignment(costs, resources, [draw(0, 7) for _ in range(m)], maximize=seed % 2)
        values = {value(instance, agents) for agents in product(range(m), repeat=n)} - {None}
        result = solve_assignment(instance, method)
        assert result.objective == (max if instance.maximize else min)(values, default=None)
        assert check(result, instance.problem) and (
            not values or value(instance, result.agents) == result.objective
        )
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


def test_a_seeded_instance_is_feasible_and_has_the_optimum_of_its_compact_model():
    instance = Assignment.random(3, 9, seed=4)
    assert instance == Assignment.random(3, 9, seed=4) != Assignment.random(3, 9, seed=5)
    result = solve_assignment(instance)
    assert result.success and result.objective == solve(instance.compact_model()).objective
    stopped = solve_assignment(instance, start=result.agents, run=Run(time_limit=0))
    assert (stopped.status, stopped.agents) == ("limit", result.agents) and "agent" in render(stopped)


@pytest.mark.parametrize(("maximize", "key"), [(True, "maximum"), (False, "minimum")])
def test_a_published_optimum_is_proved(data, maximize, key):
    header, first = (
        line.split("\t") for line in (data / "assignment/expected.tsv").read_text().splitlines()[:2]
    )
    known = dict(zip(header, first))
    result = solve_assignment(
        Assignment.read(data / "assignment" / known["file"], int(known["instance"]), maximize=maximize)
    )
    assert result.objective == int(known[key]) and check(result)


def test_the_command_solves_the_chosen_instance_and_checks_it_against_the_file(tmp_path, capsys):
    (file := tmp_path / "two.txt").write_text(TWO)
    kind, proof = ["--as", "assignment", "--instance", "2", "--maximize"], str(tmp_path / "proof.json")
    assert main(["solve", str(file), *kind, "--json", "--certificate", proof]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["objective"], answer["agents"]) == ("15", [1, 2, 2])
    assert main(["check", proof, "--problem", str(file), *kind]) == 0
    assert main(["check", proof, "--problem", str(file), *kind[:-1]]) == 1
    assert main(["solve", str(file), *kind, "--method", "branch", "--column-limit", "5"]) == 2


def test_a_file_of_one_instance_may_leave_out_the_count(tmp_path):
    (file := tmp_path / "one.txt").write_text("2 3\n4 1 3\n2 5 6\n2 2 2\n3 1 2\n4 3\n")
    assert Assignment.read(file) == Assignment(
        [[4, 1, 3], [2, 5, 6]], [[2, 2, 2], [3, 1, 2]], [4, 3], name="one"
    )


@pytest.mark.parametrize(
    ("text", "instance", "message"),
    [
        (TWO[:-3], 1, "line 11: the file ends where the capacity of agent 2 in instance 2 should be"),
        (TWO + "9", 1, "line 12: expected the end of the file"),
        (
            TWO.replace("3 1 2", "3 -1 2"),
            2,
            "line 10: the resource of job 2 for agent 2 in instance 2 must be at least 0",
        ),
        (TWO, 3, "there is no instance 3: the file has 2"),
        ("1\n99999999999 99999999999\n1 2", 1, "the file ends"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, text, instance, message):
    (file := tmp_path / "bad.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        Assignment.read(file, instance)


@pytest.mark.parametrize(
    "parts", [([], [], []), ([[1, 2]], [[1]], [1]), ([[1]], [[1]], [-1]), ([[1]], [[1]], [1, 1])]
)
def test_tables_that_do_not_fit_together_are_refused(parts):
    with pytest.raises(InputError):
        Assignment(*parts)
