"""Both trees agree with brute force on seeded small problems. CGREF_SEEDS=500 makes it 2,000 of them."""

from collections import Counter
from functools import partial

import pytest

import cgref
from cgref.branching import branch_and_bound, solve_mip
from cgref.branching.mip import search
from tests.oracles import (
    fraction,
    integer_optimum,
    is_degenerate,
    random_packing,
    random_problem,
    seeds,
)

KINDS = {
    "pure": partial(random_problem, integer=True),
    "held in by rows": partial(random_problem, integer=True, boxed=False),
    "mixed": partial(random_problem, integer="mixed"),
    "packing": random_packing,
}


@pytest.mark.parametrize("kind", KINDS)
def test_both_trees_find_and_prove_what_brute_force_finds(kind, monkeypatch):
    seen = Counter()
    for seed in seeds(40):
        problem, engine = KINDS[kind](seed), ("tableau", "guided")[seed % 2]
        results = [branch_and_bound(problem, engine=engine), solve_mip(problem)]
        with monkeypatch.context() as patch:
            patch.setattr(search, "_plain_lps", lambda rows: 0)
            results.append(solve_mip(problem, engine=engine))
        expected = integer_optimum(problem)
        for result in results:
            assert result.status == ("infeasible" if expected is None else "optimal"), seed
            assert fraction(result.objective) == expected, seed
            assert cgref.check(result.certificate, problem), seed
        x = results[0].x
        seen["infeasible" if x is None else is_degenerate(problem, list(map(fraction, x)))] += 1
        seen["branched"] += results[0].tree.size > 1
    assert seen["infeasible"] and seen[True] and seen[False] and seen["branched"]
