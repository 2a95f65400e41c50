"""check_solver passes what is right, and shrinks what is wrong to a small LP file."""

import pickle
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cgref
from cgref.colgen import by_regions, integer_pricer
from cgref.testing import (
    Counterexample,
    brute_force,
    case,
    check_solver,
    integer_programs,
    linear_programs,
    members,
    optimum,
    pricing_problems,
    reaches,
)


def failure(solver, problems=None, **options):
    with pytest.raises(Counterexample) as caught:
        check_solver(solver, problems, **options)
    return caught.value


def best_member(problem):
    allowed = [z for z in members(problem.columns) if problem.allows(z)]
    return min(allowed, key=problem.reduced_cost, default=None)


@pytest.mark.parametrize(
    "solver", [cgref.solve, optimum, lambda p: (brute_force(p).status, optimum(p), brute_force(p).x)]
)
def test_a_right_solver_passes_in_every_form_of_answer(solver):
    check_solver(solver, linear_programs() | integer_programs(mixed=True), examples=15)


def test_a_solver_that_ignores_integrality_fails_on_one_variable_and_one_row():
    error = failure(
        lambda problem: optimum(problem.relaxed()), integer_programs(form="<=", max_variables=2, max_rows=2)
    )
    assert error.problem.shape == (1, 1) and "the true one is" in error.fault
    assert cgref.parse(str(error)) == error.problem == pickle.loads(pickle.dumps(error)).problem


@pytest.mark.parametrize(
    "answer, fault",
    [
        ("infeasible", "says 'infeasible', but the problem has the optimum 0"),
        (None, "says that there is no optimum"),
        (float("nan"), "cannot be read"),
        (("optimal", 0, [-1]), "x = (-1) is not feasible"),
        (("optimal", 0, [2]), "x = (2) is not feasible"),
        (("optimal", 0, []), "0 entries for 1 variables"),
    ],
)
def test_each_kind_of_wrong_answer_is_named(answer, fault):
    assert fault in failure(lambda _: answer, st.just(cgref.parse("max 0 x\n st x <= 1"))).fault


def test_a_point_must_attain_the_optimum_and_be_integer():
    problems = st.just(cgref.parse("max x\n st 2 x <= 3\n general x"))
    assert "not the optimum" in failure(lambda p: ("optimal", optimum(p), [0]), problems).fault
    relaxed = failure(lambda p: ("optimal", optimum(p), brute_force(p.relaxed()).x), problems)
    assert "not an integer" in relaxed.fault


def test_an_exception_is_a_failure_and_stays_attached():
    error = failure(lambda problem: 1 // 0, linear_programs(max_variables=1, max_rows=1))
    assert isinstance(error.__cause__, ZeroDivisionError) and error.problem.shape == (0, 1)


def test_a_tolerance_admits_floats():
    def nearly(problem):
        answer = brute_force(problem)
        return answer.status, float(answer.objective) + 1e-12, [float(v) - 1e-12 for v in answer.x]

    check_solver(nearly, linear_programs("optimal"), tolerance=1e-9, examples=20)
    assert failure(nearly, linear_programs("optimal", max_variables=1, max_rows=1)).problem.shape == (0, 1)


def test_right_pricers_pass_under_every_restriction():
    problems = pricing_problems(bounds=True, classes=True)
    check_solver(lambda problem: problem.columns.pricer(problem), problems, examples=20)
    check_solver(by_regions(best_member), problems, examples=15)
    check_solver(integer_pricer(), problems, examples=15)


def test_a_pricer_that_overlooks_or_oversteps_fails():
    assert "returns nothing, but" in failure(lambda _: None, pricing_problems()).fault
    assert (
        "returned a bad column"
        in failure(lambda problem: [99] * len(problem.lower), pricing_problems()).fault
    )


@reaches("a charge", "a forbidden class")
@given(pricing_problems(bounds=True, classes=True))
def test_the_lp_file_of_a_pricing_problem_has_its_optimum(problem):
    case("a charge", problem.charges), case("a forbidden class", problem.forbidden)
    z = best_member(problem)
    written = cgref.parse(str(Counterexample(problem, "A fault\nof two lines")))
    assert cgref.solve(written).objective == (None if z is None else problem.reduced_cost(z))


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: check_solver(optimum, linear_programs), "a function and a strategy"),
        (lambda: check_solver(optimum, tolerance=-1), "must not be negative"),
        (lambda: check_solver(optimum, examples=0), "examples must be a positive integer"),
        (lambda: check_solver(optimum, cgref.testing.rationals()), "must give a Problem"),
        (lambda: check_solver(lambda _: (0, 1), st.just(cgref.parse("min x"))), "status must be one of"),
        (lambda: linear_programs("solved"), "there is no status 'solved'"),
        (lambda: integer_programs(form="<"), "there is no form '<'"),
        (lambda: cgref.testing.rationals("1/7", "1/6"), "no number from"),
        (lambda: reaches("a gap")(print), "goes above @given"),
    ],
)
def test_misuse_is_named(call, message):
    with pytest.raises(cgref.InputError, match=message):
        call()


def test_without_hypothesis_the_oracles_work_and_the_rest_says_what_to_install():
    program = (
        "import sys; sys.modules['hypothesis'] = None\n"
        "import cgref; from cgref.testing import optimum\n"
        "print(optimum(cgref.parse('max x\\n st 2 x <= 3')))\n"
        "from cgref.testing import linear_programs"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert done.stdout == "3/2\n" and "needs Hypothesis: pip install hypothesis" in done.stderr
