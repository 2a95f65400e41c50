"""Each strategy keeps its promise, by brute force."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cgref import testing
from cgref.testing import brute_force, case, integer_points, optimum, reaches
from cgref.testing.programs import FORMS, STATUSES


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("integer", [False, True])
@reaches(*STATUSES)
@given(data=st.data())
def test_a_program_has_the_status_and_the_form_that_were_asked_for(integer, form, data):
    status = data.draw(st.sampled_from(STATUSES))
    case(status)
    strategy = testing.integer_programs if integer else testing.linear_programs
    problem = data.draw(
        strategy(status, form=form, max_variables=2 if integer and status == "unbounded" else 3)
    )
    assert brute_force(problem).status == status
    assert set(problem.integer) == {integer}
    if form != "general":
        assert (set(problem.lower), set(problem.upper), problem.maximize) == ({0}, {None}, form == "<=")
        for low, high in zip(problem.row_lower, problem.row_upper):
            assert {"<=": low is None, ">=": high is None, "=": low == high}[form]
    if integer and status == "optimal" and form != ">=":
        assert integer_points(problem)


@reaches("a gap")
@given(testing.set_partitioning_problems(max_rows=3, max_columns=6))
def test_a_feasible_set_partitioning_problem_has_a_partition(problem):
    case("a gap", optimum(problem.relaxed()) < optimum(problem))
    assert integer_points(problem)


@reaches("a conflict")
@given(testing.multiobjective_problems(form="<="))
def test_a_multiobjective_problem_has_a_front(problem):
    front = testing.nondominated_points(problem)
    case("a conflict", len(front) > 2)
    assert front


@reaches("nested")
@given(testing.cg_functions(2), st.tuples(*[testing.rationals()] * 4))
def test_a_function_with_ceilings_is_nondecreasing_and_subadditive(F, numbers):
    a, b, c, d = numbers
    case("nested", F.depth > 1)
    assert F(a, b) <= F(a + abs(c), b + abs(d)) and F(a + c, b + d) <= F(a, b) + F(c, d)


@reaches("a free sign")
@given(st.data())
def test_multipliers_take_only_sides_that_exist(data):
    problem = data.draw(testing.linear_programs("optimal"))
    for y, low, high in zip(data.draw(testing.multipliers(problem)), problem.row_lower, problem.row_upper):
        case("a free sign", low == high and y < 0)
        assert y == 0 or (low if problem.sign * y > 0 else high) is not None


@given(testing.cutting_stock_problems())
def test_every_ordered_length_fits_the_stock(instance):
    assert 0 < max(instance.lengths) <= instance.stock <= 12
