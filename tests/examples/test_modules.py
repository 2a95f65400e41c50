import runpy

import pytest

from cgref.examples import catalogue


@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
@pytest.mark.parametrize("name", catalogue.examples())
def test_each_example_runs_as_a_module(name, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", [name, "--help"])
    with pytest.raises(SystemExit) as stop:
        runpy.run_module(f"cgref.examples.{name}", run_name="__main__")
    assert stop.value.code == 0 and "--pivots" in capsys.readouterr().out
