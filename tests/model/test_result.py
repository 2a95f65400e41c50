import gzip
import json
import pickle

import pytest

from cgref.checker import check
from cgref.exact import InputError
from cgref.model import Problem, Row
from cgref.model.files import write_atomically
from cgref.simplex import solve_lp

PROBLEM = Problem.build([3, 2], [Row([1, 1], upper=4), Row([2, 1], upper="13/2")], maximize=True, constant=1)


def test_a_result_for_the_minimisation_restates_as_the_maximisations():
    direct, restated = solve_lp(PROBLEM), solve_lp(PROBLEM.as_minimization()).restated(PROBLEM)
    assert restated == direct == pickle.loads(pickle.dumps(direct)) and check(restated.certificate)
    assert (direct.success, str(direct.fun), str(direct.solution)) == (True, "23/2", "{'x1': 5/2, 'x2': 3/2}")


@pytest.mark.parametrize("name", ["proof.json", "proof.json.gz"])
def test_a_saved_certificate_is_the_same_json_and_verifies(tmp_path, name):
    certificate = solve_lp(PROBLEM).certificate
    certificate.save(path := tmp_path / name)
    content = gzip.decompress(path.read_bytes()) if name.endswith(".gz") else path.read_bytes()
    assert json.loads(content) == certificate and check(path)
    assert list(certificate) == ["format", "version", "problem", "claim", "solution", "proof"]


def test_an_optimum_of_thousands_of_digits_prints_saves_and_verifies(tmp_path):
    result = solve_lp(Problem.build([1], [Row(["3e-5000"], lower=1)]))
    result.certificate.save(tmp_path / "long.json")
    assert "1" + "0" * 5000 + "/3" in repr(result) and check(tmp_path / "long.json")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def pieces():
        yield "half"
        raise OSError("the disk is full")

    write_atomically(path := tmp_path / "out.txt", "old")
    with pytest.raises(InputError, match="out.txt: cannot write the file: the disk is full"):
        write_atomically(path, pieces())
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
