import ast
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import cgref
from cgref import InputError, Run
from cgref.branching import branch_and_bound

KNAPSACK = cgref.parse("max 5 x + 4 y \n st 6 x + 4 y <= 24 \n x + 2 y <= 6 \n int x y")


@pytest.mark.parametrize("method", [None, "branch", "cuts"])
@pytest.mark.parametrize("engine", ["auto", "tableau", "guided"])
@pytest.mark.parametrize("trace", [False, True])
def test_every_method_on_every_engine_proves_the_same_optimum(method, engine, trace):
    result = cgref.solve(KNAPSACK, method=method, engine=engine, trace=trace)
    best = max(5 * x + 4 * y for x in range(5) for y in range(4) if KNAPSACK.violation([x, y]) is None)
    assert (result.status, result.objective, bool(result.steps)) == ("optimal", best, trace)
    assert cgref.check(result, KNAPSACK)


def test_a_certificate_of_the_relaxation_is_not_about_the_problem():
    result = cgref.solve(KNAPSACK, relax=True)
    assert result.objective == 21
    assert cgref.check(result, KNAPSACK.relaxed()) and not cgref.check(result, KNAPSACK)


@pytest.mark.parametrize("engine", ["tableau", "guided"])
@pytest.mark.parametrize(
    "bounds, objective", [("0.5 <= x <= 2.5", 2), ("0.2 <= x <= 0.7", None), ("3 <= x <= 1", None)]
)
def test_the_bounds_of_an_integer_round_inwards_and_may_cross(engine, bounds, objective):
    result = cgref.solve(cgref.parse(f"max x\nbounds {bounds}\nint x"), engine=engine)
    assert result.objective == objective and cgref.check(result)


@pytest.mark.parametrize("engine", ["tableau", "guided"])
def test_a_problem_may_have_no_rows_and_no_columns(engine):
    result = cgref.solve(cgref.parse("min 3"), engine=engine)
    assert result.objective == 3 and cgref.check(result)


def test_a_problem_with_column_sets_is_solved_by_generating_them():
    from cgref.colgen import knapsack_columns, master_problem

    rows = [cgref.Row({}, lower=3), cgref.Row({}, lower=2)]
    problem = master_problem(rows=rows, column_sets=[knapsack_columns([4, 3], 7)])
    result = cgref.solve(problem)
    assert result.objective == 3 and cgref.check(result, problem)


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"node_limit": 0}])
def test_a_limit_gives_a_certificate_for_what_is_known(limit):
    result = cgref.solve(KNAPSACK, **limit)
    assert result.status == "limit" and cgref.check(result)


def test_ctrl_c_acts_like_a_limit():
    from cgref.simplex import Tableau

    def interrupted(problem, run):
        signal.raise_signal(signal.SIGINT)
        return Tableau(problem, run)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = cgref.solve(KNAPSACK, engine=interrupted)
    finally:
        signal.signal(signal.SIGINT, before)
    assert result.status == "limit" and cgref.check(result)


def test_a_saved_certificate_is_checked_by_its_path(tmp_path):
    cgref.solve(KNAPSACK).certificate.save(tmp_path / "proof.json.gz")
    assert cgref.check(tmp_path / "proof.json.gz", KNAPSACK)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: cgref.solve("model.mps"), "cgref.read"),
        (lambda: cgref.solve(KNAPSACK, method="magic"), "choose branch or cuts"),
        (lambda: cgref.solve(KNAPSACK, engine="magic"), "no engine"),
        (lambda: cgref.solve(KNAPSACK, time_limit=float("nan")), "time limit"),
        (lambda: cgref.solve(KNAPSACK, time_limit=1, run=Run()), "either"),
        (lambda: cgref.check(KNAPSACK), "expected a certificate"),
    ],
)
def test_misuse_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_importing_cgref_loads_neither_numpy_nor_sympy():
    code = "import sys, cgref; print(sorted({'numpy', 'sympy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_every_public_name_loads_and_is_shown_to_type_checkers():
    tree = ast.parse(Path(cgref.__file__).read_text())
    shown = [node.asname for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname]
    assert sorted(shown) == cgref.__all__
    assert all(getattr(cgref, name).__name__ == name for name in cgref.__all__)
    assert not hasattr(cgref, "absent")


def test_a_trace_takes_the_textbooks_route_only_if_that_tree_is_small():
    small = cgref.parse("max 5 x + 8 y \n st x + y <= 6 \n 5 x + 9 y <= 45 \n int x y")
    assert cgref.solve(small, trace=True).steps == branch_and_bound(small, run=cgref.Run(trace=True)).steps
    # Jeroslow's problem has one row, and a plain tree of more than 2^15 nodes.
    large = cgref.Problem.build(
        [1] * 31, [cgref.Row([2] * 31, upper=31)], upper=1, integer=True, maximize=True
    )
    traced = cgref.solve(large, trace=True, node_limit=1000)
    assert (traced.status, traced.objective) == ("optimal", 15) and traced.steps


@pytest.mark.parametrize("function", [cgref.sensitivity, cgref.dual_problem])
def test_a_result_in_place_of_its_problem_is_refused(function):
    with pytest.raises(cgref.InputError, match="pass its `.problem`"):
        function(cgref.solve(cgref.parse("min x")))
