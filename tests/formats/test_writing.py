from pathlib import Path

import pytest

from cgref import InputError, Problem, Row, read, write

pytestmark = pytest.mark.filterwarnings("ignore::cgref.InputWarning")
CASES = sorted((Path(__file__).parent.parent / "fixtures" / "cases").glob("*_*"))
MIXED = Problem.build(
    [3, 0, -1, 1, 1],
    [
        Row([1, 0, 1, 0, 0], 2, 7.5),
        Row([1, 0, 0, 0, 1]),
        Row([0] * 5, upper=1),
        Row([0, 0, 1, 0, -1], lower=-2.5),
    ],
    lower=[0, None, None, -9, 0],
    upper=[None, None, 4, -2, None],
    integer=[True, False, False, False, True],
    maximize=True,
    constant=5,
)


@pytest.mark.parametrize("name", ["p.lp", "p.mps", "p.MPS.gz"])
def test_every_case_survives_being_written(tmp_path, name):
    for problem in [MIXED, *(read(case) for case in CASES if name != "p.lp" or "spaces" not in case.name)]:
        write(problem, tmp_path / name)
        assert read(tmp_path / name) == problem


@pytest.mark.parametrize("name", ["p.lp", "p.mps"])
def test_highs_finds_the_same_optimum_in_a_written_file(tmp_path, name):
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    write(MIXED, tmp_path / name)
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(MIXED.value([10, 0, -2.5, -2, 0]))


@pytest.mark.parametrize(
    "problem, message, remedy",
    [
        (Problem.build(["1/3"]), "'1/3' in 'the objective' is no finite decimal", "fractions"),
        (Problem.build([1], upper=10**30), "would read as infinite", "fractions"),
        (Problem.build([1], variable_names=["a long name"]), "cannot hold the name 'a long name'", "rename"),
    ],
)
@pytest.mark.parametrize("name", ["p.lp", "p.mps"])
def test_what_a_format_cannot_hold_is_refused_with_the_remedy(tmp_path, name, problem, message, remedy):
    with pytest.raises(InputError, match=f"{message}.*{remedy}=True"):
        write(problem, tmp_path / name)
    assert not list(tmp_path.iterdir())
    write(problem, tmp_path / name, **{remedy: True})
    again = read(tmp_path / name)
    assert (again.cost, again.upper) == (problem.cost, problem.upper)


@pytest.mark.parametrize("name", ["p.lp", "p.mps"])
def test_numbers_too_long_for_python_to_print_survive(tmp_path, name):
    problem = Problem.build([7**6000, 10**12000, f"1/{2**2000}"], [Row([1, 1, 1], 3**10000, 3**10001)])
    write(problem, tmp_path / name, fractions=True)
    assert read(tmp_path / name) == problem


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match="must end in .lp or .mps"):
        write(MIXED, tmp_path / "p.txt")
