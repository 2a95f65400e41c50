"""Set partitioning: the reader, the pricer, every method against enumeration, and the command."""

import csv
import json
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

from cgref import InputError, Run, check
from cgref.applications.set_partitioning import SetPartitioning, compare_methods, solve_set_partitioning
from cgref.applications.set_partitioning.solving import METHODS
from cgref.cli import main
from cgref.cli.kinds import set_partitioning as kind
from cgref.colgen import IntegerQuality, PricingProblem, branch_and_price, listed_columns
from cgref.exact import Vector
from cgref.views import plot, render
from tests.oracles import fraction

TEXT = "3 5\n2 2 1 2\n2 2 2 3\n2 2 3 1\n3 1 1\n4 1 3\n"
SEEDS = (0, 1, 3, 5, 6, 7, 8, 10, 20)
SMALL = SetPartitioning([2, 2, 2, 3, 4], [[0, 1], [1, 2], [0, 2], [0], [2]])


@pytest.fixture
def write(tmp_path):
    def written(text):
        (tmp_path / "crew.txt").write_text(text, encoding="utf-8")
        return str(tmp_path / "crew.txt")

    return written


def by_enumeration(instance):
    """The optimum or None, by covering the first open row in every way."""
    columns = [(frozenset(instance.rows_of(j)), fraction(cost)) for j, cost in enumerate(instance.costs)]

    @cache
    def best(left):
        if not left:
            return 0
        rests = ((cost, best(left - rows)) for rows, cost in columns if min(left) in rows and rows <= left)
        return min((cost + rest for cost, rest in rests if rest is not None), default=None)

    return best(frozenset(range(instance.shape[0])))


def wild(seed):
    """An instance that may have negative costs, repeated and empty columns, and no solution."""
    source = random.Random(seed)
    m = source.choice([4, 5, 13])
    subsets = [
        source.sample(range(m), source.choice([0, 1, 2, 2, 2, 3, 3])) for _ in range(source.randint(m, 3 * m))
    ]
    costs = [Fraction(source.randint(-2 if rows else 0, 20), source.choice([1, 1, 3])) for rows in subsets]
    return SetPartitioning(costs, subsets, rows=m)


@pytest.mark.parametrize(
    "text", [TEXT, TEXT.replace("\n", " "), TEXT.replace(" ", "\r\n"), TEXT.replace("4", "4.0")]
)
def test_line_breaks_and_spelling_do_not_matter(text, write):
    assert SetPartitioning.read(write(text)).problem == SMALL.problem


def test_costs_of_any_size_are_read_exactly(write):
    assert SetPartitioning.read(write(f"1 1 {2**64 + 1} 1 1")).costs == [2**64 + 1]
    assert SetPartitioning.read(write("1 2 0.1 1 1 -7/3 1 1")).costs == ["1/10", "-7/3"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("4 1 3", "4 1 4"), "line 6: a row of column 5 must be at most 3, not 4"),
        (TEXT.replace("3 1 1", "3 1 0"), "line 5: a row of column 4 must be at least 1, not 0"),
        (TEXT[:-3], "line 6: the file ends where a row of column 5 should be"),
        (TEXT.replace("3 5", "3 6"), "the file ends where the cost of column 6 should be"),
        (TEXT.replace("3 5", "3 4"), "line 6: expected the end of the file after column 4"),
        (TEXT.replace("2 2 2 3", "2 2 3 3"), "line 3: column 2 lists row 3 twice"),
        (TEXT.replace("4 1 3", "-4 0"), "line 6: column 5 covers no row"),
        (TEXT.replace("3 5", "2000000000 5"), "line 1: there are 2,000,000,000 rows"),
        (f"1 1 1 {2**70} 1", "the number of rows in column 1 must be at most 1"),
        ("3", "the file ends where the number of columns should be"),
    ],
)
def test_a_bad_file_gets_its_cause_and_line(text, message, write):
    with pytest.raises(InputError, match=message):
        SetPartitioning.read(write(text))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: SetPartitioning([1], [[3]], rows=3), "no row 3"),
        (lambda: SetPartitioning([1], [[1, 0, 1]]), "lists a row twice"),
        (lambda: SetPartitioning([1, 2], [[0]]), "2 costs for 1 columns"),
        (lambda: SetPartitioning([1, 2], [[0], [0]], names="aa"), "a name of its own"),
        (lambda: SetPartitioning.random(9, 2), "at least 3 columns"),
        (lambda: solve_set_partitioning(SMALL, "best"), "no method 'best'"),
    ],
)
def test_a_bad_argument_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_the_generator_follows_the_papers_numbering_and_its_seed():
    full = SetPartitioning.random(8, seed=1)
    assert [full.rows_of(j - 1) for j in (27, 57, 92)] == [(1, 3, 4), (0, 1), (7,)]
    assert full == SetPartitioning.random(8, seed=1) != SetPartitioning.random(8, seed=2)
    assert by_enumeration(SetPartitioning.random(12, 5, seed=3)) is not None


@pytest.mark.parametrize("scale", [1, Fraction(1, 3**60), 10**30])
def test_the_fast_pricer_finds_the_best_columns_among_near_ties(scale):
    source = random.Random(0)
    subsets = [source.sample(range(7), source.randint(0, 4)) for _ in range(150)]
    instance = SetPartitioning([len(rows) + source.randint(0, 1) for rows in subsets], subsets)
    columns = instance.master.column_sets[0]
    plain = listed_columns(instance.costs, [instance.matrix.column(j) for j in range(150)])
    assert (columns.points, dict(columns.data)) == (plain.points, dict(plain.data))
    for wanted in (1, 1, 3, 10):
        duals = Vector.of(2 + source.randint(-9, 9) * scale for _ in range(7))
        problem = replace(PricingProblem.of(columns, duals), wanted=wanted)
        values = [
            fraction(cost) - sum(fraction(duals[i]) for i in rows)
            for cost, rows in zip(instance.costs, subsets)
        ]
        found = [fraction(problem.reduced_cost(point)) for point in columns.pricer(problem)]
        assert found == [value for value in sorted(values)[:wanted] if value < 0] != []
        known = set(columns.pricer(replace(problem, wanted=20)))
        assert (
            columns.pricer(replace(problem, known=known))[:2]
            == plain.pricer(replace(problem, known=known))[:2]
        )


