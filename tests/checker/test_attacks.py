"""Valid certificates, changed at random: whatever the checker still accepts must be true.

CGREF_SEEDS=100 runs the long form: 100,000 mutated certificates, and half as many damaged files.
"""

import json
import random
import re
from collections import Counter
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cgref import Row
from cgref.branching import branch_and_bound, solve_mip
from cgref.checker import check
from cgref.colgen import (
    branch_and_price,
    knapsack_columns,
    master_problem,
    polyhedral_columns,
    price_against_cuts,
)
from cgref.cuts import cutting_planes
from cgref.formats.vipr import write_vipr
from cgref.simplex import solve_lp
from tests.checker.truth import can_judge, is_true, least
from tests.oracles import random_problem, random_unbounded_lp, seeds

FIXTURES = sorted((Path(__file__).parent.parent / "fixtures" / "certificates").iterdir())
NUMBER = re.compile(r"-?\d+(/[1-9]\d*)?")
WORDS = [
    ["min", "max"],
    ["leaf", "split", "tighten", "cut", "lemma", "search"],
    ["optimal", "infeasible", "unbounded", "limit", "feasible"],
    ["knapsack", "list", "polyhedron"],
    ["tree", "ray"],
]
JUNK = [None, True, -1, 10**30, 0.5, "", "x", "1/0", "9" * 700, [], [[]], {}, {"at": []}]


def branching_result(solver, integer, seed):
    """The first result from a seed on whose proof is more than one leaf."""
    results = (solver(random_problem(k, integer=integer)) for k in range(40 * seed, 40 * seed + 40))
    return next((result for result in results if len(result.proof.tree) > 1), None)


@cache
def solved(seed):
    rng = random.Random(seed)
    rows, sizes = [Row({}, lower=rng.randint(1, 3)) for _ in range(2)], [rng.randint(3, 4), rng.randint(4, 6)]
    patterns = polyhedral_columns([sizes, [-1, 0], [0, -1]], [9, 0, 0], fixed_cost=1)
    results = [
        solve_lp(random_problem(seed)),
        solve_lp(random_unbounded_lp(seed)),
        branching_result(branch_and_bound, "mixed", seed),
        branching_result(solve_mip, True, seed),
        branching_result(cutting_planes, True, seed),
        branch_and_price(master_problem(rows, knapsack_columns(sizes, 9))),
        price_against_cuts(master_problem(rows, patterns)),
    ]
    return [result for result in results if result is not None]


def places(part):
    """Every (container, key) within a document, except names."""
    for key, value in list(part.items() if isinstance(part, dict) else enumerate(part)):
        if key != "name":
            yield part, key
        if isinstance(value, (dict, list)):
            yield from places(value)


def nudged(word, rng):
    value, step = Fraction(word), rng.choice([1, -1]) * Fraction(1, rng.choice([1, 1, 1, 2, 3, 1000]))
    return str(rng.choice([value + step, value + step, -value, value * 2, value / 2, 0]))


def mutate(document, rng):
    """Change one number, sign, mark, position or word, or drop, repeat or swap items such as leaves and columns."""
    section = rng.choice(["problem", "problem", "claim", "proof", "proof", "proof", "solution"])
    part, key = rng.choice(list(places({0: document[section]}))[1:] or [(document, section)])
    value = part[key]
    if rng.random() < 0.03:
        part[key] = json.loads(json.dumps(rng.choice(JUNK)))
    elif isinstance(value, bool):
        part[key] = not value
    elif isinstance(value, int):
        part[key] = value + rng.choice([-1, 1])
    elif value is None:
        part[key] = str(rng.randint(-2, 3))
    elif isinstance(value, str) and NUMBER.fullmatch(value):
        part[key] = None if key in ("lower", "upper") and rng.random() < 0.2 else nudged(value, rng)
    elif isinstance(value, str):
        part[key] = rng.choice(next((words for words in WORDS if value in words), ["other"]))
    elif (
        isinstance(value, dict)
        and isinstance(value.get("at"), list)
        and isinstance(value.get("values"), list)
    ):
        k = rng.randrange(4)
        pairs = [pair for pair in zip(value["at"], value["values"]) if pair[0] != k]
        pairs += [(k, nudged("1", rng))] * rng.randint(0, 1)
        value["at"], value["values"] = [at for at, _ in pairs], [word for _, word in pairs]
    elif isinstance(value, list) and value and key not in ("at", "values"):
        i, k = rng.randrange(len(value)), rng.randrange(len(value))
        twin = json.loads(json.dumps(value[k]))
        value[i : i + 1] = rng.choice([[], [twin], [twin, value[i]]])
    else:
        mutate(document, rng)


