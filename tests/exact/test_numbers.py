import math
import pickle
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from cgref.exact import InputError, ceil, floor, rational, to_float, to_pair, to_text
from cgref.exact.numbers import MAX_DIGITS, optional_rational


@pytest.mark.parametrize(
    "tenth",
    [
        0.1,
        "0.1",
        " 1/10 ",
        "+.1",
        "1e-1",
        "10E-2",
        Fraction(1, 10),
        Decimal("0.10"),
        sympy.Rational(1, 10),
        sympy.Float("0.1"),
        np.float64(0.1),
        np.float32(0.1),
        np.array(0.1),
    ],
)
def test_a_tenth_of_any_type_is_a_tenth(tenth):
    assert to_pair(tenth) == (1, 10)


@pytest.mark.parametrize(
    "one", [1, True, np.bool_(True), np.int8(1), np.uint64(1), sympy.Integer(1), "1.", 1.0]
)
def test_integers_of_any_type_become_python_integers(one):
    assert to_pair(one) == (1, 1) and {type(part) for part in to_pair(one)} == {int}


@pytest.mark.parametrize(
    "bad",
    [
        math.nan,
        math.inf,
        Decimal("NaN"),
        sympy.oo,
        sympy.sqrt(2),
        1j,
        None,
        [1],
        "",
        ".",
        "1/0",
        "1,5",
        "1_0",
        "٣",
        "1e999999999",
        pytest.param("1" * (MAX_DIGITS + 1), id="long"),
    ],
)
def test_what_is_no_finite_rational_is_refused(bad):
    with pytest.raises(InputError):
        to_pair(bad)


@given(st.fractions())
def test_text_rounding_and_floats_agree_with_fraction(number):
    assert to_text(number) == str(number) and to_pair(str(number)) == number.as_integer_ratio()
    assert (floor(number), ceil(number), to_float(number)) == (
        math.floor(number),
        math.ceil(number),
        float(number),
    )


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_means_the_decimal_that_it_prints_as(number):
    assert Fraction(*to_pair(number)) == Fraction(repr(number)) and to_float(number) == number


def test_long_numbers_print_and_load_without_touching_pythons_limit():
    limit = getattr(sys, "get_int_max_str_digits", lambda: None)
    before, number = limit(), rational(-(10**5000) - 7, 3)
    assert str(number) == f"{number}" == to_text(number) == "-1" + "0" * 4999 + "7/3"
    assert rational(str(number)) == number == pickle.loads(pickle.dumps(number))
    assert to_float(number) == -math.inf and limit() == before


def test_only_the_infinity_on_its_own_side_is_an_absent_bound():
    assert [optional_rational(b, math.inf) for b in (None, math.inf, "+inf", sympy.oo, 3)] == [None] * 4 + [3]
    with pytest.raises(InputError):
        optional_rational(-math.inf, math.inf)
