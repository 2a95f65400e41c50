"""The small files that show each point of the formats, and the faults that solvers have had."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest

import cgref

CASES = Path(__file__).parent.parent / "fixtures" / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.filterwarnings("ignore::cgref.InputWarning")
@pytest.mark.parametrize("engine", ["tableau", "guided"])
@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_a_case_has_its_listed_answer_with_a_verified_certificate(case, engine):
    problem = cgref.read(CASES / case["file"])
    result = cgref.solve(problem, engine=engine, node_limit=10_000)
    assert result.status == case["status"]
    assert result.objective == (None if case["objective"] == "-" else Fraction(case["objective"]))
    assert cgref.check(result.certificate, problem).status == "verified"


def test_every_case_is_listed():
    assert sorted(case["file"] for case in EXPECTED) == sorted(path.name for path in CASES.glob("*_*"))
