import copy
import math
import pickle
import random
from fractions import Fraction

import pytest
import sympy

from cgref.cuts import CGFunction
from cgref.exact import InputError
from tests.oracles import fraction, seeds

d1, d2 = CGFunction.coordinates(2)


def built(seed, first, second, rounding, steps=6):
    """The same random arithmetic on functions or on Fractions."""
    rng, values = random.Random(seed), [first, second]
    for _ in range(steps):
        weights = (Fraction(rng.randint(0, 7), rng.randint(1, 6)) for _ in values)
        values.append(rounding(sum(value * weight for value, weight in zip(values[-3:], weights))))
    return values[-1] + values[-2] * Fraction(1, 2)


def fibonacci(first, second, depth):
    """Each rounding uses the two before it, so written out as a tree it doubles every few levels."""
    for k in range(depth):
        first, second = second, math.ceil(first / 3 + second * Fraction(2, 3) + first * Fraction(k % 2, 97))
    return second


@pytest.mark.parametrize("rounding", [math.ceil, math.floor])
def test_a_function_computes_what_fractions_do_and_so_do_its_mirror_and_its_sympy_form(rounding):
    for seed in seeds(15):
        F, a = built(seed, d1, d2, rounding), (Fraction(seed - 7, 3), Fraction(5, 4))
        assert fraction(F(a)) == built(seed, *a, rounding) == -fraction((-F)(*a))
        assert F.to_sympy().subs({"d1": a[0], "d2": a[1]}) == F(a)


def test_ceilings_are_subadditive_and_floors_superadditive():
    for seed in seeds(30):
        up, down = built(seed, d1, d2, math.ceil), built(seed, d1, d2, math.floor)
        a, b, both = ("1/2", seed), ("4/3", -2), ("11/6", seed - 2)
        assert up(both) <= up(a) + up(b) and down(both) >= down(a) + down(b) and up(0, 0) == 0


def test_nesting_far_beyond_the_recursion_limit_costs_only_its_size():
    depth, a = 1500, (Fraction(7, 2), Fraction(-1, 3))
    F = fibonacci(d1, d2, depth)
    assert (F.depth, len(F.roundings())) == (depth, depth)
    assert fraction(F(a)) == fibonacci(*a, depth)
    assert len(str(F)) < 50 * depth and len(F.latex()) < 150 * depth
    assert F.to_sympy().subs({"d1": a[0], "d2": a[1]}) == F(a)
    mirror = -F
    assert F == -mirror == pickle.loads(pickle.dumps(F)) == copy.deepcopy(F)


def test_functions_that_are_built_alike_are_equal():
    F, same = (d1 / 2 + d2).ceil(), CGFunction.linear([0.5, 1]).ceil()
    assert F == same == F.ceil() and hash(F) == hash(same) and F + same == 2 * F
    assert len({F, (d1 / 2 + d2).floor(), (d1 / 3 + d2).ceil(), F / 2}) == 4


def test_formulas_read_like_the_papers():
    F = d1 - d2 / 4 + ((d1 + d2) / 2).floor() * sympy.Rational(3, 2)
    assert str(F) == "d1 - 1/4 d2 + 3/2 ⌊1/2 d1 + 1/2 d2⌋"
    assert (-d2.ceil()).latex() == r"\left\lfloor -d_{2} \right\rfloor"
    assert str(0 * F) == "0" and ", where t1 = ⌈1/3 d1 + 2/3 d2⌉; t2 = " in str(fibonacci(d1, d2, 9))
    p, q = sympy.symbols("p q")
    assert F.to_sympy([p, q]) == p - q / 4 + 3 * sympy.floor(p / 2 + q / 2) / 2


def test_a_bound_coordinate_counts_only_in_its_own_variables_column():
    F = CGFunction.linear([1, 0], {3: "1/2"}).ceil()
    assert (str(F), F(1, 0), F([1, 0], variable=3), F([1, 0], variable=2)) == ("⌈d1 + 1/2 e4⌉", 1, 2, 1)


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda: d1.ceil() + d2.floor(), "ceilings and floors"),
        (lambda: d1.ceil() - d2.ceil(), "ceilings and floors"),
        (lambda: (d1.ceil() / 2).floor(), "either up throughout"),
        (lambda: d1 + CGFunction.coordinates(3)[0], "different numbers of rows"),
        (lambda: d1(1, 2, 3), "takes 2 numbers"),
        (lambda: d1 * float("nan"), "not a finite number"),
    ],
)
def test_what_is_no_chvatal_gomory_function_is_refused(misuse, cause):
    with pytest.raises(InputError, match=cause):
        misuse()
