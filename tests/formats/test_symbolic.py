import pytest
from sympy import Eq, IndexedBase, Matrix, Ne, Sum, Symbol, sqrt, symbols

from cgref import InputError, from_sympy, parse

x, y = symbols("x y")


def test_relations_give_the_problem_that_text_gives():
    n = Symbol("z", integer=True, positive=True)
    constraints = {"a": 2 * (x + 0.1 * y) <= 4 - n, "b": Eq(x, y + 1), "c": 0.3 * x >= 0.1 * x + 1}
    text = "max 3x + 0y + z + 7\nst\na: 2x + 0.2y + z <= 4\nb: x - y = 1\nc: 0.2x >= 1\nbounds\nx free\ny free\nz >= 1"
    assert from_sympy(3 * x + n + 7, constraints, maximize=True, integer=[y]) == parse(text + "\nint y z")


def test_variables_are_in_natural_order_or_the_given_one():
    a = IndexedBase("a")
    assert from_sympy(a[10] + a[2] + x).variable_names == ("a[2]", "a[10]", "x")
    assert from_sympy(x + 2 * y, (x >= 0) & (y >= 1), variables=[y, x]).cost == (2, 1)


def test_a_relation_that_the_assumptions_decide_keeps_its_meaning():
    p = Symbol("p", nonnegative=True)
    assert from_sympy(p, [p >= 0]).violation([0]) is None
    assert from_sympy(p, [p <= -1]).violation([0]) is not None


@pytest.mark.parametrize(
    "objective, constraints, message",
    [
        (x * y, [], "the objective has the term 'x\\*y'"),
        (x, [sqrt(2) * x <= 1], "constraint 0 has the term"),
        (x, [x <= 1, x < 1], "constraint 1 is strict"),
        (x, [x == 1], "Eq"),
        (x, [Ne(x, 1)], "no relation"),
        ("x + 1", [], "cgref.parse"),
        (x, "x <= 1", "cgref.parse"),
        (Symbol("p", positive=True), [], "strict"),
        (x + Symbol("x", real=True), [], "two variables are named 'x'"),
    ],
)
def test_what_is_no_linear_program_is_refused(objective, constraints, message):
    with pytest.raises(InputError, match=message):
        from_sympy(objective, constraints)


def test_sums_and_matrices_are_written_out():
    a, (i, j) = IndexedBase("a"), symbols("i j", integer=True)
    nested = Sum(i * a[j], (j, 1, i), (i, 1, 3))
    assert from_sympy(nested, [Sum(a[i] / 10, (i, 2, 3)) <= 1]) == from_sympy(
        6 * a[1] + 5 * a[2] + 3 * a[3], [0.1 * a[2] + 0.1 * a[3] <= 1]
    )
    v = Matrix([x, y])
    assert from_sympy(Matrix([1, 2]).T * v, {"A": Eq(Matrix([[1, 2], [3, 4]]) * v, Matrix([5, 6]))}) == (
        from_sympy(x + 2 * y, {"A_1": Eq(x + 2 * y, 5), "A_2": Eq(3 * x + 4 * y, 6)})
    )
    with pytest.raises(InputError, match="has the term 'Sum"):
        from_sympy(Sum(a[i], (i, 1, j)))


@pytest.mark.parametrize("first", range(6))
def test_a_sum_means_what_it_does_in_sympy_whatever_the_order_of_its_limits(first):
    a, i = IndexedBase("a"), Symbol("i", integer=True)
    total = a[9] + Sum((i + 1) * a[i], (i, first, 1))
    assert from_sympy(total) == from_sympy(total.doit())
