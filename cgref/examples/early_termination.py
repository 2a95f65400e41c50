"""Vanderbeck (1994), Section 3.5: the bound of each iteration, and when it ends column generation.

    python -m cgref.examples.early_termination

The thesis gives no numbers here, so the instance is ours.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from cgref.applications.ring import RingNetwork
from cgref.colgen import PricingProblem, a_priori_cutoff, cardinality_bound, generate_columns
from cgref.colgen.pricing import ask
from cgref.exact import Rational, ceil, rational, to_float
from cgref.examples import catalogue
from cgref.examples.comparison import compare
from cgref.examples.example import Certified, Compared, Example
from cgref.examples.papers import VANDERBECK
from cgref.model import Member, Problem, Row
from cgref.simplex import solve_lp
from cgref.views import drawing
from cgref.views.document import Blocks, Figure, heading, paragraph, table
from cgref.views.inline import math, say
from cgref.views.story import Story

NETWORK = RingNetwork([[14, 18, 20, 12], [14, 30, 8], [10, 12], [14]], 60)


@dataclass(frozen=True)
class Iteration:
    """The restricted master's value Z, the pricing value v and the dual mu of L <= number of rings <= K."""

    Z: Rational
    v: Rational
    mu: Rational
    L: Rational
    K: Rational

    @property
    def bound(self) -> Rational:
        """LB of Proposition 5."""
        return cardinality_bound(self.Z, self.v, self.mu, self.L, self.K)

    def rho(self, level: Any) -> Any:
        """Return the v above which LB rounds up to at least a whole number."""
        return a_priori_cutoff(self.Z, level - 1, self.mu, self.L, self.K)


def iterations(master: Problem) -> Iterator[Iteration]:
    """Add one best column at a time, starting from a ring for each edge, until none prices out."""
    (rings,), edges = master.column_sets, len(NETWORK.edges)
    rows = [Row({}, low, high) for low, high in zip(master.row_lower, master.row_upper)]
    restricted, points = Problem.build([], rows), [NETWORK.layout.point([e]) for e in range(edges)]
    while points:
        restricted = restricted.with_columns([rings.variable(Member(0, point)) for point in points])
        lp: Any = solve_lp(restricted)
        priced = ask(rings.pricer, PricingProblem.of(rings, lp.duals))  # type: ignore[arg-type]
        v = min((*priced.reduced_costs, rational(0)))
        yield Iteration(lp.objective, v, lp.duals[edges], master.row_lower[edges], master.row_upper[edges])
        points = list(priced.points[:1]) if v < 0 else []


def _draw(rounds: list[Iteration], ax: Any) -> None:
    steps = range(1, len(rounds) + 1)
    values = ax.plot(steps, [to_float(it.Z) for it in rounds], "o-", color=drawing.BLUE)[0]
    bounds = ax.plot(steps, [to_float(it.bound) for it in rounds], "^--", color=drawing.RED)[0]
    ax.set(xlabel="iteration", ylabel="multiplexers", xticks=list(steps))
    drawing.legend(ax, [(values, "restricted master"), (bounds, "bound of Proposition 5")])


def walk(story: Story) -> Blocks:
    """Yield the whole walk-through."""
    master = NETWORK.master()
    rounds, lp = list(iterations(master)), generate_columns(master)
    yield heading("The network")
    yield from story.describe(NETWORK)
    yield heading("A bound at every iteration (Proposition 5)")
    yield paragraph(
        "A solution has between $L$ = {} and $K$ = {} rings. Start from a ring for each "
        "edge, and add one best ring at a time. Let $Z$ be the restricted master's value, $v$ the least reduced "
        "cost and $μ_0 + ν_0$ the dual of the number of rings. Then the master LP is worth at least "
        "LB = $Z − μ_0 K − ν_0 L$ + min($K (v + μ_0 + ν_0)$, $L (v + μ_0 + ν_0)$).",
        rounds[0].L,
        rounds[0].K,
    )
    header = ["iteration", math("Z"), math("v"), math("μ_0 + ν_0"), "LB", math("ρ_1")]
    yield table(
        header, [[k, it.Z, it.v, it.mu, it.bound, it.rho(ceil(it.Z))] for k, it in enumerate(rounds, 1)]
    )
    caption = say("As in Figure 9: the master's value only falls, while the bound goes up and down.")
    yield Figure("bounds", caption, partial(_draw, rounds))
    within = all(it.bound <= lp.objective <= it.Z for it in rounds)
    yield paragraph("The master LP has the value {}.", lp.objective)
    yield Compared("Proposition 5", [compare("it lies between LB and Z at every iteration", within, True)])
    yield Certified("lp", lp)

    yield heading("When to stop (Proposition 6)")
    k, first = next((k, it) for k, it in enumerate(rounds, 1) if it.v > it.rho(ceil(it.Z)))
    yield paragraph(
        "Costs are whole, so only the LP value rounded up matters. It is known once LB and $Z$ round up to the same "
        "number, and that is so exactly if $v > ρ_1$. So the pricer need only look for rings with a reduced cost of "
        "at most $ρ_1$. There is none in iteration {} of {}, where the node's bound is known to be {}.",
        k,
        len(rounds),
        ceil(first.Z),
    )
    yield paragraph(
        "The second cut-off $ρ_2$ has the incumbent's cost in place of $Z$ rounded up. Above it, the node is pruned."
    )
    known = all(ceil(it.bound) == ceil(lp.objective) for it in rounds if it.v > it.rho(ceil(it.Z)))
    yield Compared(
        "Proposition 6", [compare("above the cut-off, LB rounds up as the LP value does", known, True)]
    )


EXAMPLE = Example(
    VANDERBECK,
    "Bounds and early termination",
    "Propositions 5 and 6: a bound at every iteration, and when it is enough.",
    walk,
    order=45,
)

if __name__ == "__main__":
    raise SystemExit(catalogue.run_module(EXAMPLE))
