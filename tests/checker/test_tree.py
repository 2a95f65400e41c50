"""Each rule of a tree, on the smallest proof that uses it, and the forgeries next to that proof."""

import random
from fractions import Fraction
from itertools import product

import pytest

from cgref.checker import check
from cgref.checker.audit import Audit
from cgref.checker.problem import read_problem
from cgref.checker.region import Region
from tests.checker.building import *  # noqa: F403

# ruff: noqa: F405

HALVES = problem([1, 1], (3, [2, 2], None))  # The LP has the optimum 3/2, and the integers 2.
SMOOTH = problem([1, 1], (3, [2, 2], None), integer=False)
ODD = problem([0], (1, [2], 1))
EXAMPLE = problem([2, 3], (3, [2, 2], None), upper=3)


def test_duals_prove_the_lp_bound_and_no_more():
    assert accepted(bounded(SMOOTH, "3/2", leaf("1/2"))) == "no feasible point has a value below 3/2"
    assert refused(bounded(SMOOTH, "8/5", leaf("1/2"))) == (
        "leaf 1 (move 1, at the root): the multipliers prove only the bound 3/2, which misses 8/5 by 1/10"
    )


def test_a_maximum_is_negated_with_its_constant():
    model = problem(["1/2"], (None, ["1/3"], "1/5"), integer=False, sense="max", constant=7)
    assert accepted(bounded(model, "73/10", leaf("-3/2"))) == "no feasible point has a value above 73/10"
    assert "only the bound 73/10, which misses 36/5 by 1/10" in refused(bounded(model, "36/5", leaf("-3/2")))


def test_reduced_costs_take_the_bounds_of_the_variables():
    model = problem([2, -3, 1], lower=["1/3", None, "1/2"], upper=[None, "5/2", 9], integer=False)
    accepted(bounded(model, "-19/3", leaf()))
    refused(bounded(model, "-63/10", leaf()))


def test_a_multiplier_needs_the_side_that_its_sign_takes():
    assert "'r0' has a negative multiplier, but no upper side" in refused(bounded(HALVES, -9, leaf(-1)))
    model = problem([1], (None, [1], 3))
    assert "'r0' has a positive multiplier, but no lower side" in refused(bounded(model, -9, leaf(1)))


def test_a_reduced_cost_needs_the_bound_that_its_sign_takes():
    assert "'x0' prices out: it has the reduced cost -1 and no upper bound" in refused(
        bounded(HALVES, 0, leaf(1))
    )
    model = problem([-1], lower=None, sense="max")
    assert "'x0' prices out: it has the reduced cost -1 and no lower bound" in refused(
        bounded(model, 9, leaf())
    )


@pytest.mark.parametrize(("cost", "y", "best"), [(1, "1/2", 5), (4, 2, 11), ("2/3", "1/3", "13/3")])
def test_a_bound_rounds_up_to_the_next_value_of_the_objective(cost, y, best):
    model = problem([cost, cost], (3, [2, 2], None), constant=3)
    accepted(bounded(model, best, leaf(y)))
    refused(bounded(model, Fraction(best) + Fraction(1, 100), leaf(y)))


def test_a_bound_that_is_a_value_of_the_objective_does_not_round():
    refused(bounded(HALVES, 2, leaf("1/3")))


def test_a_bound_does_not_round_if_a_continuous_variable_has_a_cost():
    refused(bounded(problem([1, 1], (3, [2, 2], None), integer=[True, False]), 2, leaf("1/2")))
    accepted(bounded(problem([1, 0], (3, [2, 0], None), integer=[True, False]), 2, leaf("1/2")))


def test_an_objective_without_costs_has_the_value_of_its_constant():
    accepted(bounded(problem([0], constant=2), 2, leaf()))
    refused(bounded(problem([0], constant=2), "5/2", leaf()))


def test_a_ray_must_give_a_positive_bound():
    assert (
        accepted(bounded(problem([5], (2, [1], None), upper=1), None, ray(1)))
        == "the problem has no feasible point"
    )
    feasible = problem([5], (1, [1], None), upper=1, constant=3, sense="max")
    assert "the ray gives 0 >= 0, which is no contradiction" in refused(bounded(feasible, None, ray(1)))
    assert "only a ray" in refused(bounded(HALVES, None, leaf("1/2")))


