"""Column sets: membership, classes, lifted roundings and nested proofs."""

from fractions import Fraction

import pytest

from cgref.checker import check
from cgref.checker.audit import Audit, Rejected
from cgref.checker.extension import Extension
from cgref.checker.family import Pricing
from cgref.checker.numbers import Linear
from cgref.checker.problem import ONE, read_problem
from cgref.checker.tree import Walk
from tests.checker.building import *  # noqa: F403

# ruff: noqa: F405

FAMILIES = ["knapsack", "list"]
PATTERNS = [[0, 0], [1, 0], [2, 0], [3, 0], [0, 1], [1, 1], [0, 2]]  # 3 a + 5 b <= 10


def stock(family="knapsack", demand=(4, 1), cost=1, sense="min", integer=True, equal=False):
    points = problem([0, 0], (None, [3, 5], 10), constant=cost)
    columns = column_set(family, points, integer=integer)
    columns["data"] = {"list": {"points": list(map(vector, PATTERNS))}, "function": {"name": "f"}}.get(
        family, {}
    )
    return problem([], *[(b, [], b if equal else None) for b in demand], sense=sense, sets=[columns])


def nested(*moves, **parts):
    return {"pricing": [tree(*moves, **parts)]}


@pytest.mark.parametrize("family", FAMILIES)
def test_an_optimum_over_all_columns_is_verified(family):
    proof = tree(leaf("1/3", "1/2"), columns=[[3, 0], [1, 1]])
    document = certificate(stock(family), proof, "optimal", 2, 2, {"c0": 1, "c1": 1})
    assert accepted(document) == "the minimum is 2, and the solution attains it"


@pytest.mark.parametrize("family", FAMILIES)
def test_a_missing_improving_column_is_named_with_its_price(family):
    proof = tree(leaf("1/2", "1/2"), columns=[[2, 0], [1, 1]])
    document = certificate(stock(family), proof, "optimal", 3, 3, {"c0": 2, "c1": 1})
    assert refused(document) == (
        "leaf 1 (move 1, at the root): pricing 'P': the column with x0 = 3 prices out, by 1/2, but is not in the proof"
    )


def test_a_listed_column_is_called_by_its_name():
    model = stock("list")
    model["column_sets"][0]["data"]["names"] = list("abcd")
    assert "the column 'd' prices out, by 2," in refused(bounded(model, 0, leaf(1, 0)))
    assert "the column with x1 = 2 prices out" in refused(bounded(model, 0, leaf(0, 1)))
    model["column_sets"][0]["data"]["names"] = list("abc")
    assert "the column with x0 = 3 prices out" in refused(bounded(model, 0, leaf(1, 0)))


def test_a_generated_column_must_be_a_member_with_a_name_of_its_own():
    assert "'c0' is no member of 'P': the row 'r0' is 11" in refused(
        bounded(stock(), 0, leaf(), columns=[[2, 1]])
    )
    model = stock("list")
    del model["column_sets"][0]["data"]["points"][1]
    assert "it is not in the list" in refused(bounded(model, 0, leaf(), columns=[[1, 0]]))
    twins = bounded(stock(), 0, leaf(), columns=[[1, 0], [2, 0]])
    twins["proof"]["columns"][1]["name"] = "c0"
    assert "two variables are named 'c0'" in refused(twins)


def test_a_list_may_hold_only_feasible_points():
    model = stock("list")
    model["column_sets"][0]["data"]["points"].append(vector([4, 0]))
    assert "the listed column 7 is not feasible" in refused(bounded(model, 0, leaf()))


def test_a_generated_column_is_nonnegative_and_as_integer_as_its_set():
    for integer, verdict in ((True, refused), (False, accepted)):
        model = stock(demand=(1, 0), integer=integer)
        verdict(certificate(model, tree(columns=[[2, 0]]), "feasible", "1/2", None, {"c0": "1/2"}))
    negative = certificate(stock(demand=(0, 0)), tree(columns=[[0, 0]]), "feasible", -1, None, {"c0": -1})
    assert "'c0' is -1, below its lower bound 0" in refused(negative)


def test_costs_entries_and_offsets_follow_the_point_and_the_sense():
    points = problem([3], (None, [1], 2), constant=-1)
    model = problem([], (None, [], 10), sense="max", sets=[column_set("knapsack", points, [[2]], [1])])
    accepted(certificate(model, tree(leaf(-1), columns=[[2]]), "optimal", 10, 10, {"c0": 2}))
    assert "x0 = 2 prices out, by 1/2" in refused(bounded(model, 9, leaf("-9/10")))


