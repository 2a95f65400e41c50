"""Numbers in and out, and integer vectors and matrices over common denominators."""

from cgref.exact.errors import CgrefError, InputError, InputWarning
from cgref.exact.matrix import Matrix
from cgref.exact.numbers import Number, Rational, ceil, floor, rational, to_float, to_pair, to_text
from cgref.exact.vector import Vector

__all__ = [
    "CgrefError",
    "InputError",
    "InputWarning",
    "Matrix",
    "Number",
    "Rational",
    "Vector",
    "ceil",
    "floor",
    "rational",
    "to_float",
    "to_pair",
    "to_text",
]