def test_bounds_that_cross_close_a_branch():
    accepted(bounded(problem([1], lower="1/3", upper="2/3"), None, leaf()))
    accepted(bounded(problem([1], (2, [1], 1)), None, leaf()))
    refused(bounded(problem([1], lower="1/3", upper="2/3", integer=False), None, leaf()))
    refused(bounded(problem([1], (1, [1], 1), lower=1, upper=1), None, leaf()))


def test_an_empty_branch_does_not_excuse_its_sibling():
    assert "leaf 2 (move 3, in the branch x0 >= 0)" in refused(
        bounded(HALVES, None, split(0, -1), ray(), ray())
    )


def test_a_split_covers_all_integers():
    accepted(bounded(ODD, None, split(0, 0), ray(1), ray(-1)))
    assert "leaf 1 (move 2, in the branch x0 <= 0)" in refused(
        bounded(ODD, None, split(0, 0), ray(-1), ray(1))
    )
    refused(bounded(problem([0], (2, [2], 2)), None, split(0, 0), ray(1), ray(-1)))
    refused(bounded(problem([0], (0, [2], 0)), None, split(0, 0), ray(1), ray(-1)))


def test_a_split_that_leaves_a_gap_is_rejected():
    even = problem([0], (2, [2], 2))
    reason = refused(bounded(even, None, split(0, "1/2"), ray(1), ray(-1)))
    assert reason == "the 'split' (move 1, at the root): x0 <= 1/2 or >= 3/2 leaves a gap"
    smooth = problem([0], (1, [2], 1), integer=False)
    assert "need not be an integer" in refused(bounded(smooth, None, split(0, 0), ray(1), ray(-1)))


def test_a_row_may_be_split_only_if_it_is_an_integer():
    moves = split(1, 0, "row"), ray(1, -2), ray(-1, 2)
    accepted(bounded(problem([0, 0], (1, [2, -2], 1), lower=None), None, *moves, rows=[total(1, -1)]))
    mixed = problem([0, 0], (1, [2, -2], 1), lower=None, integer=[True, False])
    assert "row 1 <= 0 or >= 1 leaves a gap" in refused(bounded(mixed, None, *moves, rows=[total(1, -1)]))
    assert "gap" in refused(bounded(problem([0], (1, [1], 1)), None, *moves, rows=[total("1/2")]))
    assert "either" in refused(bounded(ODD, None, split(0, 0) | {"row": 0}, ray(1), ray(-1)))


def test_a_looser_split_keeps_the_tighter_bound():
    model = problem([-1], upper=2)
    accepted(bounded(model, -2, split(0, 7), leaf(), ray()))
    accepted(bounded(problem([1], lower=2), 2, split(0, -4), ray(), leaf()))


def test_a_missing_leaf_is_named_by_its_branch():
    moves = split(1, 0), split(0, 1), ray(1), leaf(), leaf(1)
    accepted(bounded(EXAMPLE, 4, *moves))
    assert refused(bounded(EXAMPLE, 4, *moves[:-1])) == (
        "a leaf is missing: the tree ends with nothing proved in the branch x1 >= 1"
    )
    assert "in the branch x1 <= 0, x0 >= 2" in refused(bounded(EXAMPLE, 4, *moves[:3]))
    assert "end at move 5, but more moves follow" in refused(bounded(EXAMPLE, 4, *moves, leaf(1)))


def test_an_empty_proof_or_an_unknown_move_proves_nothing():
    assert "the proof is empty" in refused(bounded(HALVES, 0))
    for name in ("search", "run", "__init__"):
        assert "no such move" in refused(bounded(HALVES, 0, {"move": name}))


def test_a_deep_tree_needs_no_recursion_and_its_place_is_cut_short():
    moves = [move for k in range(3000) for move in (split(0, k), leaf())]
    accepted(bounded(problem([1]), 0, *moves, leaf()))
    shown = ", ".join(f"x0 >= {k}" for k in range(2, 10))
    assert refused(bounded(problem([1]), 0, *moves[:18])).endswith(f"in the branch ..., {shown}")
    assert "..." not in refused(bounded(problem([1]), 0, *moves[:16]))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("integer", "best", "forged"), [(True, 2, 1), (True, "29/10", "19/10"), (False, "5/2", "12/5")]
)
@pytest.mark.parametrize("far", [None, -1, "1/2"])
def test_propagation_gives_the_tightest_bound_and_no_tighter(sign, integer, best, forged, far):
    near, other = ("upper", "lower")[::sign]
    sides = {near: [None, None], other: [far and sign * Fraction(far), 0]}
    model = problem([-sign, 0], (None, [2 * sign, sign], 5), integer=integer, **sides)

    def claim(new, bound):
        return bounded(model, -bound, tighten(-1, ray=True, **{near: {0: sign * Fraction(new)}}), leaf())

    optimum = 2 if integer else Fraction(5, 2)
    accepted(claim(best, optimum))
    refused(claim(best, optimum - Fraction(1, 10)))
    assert "do not justify the bound x0" in refused(claim(forged, optimum))


