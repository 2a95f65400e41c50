"""Every proof without column sets becomes a VIPR file that verifies, about the same problem and claim."""

import re
from fractions import Fraction
from types import SimpleNamespace

import pytest

from cgref.branching import branch_and_bound, solve_mip
from cgref.checker import check
from cgref.cuts import cutting_planes
from cgref.exact import InputError
from cgref.formats.vipr import write_vipr
from cgref.simplex import solve_lp
from tests.checker.building import *  # noqa: F403
from tests.oracles import random_problem, random_unbounded_lp, seeds

# ruff: noqa: F405


def written(document, path):
    """Write a certificate as VIPR, and require the same verdict and the plain form that all checkers read."""
    accepted(document)
    write_vipr(SimpleNamespace(certificate=document), path)
    accepted(path, document["problem"])
    content, claim = path.read_text(), document["claim"]
    ends = (claim["bound"], claim["objective"])[:: 1 if document["problem"]["sense"] == "min" else -1]
    stated = "infeas" if claim["status"] == "infeasible" else f"range {ends[0] or '-inf'} {ends[1] or 'inf'}"
    assert f"\nRTP {stated}\n" in content
    derived = content.partition("\nDER ")[2].splitlines()[1:]
    assert all(
        re.fullmatch(r"\S+ [LG] [-0-9/ OBJ]+ \{ (asm|lin|rnd|uns)[-0-9/ ]* \} -1", line) for line in derived
    )
    assert claim["bound"] is None or " OBJ {" in derived[-1]
    return content


@pytest.mark.parametrize(
    ("solver", "integer"),
    [(solve_lp, False), (branch_and_bound, "mixed"), (solve_mip, "mixed"), (cutting_planes, True)],
)
def test_the_proofs_of_each_solver_are_written(tmp_path, solver, integer):
    for seed in seeds(25):
        written(solver(random_problem(seed, integer=integer, variables=4)).certificate, tmp_path / "a.vipr")


PROOFS = {
    "a rounded bound": ([4, 4], [(3, [2, 2], None)], {}, 8, [leaf(2)], []),
    "a rounded equation": ([1, 1], [(3, [2, 2], 3)], {}, 2, [leaf("1/2")], []),
    "a fractional step": (["2/3"], [(3, [2], 7)], {}, "4/3", [leaf("1/3")], []),
    "crossed bounds": ([1], [], {"lower": "1/3", "upper": "2/3"}, 7, [tighten(upper={0: -4}), leaf()], []),
    "crossed sides": ([1], [(2, [1], 1)], {}, None, [leaf()], []),
    "loose splits": ([-1], [], {"upper": 2}, -2, [split(0, 7), split(0, -3), ray(), leaf(), ray()], []),
    "a split row": (
        [0, 0],
        [(1, [2, -2], 1)],
        {},
        None,
        [split(1, 0, "row"), ray(1, -2), ray(-1, 2)],
        [total(1, -1)],
    ),
    "propagation": (
        [-1, 1],
        [(None, [2, 1], 5)],
        {},
        -2,
        [tighten(-1, ray=True, upper={0: 2, 1: 6}), leaf()],
        [],
    ),
    "a continuous bound": (
        [1],
        [(1, [2], None)],
        {"integer": False},
        "1/2",
        [tighten(1, ray=True, lower={0: "1/2"}), leaf()],
        [],
    ),
    "an empty region": (
        [0, 0],
        [(None, [1], -1)],
        {},
        None,
        [tighten(-1, ray=True, upper={1: 3, 0: -5}), leaf()],
        [],
    ),
    "reduced costs": (
        [2, 3],
        [(3, [2, 2], None)],
        {},
        4,
        [tighten(1, upper={1: 0}), tighten(1, ray=True, lower={0: 2}), leaf()],
        [],
    ),
    "fixing several": (
        ["7/2", -3, 4, -5, 1],
        [(0, [1, -1, 1, -1, 0], None)],
        {"lower": [1, 0, 0, 0, 0], "upper": [3, 2, 1, 1, 9]},
        "-9/2",
        [tighten(upper={0: 1, 2: 0, 4: 2}, lower={1: 2, 3: 1}), ray(1)],
        [],
    ),
    "fixing upwards": ([-1], [(None, [2], 5)], {"upper": 3}, -2, [tighten(lower={0: 3}), ray(-1)], []),
    "cuts": (
        [2, 3],
        [(4, [3, 2], None)],
        {"lower": [0, 1]},
        4,
        [cut(1), cut(1), leaf(0, 2)],
        [rounding("1/3")],
    ),
    "a cut on bounds": (
        [1, 0],
        [(4, [2, 1], 4)],
        {"lower": None, "upper": [None, 1]},
        2,
        [cut(1), leaf(0, 1)],
        [rounding("1/2", bounds=[0, "-1/2"])],
    ),
    "a lemma": (
        [1, 1],
        [(1, [2, 1], None)],
        {"integer": [True, False]},
        1,
        [lemma(1, 1), split(0, 0), leaf(1), leaf(), leaf(0, 1)],
        [total(1, 1)],
    ),
    "a rounded lemma": (
        [1, 1],
        [(3, [2, 2], None)],
        {},
        2,
        [lemma(0, 4), tighten(1, upper={0: 0}), leaf(1), leaf("1/2")],
        [],
    ),
}


