"""The checker's own arithmetic agrees with `Fraction`."""

import math
import operator
import sys
from fractions import Fraction
from itertools import product

import pytest

from cgref.checker import numbers
from cgref.checker.audit import Audit, Rejected
from cgref.checker.numbers import Linear, ceil, combine, floor, number, ratio, shown, text, vector

VALUES = [Fraction(p, q) for p in (-7, -2, 0, 1, 3) for q in (1, 2, 6)]


def ours(value):
    return ratio(value.numerator, value.denominator)


@pytest.mark.parametrize("name", ["add", "sub", "mul", "lt", "le", "gt", "ge", "eq"])
def test_an_operation_agrees_with_fraction(name):
    operation = getattr(operator, name)
    for a, b in product(VALUES, repeat=2):
        assert repr(operation(ours(a), ours(b))) == str(operation(a, b))


def test_rounding_and_division_agree_with_fraction():
    for a in VALUES:
        assert (floor(ours(a)), ceil(ours(a))) == (math.floor(a), math.ceil(a))
        assert text(ratio(ours(a), ratio(3, 4))) == str(a / Fraction(3, 4))
    assert len({ratio(1, 2), ratio(2, 4), ratio(4, 2), 2}) == 2


@pytest.mark.skipif(not hasattr(sys, "set_int_max_str_digits"), reason="this Python has no limit")
def test_long_numbers_pass_in_and_out_under_the_strictest_limit_of_the_host():
    old, word = sys.get_int_max_str_digits(), "-1" + "0" * 9000 + "7"
    sys.set_int_max_str_digits(640)
    try:
        assert number(word, Audit()) == -(10**9001) - 7
        assert text(number(f"{word}/{word[1:-1]}", Audit())) == f"{word}/{word[1:-1]}"
        digits = "1234567" * 301
        assert number(digits, Audit()) == 1234567 * (10**2107 - 1) // (10**7 - 1)
        assert vector({"at": [0, 1], "values": ["1", digits]}, 2, Audit())[1] == number(digits, Audit())
        assert text(number(digits, Audit())) == digits
        assert text(10**700) == "1" + "0" * 700
        assert vector({"at": [0], "values": [word]}, 1, Audit())[0] == -(10**9001) - 7
        assert sys.get_int_max_str_digits() == 640
    finally:
        sys.set_int_max_str_digits(old)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (ratio(-29, 6), "-29/6"),
        (10**24 - 1, "9" * 24),
        (10**24, "about 1.000000000e24"),
        (ratio(10**40 + 1, 3 * 10**37), "about 333.3333333"),
        (ratio(10**40 + 1, 3 * 10**39), "about 3.333333333"),
        (ratio(10**40 + 1, 3 * 10**31), "about 333333333.3"),
        (ratio(10**40 + 1, 3 * 10**30), "about 3.333333333e9"),
        (ratio(10**40 + 1, 3 * 10**40), "about 3.333333333e-1"),
        (ratio(-2, 3 * 10**5000), "about -6.666666666e-5001"),
    ],
    ids=range(9),
)
def test_a_message_shortens_a_long_number(value, words):
    assert shown(value) == words


@pytest.mark.parametrize(
    "word",
    ["", "-", "1.5", "1e3", " 1", "+1", "1_0", "1-2", "1/-2", "1/0", "٣", "1\n", 1, 1.0, True, None, []],
)
def test_only_integers_and_fractions_in_text_are_numbers(word):
    with pytest.raises(Rejected, match="not a number|divides by zero"):
        vector({"at": [0], "values": [word]}, 1, Audit())


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"at": [0, 0]}, "twice"),
        ({"at": [0, -1]}, "position -1,"),
        ({"at": [0, 2]}, "position 2,"),
        ({"at": [0, True]}, "position true,"),
        ({"at": [0, 1.0]}, "position 1.0,"),
        ({"at": [0, "1"]}, "position '1',"),
        ({"at": [0, 10**5000]}, "position a whole number,"),
        ({"at": [0]}, "as many"),
        ({"at": None}, "'at' must be a list, not null"),
        ({"over": "0"}, "positive integer"),
        ({"over": "-1"}, "positive integer"),
        ({"over": "1/2"}, "positive integer"),
    ],
)
def test_a_malformed_vector_is_refused(change, reason):
    with pytest.raises(Rejected, match=reason):
        vector({"at": [0, 1], "values": ["1", "2"]} | change, 2, Audit())


def test_over_divides_every_value_and_only_bounds_keep_a_zero():
    document = {"at": [2, 0, 1], "values": ["1/2", "0", "-8/3"], "over": "4"}
    assert vector(document, 3, Audit()).values() == {2: ratio(1, 8), 1: ratio(-2, 3)}
    assert numbers.bounds(document, 3, Audit()) == {2: ratio(1, 8), 0: 0, 1: ratio(-2, 3)}
    assert vector({"at": [0], "values": ["3"], "over": "1"}, 1, Audit())[0] == 3


def test_vectors_combine_and_compare_by_value():
    total = combine(
        Linear({0: 1, 1: -3}, 2), [Linear({0: 1, 1: 2}, 3), Linear({1: 2}, 9)], Audit(), Linear({2: 5}, 7)
    )
    assert total.values() == {0: ratio(1, 6), 2: ratio(5, 7)}
    assert total.dot(Linear({0: 3, 2: 7}, 2)) == ratio(11, 4)
    assert Linear({0: 2}, 4).key() == Linear({0: 3, 1: 0}, 6).key() != Linear({0: 1}).key()


def test_numbers_and_denominators_past_the_limit_are_refused(monkeypatch):
    for word in ("1" * 200_001, "1/" + "1" * 200_001):
        with pytest.raises(Rejected, match="more than 200,000 digits"):
            number(word, Audit())
    monkeypatch.setattr(numbers, "MAX_DIGITS", 700)
    assert number("1" + "0" * 699, Audit()) == 10**699
    monkeypatch.setattr(numbers, "MAX_BITS", 2000)
    assert numbers.common_denominator([2**1999], Audit()) == 2**1999
    with pytest.raises(Rejected, match="common denominator"):
        numbers.common_denominator([2**1999, 3], Audit())
    assert combine(Linear({0: 1}), [Linear({0: 2**1999})], Audit())[0] == 2**1999
    for weights in (Linear({0: -2}), Linear({0: 1}, 2**2000)):
        with pytest.raises(Rejected, match="sum of rows"):
            combine(weights, [Linear({0: 2**1999, 1: 1})], Audit())


def test_a_short_file_cannot_make_a_huge_vector():
    words = ["1/1" + "0" * 30_000] + ["1"] * 50_000
    with pytest.raises(Rejected, match="500 MB"):
        numbers.integers_over(words, Audit())


def test_a_long_integer_is_refused_even_where_the_host_would_read_it(monkeypatch):
    monkeypatch.setattr(numbers, "MAX_DIGITS", 700)
    with pytest.raises(Rejected, match="more than 700 digits"):
        numbers.integers_over(["1", "1" * 701], Audit())
