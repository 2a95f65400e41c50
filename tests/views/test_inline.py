from fractions import Fraction

import pytest

from cgref.exact import rational
from cgref.views.inline import decimal, in_full, linear, math, name, number, say
from cgref.views.renderers.text import Terminal

line = Terminal().inline


@pytest.mark.parametrize("value", ["{}", "$x_1$", "**a**", "`b`", "{0} %s"])
def test_a_value_is_never_read_as_a_template(value):
    assert line(say("a {} b ${}$ **{}** {}", value, value, value, 7)) == f"a {value} b {value} {value} 7"


def test_control_characters_are_written_out():
    assert line(say("{} ${}$", "a\x1b[2J\n", "\u202eb")) == r"a\x1b[2J\n \u202eb"


def test_a_linear_expression_drops_zeros_and_unit_coefficients():
    terms = [(-1, "x1"), (0, "x2"), (rational(2, 3), "x3"), (-2, "wood"), (3, "y"), (1, None)]
    assert line(linear(terms)) == "−x1 + 2/3 x3 − 2 wood + 3y + 1"
    assert line(linear([(0, "x")])) == "0"
    assert line(linear([(1, "x")] * 5, most=2)) == "x + x + … (3 more)"


def test_a_number_of_thousands_of_digits_is_rounded_in_passing_and_exact_on_request():
    huge = rational(-(10**5000), 3)
    assert line(number(huge)) == "≈−3.333333333·10⁴⁹⁹⁹"
    assert line(math("x = {}", 1 / huge)) == "x ≈ −3·10⁻⁵⁰⁰⁰"
    assert line(in_full(huge)) == "-1" + "0" * 5000 + "/3"


@pytest.mark.parametrize("text", ["2350.5", "0.000125", "1000000000", "1/3", "-0.75", "0"])
def test_a_decimal_is_exact(text):
    assert Fraction(line(decimal(rational(text))).replace("−", "-")) == Fraction(text)


def test_a_long_name_keeps_both_ends():
    assert line(name("start" + "-" * 500 + "end")).startswith("start") and len(line(name("-" * 500))) < 50
    assert line(name("-" * 500 + "end")).endswith("end")


def test_an_ascii_terminal_gets_symbols_spelled_out_and_windows_keeps_its_letters():
    formula = math("⌈λ·a^2⌉ ≥ −{}", "ñ")
    assert Terminal(encoding="ascii").inline(formula) == r"ceil(lambda*a^2) >= -\xf1"
    assert Terminal(encoding="cp1252").inline(formula) == "ceil(lambda·a²) >= -ñ"
