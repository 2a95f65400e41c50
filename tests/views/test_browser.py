"""The HTML report of the cutting stock example, in headless Chromium."""

import shutil

import pytest

from cgref.examples import cutting_stock
from cgref.model.steps.simplex import Pivoted

FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
FLAGS += ["--disable-component-update", "--disable-sync"]
SEEN = """() => {
  const shown = [...document.querySelectorAll(".step")].filter((step) => step.offsetParent);
  const count = (selector) => shown[0].querySelectorAll(selector).length;
  return {steps: shown.length, text: shown[0].innerText, pivots: count("mark"), nodes: count("aside .node"),
          overflow: document.documentElement.scrollWidth - innerWidth,
          broken: [...shown[0].querySelectorAll("img")].some((img) => img.complete && !img.naturalWidth)};
}"""


def test_the_report_steps_to_its_verdict_offline_and_without_errors(tmp_path, capsys):
    sync_api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    path = tmp_path / "report.html"
    assert cutting_stock.main(["--report", str(path)]) == 0
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS, timeout=180_000)
        page = browser.new_page(viewport={"width": 375, "height": 700})
        page.set_default_timeout(120_000)
        complaints, requests = [], []
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        total = int(page.inner_text("#count").partition("/")[2])
        assert page.is_disabled("#back")
        seen = []
        for _ in range(total):
            seen.append(page.evaluate(SEEN))
            page.keyboard.press("ArrowRight")
        assert page.is_disabled("#next")
        places = []
        for move in ("#back", "ArrowLeft", "Home", "#next", "End"):
            page.click(move) if move[0] == "#" else page.keyboard.press(move)
            places.append(int(page.inner_text("#count").partition("/")[0]))
        page.click("#all")
        assert page.evaluate(SEEN)["steps"] == total
        browser.close()

    assert complaints == [] and [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert places == [total - 1, total - 2, 1, 2, total]
    assert all(step["steps"] == 1 and step["overflow"] <= 0 and not step["broken"] for step in seen)
    runs = cutting_stock.by_branching(), cutting_stock.by_cutting()
    assert sum(step["pivots"] for step in seen) == sum(
        isinstance(s, Pivoted) for run in runs for s in run.steps
    )
    growth = [step["nodes"] for step in seen if step["nodes"]]
    assert growth == sorted(growth) and set(growth) == {1, 3}
    assert "tree verified; cuts verified" in seen[-1]["text"]