def test_an_integer_on_the_edge_is_not_cut_off():
    model = problem([0], (None, [1], 2))
    assert "x0 <= 1" in refused(bounded(model, 0, tighten(-1, ray=True, upper={0: 1}), leaf()))


def test_propagation_needs_the_bounds_of_the_other_variables():
    model = problem([0, 0], (None, [1, 1], 2), lower=[0, None])
    refused(bounded(model, 0, tighten(-1, ray=True, upper={0: 2}), leaf()))
    accepted(bounded(model, 0, tighten(-1, ray=True, upper={1: 2}), leaf()))
    refused(bounded(model, 0, tighten(-1, ray=True, lower={1: 2}), leaf()))


def test_new_bounds_may_not_lean_on_each_other():
    model = problem([0, 0], (0, [1, -1], 0), upper=5)
    refused(bounded(model, 0, tighten(-1, ray=True, upper={1: 0, 0: 0}), leaf()))


def test_a_bound_that_cuts_nothing_off_needs_no_reason():
    accepted(bounded(EXAMPLE, 0, tighten(upper={0: 3, 1: 8}, lower={0: 0, 1: -1}, ray=True), leaf()))
    refused(bounded(EXAMPLE, 0, tighten(upper={0: 2}, ray=True), leaf()))


@pytest.mark.parametrize("integer", [True, False])
def test_a_bound_past_the_other_one_needs_the_whole_region_closed(integer):
    for side, verdict in ((0, refused), (-1, accepted)):
        model = problem([0], (None, [1], side), integer=integer)
        verdict(bounded(model, None, tighten(-1, ray=True, upper={0: -5}), leaf()))
    zero = problem([0, 0], (None, [0, 1], 0), integer=integer)
    refused(bounded(zero, 0, tighten(-1, ray=True, upper={0: 1}), leaf()))


def test_a_continuous_variable_may_be_fixed_at_its_bound_by_a_ray_of_zero():
    model = problem([-1], (None, [1], 0), integer=False)
    accepted(bounded(model, 0, tighten(-1, ray=True, upper={0: 0}), leaf()))


def test_reduced_cost_fixing_removes_only_points_that_meet_the_goal():
    moves = tighten(1, upper={1: 0}), tighten(1, ray=True, lower={0: 2}), leaf()
    accepted(bounded(EXAMPLE, 4, *moves))
    assert "do not justify the bound x1 <= 0" in refused(bounded(EXAMPLE, 5, *moves))
    assert "do not justify" in refused(bounded(EXAMPLE, None, *moves))


def test_a_tightened_bound_ends_with_its_branch():
    model = problem([0, -1], (None, [-2, 1], 0), upper=[1, None])
    down = split(0, 0), tighten(-1, ray=True, upper={1: 0}), leaf()
    assert "leaf 2" in refused(bounded(model, 0, *down, leaf()))
    accepted(bounded(model, -2, *down, leaf(-1)))


def test_a_cut_rounds_the_coefficients_and_the_side_up():
    model = problem([2, 3], (4, [3, 2], None))
    moves, rows = (cut(1), leaf(0, 2)), [rounding("1/3")]
    accepted(bounded(model, 4, *moves, rows=rows))
    refused(bounded(model, 5, *moves, rows=rows))
    assert "'row 1' has a positive multiplier" in refused(bounded(model, 4, leaf(0, 2), rows=rows))
    refused(bounded(problem([1, 0], (4, [3, 2], None)), 1, cut(1), leaf(0, 1), rows=rows))


def test_a_row_with_a_continuous_variable_cannot_be_rounded():
    model = problem([1, 1], (3, [2, 2], None), integer=[True, False])
    assert "'x1' is continuous" in refused(bounded(model, 2, cut(1), leaf(0, 1), rows=[rounding("1/2")]))
    harmless = problem([1, 0], (3, [2, -1], None), integer=[True, False])
    accepted(bounded(harmless, 2, cut(1), leaf(0, 1), rows=[rounding("1/2")]))


