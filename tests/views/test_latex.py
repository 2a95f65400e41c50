"""The LaTeX reports compile with pdflatex, whatever the names."""

import shutil
import subprocess
from importlib.util import find_spec

import pytest

import cgref
from cgref import Problem, Row, render
from cgref.applications.cutting_stock import CuttingStock, solve_cutting_stock
from cgref.examples.cutting_stock import EXAMPLE
from cgref.views.document import Document
from cgref.views.story import Story

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def compiled(thing, folder, **options):
    cgref.report(thing, folder / "report.tex", **options)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
    finished = subprocess.run(command, cwd=folder, capture_output=True, timeout=300)
    log = (folder / "report.log").read_text(errors="replace")
    assert finished.returncode == 0, log[-1500:]
    assert "Missing character" not in log and (folder / "report.pdf").stat().st_size > 10_000
    return log


@pytest.mark.parametrize(("kind", "form"), [("lp", "tableau"), ("cuts", "dictionary"), ("tree", "tableau")])
def test_a_report_with_hostile_names_compiles_and_shows_them(hostile, tmp_path, kind, form):
    # Were a name taken for a command, \input would fail on the missing file.
    assert "Overfull" not in compiled(hostile[kind], tmp_path, form=form, pivots=True)
    if shutil.which("pdftotext"):
        shown = subprocess.run(["pdftotext", "report.pdf", "-"], cwd=tmp_path, capture_output=True).stdout
        assert b"script>alert(1)" in shown and b"& 50%" in shown and b"verified" in shown


def test_the_example_a_picture_every_character_and_huge_numbers_compile(plain, tmp_path):
    labels = [chr(c) for c in (*range(32, 0x180), *range(0x391, 0x3CA), 0x2264, 0x1F600)]
    orders = [(k + 1, 1, "".join(labels[k::30])) for k in range(30)]
    wide = Problem.build([1] * 14, [Row([j + i for j in range(14)], lower=10**5000 + i) for i in range(3)])
    things = solve_cutting_stock(CuttingStock(31, orders)), cgref.solve(wide, trace=True), plain["lp"]
    blocks = [block for thing in things for block in Story().describe(thing)]
    everything = Document("All", [*blocks, *EXAMPLE.run(Story(pivots=True)).document().blocks])
    assert render(everything, "latex").isascii()
    compiled(everything, tmp_path)
    if find_spec("matplotlib"):
        assert "report-polygon.pdf" in compiled(plain["lp"], tmp_path, pictures=True)