def test_a_bound_rounds_only_if_the_outside_columns_allow_it():
    moves = [leaf("1/3", "1/2")]
    accepted(bounded(stock(), 2, *moves))
    refused(bounded(stock(integer=False), 2, *moves))
    model = stock()
    model["column_sets"][0]["points"]["objective"] = vector(["1/12"])
    refused(bounded(model, 2, *moves, columns=[[0, 2]]))
    smooth = problem([], (1, [], None), sets=[column_set("polyhedron", problem([1], integer=False), [[2]])])
    accepted(bounded(smooth, "1/2", leaf("1/2", **nested(leaf()))))
    refused(bounded(smooth, 1, leaf("1/2", **nested(leaf()))))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_ray_and_a_tighten_are_priced_too(family):
    assert "prices out" in refused(bounded(stock(family), None, ray(1, 0)))
    assert "prices out" in refused(bounded(stock(family), 0, tighten(1, 0), leaf()))
    accepted(bounded(stock(family, demand=(-1, 0), equal=True), None, ray(-1, 0)))
    assert "prices out" in refused(bounded(stock(family, cost=100), None, ray("1/9", 0)))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_generated_column_that_a_branch_bounds_is_not_priced_again(family):
    moves = split(0, 0), leaf("1/2", "1/2"), leaf("1/3", "1/2")
    accepted(bounded(stock(family), 2, *moves, columns=[[3, 0]]))
    assert "x0 = 2 prices out" in refused(
        bounded(stock(family), 2, split(0, 0), leaf("2/3"), columns=[[3, 0]])
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_a_forbidden_class_is_passed_over_and_its_generated_columns_are_zero(family):
    triples = ({0: 3}, {}, 1)
    moves = split(2, 0, "row"), leaf("1/2", "1/2"), leaf("1/3", "1/2")
    accepted(bounded(stock(family), 2, *moves, rows=[total(classes=[triples])]))
    accepted(bounded(stock(family), 2, *moves, rows=[total(classes=[triples])], columns=[[3, 0]]))
    negative = split(2, -1, "row"), moves[2], moves[1]
    accepted(bounded(stock(family), 2, *negative, rows=[total(classes=[({0: 3}, {}, -1)])], columns=[[3, 0]]))


@pytest.mark.parametrize("columns", [[[0, 0]], [[0, 0], [3, 0]]])
@pytest.mark.parametrize(
    ("row", "moves"),
    [
        (total(classes=[({0: 3}, {}, 1)]), [split(2, 1, "row")]),
        (total(classes=[({0: 3}, {}, 1)]), [split(2, -1, "row"), leaf("1/3", "1/2", -1)]),
        (total(classes=[({0: 3}, {}, -1)]), [split(2, 0, "row")]),
        (total(classes=[({0: 3}, {}, -1)]), [split(2, -2, "row"), leaf("1/3", "1/2")]),
        (total(classes=[({0: 3}, {}, 0)]), [split(2, -1, "row"), ray(0, 0, -1)]),
        (total(-1, classes=[({0: 3}, {}, 1)]), [split(2, 0, "row")]),
        (total(classes=[({0: 3}, {}, 1)], weights=[0, -1]), [split(2, 0, "row")]),
        (total(classes=[({0: 2}, {}, -1), ({0: 3}, {}, 1)]), [split(2, 0, "row")]),
    ],
)
def test_no_other_row_forbids_a_class(row, moves, columns):
    document = bounded(stock(), 2, *moves, leaf("1/2", "1/2"), rows=[row], columns=columns)
    assert f"(move {len(moves) + 1}," in refused(document)
    assert "prices out" in refused(document)


def test_a_class_is_forbidden_only_in_its_own_set():
    model = stock()
    model["column_sets"].append(model["column_sets"][0] | {"name": "Q"})
    moves = split(2, 0, "row"), leaf("1/2", "1/2")
    assert "pricing 'Q'" in refused(bounded(model, 2, *moves, rows=[total(classes=[({0: 3}, {}, 1)])]))
    assert "one item for each" in refused(bounded(model, 0, leaf(pricing=[None])))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_class_is_charged_its_multiplier(family):
    rows = [total(classes=[({0: 3}, {1: 0}, 1)])]

    def claim(charge):
        return bounded(
            stock(family), 2, split(2, 1, "row"), leaf("1/2", "1/2", charge), leaf(0, 0, 1), rows=rows
        )

    accepted(claim("-1/2"))
    assert "x0 = 3 prices out, by 1/10" in refused(claim("-2/5"))


def test_the_weights_of_a_sum_row_reach_generated_and_outside_columns():
    rows = [total(weights=[1, 0], classes=[({}, {}, -3)])]
    moves = lemma(2, 1), leaf()
    assert "all zero prices out, by 3" in refused(bounded(stock(), 0, lemma(2, 0), leaf(), leaf(), rows=rows))
    assert "'c0' prices out: it has the reduced cost -1" in refused(
        bounded(stock(), 0, *moves, rows=rows, columns=[[2, 0]])
    )
    rows[0]["weights"] *= 2
    assert "two items" in refused(bounded(stock(), 0, leaf(), rows=rows))


def test_a_split_needs_integer_coefficients_on_the_outside_columns():
    for row in (total(weights=["1/2"]), total(classes=[({0: 1}, {}, "1/2")])):
        assert "gap" in refused(bounded(stock(), 0, split(2, 0, "row"), leaf(), leaf(), rows=[row]))
    assert "gap" in refused(bounded(stock(integer=False), 0, split(0, 0, "row"), leaf(), leaf()))
    accepted(bounded(stock(integer=False), 0, split(2, 0, "row"), leaf(), leaf(), rows=[total()]))


def test_a_class_cannot_bound_a_continuous_coordinate_or_be_rounded():
    smooth = problem([], (0, [], None), sets=[column_set("polyhedron", problem([0], integer=False))])
    assert "continuous coordinate" in refused(
        bounded(smooth, 0, leaf(), rows=[total(classes=[({}, {0: 1}, 1)])])
    )
    for members in (({0: 1}, {}, 1), ({}, {0: 1}, 1)):
        rows = [total(classes=[members]), rounding(0, 0, "1/2")]
        assert "may not rest on a row with classes" in refused(bounded(stock(), 0, leaf(), rows=rows))
    accepted(bounded(stock(), 0, leaf(), rows=[total(classes=[({}, {}, 1)]), rounding(0, 0, "1/2")]))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_cut_is_lifted_to_the_outside_columns(family):
    rows = [rounding("1/3", 0), rounding(0, "1/2", "1/2")]
    accepted(bounded(stock(family), 2, cut(2), cut(3), leaf(0, 0, 0, 1), rows=rows))
    reason = refused(bounded(stock(family), 2, cut(2), leaf(0, "1/2", 1), rows=rows))
    assert "x0 = 1, x1 = 1 prices out, by 1/2" in reason
    assert "columns of 'P' are continuous" in refused(
        bounded(stock(family, integer=False), 0, cut(2), leaf(), rows=rows)
    )


def test_a_nested_tree_prices_a_polyhedron():
    model, y = stock("polyhedron"), ("1/3", "1/2")
    accepted(bounded(model, 2, leaf(*y, **nested(leaf("-1/9")))))
    assert "must nest a tree" in refused(bounded(model, 2, leaf(*y)))
    assert "must be a tree" in refused(bounded(model, 2, leaf(*y, pricing=[{"kind": "ray"}])))


def test_an_understated_pricing_value_is_rejected():
    reason = refused(bounded(stock("polyhedron"), 3, leaf("1/2", "1/2", **nested(leaf("-1/6")))))
    assert "pricing 'P': leaf 1 (move 1, at the root): the multipliers prove only the bound -2/3" in reason


def test_a_nested_tree_has_a_variable_and_a_row_for_each_rounding():
    """t = ceil(a / 3) has t - a / 3 <= 2 / 3, so t <= 16 / 9, which rounds to 1."""
    rows = [rounding(0, "1/7"), rounding("1/3", 0)]

    def claim(model, y, pricing):
        return bounded(model, 0, cut(3), leaf(0, 0, 0, y, **nested(*pricing)), rows=rows)

    accepted(claim(stock("polyhedron"), 1, [leaf("-1/9", -1)]))
    assert "only the bound -23/9" in refused(claim(stock("polyhedron"), 2, [leaf("-2/9", -2)]))
    smooth = stock("polyhedron")
    smooth["column_sets"][0]["points"]["variables"][0]["integer"] = False
    assert "only the bound -10/9" in refused(claim(smooth, 1, [leaf("-1/9", -1)]))


def test_a_rounding_keeps_its_constant_and_its_lower_side():
    """The column is z + 1 for z in 1 .. 2, so t = ceil((z + 1) / 2) is at least 1."""
    columns = column_set("polyhedron", problem([0], lower=1, upper=2, constant=-1), offset=[1])
    model, rows = problem([], (0, [], None), sets=[columns]), [rounding("1/2")]

    def claim(y):
        return bounded(model, -9, split(1, 1, "row"), leaf(0, -y, **nested(leaf(y))), rows=rows)

    assert "a leaf is missing" in refused(claim(1))
    assert "only the bound -1/10" in refused(claim(Fraction(9, 10)))


def test_a_nested_leaf_counts_a_class_by_what_its_region_decides():
    points = problem([-1], upper=3, constant=2)
    model = problem([], (None, [], None), sets=[column_set("polyhedron", points, [[0]])])

    def claim(members, *pricing):
        moves = lemma(1, 0), leaf(**nested(*pricing)), leaf(**nested(split(0, 9), leaf()))
        rows = [total(weights=[-1], classes=[({}, {}, 2), members])]
        return "(move 3" in refused(bounded(model, -9, *moves, rows=rows)).partition(":")[0]

    assert claim(({0: 3}, {}, 1), split(0, 2), leaf(), leaf())
    assert not claim(({0: 3}, {}, 1), leaf())
    assert not claim(({0: 3}, {}, 1), split(0, 1), leaf(), leaf())
    assert not claim(({}, {0: 2}, 1), split(0, 2), leaf(), leaf())
    assert not claim(({0: 0}, {0: 3}, "9/10"), leaf())
    assert claim(({0: 0}, {0: 3}, 1), leaf())


def test_a_nested_leaf_is_excused_within_a_forbidden_class_or_at_a_generated_column():
    model, y = stock("polyhedron"), ("1/2", "1/2")
    rest = split(1, 0), leaf(), leaf("-1/6")
    rows, last = [total(classes=[({0: 3}, {}, 1)])], leaf("1/3", "1/2", **nested(leaf("-1/9")))
    accepted(
        bounded(model, 2, split(2, 0, "row"), leaf(*y, **nested(split(0, 2), *rest, leaf())), last, rows=rows)
    )
    refused(bounded(model, 2, split(2, 0, "row"), leaf(*y, **nested(leaf())), last, rows=rows))
    fixed = tighten(-1, ray=True, upper={0: 3, 1: 0}), leaf()
    for tail, column, verdict in (
        (fixed, [3, 0], accepted),
        (fixed, [2, 0], refused),
        ([leaf()], [3, 0], refused),
    ):
        verdict(
            bounded(
                model, 2, split(0, 0), leaf(*y, **nested(split(0, 2), *rest, *tail)), last, columns=[column]
            )
        )


@pytest.mark.parametrize("family", FAMILIES)
def test_a_search_keeps_to_its_branch_and_cannot_prove_a_lemma(family):
    def claim(y, *pricing):
        return refused(bounded(stock(family), 0, leaf(*y, **nested(*pricing))))

    assert "'search' (move 3, in the branch x0 >= 3)" in claim(["1/2"], split(0, 2), search(), search())
    assert "'search' (move 2, in the branch x0 <= 3)" in claim(["1/2"], split(0, 3), search(), search())
    assert "missing" in claim(["1/2"], split(1, 0), split(1, -1), search(), split(0, 2), search())
    assert "cannot prove a lemma" in claim([], lemma(0, 99), search(), leaf())


def test_class_terms_do_not_help_a_nested_lemma():
    rows = [total(classes=[({0: 0}, {}, 1)])]
    pricing = nested(lemma(0, 1), leaf(), leaf())
    reason = refused(bounded(stock("polyhedron"), 0, lemma(2, 0), leaf(**pricing), leaf(), rows=rows))
    assert "of the lemma on row 0): the multipliers prove only the bound 0" in reason


def test_a_function_makes_the_verdict_conditional():
    verdict = check(bounded(stock("function"), 1, leaf(0, 1)))
    assumption = "the Python function 'f' overlooked no column that prices out"
    assert (verdict.status, bool(verdict), verdict.assumptions) == ("conditional", False, (assumption,))
    assert str(verdict) == f"conditional: no feasible point has a value below 1, provided that {assumption}"
    point = certificate(
        stock("function"), tree(columns=[[3, 0], [1, 1]]), "feasible", 2, None, {"c0": 1, "c1": 1}
    )
    assert check(point).assumptions == ("the generated columns are among those of the Python function 'f'",)
    refused(bounded(stock("function"), 2, leaf(0, 1)))


@pytest.mark.parametrize("name", ["os", "..tree", "__init__", "knapsack.os", ""])
def test_a_file_cannot_name_any_other_module(name):
    assert "is unknown; this checker has" in refused(bounded(stock(name), 0, leaf()))
    assert "is unknown; this checker has" in refused(certificate(stock(), {"kind": name}, "unknown"))


def test_column_sets_cannot_nest_or_miss_a_row():
    model = stock()
    model["column_sets"][0]["points"]["column_sets"] = stock()["column_sets"]
    assert "cannot have column sets" in refused(bounded(model, 0, leaf()))
    assert "entries for each row" in refused(bounded(stock(demand=(1, 1, 1)), 0, leaf()))


def test_the_bounds_of_a_class_round_inwards():
    def forbidding(lower, upper):
        """Only the pattern (3, 0) prices out."""
        rows, moves = (
            [total(classes=[(lower, upper, 1)])],
            [split(2, 0, "row"), leaf("1/2", 0), leaf(0, 0, 1)],
        )
        return check(bounded(stock(demand=(2, 0)), 1, *moves, rows=rows)).status

    assert forbidding({0: "5/2"}, {0: "7/2"}) == "verified"
    assert forbidding({0: "7/2"}, {}) == forbidding({0: 1}, {0: "5/2"}) == "rejected"


def test_a_class_cannot_bound_a_continuous_coordinate_from_either_side():
    model = problem([], (0, [], None), sets=[column_set("polyhedron", problem([0], integer=False))])
    for box in (({0: 1}, {}), ({}, {0: 1})):
        assert "continuous coordinate" in refused(
            bounded(model, 0, leaf(), rows=[total(classes=[(*box, 1)])])
        )


def test_a_generated_column_of_a_forbidden_class_is_zero_and_no_more():
    """The generated column earns 1 for each use."""
    model, rows = (
        problem([], (None, [], 5), sets=[stock(cost=-1)["column_sets"][0]]),
        [total(classes=[({}, {}, 1)])],
    )
    model["rows"] *= 2
    moves = split(2, 0, "row"), leaf(), leaf()
    assert "leaf 2" in refused(bounded(model, 0, *moves, rows=rows, columns=[[1, 0]]))
    assert "leaf 1" in refused(bounded(model, 1, *moves, rows=rows, columns=[[1, 0]]))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_rounding_of_a_rounding_is_lifted_through_both(family):
    rows = [rounding("1/3", "1/2"), rounding(0, 0, "1/2")]
    assert accepted(bounded(stock(family), 1, cut(2), cut(3), leaf(0, 0, 0, 1), rows=rows))
    assert "prices out, by 1," in refused(
        bounded(stock(family), 2, cut(2), cut(3), leaf(0, 0, 0, 2), rows=rows)
    )


def test_the_slack_of_a_rounding_comes_from_its_least_denominator():
    """t = ceil(2 z / 4) is at most z / 2 + 1 / 2, which the nested leaf needs."""
    points = problem(["1/2"], upper=9, constant="1/2")
    model = problem([], (2, [], None), sets=[column_set("polyhedron", points, [[2]])])
    model["column_sets"].append(column_set("polyhedron", problem(["1/7"], upper=0, constant=1), [[0]]))
    pricing = [tree(leaf(-1)), tree(leaf(-1))]
    assert accepted(bounded(model, 1, cut(1), leaf(0, 1, pricing=pricing), rows=[rounding("1/4")]))


def test_a_nested_branch_that_is_empty_or_excused_needs_neither_a_search_nor_multipliers():
    points = problem([-1], upper=1)
    model = problem([], (None, [], 0), sets=[column_set("polyhedron", points)])
    for last in ([search()], [tighten(upper={0: 0}), leaf()]):
        excused = nested(split(0, 0), leaf(), *last)
        assert accepted(
            bounded(model, 0, tighten(-1, upper={0: 0}, **nested(leaf())), leaf(**excused), columns=[[1]])
        )
        assert refused(bounded(model, 0, leaf(**excused)))
        empty = nested(split(0, 1), leaf(), *last)
        assert accepted(bounded(model, 0, leaf(-1, **empty)))


def test_a_free_coordinate_is_not_fixed_at_a_generated_column():
    model = problem([], (0, [], None), sets=[column_set("polyhedron", problem([1], lower=None))])
    assert "prices out" in refused(bounded(model, 0, leaf(**nested(leaf())), columns=[[0]]))


def test_a_nested_leaf_counts_a_reward_that_its_region_may_earn():
    points = problem([0], upper=1)
    model, rows = (
        problem([], (0, [], None), sets=[column_set("polyhedron", points)]),
        [total(classes=[({0: 1}, {}, 1)])],
    )
    moves = split(1, 0, "row"), leaf(**nested(leaf())), leaf(0, 1, **nested(leaf()))
    assert "leaf 2" in refused(bounded(model, 0, *moves, rows=rows))


def test_a_search_of_a_list_keeps_above_its_lower_bounds():
    """Only (0, 2) prices out."""
    members = read_problem(stock("list"), Audit()).sets[0]
    pricing = Pricing(members.points, Linear({1: -1, ONE: 1}), [], [], [], set())
    assert members.family.search(pricing, [1, 0], [None, None]) is None
    assert members.family.search(pricing, [None, 2], [0, None]).values() == {1: 2}


def test_a_continuous_set_without_entries_in_a_cut_does_not_stop_it():
    model = problem([1], (1, [2], None), sets=[column_set("list", problem([0]), [[0]], integer=False)])
    model["column_sets"][0]["data"] = {"points": []}
    assert accepted(bounded(model, 1, cut(1), leaf(0, 1), rows=[rounding("1/2")]))


def test_a_plain_walk_refuses_column_sets():
    audit = Audit()
    with pytest.raises(Rejected, match="need pricing"):
        Walk(Extension(read_problem(stock(), audit), {}, audit), 0, audit).run([leaf()])


def test_a_nested_region_that_only_starts_in_a_forbidden_class_is_not_excused():
    model = problem([], (0, [], None), sets=[column_set("polyhedron", problem([-1], upper=1))])
    rows, priced = [total(classes=[({}, {0: 0}, 1)])], leaf(**nested(leaf()))
    assert "leaf 1 (move 2" in refused(bounded(model, 0, split(1, 0, "row"), priced, priced, rows=rows))


def test_the_rows_of_the_points_keep_their_sides_beside_a_rounding():
    """The member 0 has the cost -1. A nested leaf would hide it, if it could take z <= 5 for z >= 5."""
    points = problem([1], (None, [1], 5), constant=-1)
    model = problem([], (0, [], None), sets=[column_set("polyhedron", points)])
    claim = bounded(model, 0, cut(1), leaf(0, "1/2", **nested(leaf("1/2", "-1/2"))), rows=[rounding(1)])
    assert "no lower side for it to take" in refused(claim)


def test_a_nested_branch_in_which_the_sides_of_a_row_cross_needs_no_routine():
    beyond = nested(split(0, 10, on="row"), leaf("-1/9"), search())
    assert accepted(bounded(stock("polyhedron"), 2, leaf("1/3", "1/2", **beyond)))


def test_a_rounding_that_many_others_rest_on_is_read_once():
    """Each row rounds the mean of the two before it, so 2 * 10**8 chains lead from the last to the first."""
    rows = [rounding(*[0] * i, "1/2", "1/2") for i in range(40)]
    claim = bounded(stock("list"), 1, *map(cut, range(2, 42)), leaf(*[0] * 41, "1/3"), rows=rows)
    assert check(claim, work_limit=10**6)


def test_a_factor_that_cancels_does_not_widen_the_slack_of_a_rounding():
    """Half of the entry 2 z is whole, so t = z."""
    points = problem([1, 1], upper=9, integer=[True, False])  # The nested bound cannot be rounded.
    model = problem([], (2, [], None), sets=[column_set("polyhedron", points, [[2]])])
    assert accepted(bounded(model, 1, cut(1), leaf(0, 1, **nested(leaf(-1))), rows=[rounding("1/2")]))
