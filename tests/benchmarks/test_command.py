import json
import shutil
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

pytest.importorskip("resource", reason="the benchmarks need a Unix")

from benchmarks import __main__ as command  # noqa: E402
from benchmarks import runner  # noqa: E402
from benchmarks.machine import cpu_seconds  # noqa: E402
from benchmarks.store import read_results  # noqa: E402
from benchmarks.suite import load_suite, suite_names  # noqa: E402

TOY = "tests.benchmarks.toy_suite"


def run(folder, options, executor=None, suite=TOY):
    status = command.main([suite, "--output", str(folder), *options.split()], executor)
    rows = read_results(folder / f"{suite}.json")["instances"]
    return status, {(name, s): record for name, row in rows.items() for s, record in row["runs"].items()}


@pytest.fixture
def measured(monkeypatch):
    """Stand in for the jobs' processes, and list the jobs."""
    jobs = []

    def measure(task):
        jobs.append((task.instance.name, task.solver))
        return {"status": "optimal", "seconds": len(jobs) / 100, "limit": task.limit, "machine": "abacus"}

    monkeypatch.setattr(runner, "measure", measure)
    return jobs


def test_answers_are_held_to_the_published_one_or_else_to_a_verified_one(tmp_path):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        status, records = run(tmp_path, "--solver cgref --solver third --only two --only misprint", pool)
    assert status == 1 and records["misprint", "cgref"]["agrees"] is False
    assert (records["two", "cgref"]["value"], records["two", "cgref"]["verdict"]) == ("2/3", "verified")
    page = (tmp_path / "benchmarks.md").read_text()
    assert "| cgref | 1 of 2, **1 wrong or failed** |" in page
    assert "| third | 0 of 2, **2 wrong or failed** |" in page


def test_forgeries_crashes_and_memory_are_recorded(tmp_path, capsys):
    status, records = run(tmp_path, "--only one --solver forger --solver crasher --solver hog --jobs 2")
    assert status == 0  # Only cgref's faults fail the command.
    assert (
        records["one", "forger"]["verdict"] == "rejected" and records["one", "crasher"]["status"] == "error"
    )
    assert records["one", "hog"]["memory"] >= 150 > records["one", "forger"]["memory"]
    errors = capsys.readouterr().err
    assert "out of order" in errors and "absent is left out" in errors


def test_the_limit_stops_a_solver_and_spares_it_the_rest(tmp_path):
    _, records = run(tmp_path, "--solver spinner --limit 0.05")
    assert [record["status"] for record in records.values()] == ["limit", "skipped", "skipped"]
    assert run(tmp_path, "--solver program --only one --limit 0.05")[1]["one", "program"]["status"] == "limit"


def test_a_peer_is_not_charged_for_a_late_import(tmp_path):
    assert 0 <= run(tmp_path, "--only one --solver importer")[1]["one", "importer"]["seconds"] < 0.1


@pytest.mark.parametrize("suite, name", [("miplib", "p0033"), ("set_partitioning", "nw41")])
def test_highs_finds_the_published_optimum_of_the_model_that_it_is_handed(tmp_path, data, suite, name):
    pytest.importorskip("highspy")
    assert run(tmp_path, f"--only {name} --solver HiGHS", suite=suite)[1][name, "HiGHS"]["agrees"]


def test_a_run_replaces_only_its_own_records(tmp_path, measured):
    _, before = run(tmp_path, "")
    _, after = run(tmp_path, "--solver third")
    assert after.keys() == before.keys()
    assert {solver for name, solver in after if after[name, solver] != before[name, solver]} == {"third"}


def test_an_interrupted_rerun_resumes_where_it_stopped(tmp_path, measured, monkeypatch):
    run(tmp_path, "")
    whole = runner.measure

    def interrupted(task):
        if task.instance.name != "one":
            raise KeyboardInterrupt
        return whole(task)

    monkeypatch.setattr(runner, "measure", interrupted)
    assert run(tmp_path, "--solver cgref")[0] == 130
    monkeypatch.setattr(runner, "measure", whole)
    measured.clear()
    run(tmp_path, "--resume")
    assert measured == [("two", "cgref"), ("misprint", "cgref")]


def test_commands_at_the_same_time_lose_no_record(tmp_path, measured):
    solvers = [solver.name for solver in load_suite(TOY).solvers if solver.available]
    with ThreadPoolExecutor(len(solvers)) as pool:
        list(pool.map(lambda solver: run(tmp_path, f"--solver {solver}"), solvers))
    assert len(run(tmp_path, "--report")[1]) == len(measured) == 3 * len(solvers)
    assert "pending" not in json.loads((tmp_path / f"{TOY}.json").read_text())


def test_the_quick_mode_prints_its_page_and_stores_nothing(tmp_path, measured, monkeypatch, capsys):
    monkeypatch.setattr(command, "ROOT", tmp_path)
    assert command.main([TOY, "--quick"]) == 0
    assert {name for name, _ in measured} == {"one"} and not list(tmp_path.iterdir())
    assert "Only 1 of the 3 instances" in capsys.readouterr().out


def test_a_terminal_gets_a_progress_bar(tmp_path, measured, monkeypatch, capsys):
    monkeypatch.setattr(command.sys.stderr, "isatty", lambda: True)
    run(tmp_path, "--solver cgref")
    assert f"[{'#' * 20}{'-' * 10}] 2 of 3" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("nothing", "no suite 'nothing'"),
        ("no.such", "no suite 'no.such'"),
        (f"{TOY} --only three", "no instance 'three'"),
        (f"{TOY} --solver oracle", "no solver 'oracle'"),
        (f"{TOY} --jobs 0", "must be positive"),
        (f"{TOY} --limit nan", "must be positive"),
        ("netlib", "set CGREF_DATA"),
    ],
)
def test_misuse_is_refused_by_name(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.setenv("CGREF_DATA", str(tmp_path))
    with pytest.raises(SystemExit, match="2"):
        command.main([*arguments.split(), "--output", str(tmp_path)])
    assert message in capsys.readouterr().err


def test_every_suite_has_distinct_instances_and_a_quick_one(data):
    for name in suite_names():
        instances = load_suite(name).instances(data)
        assert len({instance.name for instance in instances}) == len(instances), name
        assert any(instance.quick for instance in instances), name


@pytest.mark.parametrize("peer", ["glpsol", "esolver"])
def test_an_lp_peer_finds_the_published_optimum_of_a_model_with_a_constant(tmp_path, data, peer):
    if not shutil.which(peer):
        pytest.skip(f"{peer} is not installed")
    assert run(tmp_path, f"--only e226 --solver {peer}", suite="netlib")[1]["e226", peer]["agrees"]


def test_the_clock_sees_less_than_a_millisecond_while_a_limit_is_set():
    def distinct_readings():
        return len({cpu_seconds() for _ in range(40) if sum(range(1000))})

    if distinct_readings() < 30:
        pytest.skip("this system counts CPU time in coarse ticks")
    before = signal.setitimer(signal.ITIMER_PROF, 1000)
    try:
        assert distinct_readings() > 10
    finally:
        signal.setitimer(signal.ITIMER_PROF, *before)
