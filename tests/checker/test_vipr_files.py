"""VIPR files of other solvers, and the false claims that a lax checker accepts."""

import gzip

import pytest

from cgref.checker import check
from tests.checker.building import accepted, column_set, problem, refused

HEAD = """% two integers
VER 1.0
VAR 2
x0 x1
INT 2
0 1
OBJ max
2 0 1 1 1
CON 3 2
a G 0 1 0 1
b G 0 1 1 1
cap L 3 2 0 2 1 2
RTP range 1 1
SOL 1
best 1 0 1
"""
ROUNDED = HEAD + "DER 1\ncut L 1 OBJ { rnd 1 2 1/2 } -1\n"
SPLIT = (
    HEAD
    + """DER 4
lo L 1 2 0 1 1 1 { asm } -1
hi G 2 2 0 1 1 1 { asm } -1
dead G 1 0 { lin 2 2 -1 4 2 } 6
end L 1 OBJ { uns 3 3 5 4 } -1
"""
)
MODEL = {"lower": 0, "sense": "max"}


@pytest.fixture
def file(tmp_path):
    def write(text, *changes):
        for old, new in zip(changes[::2], changes[1::2]):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "a.vipr").write_bytes(text.encode())
        return tmp_path / "a.vipr"

    return write


def test_the_published_examples_verify(data):
    verdicts = {path.stem: check(path) for path in (data / "vipr").glob("*.vipr")}
    assert len(verdicts) == 5 and all(verdicts.values())


@pytest.mark.parametrize("text", [ROUNDED, SPLIT, SPLIT.replace("3 3 5 4", "5 4 3 3")])
def test_a_proof_by_rounding_or_by_a_split_verifies(file, tmp_path, text):
    assert accepted(file(text)) == "the maximum is 1, and a listed solution attains it"
    (tmp_path / "b.gz").write_bytes(gzip.compress(text.encode()))
    accepted(tmp_path / "b.gz")


@pytest.mark.parametrize(
    "changes",
    [
        ("1/2", "0.5"),
        ("1/2", "+.5e0"),
        ("1/2", "50E-2"),
        ("1/2", "+2/4"),
        ("L 3 2 0 2 1 2", "L 3e1 2 0 2e1 1 20.0", "1/2", "1/20"),
        ("L 3 2 0 2 1 2", "G -3.0 2 0 -2 1 -2", "1/2", "-1/2"),
        ("VER 1.0", "\n%note\nVER 1.1"),
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("} -1", "} -1 % a remark\n  % Good"),
        ("1 1 1\ncap", "1 1 1 % a remark\ncap"),
        ("L 1 OBJ", "L 1\n2 1 1 0 1\n"),
        ("rnd 1 2", "rnd 2 0 0 2"),
        ("CON 3 2", "CON 3 3"),
        ("SOL 1\n", "SOL 3\nzero 0\nother 1 1 1\n"),
    ],
)
def test_what_the_specification_allows_is_read(file, changes):
    accepted(file(ROUNDED, *changes))