@pytest.mark.parametrize("lower", [None, -1])
def test_a_coefficient_is_rounded_up_only_on_a_nonnegative_variable(lower):
    model = problem([0], (-1, [1], None), lower=lower)
    assert "'x0', which may be negative" in refused(bounded(model, 0, cut(1), leaf(), rows=[rounding("1/2")]))
    accepted(bounded(model, 0, cut(1), leaf(), rows=[rounding(1)]))


def test_a_cut_may_use_the_bounds_of_variables():
    model = problem([1, 0], (4, [2, 1], None), lower=None, upper=[None, 1])
    rows = [rounding("1/2", bounds=[0, "-1/2"])]
    accepted(bounded(model, 2, cut(1), leaf(0, 1), rows=rows))
    refused(bounded(model, 3, cut(1), leaf(0, 1), rows=rows))
    wrong = [rounding("1/2", bounds=[0, "1/2"])]
    assert "'x1' has a positive multiplier" in refused(bounded(model, 2, cut(1), leaf(0, 1), rows=wrong))


def test_a_cut_made_in_a_branch_does_not_hold_beside_it():
    model, rows = problem([-1], upper=3), [rounding(bounds=[-1])]
    assert "leaf 2" in refused(bounded(model, -1, split(0, 1), cut(0), leaf(1), leaf(1), rows=rows))


def test_a_cut_with_a_negative_multiplier_or_on_another_kind_of_row_is_rejected():
    assert "negative multiplier" in refused(bounded(HALVES, 0, cut(1), leaf(), rows=[rounding("-1/2")]))
    assert "row 1 is no rounding row" in refused(bounded(HALVES, 0, cut(1), leaf(), rows=[total(1, 1)]))
    assert "the kind 'mir' is unknown" in refused(bounded(HALVES, 0, leaf(), rows=[{"kind": "mir"}]))


def test_a_cyclic_reference_is_rejected():
    assert "row 1, which the proof adds" in refused(bounded(HALVES, 0, leaf(), rows=[rounding(0, 1)]))
    assert "the position 2" in refused(bounded(HALVES, 0, leaf(), rows=[rounding(0, 0, 1), rounding(0, 1)]))


def test_a_lemma_is_proved_and_then_used():
    model, rows = problem([1, 1], (1, [2, 1], None), integer=[True, False], constant=5), [total(1, 1)]
    proof = split(0, 0), leaf(1), leaf()
    accepted(bounded(model, 6, lemma(1, 1), *proof, leaf(0, 1), rows=rows))
    assert refused(bounded(model, 7, lemma(1, 2), *proof, leaf(0, 1), rows=rows)) == (
        "leaf 1 (move 3, in the branch x0 <= 0 of the lemma on row 1): "
        "the multipliers prove only the bound 1, which misses 2 by 1"
    )
    assert "leaf 3 (move 5, in the branch row 1 >= 1)" in refused(
        bounded(model, 7, lemma(1, 1), *proof, leaf(0, 1), rows=rows)
    )


def test_a_lemma_cannot_prove_itself_or_leave_its_fixings_behind():
    assert "leaf 1" in refused(bounded(HALVES, 9, lemma(1, 9), leaf(0, 1), leaf(0, 1), rows=[total(1, 1)]))
    moves = lemma(0, 0), tighten(upper={0: 0}), leaf(), leaf()
    assert "leaf 2" in refused(bounded(problem([-1], upper=4), 0, *moves, rows=[total(1)]))


def test_a_lemma_rounds_by_the_step_of_its_own_row():
    model = problem(["1/2", "1/2"], (3, [2, 2], None))
    accepted(bounded(model, 1, lemma(0, 4), leaf(1), leaf("1/4")))
    refused(bounded(model, 1, lemma(0, 5), leaf(1), leaf("1/4")))


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_exact_while_fixed_variables_are_set_aside(seed):
    """A path fixes most of 80 variables. Each leaf has a lemma at its exact bound, so that any error shows."""
    rng, n = random.Random(seed), 80
    rows = [
        (rng.randint(-9, 9), [rng.choice([0, 1, 1, -2, rng.randint(3, 50)]) for _ in range(n)], None)
        for _ in range(3)
    ]
    cost = [rng.randint(-9, 9) for _ in range(n)]
    model = problem(
        [0] * n + [0], *rows, lower=[1] * n + [0], upper=[2] * n + [0], integer=[True] * n + [False]
    )
    moves, late, exact = [], [], []

    def close(box):
        y = [Fraction(rng.randint(0, 3), 2) for _ in rows]
        reduced = [c - sum(a * row[1][j] for a, row in zip(y, rows)) for j, c in enumerate(cost)]
        bound = sum(a * row[0] for a, row in zip(y, rows)) + sum(
            min(r * v for v in b) for r, b in zip(reduced, box)
        )
        exact.append(lemma(3 + len(exact), bound))
        return [exact[-1], leaf(*y), leaf()]

    box = [(1, 2)] * n
    for j in range(n - 4):
        value = rng.randint(1, 2)
        other = close([*box[:j], (3 - value,), *box[j + 1 :]]) if j % 9 == 0 else [leaf()]
        moves += [split(j, 1), *other] if value == 2 else [split(j, 1)]
        late = late if value == 2 else other + late
        box[j] = (value,)
    document = bounded(model, 0, *moves, *close(box), *late, rows=[total(*cost, 1)] * len(exact))
    accepted(document)
    for move in (exact[0], exact[-2], exact[-1]):
        move["lower"] = str(Fraction(move["lower"]) + Fraction(1, 1000))
        assert "by 1/1000" in refused(document)
        move["lower"] = str(Fraction(move["lower"]) - Fraction(1, 1000))


