"""How a test names the result of a paper that it states. paper_examples/results.md is made from these marks.

    PAPER = EHRGOTT_TIND                    # once in the module, from cgref.examples.papers

    @states("Proposition 1", CutSaddlePoint, walkthrough="cutting_stock")
    @reaches("a gap")                       # the test fails if no example is of this case
    @given(integer_programs(form=">="))
    def test_the_fact_in_our_words(problem):
        case("a gap", optimum(problem.relaxed()) < optimum(problem))

Any test module may use the mark. The test's name is what the index shows, unless a docstring says it better.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Statement:
    result: str
    functions: tuple
    walkthrough: str | None
    role: str


def states(result, *functions, walkthrough=None, role=""):
    """Mark a test as stating a result, such as "Theorem 10" or "Example 3".

    `functions` are the functions, classes or methods of cgref that implement or rest on it, and `walkthrough`
    is the module of cgref.examples that shows it. Where the printed statement is false, one test has the
    `role` "counterexample" and another "repaired".
    """
    assert role in ("", "counterexample", "repaired") and functions

    def mark(test):
        test.statements = [Statement(result, functions, walkthrough, role), *getattr(test, "statements", ())]
        return test

    return mark
