"""Write paper_examples/results.md from the marks on the tests: python -m tests.theorems.index"""

import ast
import inspect
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from pathlib import Path

from cgref.examples import book, catalogue
from cgref.examples.papers import PAPERS
from tests.theorems.marks import Statement

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "paper_examples" / "results.md"
COMMAND = "python -m tests.theorems.index"
KINDS = [
    "Lemma",
    "Theorem",
    "Proposition",
    "Corollary",
    "Remark",
    "[",
    "Section",
    "Algorithm",
    "Example",
    "Table",
]


@dataclass(frozen=True)
class Entry:
    """A test that states a result."""

    statement: Statement
    path: Path
    test: str
    words: str
    is_property: bool


def _words(test):
    """The first paragraph of a test's docstring, or else its name."""
    name = test.__name__.removeprefix("test_").replace("_", " ")
    return " ".join((test.__doc__ or f"{name[0].upper()}{name[1:]}.").split("\n\n")[0].split())


def _order(result):
    kind = next((k for k, word in enumerate(KINDS) if result.startswith(word)), len(KINDS))
    return kind, [int(digits) for digits in re.findall(r"\d+", result)]


@cache
def results():
    """The entries by paper and then by result. The basics of linear programming have the paper None."""
    found, examples = {paper: defaultdict(list) for paper in (None, *PAPERS)}, catalogue.examples()
    for path in sorted((ROOT / "tests").rglob("test_*.py")):
        if re.search(r"^@states\(", path.read_text(encoding="utf-8"), re.MULTILINE):
            module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
            for name, test in vars(module).items():
                for statement in getattr(test, "statements", ()) if name.startswith("test_") else ():
                    paper = (
                        module.PAPER if hasattr(module, "PAPER") else examples[statement.walkthrough].paper
                    )
                    found[paper][statement.result].append(
                        Entry(statement, path, name, _words(test), hasattr(test, "hypothesis"))
                    )
    return {
        paper: {result: own[result] for result in sorted(own, key=_order)} for paper, own in found.items()
    }


def home(function):
    """The name of a function, class, method or property, and the file that defines it."""
    while inner := getattr(function, "fget", None) or getattr(function, "func", None):
        function = inner
    function = inspect.unwrap(function)
    return function.__qualname__, Path(inspect.getsourcefile(function)).resolve()


def defines(path, qualified_name):
    """Whether a file defines a name such as Class.method."""
    node = ast.parse(path.read_text(encoding="utf-8"))
    for name in qualified_name.split("."):
        node = next((child for child in node.body if getattr(child, "name", None) == name), None)
        if node is None:
            return False
    return True


def _link(text, path):
    return f"[{text}](../{path.relative_to(ROOT).as_posix()})"


def _plain(text):
    return re.sub(r"([\\`*_|<\[\]$])", r"\\\1", text)


def _row(result, entries):
    examples = catalogue.examples()
    roles = {"": "", "counterexample": "**False as printed.** ", "repaired": "**Repaired.** "}
    functions = dict.fromkeys(home(function) for entry in entries for function in entry.statement.functions)
    walks = [
        name for name in dict.fromkeys(entry.statement.walkthrough for entry in entries) if name in examples
    ]
    cells = [
        [f"**{_plain(result)}**"],
        [f"{roles[e.statement.role]}{_plain(e.words)} {_link(f'`{e.test}`', e.path)}" for e in entries],
        [_link(f"`{name}`", path) for name, path in functions],
        [f"[{_plain(examples[name].title)}]({examples[name].paper.folder}/{name}.md)" for name in walks],
    ]
    return f"| {' | '.join('<br>'.join(cell) for cell in cells)} |"


def page():
    lines = [
        f"<!-- Written by `{COMMAND}`. -->",
        "# Index of results",
        "",
        "Each numbered result and example of the five papers, with the tests that state it, the code that implements "
        "it or rests on it, and its walk-through. `pytest -k NAME` runs a test, and "
        "[Testing](../docs/testing.md) shows how to state a conjecture of your own.",
    ]
    for paper, own in results().items():
        lines += ["", f"## {paper.short if paper else 'Linear programming'}", ""]
        lines += ["| Result | Statement and test | Code | Walk-through |", "|---|---|---|---|"]
        lines += [_row(result, entries) for result, entries in own.items()]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    write = partial(Path.write_text, encoding="utf-8", newline="\n")
    write(PAGE, page())
    write(PAGE.with_name("README.md"), book.front_page(PAGE.parent, catalogue.examples()))