def test_work_follows_the_free_variables_and_the_rows_in_use():
    n = 1000
    model = problem([1] * n, (None, [0, 0] + [1] * (n - 2), 0), (None, [1, 1], 500))
    fixing = tighten(-1, ray=True, upper=dict.fromkeys(range(2, n), 0))
    leaves = [move for k in range(200) for move in (split(0, k), leaf(-1))]
    rays = [tighten(0, -1, ray=True, upper={0: 500})] * 200
    assert check(bounded(model, 0, *rays, fixing, *leaves, leaf()), work_limit=10 * n)
    assert "limit of work, 10,000 steps" in refused(bounded(model, 0, *leaves, leaf()), work_limit=10 * n)


def test_tighten_accepts_exactly_what_a_leaf_beyond_the_bound_would():
    for (low, high), a, side, new, key in product(
        [(0, 3), (None, 2), (1, None)], [2, -2, 0], [-3, 2, 4], [-1, 0, 1, 3], ["lower", "upper"]
    ):
        model = problem([0], (side, [a], None), lower=low, upper=high)
        beyond = [x for x in range(-9, 10) if (x > new if key == "upper" else x < new)]
        lost = [
            x for x in beyond if a * x >= side and (low is None or x >= low) and (high is None or x <= high)
        ]
        assert bool(check(bounded(model, 0, tighten(1, ray=True, **{key: {0: new}}), leaf()))) == (not lost)


def test_a_continuous_variable_beyond_a_new_bound_passes_the_edge_but_an_integer_need_not():
    """With the cost x, the part x >= 1 reaches the goal 1 exactly, and x > 0 does not."""
    moves = tighten(upper={0: 0}), ray(1)
    assert accepted(bounded(problem([1, 1], (1, [1, 0], None), integer=[True, False]), 1, *moves))
    assert refused(bounded(problem([1, 1], ("1/2", [1, 0], None), integer=[False, False]), 1, *moves))


def test_a_ray_that_gives_exactly_zero_fixes_no_integer():
    model = problem([-1], (None, [1], 1))
    assert "do not justify" in refused(bounded(model, 0, tighten(-1, ray=True, upper={0: 0}), leaf()))


def test_a_tighten_in_an_empty_branch_needs_no_multipliers():
    model = problem([0, 0], upper=1)
    assert accepted(bounded(model, 0, split(0, 5), leaf(), tighten(ray=True, upper={1: 0}), leaf()))


def test_a_ray_names_a_reduced_cost_without_the_sense():
    model = problem([0], (1, [1], None), sense="max")
    assert "it has the reduced cost -1 and no upper bound" in refused(bounded(model, None, ray(1)))


def test_a_variable_without_bounds_is_not_set_aside_with_the_fixed_ones():
    n = 20
    model = problem([0] * n + [1], lower=[0] * n + [None], upper=[1] * n + [None])
    moves = [split(j, 0) for j in range(n)] + [leaf()] * (n + 1)
    assert "leaf 1 " in (reason := refused(bounded(model, 0, *moves))) and f"'x{n}' prices out" in reason


def test_a_closed_branch_leaves_nothing_to_undo():
    region = Region(read_problem(EXAMPLE, Audit()), Audit())
    before = region.mark()
    region.restrict(False, 0, True, 1)
    region.restore(before)
    assert region.mark() == before and region.upper == [3, 3]
