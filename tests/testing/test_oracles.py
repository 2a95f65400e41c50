"""The oracles, against answers that are known and against a peer solver."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cgref
from cgref import InputError, MultiProblem, Problem, Row
from cgref.colgen import function_columns, knapsack_columns, listed_columns, master_problem, program_columns
from cgref.testing import (
    brute_force,
    case,
    integer_points,
    integer_programs,
    linear_programs,
    members,
    nondominated_points,
    optimum,
    reaches,
    vertices,
    written_out,
)


@reaches("infeasible", "a continuous and an integer variable")
@given(linear_programs(["optimal", "infeasible"]) | integer_programs(["optimal", "infeasible"], mixed=True))
def test_brute_force_agrees_with_highs(problem):
    optimize = pytest.importorskip("scipy.optimize")

    def floats(values, absent=0.0):
        return [absent if v is None else float(v) for v in values]

    sides = floats(problem.row_lower, -1e30), floats(problem.row_upper, 1e30)
    rows = [floats(problem.matrix.row(i)) for i in range(problem.shape[0])]
    peer = optimize.milp(
        floats(problem.cost * problem.sign),
        constraints=[optimize.LinearConstraint(rows, *sides)] if rows else [],
        bounds=optimize.Bounds(floats(problem.lower, -1e30), floats(problem.upper, 1e30)),
        integrality=problem.integer,
        options={"presolve": False},
    )
    answer = brute_force(problem)
    case("a continuous and an integer variable", len(set(problem.integer)) == 2)
    assert peer.success != case("infeasible", answer.status == "infeasible")
    if peer.success:
        assert float(answer.objective) == pytest.approx(problem.sign * peer.fun, abs=1e-5)
        assert problem.violation(answer.x) is None and problem.value(answer.x) == answer.objective


@pytest.mark.parametrize(
    "text, status, value",
    [
        ("min x - y\nst x - y >= 1.5\nbounds x free\n y free", "optimal", 1.5),  # It has no vertex.
        ("min x - y\nst x - y >= 1.5\nbounds x free\n y free\ngeneral x y", "optimal", 2),
        ("max x\nst 2 x - 2 y = 1\ngeneral x y", "infeasible", None),  # Its relaxation is unbounded.
        ("min x\nst 7 x - 9 y = 1\ngeneral x y", "optimal", 4),  # Far from the only vertex.
        ("min x\nst x + y <= 0\nbounds x free\ngeneral y", "unbounded", None),
        ("max 2 x + y + 1\nst 2 x + 3 y <= 3.5\ngeneral x", "optimal", 3.5),
    ],
)
def test_brute_force_needs_no_bounds(text, status, value):
    answer = brute_force(cgref.parse(text))
    assert (answer.status, answer.objective and float(answer.objective)) == (status, value)


def test_the_members_of_a_list_are_its_columns_and_the_master_is_that_of_ehrgott_and_tind():
    columns = listed_columns([1] * 4, [[3, 0, 0], [1, 1, 0], [1, 0, 1], [0, 2, 0]])
    explicit = written_out(master_problem([Row({}, lower=b) for b in (6, 3, 2)], columns))
    assert len(members(columns)) == 4 and (optimum(explicit), 6 * optimum(explicit.relaxed())) == (5, 29)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: integer_points(Problem.build([1], integer=True)), "infinitely many"),
        (lambda: optimum(Problem.build([1] * 9, upper=9, integer=True)), "too large for brute force"),
        (lambda: vertices(Problem.build([1] * 40, upper=1)), "too large for brute force"),
        (lambda: optimum(master_problem([Row({}, 1)], knapsack_columns([1], 1))), "written_out"),
        (lambda: members(function_columns(print, 1)), "only a Python function"),
        (lambda: members(program_columns(Problem.build([1], upper=1))), "continuous coordinate"),
        (lambda: nondominated_points(cgref.MultiProblem.build([[1], [2]], upper=1)), "pure integer"),
    ],
)
def test_what_cannot_be_enumerated_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_test_that_never_reaches_its_case_fails():
    @reaches("small", "negative")
    @settings(max_examples=3)
    @given(st.integers(0, 5))
    def never_negative(n):
        case("small", n < 6), case("negative", n < 0)

    with pytest.raises(AssertionError, match="no example reached the case 'negative' in"):
        never_negative()


def test_the_wrong_sort_of_problem_is_refused():
    several = MultiProblem.build([[1], [-1]], upper=1, integer=True)
    with pytest.raises(InputError, match="expected a Problem, got MultiProblem"):
        brute_force(several)
    with pytest.raises(InputError, match="expected a MultiProblem, got Problem"):
        nondominated_points(several.problem)
