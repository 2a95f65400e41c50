"""Branching, the tree as it grows, and the saddle point of K: Ehrgott and Tind (2007), Sections 2 and 4."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from cgref.branching import BranchAndBound, Node, Terminal, Tree, TreeSaddlePoint
from cgref.exact import Rational, Vector, to_pair
from cgref.model import Result, Step
from cgref.model.steps.simplex import LPSolved
from cgref.model.steps.tree import Branched, IncumbentFound, NodeClosed, NodeOpened, Restarted, Strengthened
from cgref.views import drawing, programs
from cgref.views.document import (
    Blocks,
    Figure,
    Pause,
    TreeDiagram,
    TreeNode,
    formula,
    notice,
    paragraph,
    table,
)
from cgref.views.inline import Text, counted, joined, math, name, number, rounded, say
from cgref.views.story import Story, describes, illustrates, narrates
from cgref.views.topics.simplex import bound_dual

MOST_NODES = 31

_REMARKS = {"infeasible": "infeasible", "integer": "integer", "bound": "pruned"}


def condition(quantity: str, sense: str, at: int) -> Text:
    """Return a branch such as x4 <= 1."""
    return math("{} ≤ {}" if sense == "<=" else "{} ≥ {}", quantity, at)


def _is_short(value: Rational) -> bool:
    p, q = to_pair(value)
    return max(abs(p), q) < 10**4 or (q == 1 and abs(p) < 10**9)


def _bound(value: Rational | None) -> Text:
    if value is None:
        return Text()
    return math("z = {}", value) if _is_short(value) else math("z ≈ {}", rounded(value, 6))


def _grown(steps: Sequence[Step]) -> dict[int, TreeNode]:
    """Return the first nodes of the last tree in a trace."""
    nodes: dict[int, TreeNode] = {}
    current = best = None
    for step in steps:
        if isinstance(step, NodeOpened):
            nodes, current = {0: TreeNode(0, None)} if step.parent is None else nodes, step.node
        elif isinstance(step, LPSolved) and current in nodes and nodes[current].state == "open":
            nodes[current] = replace(nodes[current], value=_bound(step.objective))
        elif isinstance(step, Branched) and step.node in nodes:
            nodes[step.node] = replace(nodes[step.node], value=_bound(step.bound), state="branched")
            if len(nodes) < MOST_NODES:
                for child, sense, at in zip(step.children, ("<=", ">="), (step.at, step.at + 1)):
                    nodes[child] = TreeNode(child, step.node, condition(step.name, sense, at))
            else:
                nodes[step.node] = replace(nodes[step.node], remark="more below")
        elif isinstance(step, NodeClosed):
            best = step.node if step.reason == "integer" else best
            if step.node in nodes:
                closed = {"value": _bound(step.bound), "remark": _REMARKS[step.reason], "state": "closed"}
                nodes[step.node] = replace(nodes[step.node], **closed)  # type: ignore[arg-type]
    return nodes | ({best: replace(nodes[best], state="best")} if best in nodes else {})


def _so_far(final: dict[int, TreeNode], story: Story) -> Blocks:
    """Yield the tree at this step, in the places that its nodes have at the end."""
    told = story.steps[: story.position + 1]
    now = _grown(told)
    current = next((step.node for step in reversed(told) if hasattr(step, "node")), None)
    nodes = [now.get(k) or replace(node, state="future") for k, node in final.items()]
    yield TreeDiagram(nodes, current, aside=True)


@narrates(NodeOpened)
def _opened(step: NodeOpened, story: Story) -> Blocks:
    if step.condition is not None:
        yield story.heading("Node {}: {}, below node {}", step.node, condition(*step.condition), step.parent)
        return
    if isinstance(last := next(story.before(), None), LPSolved) and last.status == "unbounded":
        yield paragraph(
            "A multiple of that direction is integer, so the problem is unbounded if it has any integer point. "
            "A **new search** looks for one, with the objective 0."
        )
    yield story.heading("Node 0: the root")
    later = story.steps[story.position :]
    roots = (
        k for k, other in enumerate(later) if k and isinstance(other, NodeOpened) and other.parent is None
    )
    final = _grown(later[: next(roots, None)])
    story.aside = partial(_so_far, final) if len(final) > 1 else None


@narrates(Branched)
def _branched(step: Branched, story: Story) -> Blocks:
    why = say("${}$ must be an integer", step.name)
    if step.value is not None:
        why = say("${} = {}$ is not an integer", step.name, step.value)
    yield Pause()
    yield paragraph(
        "**Branch.** At node {}, {}. Node {} takes {} and node {} takes {}, which loses no integer point.",
        step.node, why, step.children[0], condition(step.name, "<=", step.at),
        step.children[1], condition(step.name, ">=", step.at + 1),
    )  # fmt: skip


@narrates(NodeClosed)
def _closed(step: NodeClosed, story: Story) -> Blocks:
    if step.reason == "infeasible":
        why = say("it holds no feasible point")
    elif step.reason == "integer":
        why = say("its optimum is integer")
    elif step.incumbent is None or step.bound is None:
        why = say("its bound reaches the cut-off")
    else:
        bound = step.bound if to_pair(step.bound)[1] < 10**6 else math("≈ {}", rounded(step.bound, 9))
        why = say("with the bound {} it holds no integer point better than {}", bound, step.incumbent)
    yield paragraph("Node {} is **closed:** {}.", step.node, why)


@narrates(Strengthened)
def _strengthened(step: Strengthened, story: Story) -> Blocks:
    for count, noun, sentence in (
        (step.propagated, "bound", "**Propagation** through the rows tightens {}."),
        (step.cuts, "cut", "**Mixed-integer rounding** gives {}, each proved by one split."),
        (step.priced, "bound", "**Reduced costs** tighten {}, beyond which no point is worth finding."),
    ):
        if count:
            yield paragraph(sentence, counted(count, noun))


@narrates(Restarted)
def _restarted(step: Restarted, story: Story) -> Blocks:
    why = {
        "hard": "The plain tree has not finished, so the search starts again with more effort at the root.",
        "fixed": "Reduced costs now fix many variables, so the search starts again without them.",
    }
    yield paragraph(
        "**Restart.** {} It keeps the incumbent and what the root has proved.", say(why[step.reason])
    )


@narrates(IncumbentFound)
def _incumbent(step: IncumbentFound, story: Story) -> Blocks:
    names = step.variable_names
    x = programs.point(names, step.x.padded(max(len(names), len(step.x))))
    yield paragraph(
        "**New incumbent:** {}, with the value {}, is the best integer point so far.", x, step.objective
    )


def _node(tree: Tree, node: Node, shown: set[int]) -> TreeNode:
    """Return a node of a search for a diagram."""
    edge = Text()
    if node.parent and (branch := node.parent.branch):
        edge = condition(branch.name, ">=" if node.up else "<=", branch.split.at + node.up)
    state: Any = "branched" if node.children else "open" if node.number in tree.open else "closed"
    remark = "more below" if node.children and node.children[0].number not in shown else ""
    if state == "closed":
        meets = node.bound is not None and node.bound == tree.incumbent_value
        remark = "infeasible" if node.infeasible else "meets the best" if meets else "pruned"
    parent = node.parent.number if node.parent else None
    return TreeNode(
        node.number,
        parent,
        edge,
        _bound(tree.own_sense(node.bound)),
        remark or "open" * (state == "open"),
        state,
    )


def _diagram_of(tree: Tree) -> TreeDiagram:
    nodes = [tree.root]
    for node in nodes:
        nodes += node.children if len(nodes) < MOST_NODES else ()
    return TreeDiagram([_node(tree, node, {other.number for other in nodes}) for node in nodes])


@describes(Tree)
def _tree(tree: Tree, story: Story) -> Blocks:
    yield (drawn := _diagram_of(tree))
    if tree.size > len(drawn.nodes):
        yield notice("Only the top {} of {} are drawn.", len(drawn.nodes), counted(tree.size, "node"))
    if tree.incumbent is not None:
        yield paragraph("The best integer point has the value {}.", tree.own_sense(tree.incumbent_value))


@describes(BranchAndBound)
def _by_hand(search: BranchAndBound, story: Story) -> Blocks:
    yield from _tree(search.tree, story)
    for node in search.open_nodes[:8]:
        x = programs.point(search.problem.variable_names, search.relaxation(node).x or Vector.zeros(0))
        yield paragraph(
            "Node {} has {}. It may branch on {}.",
            node,
            x,
            joined(map(name, search.candidates(node)), most=8),
        )


@describes(TreeSaddlePoint)
def _saddle_point(saddle: TreeSaddlePoint, story: Story) -> Blocks:
    problem, leaves = saddle.problem, saddle.terminals[: programs.MOST_ROWS]
    yield paragraph(
        "$S$ is a tree with duals at each of its terminals $t$. By Ehrgott and Tind (2007), (13),"
    )
    if problem.maximize:
        yield formula("K(S, x) = max_t (b·y^t − l·w^t + u·v^t + (c − y^t A + w^t − v^t)·x).")
    else:
        yield formula("K(S, x) = min_t (b·y^t + l·w^t − u·v^t + (c − y^t A − w^t + v^t)·x).")
    yield paragraph("With {}, $S^*$ has these terminals:", programs.point(problem.variable_names, saddle.x))
    header = ["terminal", math("y"), say("$w$ and $v$"), say("its term of $K$"), say("at $x^*$")]
    yield table(header, (_terminal(saddle, t) for t in leaves), "llllr")
    if len(saddle.terminals) > len(leaves):
        yield notice("This leaves out {}.", counted(len(saddle.terminals) - len(leaves), "more terminal"))
    if not saddle.holds():
        yield paragraph("$K(S, x) = {}$, and this is **not** a saddle point.", saddle.value)
        return
    yield paragraph(
        "Each terminal is dual feasible, so no $x ≥ 0$ improves on the constant of its term. And $x^*$ is feasible, "
        "so no $S$ improves on $c·x^*$. This is the saddle point (17):"
    )
    sense = "≥" if problem.maximize else "≤"
    yield formula(f"K(S, x^*) {sense} K(S^*, x^*) = {{}} {sense} K(S^*, x).", saddle.value)


def _terminal(saddle: TreeSaddlePoint, t: Terminal) -> list[Any]:
    problem = saddle.problem
    path = joined((condition(*branch) for branch in t.conditions), most=4) or say("the root")
    term = programs.expression(t.reduced_costs(problem), problem.variable_names, t.value(problem), 4)
    nonzero = (
        (letter, *entry) for letter, duals in (("w", t.w), ("v", t.v)) for entry in duals.nonzeros().items()
    )
    bounds = joined(
        (bound_dual(letter, problem.variable_names[j], dual) for letter, j, dual in nonzero), most=4
    )
    return [path, t.y, bounds or number(0), term, saddle.terms([t])[0]]


@illustrates(Result, Tree, BranchAndBound)
def _figures(thing: Any) -> Iterator[Figure]:
    tree = thing if isinstance(thing, Tree) else getattr(thing, "tree", None)
    drawn = TreeDiagram(list(_grown(getattr(thing, "steps", ())).values()))
    if len(drawn.nodes) < 2 and isinstance(tree, Tree):
        drawn = _diagram_of(tree)
    if len(drawn.nodes) > isinstance(thing, Result):
        width, depth = (max(place[k] for place in drawn.places().values()) for k in (0, 1))
        caption = say("Each node of the tree has its bound $z$, and each edge its branch.")
        if any(node.remark == "more below" for node in drawn.nodes):
            caption += say(" Only {} of its nodes are drawn.", len(drawn.nodes))
        yield Figure("tree", caption, partial(_draw, drawn), (2.4 + 1.5 * width, 1.3 + 1.25 * depth), drawn)


def _draw(tree: TreeDiagram, ax: Any) -> None:
    at = {k: (x, -depth) for k, (x, depth) in tree.places().items()}
    width, depth = max(x for x, _ in at.values()), -min(y for _, y in at.values())
    inches = ax.get_position().size * ax.figure.get_size_inches()
    size = max(3.0, min(11.0, 9.5 * inches[0] / (width + 1.2), 13 * inches[1] / (depth + 0.9)))
    for node in tree.nodes:
        x, y = at[node.number]
        if node.parent is not None:
            u, v = at[node.parent]
            ax.plot([u, x], [v, y], color=drawing.INK, linewidth=1, zorder=1)
            blank = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            label = drawing.label(node.condition, 16)
            ax.text(
                0.4 * u + 0.6 * x, 0.45 * v + 0.55 * y, label, ha="center", va="center", size=size, bbox=blank
            )
        lines = filter(None, [f"node {node.number}", drawing.label(node.value), node.remark])
        box = {
            "boxstyle": "round,pad=0.4",
            "facecolor": drawing.PALE if node.state == "closed" else "white",
            "linewidth": 2.6 if node.state == "best" else 1,
            "linestyle": "--" if node.state == "open" else "-",
        }
        ax.text(x, y, "\n".join(lines), ha="center", va="center", size=size, bbox=box)
    ax.set(xlim=(-0.6, width + 0.6), ylim=(-depth - 0.45, 0.45))
    ax.set_axis_off()
