import math
import signal

import pytest

from cgref.exact import InputError
from cgref.model import Run, Step, Stopped


def test_the_node_limit_allows_exactly_that_many_nodes():
    run = Run(node_limit=2)
    run.count_node()
    run.count_node()
    with pytest.raises(Stopped, match="node limit"):
        run.count_node()
    assert run.summary()["statistics"] == {"nodes": 2}


def test_an_inner_run_shares_the_deadline_but_not_the_nodes():
    Run(node_limit=0).inner().count_node()
    with pytest.raises(Stopped, match="time limit"):
        Run(time_limit=0).inner().inner().check()


def test_steps_are_kept_only_when_traced():
    runs = Run(), Run(trace=True)
    for run in runs:
        run.record(Step())
    assert [len(run.steps) for run in runs] == [0, 1]


def test_progress_reports_the_outer_runs_standing(monkeypatch):
    monkeypatch.setattr("cgref.model.run._REPORT_EVERY", 0)
    reports = []
    run = Run(progress=reports.append)
    run.report(7, 5)
    run.inner().check()
    assert [(report.objective, report.bound) for report in reports] == [(7, 5)]


def test_the_first_ctrl_c_stops_the_run_and_the_second_interrupts():
    before, run = signal.signal(signal.SIGINT, signal.default_int_handler), Run()
    try:
        with pytest.raises(KeyboardInterrupt), run.interruptible():
            signal.raise_signal(signal.SIGINT)
            with pytest.raises(Stopped, match="interrupted"):
                run.inner().check()
            signal.raise_signal(signal.SIGINT)
        assert run.expired and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("limit", [-1, math.nan, "soon"])
def test_a_limit_that_is_no_count_is_refused(limit):
    with pytest.raises(InputError, match="time limit"):
        Run(time_limit=limit)
