"""paper_examples/results.md has every result, and each of its rows points somewhere."""

import re

import pytest

from cgref.examples import catalogue
from cgref.examples import papers as p
from tests.theorems import index

EXAMPLES = catalogue.examples()


def numbered(kind, last, first=1):
    return [f"{kind} {k}" for k in range(first, last + 1)]


# These are stated for random problems.
THEOREMS = {
    None: ["Weak duality", "Strong duality", "Farkas' lemma", "Complementary slackness"],
    p.EHRGOTT_TIND: [*numbered("Proposition", 2), "Section 4: the saddle point of L"],
    p.KLAMROTH_TIND_ZUST: [*numbered("Theorem", 12), *numbered("Lemma", 2), *numbered("Corollary", 4)],
    p.VANDERBECK: [*numbered("Proposition", 6), "Section 1.4: the bound chain"],
    p.BREDSTROM_JORNSTEN_RONNQVIST: ["[LD-IQ] and the LP dual"],
    p.RONNBERG_LARSSON: ["Lemma 1", "Theorem 1", "Corollary 2", "Section 3.1", "Section 3.2", "Section 3.3"],
}
WORKED = {
    p.EHRGOTT_TIND: numbered("Example", 5),
    p.KLAMROTH_TIND_ZUST: numbered("Example", 3),
    p.VANDERBECK: numbered("Table", 2),
    p.BREDSTROM_JORNSTEN_RONNQVIST: ["Algorithm 1", "Tables 1 to 6"],
}


@pytest.mark.parametrize("paper", THEOREMS, ids=lambda paper: paper.folder if paper else "lp")
def test_no_result_is_missing_and_each_theorem_has_a_property_test(paper):
    own = index.results()[paper]
    assert [result for result in THEOREMS[paper] + WORKED.get(paper, []) if result not in own] == []
    assert [result for result in THEOREMS[paper] if not any(entry.is_property for entry in own[result])] == []


def test_each_result_has_code_and_a_walk_through():
    for paper, own in index.results().items():
        for result, entries in own.items():
            walks = {entry.statement.walkthrough for entry in entries} - {None}
            assert walks <= set(EXAMPLES) and (walks or paper is None), result
            for name, path in (index.home(f) for entry in entries for f in entry.statement.functions):
                assert path.is_relative_to(index.ROOT / "cgref") and index.defines(path, name), (result, name)


def test_a_statement_that_is_false_as_printed_has_a_counterexample_and_a_repair():
    roles = {
        result: {entry.statement.role for entry in entries} - {""}
        for own in index.results().values()
        for result, entries in own.items()
        if any(entry.statement.role for entry in entries)
    }
    assert {"Theorem 10", "Corollary 4", "Section 3.2"} <= set(roles)
    assert roles == {result: {"counterexample", "repaired"} for result in roles}


def test_each_link_leads_to_a_file_that_defines_its_name():
    links = re.findall(r"(?:`([\w.]+)`)?(?<!\\)\]\(([^)]+)\)", index.PAGE.read_text(encoding="utf-8"))
    assert len(links) > 100
    for name, target in links:
        path = index.PAGE.parent / target
        assert path.is_file() and (not name or index.defines(path, name)), (name, target)


def test_the_page_is_not_stale():
    assert index.PAGE.read_text(encoding="utf-8") == index.page(), f"run: {index.COMMAND}"