def test_the_proving_methods_agree_with_enumeration():
    statuses = set()
    for seed in SEEDS:
        instance = wild(seed)
        optimum = by_enumeration(instance)
        results = [solve_set_partitioning(instance, method) for method in ("branch", "enumerate")]
        results += [solve_set_partitioning(instance, IntegerQuality(t_max=15), prove=True)]
        results += [
            solve_set_partitioning(instance, "boxstep", prove=True),
            branch_and_price(instance.master),
        ]
        for result in results:
            assert (fraction(result.objective), check(result).status) == (optimum, "verified")
            assert result.status == ("infeasible" if optimum is None else "optimal")
            statuses.add(result.status)
    assert len(statuses) == 2


def test_the_generating_methods_solve_the_program_over_their_columns():
    statuses = set()
    for seed in SEEDS:
        instance = wild(seed)
        for method in ("standard", "boxstep", IntegerQuality(t_max=15)):
            result = solve_set_partitioning(instance, method)
            assert check(result, instance.problem).status == "verified"
            statuses.add(result.status)
            if result.status != "infeasible":
                kept = list(result.columns)
                own = SetPartitioning(
                    instance.costs[kept], map(instance.rows_of, kept), rows=instance.shape[0]
                )
                assert fraction(result.objective) == by_enumeration(own)
    assert statuses == {"optimal", "feasible", "unknown", "infeasible"}


@pytest.mark.parametrize("method", METHODS)
def test_a_stopped_run_keeps_a_valid_certificate(method):
    result = solve_set_partitioning(SMALL, method, prove=True, run=Run(time_limit=0))
    assert (result.status, result.lp_value, check(result).status) == ("limit", None, "verified")
    assert result.bound == 0


def test_an_enumeration_stops_at_its_column_limit_with_the_bound_so_far(write, capsys):
    assert main(["solve", write(TEXT), "--as", "set-partitioning", "--column-limit", "3", "--json"]) == 3
    answer = json.loads(capsys.readouterr().out)
    assert [answer[key] for key in ("status", "objective", "bound", "columns")] == ["limit", None, "5", 3]


@pytest.mark.parametrize("method", METHODS)
def test_a_row_that_no_column_covers_is_a_proved_infeasibility(method, write, capsys):
    assert main(["solve", write("4" + TEXT[1:]), "--as", "set-partitioning", "--method", method]) == 0
    out = capsys.readouterr().out
    assert "No column covers row 4" in out and "verified" in out


def test_the_command_reports_value_columns_and_bound_and_its_proof_fits_the_file(write, tmp_path, capsys):
    text = "3 5\n4 2 1 2\n4 2 2 3\n4 2 1 3\n7 3 1 2 3\n9 1 3"
    what, proof = [write(text), "--as", "set-partitioning"], str(tmp_path / "proof.json")
    assert kind.METHODS == METHODS
    assert main(["solve", *what, "--method", "iq", "--alpha", "5", "--json", "--certificate", proof]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert [answer[key] for key in ("status", "objective", "bound", "lp")] == ["feasible", "7", "6", "6"]
    assert answer["columns"] == len(answer["generated"]) == 4
    assert answer["partition"] == [{"column": "x4", "cost": "7", "rows": [1, 2, 3]}]
    assert main(["check", proof, "--problem", *what]) == 0
    assert main(["solve", *what, "--alpha", "5"]) == 2 and "go with --method iq" in capsys.readouterr().err


def test_a_trace_is_told_and_drawn(tmp_path):
    comparison = compare_methods(SMALL)
    told = " ".join(" ".join(render(result) for result in comparison.results.values()).split())
    for words in (
        "5 subgradient steps",
        "it widens",
        "Algorithm 1 ends",
        "generated columns has no solution",
    ):
        assert words in told
    assert "incumbent" not in told
    pytest.importorskip("matplotlib")
    plot(comparison, tmp_path / "paths.svg")
    assert "boxstep: 3 columns, no partition" in (tmp_path / "paths.svg").read_text(encoding="utf-8")


def airline(data):
    with open(data / "set-partitioning" / "expected.tsv", encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream, delimiter="\t") if row["file"] >= "sppnw20"]
    assert len(rows) == 24
    return [(SetPartitioning.read(data / "set-partitioning" / row["file"]), row) for row in rows]


def test_the_default_method_proves_the_published_optima(data):
    for instance, row in airline(data):
        result = solve_set_partitioning(instance)
        assert (result.status, result.objective, check(result).status) == (
            "optimal",
            int(row["optimum"]),
            "verified",
        )


def test_iq_generates_most_of_the_published_optima_in_few_columns(data):
    runs = [(solve_set_partitioning(instance, IntegerQuality(200)), row) for instance, row in airline(data)]
    assert all(
        float(result.lp_value) == pytest.approx(float(row["lp"][1:]), abs=1e-4) for result, row in runs
    )
    assert sum(result.x is not None for result, _ in runs) >= 22
    assert sum(result.objective == int(row["optimum"]) for result, row in runs) >= 19
    assert sum(len(result.columns) for result, _ in runs) <= 1300