@pytest.mark.parametrize("name", PROOFS)
@pytest.mark.parametrize(("sign", "constant"), [(1, 0), (-1, 0), (1, -5), (-1, -5), (1, 3)])
def test_each_move_is_written_in_both_senses_and_with_a_constant(tmp_path, name, sign, constant):
    cost, rows, options, bound, moves, own = PROOFS[name]
    sense = "min" if sign > 0 else "max"
    model = problem([sign * Fraction(c) for c in cost], *rows, sense=sense, constant=constant, **options)
    written(
        bounded(model, bound and sign * Fraction(bound) + constant, *moves, rows=own), tmp_path / "a.vipr"
    )


@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_result_at_a_limit_claims_a_range(tmp_path, sense):
    model, bound = problem([1], upper=3, sense=sense), 0 if sense == "min" else 3
    written(certificate(model, tree(leaf()), "limit", 1, bound, {"x0": 1}), tmp_path / "a.vipr")
    written(certificate(model, tree(), "feasible", 1, None, {"x0": 1}), tmp_path / "a.vipr")
    written(certificate(model, tree(), "limit"), tmp_path / "a.vipr")


def test_fixing_many_variables_does_not_take_a_leaf_for_each(tmp_path):
    n = 256
    model = problem([1] * n, (1, [1] * n, None), upper=1)
    content = written(
        bounded(model, 1, tighten(upper=dict.fromkeys(range(n), 0)), ray(1)), tmp_path / "a.vipr"
    )
    assert len(content.split()) < n * n / 2


def test_awkward_names_become_distinct_words(tmp_path):
    names = ["a b", "a_b", "%c", "", "größe\n", "constant", "{"]
    model = problem([1] * len(names), (0, [1], 5), constant=1)
    for variable, name in zip(model["variables"], names):
        variable["name"] = name
    words = written(bounded(model, 1, leaf()), tmp_path / "a.vipr").partition("VAR 8\n")[2].split("\n")[:8]
    assert (
        words[1] == "a_b" and len(set(words)) == 8 and all(re.fullmatch(r"\w+", w, re.ASCII) for w in words)
    )


def test_a_name_that_ends_in_gz_is_gzipped(tmp_path):
    write_vipr(solve_lp(random_problem(1)), tmp_path / "a.vipr.gz")
    assert (tmp_path / "a.vipr.gz").read_bytes()[:2] == b"\x1f\x8b" and check(tmp_path / "a.vipr.gz")


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (solve_lp(random_unbounded_lp(0)).certificate, "unboundedness"),
        (
            bounded(problem([], (0, [], 0), sets=[column_set("polyhedron", problem([0]))]), 0),
            "set of columns",
        ),
        (certificate(problem([1]), {"kind": "front"}, "optimal"), "this kind of proof"),
        (bounded(problem([1], integer=False), 0, tighten(upper={0: 1}), leaf()), "continuous variable"),
        (bounded(problem([1]), 1, leaf()), "prove only the bound 0"),
    ],
)
def test_what_the_format_cannot_say_is_an_error_and_leaves_no_file(tmp_path, document, reason):
    with pytest.raises(InputError, match=reason):
        write_vipr(SimpleNamespace(certificate=document), tmp_path / "a.vipr")
    assert not list(tmp_path.iterdir())
