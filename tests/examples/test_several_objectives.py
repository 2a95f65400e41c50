"""The walk-throughs with several objectives show the values that were recomputed apart from cgref."""

import pytest

from cgref.branching import branch_and_bound
from cgref.cuts import cutting_planes
from cgref.examples import catalogue, epsilon_cuts
from cgref.multiobjective import CompositeFunction, DualFunction, EpsilonSensitivity, elastic
from tests.theorems.marks import states


@pytest.fixture
def shows(capsys):
    """A function that runs an example, and requires facts in order and so many misprinted values."""

    def shows(name, misprints, *facts):
        assert catalogue.main([name]) == 0
        rest = " ".join(capsys.readouterr().out.split())
        assert (f"misprint: {misprints}" in rest) if misprints else ("misprint:" not in rest)
        for fact in facts:
            assert fact in rest
            rest = rest.partition(fact)[2]

    return shows


@states("Example 1", cutting_planes, DualFunction.of, walkthrough="dual_functions")
@states("Example 2", branch_and_bound, DualFunction.of, walkthrough="dual_functions")
def test_cuts_and_the_tree_give_the_printed_dual_functions(shows):
    shows(
        "dual_functions", 0,
        "(3, 7/2) (3, 3.5) agrees", "13/2 6.5 agrees", "2x1 + x2 ≤ 9 agrees", "(1, 0, 0, 1) agrees",
        "d1 + ⌊1/2 d1 + 1/2 d2⌋ agrees", "x2 ≥ 4, infeasible", "F_BB(d) = max{6, 1/2 d2 − 6, 13/2 d1 + 3/2 d2 − 8}",
    )  # fmt: skip


@states("Example 3", CompositeFunction, walkthrough="composite_functions")
def test_the_composite_functions_are_zero_at_three_points_and_at_one(shows):
    shows(
        "composite_functions", 2,
        "(2, 8), (3, 6), (4, 5)", "at x = (2, 6), (3, 3), (4, 1), and nowhere", "at x = (3, 3), and nowhere",
        "(0, 1) is weakly efficient efficient misprint", "(59/20, 6) lies in L(0). The nondominated point (3, 6)",
    )  # fmt: skip


def test_weights_miss_the_unsupported_point(shows):
    shows(
        "weights_and_limits", 0, "weights (3/5, 2/5)", "No weights make (3, 6)", "(4, 4) is weakly efficient"
    )


@states("Example 4", EpsilonSensitivity, walkthrough="epsilon_cuts")
def test_each_interval_of_epsilon_is_as_printed_but_column_1_is_not_generated_below_5(shows):
    shows(
        "epsilon_cuts", 3,
        "(1/14, 3, 39/14, 0)", "41/7", "(13/4, 11/4, 0)", "⌈7/2 − 1/10·ε⌉", "G(a¹) 1 3 misprint",
        "[4, 6) agrees", "[6, 12) agrees", "[12, 20) agrees", "[20, ∞) agrees",
    )  # fmt: skip


@states("Example 5", EpsilonSensitivity, walkthrough="epsilon_branching")
def test_each_node_is_as_printed_but_column_4_is_generated_in_one_branch_only(shows):
    shows(
        "epsilon_branching", 1,
        "[3, ∞) 6 (0, 2, 2, 2) nothing", "[4, ∞) 8 (0, 4, 0, 0) x4", "[3, ∞) 8 (0, 0, 4, 4) nothing",
        "at 0, which is below its cost 3", "(8, 3) agrees", "(7, 4) agrees",
    )  # fmt: skip


@states("Section 5", elastic, walkthrough="elastic")
def test_a_higher_penalty_buys_less_violation_but_not_with_the_printed_signs(shows):
    shows("elastic", 0, "1/10 (5, 20) 10 6", "1/4 (6, 12) 2 13/2", "1 (7, 6) 0 7", "its optimum at (5, 20)")


def test_another_cut_makes_the_example_fail_instead_of_repeating_the_paper(monkeypatch):
    monkeypatch.setattr(epsilon_cuts, "F2", epsilon_cuts.F3)
    assert epsilon_cuts.EXAMPLE.run().faults
