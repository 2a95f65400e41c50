import pytest

from cgref import Problem, Row
from cgref.exact import Vector, rational
from cgref.examples.comparison import LOST, compare, is_dual_optimum, is_farkas_ray, is_optimum

TIED = Problem.build([1, 1], [Row([1, 1], upper=2), Row([2, 2], upper=4)], maximize=True)
EMPTY = Problem.build([1], [Row([1], lower=2), Row([1], upper=1)])


@pytest.mark.parametrize(
    ("computed", "printed", "options", "verdict"),
    [
        (Vector.of(["1/4", 0]), ("0.25", 0), {}, "agrees"),
        (5, 5, {"misprint": True}, "agrees"),
        (5, 6, {}, "DISAGREES"),
        (5, 6, {"misprint": True}, "misprint"),
        (5, 6, {"differs": True}, "differs"),
        (5, LOST, {}, "lost in our copy"),
        ((1, 2), (1, 2, 0), {"places": 1}, "DISAGREES"),
        (rational(288, 13), "22.15", {"places": 2}, "agrees"),
        (rational(288, 13), "22.16", {"places": 2}, "DISAGREES"),
        ("infeasible", "optimal", {}, "DISAGREES"),
        ((2, 0), (1, 1), {"valid": is_optimum(TIED, 2), "misprint": True}, "another optimal choice"),
        ((2, 0), (1, 0), {"valid": is_optimum(TIED, 2)}, "DISAGREES"),
        ((2, 0), (3, -1), {"valid": is_optimum(TIED, 2)}, "DISAGREES"),
        ((1, 0), (0, "1/2"), {"valid": is_dual_optimum(TIED, 2)}, "another optimal choice"),
        ((1, 0), (1, 1), {"valid": is_dual_optimum(TIED, 2)}, "DISAGREES"),
        ((1, 0), (3, -1), {"valid": is_dual_optimum(TIED, 2)}, "DISAGREES"),
        ((1, -1), (2, -3), {"valid": is_farkas_ray(EMPTY)}, "another optimal choice"),
        ((1, -1), (1, -2), {"valid": is_farkas_ray(EMPTY)}, "DISAGREES"),
    ],
)
def test_the_verdict_follows_from_the_values(computed, printed, options, verdict):
    assert compare("it", computed, printed, **options).verdict == verdict