@pytest.mark.parametrize("seed", seeds(2))
def test_an_accepted_mutant_is_true(seed):
    rng, counts = random.Random(seed), Counter()
    originals = [
        path.read_text() for path in FIXTURES if path.suffix == ".json" and path.stat().st_size < 20_000
    ]
    originals += [result.certificate.to_json() for result in solved(seed)] * 2
    for _ in range(1000):
        text = rng.choice(originals)
        original, document = json.loads(text), json.loads(text)
        if original["claim"]["status"] == "optimal" and can_judge(original) and rng.random() < 0.5:
            # Without a solution to give it away, a false bound is stopped by the tree alone.
            document["claim"] |= {"status": "limit", "objective": None}
            document["solution"] = None
        for _ in range(rng.choice([1, 1, 2, 3])):
            mutate(document, rng)
        verdict = check(document, work_limit=10**6)
        counts[verdict.status] += 1
        if verdict and can_judge(document):
            counts["confirmed"] += 1
            assert is_true(document), json.dumps(document)
        elif (
            verdict
            and document["problem"] == original["problem"]
            and document["claim"]["status"] == "optimal"
        ):
            assert is_the_same_optimum(document["claim"], original["claim"]), json.dumps(document)
    assert counts["confirmed"] > 100 and counts["rejected"] > 500


def is_the_same_optimum(claim, original):
    return original["status"] != "optimal" or all(
        sorted(map(str, claim.get(key) or [])) == sorted(map(str, original.get(key) or []))
        for key in ("objective", "points")
    )


def test_the_oracle_refutes_false_claims():
    for path in FIXTURES:
        if path.suffix == ".json" and can_judge(document := json.loads(path.read_text())):
            assert is_true(document)
            if document["claim"]["status"] == "optimal":
                step = Fraction(1 if document["problem"]["sense"] == "min" else -1, 1000)
                claim = {"status": "limit", "bound": str(Fraction(document["claim"]["bound"]) + step)}
                assert not is_true(document | {"claim": claim}), path.name


@pytest.mark.parametrize("seed", seeds(1))
def test_an_accepted_vipr_mutant_is_true(seed, tmp_path):
    rng, path, counts = random.Random(seed), tmp_path / "a.vipr", Counter()
    for result in solved(seed):
        if result.problem.column_sets or result.status == "unbounded":
            continue
        write_vipr(result, path)
        head, tail = path.read_text().split("\nRTP ")
        best, sign = least(json.dumps(result.certificate["problem"])), result.problem.sign
        for _ in range(60):
            words = (re.sub(r"SOL 1\n.*", "SOL 0", tail) if rng.random() < 0.5 else tail).split()
            if words[0] == "range" and words[4] == "0":
                words[1:3] = [nudged(words[1], rng), "inf"] if sign > 0 else ["-inf", nudged(words[2], rng)]
            for k in rng.sample(range(len(words)), rng.randint(0, 2)):
                others = ["G", "L", "E"] if len(words[k]) == 1 else ["asm", "lin", "rnd", "sol", "infeas"]
                words[k] = nudged(words[k], rng) if NUMBER.fullmatch(words[k]) else rng.choice(others)
            path.write_text(f"{head}\nRTP {' '.join(words)}")
            counts[(verdict := check(path)).status] += 1
            if verdict:
                assert (best is None) == (words[0] == "infeas")
                assert best is None or words[1] == "-inf" or Fraction(words[1]) <= sign * best
                assert best is None or words[2] == "inf" or Fraction(words[2]) >= sign * best
    assert counts["verified"] and counts["rejected"]


@pytest.mark.parametrize("seed", seeds(1))
def test_a_damaged_file_gets_a_verdict(seed, tmp_path):
    rng, contents = (
        random.Random(seed),
        [path.read_bytes() for path in FIXTURES if path.stat().st_size < 20_000],
    )
    vipr = [content for content in contents if b"\nRTP" in content]
    for _ in range(500):
        content = bytearray(rng.choice(rng.choice([contents, vipr])))
        for _ in range(rng.randint(1, 3)):
            i, k = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
            piece = rng.choice(
                [b"", content[k : k + rng.randint(1, 30)], rng.randbytes(1), b"-", b"9" * 30, b"e99", b"/0"]
            )
            content[i : i + rng.choice([0, 1, 1, 5, 9999])] = piece
        (tmp_path / "a").write_bytes(content)
        assert check(tmp_path / "a", work_limit=10**6).reason


@given(
    st.sampled_from([path for path in FIXTURES if path.suffix == ".json"]),
    st.integers(0),
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
        lambda inner: (
            st.lists(inner) | st.dictionaries(st.sampled_from(["at", "values", "kind", "move"]), inner)
        ),
        max_leaves=5,
    ),
)
def test_any_json_in_any_place_gets_a_verdict(path, place, value):
    document = json.loads(path.read_text())
    everywhere = list(places(document))
    part, key = everywhere[place % len(everywhere)]
    part[key] = value
    assert check(document, json.loads(path.read_text())["problem"], work_limit=10**6).reason
