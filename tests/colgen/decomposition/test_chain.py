from itertools import product

import pytest

import cgref
from cgref.colgen import rules
from cgref.colgen.decomposition import block_points, bound_chain, extreme_points, reformulate
from cgref.examples import bin_packing, convexification, row_subsets
from cgref.examples import bound_chain as chain_example
from cgref.model import Problem, Row
from cgref.testing import brute_force
from cgref.views import drawing
from cgref.views.story import figures
from tests.colgen.decomposition.models import random_blocks
from tests.oracles import fraction, integer_points, random_problem, seeds, vertices
from tests.theorems.marks import states


@pytest.mark.parametrize("integer", [True, "mixed"])
def test_three_routes_reach_one_bound_between_the_lp_and_the_optimum(integer):
    gaps = set()
    for seed in seeds(20):
        problem, blocks = random_blocks(seed, integer=integer, most=5 if integer is True else 4)
        chain = bound_chain(problem, blocks)
        lp, master, lagrangian, cuts, best = (problem.sign * value for value in chain.values)
        assert lp <= master == lagrangian == cuts <= best
        assert (chain.z_ip if best.is_finite else None) == brute_force(problem).objective
        if master.is_finite:
            assert chain.L(chain.multipliers) == chain.z_ld
            assert problem.sign * chain.L([seed % 3 - 1] * chain.L.size) <= master
        gaps |= {word for word, is_gap in (("below", lp < master), ("above", master < best)) if is_gap}
    assert gaps == {"below", "above"}


def test_infinite_values_keep_the_chain():
    from sympy import oo

    empty = cgref.parse("min x + y\nst\n own: 2 x = 1\ngeneral x\nend")
    assert bound_chain(empty, [["own"]]).values[1:] == (oo,) * 4
    endless = cgref.parse("max x + y\nst\n y - x >= 0\n own: 2 x <= 3\ngeneral x\nend")
    assert bound_chain(endless, [["own"]]).values == (oo,) * 5
    assert "∞" in cgref.render(bound_chain(empty, [["own"]]))


@pytest.mark.parametrize("integer", [True, False, "mixed"])
def test_a_blocks_points_span_the_hull_of_its_feasible_set(integer):
    for seed in seeds(15):
        block = random_problem(seed, integer=integer, boxed=True)
        found = {tuple(map(fraction, point)) for point in block_points(block)}
        marked = [j for j, mark in enumerate(block.integer) if mark]
        expected = set(integer_points(block)) if integer is True else set()
        ranges = (range(-(-block.lower[j] // 1), block.upper[j] // 1 + 1) for j in marked)
        for values in product(*ranges) if integer is not True else ():
            fixed = block
            for j, value in zip(marked, values):
                fixed = fixed.with_bounds(j, value, value)
            expected |= set(vertices(fixed))
        assert found == expected


def test_the_extreme_points_of_an_integer_polytope_are_its_vertices():
    block = Problem.build([0, 0, 0], [Row([1, 1, 1], upper=4)], upper=[3, 2, 2], integer=True)
    assert [tuple(map(fraction, p)) for p in extreme_points(block_points(block))] == vertices(block)


def test_a_block_that_cannot_be_listed_is_refused_by_name():
    with pytest.raises(cgref.InputError, match="block 1: .* 'x' is unbounded"):
        bound_chain(cgref.parse("min x\nst\n own: x - y >= 1\ngeneral x y\nend"), [["own"]])
    with pytest.raises(cgref.InputError, match="the limit is 20 points"):
        block_points(Problem.build([0, 0], upper=10**9, integer=True), most=20)


@states("Section 1.1: bin packing", reformulate, block_points, walkthrough="bin_packing")
def test_four_items_have_eight_patterns_and_need_two_bins():
    problem, blocks = bin_packing.compact_model()
    fitting = [a for a in product((0, 1), repeat=4) if 0 < sum(map(int.__mul__, a, (1, 2, 3, 4))) <= 5]
    assert sorted(map(tuple, bin_packing.patterns(problem, blocks))) == fitting and len(fitting) == 8
    assert bound_chain(problem, blocks).values == (2,) * 5


def test_one_facet_takes_the_example_from_the_lp_bound_to_the_masters():
    chain = bound_chain(chain_example.PROBLEM, chain_example.BLOCKS)
    assert list(map(str, chain.values)) == ["41/6", "17/2", "17/2", "17/2", "10"]
    assert [(cut.coefficients, cut.upper) for cut in chain.cuts] == [((-1, -1), -4)]


@pytest.mark.parametrize("module", [bin_packing, chain_example, convexification, row_subsets])
def test_each_walk_through_agrees_with_the_thesis(module):
    walk = module.EXAMPLE.run()
    assert walk.faults == [] and {comparison.verdict for comparison in walk.comparisons} == {"agrees"}


@states("Table 2", rules.row_subset, rules.ryan_foster, walkthrough="row_subsets")
def test_no_pair_of_rows_separates_half_of_each_pattern_and_three_rows_do():
    solution = row_subsets.halves()
    assert len(solution.members) == 7 and rules.ryan_foster(solution) is None
    chosen = rules.row_subset(solution)
    assert sorted(chosen.lower) == [(0, 1), (1, 1), (2, 1)] and str(solution.value(chosen)) == "1/2"


def test_a_chain_in_two_variables_is_drawn():
    pytest.importorskip("matplotlib")
    chain = bound_chain(chain_example.PROBLEM, chain_example.BLOCKS)
    pictures = {figure.name: drawing.picture(figure, "svg") for figure in figures(chain)}
    assert list(pictures) == ["hull", "lagrangian"] and all(b"17/2" in svg for svg in pictures.values())
