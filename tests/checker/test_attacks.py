"""Valid certificates, changed at random: whatever the checker still accepts must be true.

CGREF_SEEDS=100 runs the long form, with 100,000 mutated certificates.
"""

import json
import pkgutil
import random
import re
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cgref.checker import check, families, kinds
from cgref.formats.vipr import write_vipr
from tests.checker.originals import FIXTURES, column_sets, explicit, originals
from tests.checker.truth import FAMILIES, can_judge, is_true, least
from tests.oracles import seeds

NUMBER = re.compile(r"-?\d+(/[1-9]\d*)?")
WORDS = [
    ["min", "max"],
    ["leaf", "split", "tighten", "cut", "lemma", "search"],
    ["optimal", "infeasible", "unbounded", "limit", "feasible"],
    [*FAMILIES],
    ["tree", "ray", "enumeration"],
]
JUNK = [None, True, -1, 10**30, 0.5, "", "x", "1/0", "9" * 700, [], [[]], {}, {"at": []}]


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
    section = rng.choice(["problem", "problem", "problem", "claim", "proof", "proof", "proof", "solution"])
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


def weakened(document, rng):
    """Take away the solution that would expose a false claim, so that the proof alone must stop it."""
    claim = document["claim"]
    if claim["status"] != "optimal":
        return
    if document["proof"]["kind"] == "front":
        k = rng.randrange(len(claim["points"]))
        del claim["points"][k], claim["nondominated"][k], document["solution"][k]
        claim["supported"], document["proof"]["support"] = ([None] * len(claim["points"]) for _ in range(2))
    else:
        claim |= {"status": "limit", "objective": None}
        document["solution"] = None


def test_there_are_originals_of_every_kind_and_family():
    def modules(package):
        return {m.name.replace("_", "-") for m in pkgutil.iter_modules(package.__path__) if m.name[0] != "_"}

    assert {json.loads(text)["proof"]["kind"].replace("_", "-") for text in originals(0)} == modules(kinds)
    assert {columns["family"] for columns in column_sets(0)} == modules(families) == {*FAMILIES, "function"}


@pytest.mark.parametrize("seed", seeds(1))
def test_an_accepted_mutant_is_true(seed, record_property):
    rng, counts = random.Random(seed), Counter()
    for _ in range(1000):
        document = json.loads(rng.choice(originals(seed)))
        if rng.random() < 0.5:
            weakened(document, rng)
        for _ in range(rng.choice([1, 1, 2, 3])):
            mutate(document, rng)
        verdict = check(document, work_limit=10**7)
        counts[verdict.status] += 1
        if verdict and can_judge(document):
            counts["confirmed"] += 1
            assert is_true(document), json.dumps(document)
    record_property("counts", dict(counts))
    assert counts["confirmed"] > max(100, 0.9 * counts["verified"]) and counts["rejected"] > 500


def test_the_oracle_confirms_each_original_and_refutes_a_little_more():
    for document in filter(can_judge, map(json.loads, originals(0))):
        assert check(document) and is_true(document)
        if document["claim"]["status"] == "optimal":
            weakened(document, random.Random(0))
            if document["proof"]["kind"] != "front":
                step = Fraction(1 if document["problem"]["sense"] == "min" else -1, 1000)
                document["claim"]["bound"] = str(Fraction(document["claim"]["bound"]) + step)
            assert not is_true(document) and not check(document), json.dumps(document)


@pytest.mark.parametrize("seed", seeds(1))
def test_an_accepted_vipr_mutant_is_true(seed, tmp_path):
    rng, path, counts = random.Random(seed), tmp_path / "a.vipr", Counter()
    for result in explicit(seed):
        if result.status == "unbounded":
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