@pytest.mark.parametrize(
    ("text", "changes", "reason"),
    [
        (ROUNDED, ("INT 2\n0 1", "INT 0"), "only integer coefficients on integer variables"),
        (ROUNDED, ("L 1 OBJ { rnd 1 2 1/2", "L 0 2 0 1/2 1 1/2 { rnd 1 2 1/4"), "only integer coefficients"),
        (SPLIT, ("lo L 1", "lo L 3/4", "hi G 2", "hi G 7/4", "dead G 1", "dead G 1/2"), "leave a gap"),
        (SPLIT, ("hi G 2", "hi G 3"), "leave a gap"),
        (SPLIT, ("hi G 2", "hi E 2"), "leave a gap"),
        (SPLIT, ("INT 2\n0 1", "INT 1\n0"), "leave a gap"),
        (SPLIT, ("hi G 2 2 0 1 1 1", "hi G 2 1 0 1", "lin 2 2", "lin 3 1 2 2"), "leave a gap"),
        (SPLIT, ("uns 3 3 5 4", "uns 3 4 5 3"), "free of assumptions"),
        (SPLIT, ("uns 3 3 5 4", "uns 3 3 3 4"), "free of assumptions"),
        (SPLIT, ("uns 3 3 5 4", "uns 5 3 5 4"), "free of assumptions"),
        (SPLIT, ("uns 3 3 5 4", "uns 3 3 4 4"), "both branches"),
        (SPLIT, ("uns 3 3 5 4", "uns 4 3 5 4"), "both branches"),
        (SPLIT, ("uns 3 3 5 4", "uns 3 3 5 6"), "below 6, not '6'"),
        (SPLIT, ("uns 3 3 5 4", "lin 1 3 1"), "free of assumptions"),
        (SPLIT, ("uns 3 3 5 4", "rnd 1 3 1"), "free of assumptions"),
        (ROUNDED, ("rnd 1 2 1/2", "asm"), "free of assumptions"),
        (
            ROUNDED,
            ("1 1\nSOL", "0 0\nSOL", "best 1 0 1", "zero 0", "L 1 OBJ { rnd 1 2 1/2", "L -1 OBJ { sol"),
            "'sol'",
        ),
        (
            ROUNDED,
            ("range 1 1\nSOL 1\nbest 1 0 1", "infeas\nSOL 0", "rnd 1 2 1/2", "sol"),
            "needs a listed solution",
        ),
        (ROUNDED, ("range 1 1", "infeas"), "a feasible point is listed"),
        (ROUNDED, ("range 1 1\nSOL 1\nbest 1 0 1", "infeas\nSOL 0"), "implies the claim"),
        (ROUNDED, ("range 1 1", "range 0 1/2"), "a solution is better than 1/2"),
        (ROUNDED, ("range 1 1", "range 2 2"), "no solution attains 2"),
        (ROUNDED, ("SOL 1\nbest 1 0 1", "SOL 0"), "no solution attains 1"),
        (
            ROUNDED,
            ("best 1 0 1", "best 1 0 2"),
            "line 15: the solution 'best' is not feasible: the row 'cap' is 4",
        ),
        (ROUNDED, ("best 1 0 1", "best 2 0 2 1 -1"), "the row 'b' is -1"),
        (ROUNDED, ("best 1 0 1", "best 2 0 1/2 1 1/2"), "no integer"),
        (ROUNDED, ("rnd", "lin"), "line 17: the row 'cut': it does not follow from its reason 'lin'"),
        (ROUNDED, ("cut L 1", "cut L 0"), "does not follow"),
        (ROUNDED, ("cut L 1", "cut E 1"), "does not follow"),
        (ROUNDED, ("cut L 1", "cut G 1"), "does not follow"),
        (ROUNDED, ("cut L 1", "cut L 2"), "implies the claim"),
        (ROUNDED, ("L 1 OBJ", "L 1 2 0 1 1 2"), "does not follow"),
        (ROUNDED, ("L 1 OBJ", "L 1 2 0 1/2 1 1/2"), "does not follow"),
        (ROUNDED, ("L 1 OBJ", "L 1 1 0 1"), "does not follow"),
        (ROUNDED, ("rnd 1 2", "rnd 2 0 1 2"), "signs of the multipliers"),
        (ROUNDED, ("rnd 1 2", "rnd 2 2 0 2"), "an index twice"),
        (ROUNDED, ("rnd 1 2", "rnd 1 3"), "below 3, not '3'"),
        (ROUNDED, ("rnd 1 2", "rnd 1 -1"), "not '-1'"),
        (ROUNDED, ("rnd 1 2", "rnd 1 ²"), "whole number"),
        (ROUNDED, ("rnd 1 2", "rnd 1 " + "2" * 5000), "whole number"),
        (ROUNDED, ("INT 2\n0 1", "INT 2\n0 2"), "line 6"),
        (ROUNDED, ("CON 3 2", "CON 3 4"), "below 4"),
        (ROUNDED, ("rnd 1", "lin weak { 0 } 1"), "unfinished"),
        (ROUNDED, ("rnd 1", "lin incomplete"), "unfinished"),
        (ROUNDED, ("1.0", "1.2"), "expected 1.0 or 1.1"),
        (ROUNDED, ("1/2", "1e999999999"), "not a number"),
        (ROUNDED, ("1/2", "."), "not a number"),
        (ROUNDED, ("} -1", "} x"), "whole number"),
        (ROUNDED, ("} -1", "}"), "ends too early"),
        (ROUNDED, ("VAR 2", "VAR 99999999999"), "ends too early"),
        (ROUNDED, ("DER 1", "DER 0"), "text follows"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 70 else "",
)
def test_a_false_or_malformed_proof_is_rejected(file, text, changes, reason):
    assert reason in refused(file(text, *changes))


def single(sense, row, claim, points, *derived, integer=1, cost=1):
    """A file with one variable and one row."""
    head = f"VER 1.0 VAR 1 x INT {integer} {'0' * integer} OBJ {sense} 1 0 {cost} CON 1 0 r {row}"
    solutions = " ".join(f"s 1 0 {x}" for x in points)
    lines = [f"d {line} -1" for line in derived]
    return "\n".join([head, f"RTP {claim} SOL {len(points)} {solutions} DER {len(lines)}", *lines])


def test_each_end_of_a_range_is_proved_or_infinite(file):
    assert (
        accepted(file(single("min", "G 2 1 0 1", "range 2 inf", []))) == "the optimum lies between 2 and inf"
    )
    assert (
        accepted(file(single("min", "G 2 1 0 1", "range -inf 3", [3])))
        == "the optimum lies between -inf and 3"
    )
    assert accepted(file(single("min", "G 2 1 0 1", "range 1 3", [3]))) == "the optimum lies between 1 and 3"
    assert "between -inf and inf" in accepted(file(single("min", "G 2 1 0 1", "range -inf inf", [])))
    assert "the minimum is 2" in accepted(
        file(single("min", "G 3 1 0 2", "range 2 2", [2], "G 2 OBJ { rnd 1 0 1/2 }"))
    )
    refused(file(single("min", "G 2 1 0 1", "range 3 inf", [])))


@pytest.mark.parametrize(
    ("row", "absurd"),
    [
        ("G 1", 1),
        ("G 0", 0),
        ("G -1", 0),
        ("L -1", 1),
        ("L 0", 0),
        ("L 1", 0),
        ("E 0", 0),
        ("E 1", 1),
        ("E -1", 1),
    ],
)
def test_a_contradiction_is_an_empty_row_that_is_false(file, row, absurd):
    assert bool(check(file(single("min", f"{row} 0", "infeas", [])))) == absurd
    refused(file(single("min", f"{row} 1 0 1", "infeas", [])))


def test_an_equation_takes_any_sign_and_is_not_rounded(file):
    for line, verdict in [
        ("E -3 1 0 -2 { lin 1 0 -1 }", accepted),
        ("L 4 1 0 2 { lin 1 0 1 }", accepted),
        ("E 4 1 0 2 { lin 1 0 1 }", refused),
        ("E 2 1 0 1 { rnd 1 0 1/2 }", refused),
        ("L 1 1 0 1 { rnd 1 0 1/2 }", refused),
    ]:
        verdict(file(single("min", "E 3 1 0 2", "range -inf inf", [], line)))
    refused(file(single("min", "E 3 1 0 1", "range -inf inf", [2])))
    refused(file(single("min", "E 3 1 0 1", "range -inf inf", [4])))


@pytest.mark.parametrize(("sense", "keeps", "sign"), [("min", "L", 1), ("max", "G", -1)])
def test_sol_keeps_every_point_that_is_better_than_the_best_listed(file, sense, keeps, sign):
    for integer, cost, tightest in ((1, 1, 3), (0, 1, 4), (1, 0.5, 2)):
        for side, verdict in ((tightest, accepted), (tightest - 0.25, refused)):
            line = f"{keeps} {sign * side} OBJ {{ sol }}"
            verdict(
                file(
                    single(
                        sense,
                        "G 0 1 0 1",
                        "range -inf inf",
                        [5, 4, 6],
                        line,
                        integer=integer,
                        cost=sign * cost,
                    )
                )
            )


def test_the_model_is_compared_up_to_its_form(file):
    row = (None, [2, 2], 3)
    accepted(file(ROUNDED), problem([1, 1], row, **MODEL))
    accepted(
        file(ROUNDED),
        problem([1, 1], ("-1/2", ["-1/3", "-1/3"], None), (None, [1, 1], 9), (0, [], 1), **MODEL),
    )
    accepted(
        file(ROUNDED), problem([1, 1], (None, [1, 1], 9), row, (-1, [2], None), lower=[None, 0], sense="max")
    )
    narrow = ("a G 0", "a E 0", "best 1 0", "best 1 1")
    accepted(file(ROUNDED, *narrow, "x0 x1", "p q"), problem([1, 1], row, upper=[0, None], **MODEL))
    accepted(file(ROUNDED, *narrow, "x0 x1", "x1 x0"), problem([1, 1], row, upper=[None, 0], **MODEL))
    for other, difference in [
        (problem([1, 1], (None, [2, 2], 4), **MODEL), "a side of 'r0'"),
        (problem([1, 1], (None, [2, 3], 3), **MODEL), "a side of 'r0'"),
        (problem([1, 1], row, (1, [], None), **MODEL), "a side of 'r1'"),
        (problem([1, 1], row, (None, [], -1), **MODEL), "a side of 'r1'"),
        (problem([1, 1], **MODEL), "a side of 'cap'"),
        (problem([1, 1], row, upper=[None, 5], **MODEL), "a side of 'x1'"),
        (problem([1, 2], row, **MODEL), "the cost or the integrality of 'x1'"),
        (problem([1, 1], (None, [1, 1], 1), integer=False, **MODEL), "the cost or the integrality of 'x0'"),
        (problem([1, 1], row, constant=1, **MODEL), "the objective's constant"),
        (problem([-1, -1], row), "the sense"),
        (problem([1, 1, 0], row, **MODEL), "the number of variables"),
        (problem([1], (None, [2], 3), **MODEL), "a side of 'x1'"),
        (problem([1, 1], row, sets=[column_set("polyhedron", problem([0]))], **MODEL), "the column sets"),
    ]:
        assert refused(file(ROUNDED), other).endswith(f"another problem: they differ in {difference}")


def test_a_side_is_rounded_in_the_comparison_only_for_integers(file):
    text = single("min", "G 1/2 1 0 1/3", "range -inf inf", [], integer=0)
    accepted(file(text), problem([1], lower="3/2", integer=False))
    refused(file(text), problem([1], lower=2, integer=False))


def test_text_after_a_row_is_skipped_only_if_it_is_a_comment(file):
    assert accepted(file(ROUNDED, "1 0 1\nb G", "1 0 1 b G"))
    assert "text follows" in refused(file(ROUNDED, "} -1", "} -1 more"))


def test_a_decimal_needs_digits_and_keeps_its_exponent(file):
    assert accepted(file(ROUNDED, "L 3 2 0 2 1 2", "L 3 2 0 2 1 0.2e1"))
    assert accepted(file(ROUNDED, "L 3 2 0 2 1 2", "L 30 2 0 20 1 2e1", "1/2", "1/20"))
    assert "not a number" in refused(file(ROUNDED, "1/2", "e1"))
    assert "divides by zero" in refused(file(ROUNDED, "1/2", "1/0"))


def test_the_open_assumptions_of_all_rows_have_a_limit(file, monkeypatch):
    monkeypatch.setattr("cgref.checker.vipr.MAX_ASSUMPTIONS", 3)
    assert accepted(file(SPLIT))
    monkeypatch.setattr("cgref.checker.vipr.MAX_ASSUMPTIONS", 2)
    assert "line 19: the rows together rest on too many" in refused(file(SPLIT))


def test_too_long_a_common_denominator_is_refused(file, monkeypatch):
    monkeypatch.setattr("cgref.checker.numbers.MAX_BITS", 2000)
    a, b = f"1/{2**1100}", f"1/{3**700}"
    assert "line 8: a common denominator" in refused(file(ROUNDED, "max\n2 0 1 1 1", f"max\n2 0 {a} 1 {b}"))
    sides = "a G 0", f"a G -{a}", "b G 0", f"b G -{b}", "rnd 1 2 1/2", "lin 2 0 1 1 1"
    assert "the row 'cut': a common denominator" in refused(file(ROUNDED, *sides))


def test_a_side_with_a_continuous_variable_is_compared_exactly(file):
    mixed = file(ROUNDED, "INT 2\n0 1", "INT 1\n0", "range 1 1", "range 1 inf", ROUNDED[len(HEAD) :], "DER 0")
    assert accepted(mixed, problem([1, 1], (None, [2, 2], 3), integer=[True, False], **MODEL))
    assert refused(mixed, problem([1, 1], (None, [2, 2], 2), integer=[True, False], **MODEL))


@pytest.mark.parametrize("marks", ["INT 2\n0 1", "INT 3\n0 1 2"])
def test_a_last_variable_that_is_fixed_at_one_carries_the_constant(file, marks):
    changes = (
        "VAR 2\nx0 x1",
        "VAR 3\nx0 x1 one",
        "INT 2\n0 1",
        marks,
        "max\n2",
        "max\n3 2 5",
        "CON 3 2",
        "CON 4 2",
    )
    changes += (
        "RTP range 1 1",
        "one E 1 1 2 1\nRTP range 6 inf",
        "best 1",
        "best 2 2 1",
        ROUNDED[len(HEAD) :],
        "DER 0",
    )
    assert accepted(file(ROUNDED, *changes), problem([1, 1], (None, [2, 2], 3), constant=5, **MODEL))
    assert refused(file(ROUNDED, *changes), problem([1, 1], (None, [2, 2], 3), constant=4, **MODEL))


def test_a_word_that_is_no_number_is_named(file):
    assert "'e1' is not a number" in refused(file(ROUNDED, "1/2", "e1"))


def test_a_last_variable_cannot_lend_its_bounds_to_another_of_the_same_name(file):
    """The problem has the minimum 0. In the file its variable is the one that is fixed at 1."""
    text = "VER 1.0 VAR 2 x0 x0 INT 2 0 1 OBJ min 1 0 1 CON 1 0 r E 1 1 0 1 RTP range 1 1 SOL 1 s 1 0 1 DER 0"
    assert accepted(file(text))
    assert "another problem" in refused(file(text), problem([1], upper=5))


def test_the_mark_global_that_scip_writes_is_passed_over_and_proves_nothing(tmp_path):
    path = tmp_path / "scip.vipr"
    for text, status in (
        (SPLIT.replace("} -1\n", "} -1 global\n"), "verified"),
        (ROUNDED.replace("} -1\n", "} -1 global % a bound\n"), "verified"),
        (HEAD + "DER 1\nwish L 1 OBJ { asm } -1 global\n", "rejected"),
        (ROUNDED.replace("} -1\n", "} -1 local\n"), "rejected"),
    ):
        path.write_text(text)
        assert check(path).status == status


@pytest.mark.parametrize(("bound", "status"), [("-1", "verified"), ("0", "verified"), ("1", "rejected")])
def test_an_objective_without_terms_needs_no_derivation(tmp_path, bound, status):
    path = tmp_path / "empty.vipr"
    path.write_text(f"VER 1.1 VAR 1 x INT 0 OBJ min 0 CON 0 0 RTP range {bound} inf SOL 0 DER 0")
    assert check(path).status == status


def test_global_is_a_name_if_a_row_follows_it_on_the_line(file):
    text = "VER 1.1 VAR 1 x INT 0 OBJ min 1 0 1 CON 2 0 a G 0 OBJ global G 1 OBJ RTP range 1 inf SOL 0 DER 0"
    assert accepted(file(text))
    assert accepted(file(text.replace(" global", " global % a bound\nb")))


def test_no_derivation_bounds_an_objective_without_terms_from_the_wrong_side(file):
    text = "VER 1.1 VAR 1 x INT 0 OBJ max 0 CON 0 0 RTP range -inf {} SOL 0 DER 0"
    assert accepted(file(text.format(0)))
    assert "implies the claim" in refused(file(text.format(-1)))
