import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from cgref.exact import InputError, Vector
from tests.oracles import fraction

# Sizes around the ends of int64, where an unguarded operation would wrap round.
EDGES = [0, 1, 3, 2**31, 2**32 + 1, 2**62, 2**63 - 1, 2**63, 2**64, 10**30]
WHOLE = st.sampled_from([sign * size for size in EDGES for sign in (1, -1)])
NUMBERS = st.builds(Fraction, WHOLE, st.sampled_from([1, 1, 1, 2, 3, 2**40, 2**70]))


def fractions(vector):
    return [fraction(entry) for entry in vector]


@given(st.lists(st.tuples(NUMBERS, NUMBERS), max_size=4), NUMBERS)
def test_arithmetic_agrees_with_fraction_at_any_size(pairs, factor):
    a, b = [p for p, _ in pairs], [q for _, q in pairs]
    u, v = Vector.of(a), Vector.of(b)
    assert fractions(u + v) == [p + q for p, q in pairs]
    assert fractions(u - v) == [p - q for p, q in pairs]
    assert fractions((u * factor).reduced()) == [p * factor for p in a]
    assert not factor or fractions(u / factor) == [p / factor for p in a]
    assert fraction(u.dot(v)) == sum(p * q for p, q in pairs)
    assert fractions(u.joined(v)) == a + b
    assert (u.floor().tolist(), u.ceil().tolist()) == ([*map(math.floor, a)], [*map(math.ceil, a)])
    assert u.fractional() == [k for k, p in enumerate(a) if p.denominator > 1]
    assert u.texts() == [str(p) for p in a]


@pytest.mark.parametrize("size", EDGES)
def test_no_sum_product_or_negation_wraps_round(size):
    for entry in (size, -size):
        v = Vector([entry, entry, 0])
        assert (v + v, -v, v * -3) == ([2 * entry] * 2 + [0], [-entry] * 2 + [0], [-3 * entry] * 2 + [0])
        assert v.dot(v) == 2 * size**2 and Vector([entry, 0], 2).reduced() == (Fraction(entry, 2), 0)
        assert Vector.zeros(2) * entry == (0, 0)


def test_unsigned_numpy_integers_keep_their_value():
    big = np.array([2**63 + 5], dtype=np.uint64)
    assert fractions(Vector.of(big)) == [2**63 + 5]


def test_a_vector_reads_like_a_tuple_of_rationals():
    v = Vector([2, 0, 9], 6)
    assert v == ("1/3", 0, 1.5) and v != (1, 2) and v != ("a", "b", "c") and hash(v) == hash(tuple(v))
    assert v[-1] == sympy.Rational(3, 2) and v[1:] == (0, 1.5) and v.nonzeros() == {0: v[0], 2: v[2]}
    assert np.int64(6) * v == sympy.Integer(6) * v == (2, 0, 9)
    assert Vector.sparse(3, {2: 1.5, 0: "1/3"}) == v and v.padded(4)[3] == 0


@pytest.mark.parametrize("scale", [1e-200, 1e-3, 1.0, 1e25])
def test_rounded_floats_keep_their_leading_bits(scale):
    values = np.array([1 / 3, -0.7, 0.0]) * scale
    assert np.abs(Vector.rounded(values).floats() - values).max() <= scale * 2.0**-39


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: Vector.of("12"),
        lambda: Vector.of(3),
        lambda: Vector([1]) + Vector([1, 2]),
        lambda: Vector([1]).dot([]),
    ],
)
def test_a_wrong_shape_is_refused(misuse):
    with pytest.raises(InputError):
        misuse()
