"""Each part of a proof of kind `enumeration` is needed."""

import copy

import pytest

from cgref import Row, check
from cgref.colgen import listed_columns, master_problem
from cgref.colgen.enumeration import solve_by_enumeration
from cgref.examples.optimality_condition import COSTS, MATRIX


@pytest.fixture
def certificate():
    """The optimum 7 over four columns. The LP bound is 6, and the best column outside has the reduced cost 1."""
    problem = master_problem([Row({}, 1, 1)] * 3, listed_columns(COSTS, list(zip(*MATRIX))))
    result = solve_by_enumeration(problem, multipliers=[2, 2, 2], best=4)
    assert len(result.columns) == 4 and check(result)
    return copy.deepcopy(dict(result.certificate))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"least": ["0"]}, "prove only the bound 6"),
        ({"least": ["-1"]}, "is negative"),
        ({"least": ["3/2"]}, "'x6' prices out"),
        ({"least": [None]}, "prices out"),
        ({"least": []}, "one item for each column set"),
        ({"multipliers": {"at": [], "values": []}}, "the optimality condition"),
        ({"master": {"kind": "tree", "tree": []}}, "the restricted master"),
    ],
)
def test_a_changed_proof_is_rejected(certificate, changes, reason):
    certificate["proof"] |= changes
    assert reason in check(certificate).reason and not check(certificate)


def test_members_that_may_be_used_in_part_are_not_ruled_out_by_their_reduced_cost(certificate):
    certificate["problem"]["column_sets"][0]["integer"] = False
    assert "may be used in part" in check(certificate).reason


def test_a_row_bounds_no_column_if_a_member_outside_can_relieve_it():
    # Under u = 0 the first column would gain 1 at most, if the row bounded it. With the second, it gains 3.
    columns = listed_columns([-1, 1], [(1, 0), (-3, 1)])
    problem = master_problem([Row({}, upper=1), Row({}, upper=1)], columns)
    result = solve_by_enumeration(problem)
    assert result.objective == -3 and check(result)
    nothing = {"at": [], "values": []}
    first = next(column for column in result.certificate["proof"]["columns"] if column["name"] == "x1")
    leaf = {"move": "leaf", "multipliers": {"at": [0], "values": ["-1"]}}
    proof = {
        "columns": [first],
        "multipliers": nothing,
        "least": ["1"],
        "master": {"kind": "tree", "tree": [leaf]},
    }
    claim = {"claim": {"status": "optimal", "objective": "-1"}, "solution": {"x1": "1"}}
    assert (
        "no upper bound"
        in check({**result.certificate, **claim, "proof": {"kind": "enumeration", **proof}}).reason
    )
