from dataclasses import replace
from functools import cache

import pytest

import cgref
from benchmarks.suites._highs import highs_model, highs_run
from cgref import InputError
from cgref.applications.ring import Ring, RingNetwork, rules, solve_rings
from cgref.colgen import TEXTBOOK, ArtificialColumn, Options, Smoothing, generate_columns, integer_pricer
from cgref.colgen import rules as general
from cgref.model import Run
from tests.applications.ring.enumeration import assert_sound, fewest_multiplexers

FOUR = RingNetwork([[10, 12, 14], [16, 18], [20]], 60)
NETWORKS = [
    FOUR,
    RingNetwork([[2, 2], [2]], 5),
    RingNetwork.random(4, seed=1, capacity=45, most=50, split=True),
    RingNetwork.random(4, seed=2, capacity=30, most=70, split=True, density=0.8),
    RingNetwork.random(5, seed=11, capacity=50),
    RingNetwork.random(5, seed=12, capacity=50),
]
RULES = {name: getattr(rules, name) for name in rules.__all__} | {
    name: getattr(general, name)
    for name in (
        "conventional",
        "cardinality",
        "ryan_foster",
        "row_subset",
        "maximal_column",
        "coordinate_total",
    )
}
optimum = cache(fewest_multiplexers)


def assert_proved(result, value):
    assert (result.status, result.objective) == ("optimal", value)
    assert cgref.check(result.certificate).status == "verified"
    assert_sound(result)


@pytest.mark.parametrize("network", [*NETWORKS[:2], RingNetwork([[7, 8], [0]], 7, split=True)])
def test_the_compact_model_agrees_with_brute_force(network):
    result = cgref.solve(network.compact_model())
    assert (result.status, result.objective) == ("optimal", optimum(network))


@pytest.mark.parametrize("network", NETWORKS[2:])
def test_a_peer_on_the_compact_model_agrees_with_brute_force(network):
    pytest.importorskip("highspy")
    rings = min(network.enough_rings, optimum(network) // 2)  # A ring has two multiplexers at least.
    assert round(highs_run(highs_model(network.compact_model(rings))).value) == optimum(network)


@pytest.mark.parametrize("name", RULES)
def test_every_branching_rule_agrees_with_brute_force(name):
    choices = []

    def rule(solution):
        choices.append(RULES[name](solution))
        return choices[-1]

    for number, network in enumerate(NETWORKS):
        options = Options(diving=False, heuristic_pricing=number % 2 == 1, round_bounds=number < 4)
        result = solve_rings(network, branch=rule, options=options, partitioning=number % 3 == 0)
        assert_proved(result, optimum(network))
    assert any(choice is not None for choice in choices)


@pytest.mark.parametrize("seed", range(12))
def test_random_networks_agree_with_brute_force(seed):
    split = seed % 2 == 1
    network = RingNetwork.random(
        5 - split, seed=seed, capacity=20 + 9 * seed, most=70, density=0.85, split=split
    )
    assert_proved(solve_rings(network), optimum(network))


@pytest.mark.parametrize(
    "choices",
    [
        {"options": TEXTBOOK, "engine": "tableau"},
        {"options": Options(duals=Smoothing(), maximal_patterns=True)},
        {"options": Options(duals=ArtificialColumn(), restricted_master=True, diving=False)},
        {"pricer": integer_pricer(cuts=True)},
        {"pricer": integer_pricer(cuts=False), "partitioning": True},
    ],
)
def test_no_option_changes_the_optimum(choices):
    assert_proved(solve_rings(FOUR, **choices), optimum(FOUR))


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize(
    "demands", [[[0]], [[120]], [[1, 0], [0]], [[119, 0, 0], [0, 0], [120 * 10**30 + 7]]]
)
def test_networks_with_little_or_nothing_left_by_the_full_rings(demands, split):
    network = RingNetwork(demands, 60, split=split)
    result = solve_rings(network)
    assert_proved(result, optimum(network))
    assert result.multiplexers == result.objective + 2 * sum(network.full_rings.values())


def test_a_huge_capacity_is_still_exact():
    big = 10**25
    fitting, overflowing = (RingNetwork([[big, big], [big + extra]], 3 * big) for extra in (0, 1))
    assert_proved(solve_rings(fitting), 3)
    assert_proved(solve_rings(overflowing), 5)


def test_a_network_beyond_one_batch_of_node_sets():
    """Four separate triangles each fill a ring, and no node can do with less than one multiplexer."""
    demands = [[20 * (i != j and i % 4 == j % 4) for j in range(12)] for i in range(12)]
    singles = [Ring((a, b), {(a, b): 20}) for a, b in zip("ABCDEFGHABCD", "EFGHIJKLIJKL")]
    assert_proved(solve_rings(RingNetwork(demands, 60), start=singles), 12)


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"node_limit": 1}])
def test_a_limit_leaves_a_design_and_a_proved_bound(limits):
    network = RingNetwork.random(6, seed=4, split=True)
    result = solve_rings(network, options=Options(diving=False), run=Run(**limits))
    assert result.status == "limit" and (result.bound is None) == ("time_limit" in limits)
    assert cgref.check(result.certificate).status == "verified"
    assert_sound(result)


def test_a_start_is_verified_and_loses_its_surplus():
    best = solve_rings(FOUR).rings
    assert solve_rings(FOUR, start=best, run=Run(node_limit=0)).rings == best
    wasteful = [*best, Ring(("A", "B"), {("B", "A"): 10})]
    result = solve_rings(FOUR, start=wasteful, run=Run(node_limit=0))
    assert result.objective == optimum(FOUR) and cgref.check(result.certificate).status == "verified"
    assert_sound(result)
    everything = {pair: d for ring in best for pair, d in ring.traffic.items()}
    for start, words in [
        (best[1:], "not feasible"),
        ([Ring(FOUR.nodes, everything)], "capacity"),
        ([replace(best[0], traffic={("A", "B"): 11})], "no edge"),
        ([[0, 1]], "must be a Ring"),
    ]:
        with pytest.raises(InputError, match=words):
            solve_rings(FOUR, start=start)


def test_a_cutoff_and_a_tolerance_prove_what_they_claim():
    for choices, bound in (({"cutoff": 6}, 6), ({"tolerance": 3}, 4), ({"cutoff": 7}, 7)):
        result = solve_rings(FOUR, **choices)
        assert bound <= result.bound <= optimum(FOUR) and cgref.check(result.certificate).status == "verified"


@pytest.mark.parametrize(
    "nodes, capacity, split, root, best",
    [(7, 50, False, "288/13", 23), (8, 60, False, "340/11", 32)],
)
def test_instances_of_the_thesis(data, nodes, capacity, split, root, best):
    network = RingNetwork.read(data / "ring" / f"ND{nodes}.txt", capacity=capacity, split=split)
    assert str(generate_columns(network.problem).objective) == root
    assert_proved(solve_rings(network), best)
