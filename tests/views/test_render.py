"""The four views of the same objects."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from html.parser import HTMLParser
from itertools import combinations

import pytest

import cgref
from cgref import InputError, Problem, Row, Run, render
from cgref.applications.cutting_stock import CuttingStock, solve_cutting_stock
from cgref.branching import BranchAndBound, TreeSaddlePoint, branch_and_bound
from cgref.colgen import knapsack_columns, master_problem, price_against_cuts, price_at_leaves
from cgref.cuts import CutSaddlePoint, CuttingPlanes, cutting_planes
from cgref.exact import Vector
from cgref.model import Step
from cgref.model.steps.simplex import Pivoted
from cgref.model.steps.tree import Branched
from cgref.simplex import Tableau, solve_lp
from cgref.views import drawing
from cgref.views.document import TreeDiagram
from cgref.views.story import Story, narrates
from tests.oracles import random_packing, random_problem, random_unbounded_lp, seeds

FORMATS = ["text", "markdown", "latex", "html"]


@pytest.fixture(autouse=True)
def without_pictures(monkeypatch):
    """No view needs matplotlib, and the pictures have tests of their own."""
    monkeypatch.setattr(drawing, "can_draw", lambda: False)


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def test_a_problem_reads_as_in_a_textbook():
    rows = [Row([-1, "1/2", 0], 1, 4, "range"), Row([0, 2, -3], 5, 5)]
    problem = Problem.build(
        [1, 0, -2], rows, lower=[0, None, 1], upper=[None, None, 3], integer=[1, 0, 0], constant=7
    )
    assert render(problem).splitlines() == [
        "    min       x1          − 2x3 + 7",
        "    s.t. 1 ≤ −x1 + 1/2 x2           ≤ 4 (range)",
        "                      2x2 − 3x3     = 5",
        "         x1 ≥ 0, integer",
        "         x2 free",
        "         1 ≤ x3 ≤ 3",
    ]


def test_the_printed_tableaux_follow_from_each_other_by_the_marked_pivot(plain):
    tables = [
        block.splitlines()
        for block in render(plain["lp"]).split("\n\n")
        if block.lstrip().startswith("basis")
    ]
    cells = [[line.replace("−", "-").split()[1:] for line in lines[2:5]] for lines in tables]
    assert len(cells) == plain["lp"].statistics["pivots"] + 1 > 2
    for before, after in zip(cells, cells[1:]):
        ((i, j),) = [(i, j) for i, row in enumerate(before) for j, cell in enumerate(row) if cell[0] == "["]
        old, new = ([[Fraction(cell.strip("[]")) for cell in row] for row in t] for t in (before, after))
        unit = [a / old[i][j] for a in old[i]]
        expected = [
            unit if k == i else [a - row[j] * u for a, u in zip(row, unit)] for k, row in enumerate(old)
        ]
        assert sorted(expected) == sorted(new)


@pytest.mark.parametrize("form", ["tableau", "dictionary"])
@pytest.mark.parametrize(
    ("format", "mark"),
    [("text", r"\[[^]]+\]"), ("markdown", r"\[[^]]+\]"), ("latex", r"fbox\{\\bold"), ("html", "<mark")],
)
def test_every_view_marks_each_pivot_once(plain, format, mark, form):
    page = render(plain["lp"], format, form=form)
    assert len(re.findall(mark, page)) == plain["lp"].statistics["pivots"]


def test_the_pivots_of_many_lps_are_folded_unless_asked_for(plain):
    pivots = sum(isinstance(step, Pivoted) for step in plain["tree"].steps)
    assert "Pivot" not in render(plain["tree"])
    assert render(plain["tree"], pivots=True).count("Pivot ") == pivots
    folded = render(plain["tree"], "markdown")
    assert folded.count("**Pivot") == pivots and "**Pivot" not in re.sub(
        "<details>.*?</details>", "", folded, flags=re.S
    )


def test_names_stay_text_in_html(plain, hostile):
    for kind, result in hostile.items():
        page, control = Page(render(result, "html")), Page(render(plain[kind], "html"))
        assert set(page.tags) - {"span"} <= set(control.tags) and page.tags.count("script") == 1
        assert all(name in page.text for name in (*result.variable_names, "x_1 & 50%", result.problem.name))


def test_names_stay_text_in_markdown(hostile):
    for result in hostile.values():
        page = render(result, "markdown")
        prose = re.sub(r"^(`{3,})text\n.*?^\1$", "", page, flags=re.S | re.M)
        assert set(re.findall(r"<[^ >]*", prose)) <= {
            f"<{s}{tag}" for tag in ("sub", "sup", "details", "summary") for s in ("", "/")
        }
        assert "&lt;script&gt;" in prose and not re.search(r"(?<!\\)(\$|\]\()", prose)
        for table in re.findall(r"(?:^\|.*\n)+", prose, flags=re.M):
            assert len({len(re.findall(r"(?<!\\)\|", line)) for line in table.splitlines()}) == 1


def test_names_stay_text_in_a_terminal(hostile):
    page = render(hostile["lp"])
    assert r"\input{a}$\frac$" in page and r"\x1b[2J\n" in page and "\x1b" not in page


@pytest.mark.parametrize("format", FORMATS)
def test_a_long_trace_is_cut_with_a_notice_and_keeps_its_answer(plain, format):
    page = render(plain["tree"], format, most_steps=3)
    assert "The trace is cut here" in page and "verified" in page and "Node 2" not in page


def test_a_large_problem_is_cut_with_a_notice():
    n = 300
    problem = Problem.build([1] * n, [Row(dict.fromkeys(range(i, n, 7), 1), lower=1) for i in range(n)])
    page = render(cgref.solve(problem, trace=True))
    assert "300 rows and 300 variables. Only its beginning is shown" in page
    assert len(page.splitlines()) < 160 and max(map(len, page.splitlines())) <= 100


@pytest.mark.parametrize("format", FORMATS)
def test_an_optimum_of_thousands_of_digits_is_given_once_in_full(format):
    result = cgref.solve(Problem.build([1], [Row([3], lower=10**5000 + 1)]), trace=True)
    page = re.sub(r"\\allowbreak\s", "", render(result, format))
    assert page.count("1" + "0" * 4999 + "1/3") == 1 and len(page) < 25000


def test_a_step_without_a_narration_shows_its_fields_and_one_with_a_narration_uses_it():
    @dataclass(frozen=True)
    class Novel(Step):
        y: Vector
        note: str

    steps = [Novel(Vector.of([1, "1/2"]), "<b>")]
    assert render(steps).split() == ["Novel", "-", "y:", "(1,", "1/2)", "-", "note:", "<b>"]
    narrates(Novel)(lambda step, story: [story.heading("It says {}", step.note)])
    assert render(steps, "markdown") == "### It says &lt;b&gt;\n"


def test_the_verdict_is_the_checkers(plain):
    forged = replace(plain["lp"], objective=plain["lp"].objective + 1, bound=plain["lp"].bound + 1)
    assert "verdict: rejected" in render(forged) and "verdict: verified" in render(plain["lp"])
    assert "verdict" not in render(forged, check=False)


def traced_runs(seed):
    yield solve_lp(random_problem(seed), run=Run(trace=True))
    yield solve_lp(random_unbounded_lp(seed), engine="guided" if seed % 2 else "tableau", run=Run(trace=True))
    yield branch_and_bound(random_problem(seed, integer="mixed", boxed=True), run=Run(trace=True))
    yield cutting_planes(random_problem(seed, integer=True, boxed=True), run=Run(trace=True))
    yield cgref.solve(random_packing(seed), node_limit=seed % 4, trace=True)
    orders = CuttingStock.random(3, seed=seed, stock=20, most=4)
    if seed % 3 == 0:
        yield solve_cutting_stock(orders, run=Run(trace=True, node_limit=seed % 2 or None))
    else:
        yield (price_at_leaves, price_against_cuts)[seed % 3 - 1](orders.problem, run=Run(trace=True))


def test_every_status_of_every_method_renders_in_every_view():
    statuses = set()
    for seed in seeds(9):
        for k, result in enumerate(traced_runs(seed)):
            options = {
                "pivots": bool(seed % 2),
                "form": ("tableau", "dictionary")[seed // 2 % 2],
                "most_steps": 25,
            }
            page = render(result, FORMATS[(seed + k) % 4], **options)
            assert "verified" in page and "None" not in page
            statuses.add(result.status)
    assert statuses >= {"optimal", "infeasible", "unbounded", "limit"}


@pytest.mark.parametrize("rows", [[], [Row([], lower=1)], [Row([])]])
def test_a_problem_without_variables_renders(rows):
    result = cgref.solve(Problem.build([], rows), trace=True)
    assert all(result.status in render(result, format).lower() for format in FORMATS)


def test_the_drawn_tree_is_the_searched_one_and_no_nodes_overlap():
    sizes = []
    for seed in range(12):
        result = branch_and_bound(random_packing(seed), run=Run(trace=True))
        for tree in (block for block in Story().describe(result.tree) if isinstance(block, TreeDiagram)):
            edges = {(child, s.node) for s in result.steps if isinstance(s, Branched) for child in s.children}
            assert {(node.number, node.parent) for node in tree.nodes[1:]} <= edges
            assert len(tree.nodes) == min(result.tree.size, 31)
            assert all(
                abs(x - u) >= 1 for (x, d), (u, e) in combinations(tree.places().values(), 2) if d == e
            )
            sizes.append(len(tree.nodes))
    assert max(sizes) > 10


def test_objects_show_themselves_in_a_notebook_without_scripts(plain):
    ip = plain["tree"].problem
    planes = CuttingPlanes(ip)
    planes.cut_from(planes.fractional()[0])
    shown = {
        "45": ip,
        "May enter": Tableau(plain["lp"].problem),
        "basis": Tableau(ip).snapshot(),
        "⌊": plain["cuts"].function,
        "node 2": plain["tree"].tree,
        "may branch on": BranchAndBound(ip),
        "(17)": TreeSaddlePoint.of(plain["tree"]),
        "Section 4": CutSaddlePoint.of(plain["cuts"]),
        "Optimal": plain["lp"],
        "feasible point of this program": master_problem([Row({}, lower=2)], knapsack_columns([3], 7)),
    }
    for words, thing in shown.items():
        page = Page(thing._repr_html_())
        assert words in page.text and "script" not in page.tags
    assert "F1" in render(planes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p, folder: render(p, "pdf"), "the format is"),
        (lambda p, folder: render(p, form="table"), "the form is"),
        (lambda p, folder: render(p, most_steps=-1), "most_steps"),
        (lambda p, folder: render("model.lp"), "no view of a str"),
        (lambda p, folder: cgref.report(p, folder / "out.docx"), "must end in .md"),
        (lambda p, folder: cgref.report(p, folder / "missing" / "out.md"), "cannot write"),
    ],
)
def test_misuse_is_refused_by_name(plain, tmp_path, call, message):
    with pytest.raises(InputError, match=message):
        call(plain["lp"], tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_duals_are_not_called_y_if_a_variable_is():
    for variable, duals in (("y", "(3/4, 1/2)"), ("t", "y = (3/4, 1/2)")):
        problem = cgref.parse("max 5 x + 4 ? \n st 6 x + 4 ? <= 24 \n x + 2 ? <= 6".replace("?", variable))
        assert f"The duals are {duals}." in " ".join(cgref.render(cgref.solve(problem, trace=True)).split())


def test_the_objective_is_called_by_its_own_letter_when_a_variable_is_named_z():
    result = cgref.solve(cgref.parse("max 2 z + w \n st z + w <= 4 \n z - w >= 1"), trace=True)
    page = " ".join(cgref.render(result).split())
    assert "the line of z' has" in page and "w' is the sum" in page


def test_the_search_for_any_integer_point_says_why_it_drops_the_objective():
    result = cgref.solve(cgref.parse("max x \n st 2 x - 3 y = 1 \n int x y"), trace=True)
    first, why, second = cgref.render(result, "markdown").partition("unbounded if it has any integer point")
    assert why and first.count("the root") == second.count("the root") == 1
