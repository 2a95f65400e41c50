"""Branch-and-bound one move at a time, through the functions that `branch_and_bound` calls."""

from __future__ import annotations

from cgref.branching.rules import BranchRule, branch_on, fractional_variables, most_fractional
from cgref.branching.search import visit
from cgref.branching.textbook import Relaxations, TreeResult, require_explicit
from cgref.branching.tree import Node, Tree
from cgref.branching.unbounded import UnboundedRelaxation
from cgref.exact import InputError, to_text
from cgref.model import Problem, Run
from cgref.model.display import Displayable
from cgref.simplex import EngineChoice, IllegalMove, LPSolution


class BranchAndBound(Displayable):
    """A tree that grows by your moves. Each new node is solved at once, and the root is node 0.

    >>> from cgref.model import Row
    >>> hand = BranchAndBound(Problem.build([2, 3], [Row([2, 2], lower=3)], integer=True))
    >>> hand.relaxation(0).x, hand.candidates(0)
    ((3/2, 0), ['x1'])
    >>> hand.branch("x2")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    cgref.simplex.tableau.IllegalMove: cannot branch on x2: its value 0 is an integer, ...
    >>> hand.branch("x1"), hand.open_nodes
    ((1, 2), [1])
    >>> hand.undo()
    >>> hand.open_nodes
    [0]
    """

    tree: Tree

    def __init__(self, problem: Problem, *, engine: EngineChoice = "auto") -> None:
        require_explicit(problem)
        self.problem, self._engine = problem, engine
        try:
            self._replay([])
        except UnboundedRelaxation:
            raise InputError(
                "the LP relaxation is unbounded: branch_and_bound decides such a problem"
            ) from None

    @property
    def open_nodes(self) -> list[int]:
        """The leaves that still need a branch. The search is over when there is none."""
        return sorted(self.tree.open)

    def relaxation(self, node: int) -> LPSolution:
        """Return the solution of a node's LP."""
        return self._solved[self._node(node).number][1]

    def candidates(self, node: int | None = None) -> list[str]:
        """Return the variables that a node can branch on. The default node is the open one with the best bound."""
        chosen = self._node(node)
        x = self.relaxation(chosen.number).x
        if x is None or chosen.number not in self.tree.open:
            return []
        return [self.problem.variable_names[j] for j in fractional_variables(self.problem, x)]

    def branch(self, variable: int | str, node: int | None = None) -> tuple[int, int]:
        """Split an open node on a variable, and return the numbers of the new nodes (<=, then >=)."""
        chosen = self._node(node)
        x = self.relaxation(chosen.number).x
        if x is None or chosen.number not in self.tree.open:
            raise IllegalMove(f"cannot branch at node {chosen.number}: {self._why_closed(chosen)}")
        down, up = self.tree.split(chosen, branch_on(self.problem, x, variable))
        self._solve(down, up)
        self._history.append((variable, chosen.number))
        return down.number, up.number

    def step(self, rule: BranchRule = most_fractional) -> tuple[int, int]:
        """Let a rule make the next move, at the open node with the best bound."""
        x = self.relaxation(self._node(None).number).x
        assert x is not None
        return self.branch(rule(self.problem, x))

    def undo(self) -> None:
        """Take back the last move."""
        if not self._history:
            raise IllegalMove("there is no move to take back")
        self._replay(self._history[:-1])

    def result(self) -> TreeResult:
        """Return what the moves so far have proved. Its status is "limit" while nodes are open."""
        return TreeResult.of(self.tree.result(), self.tree)

    def _replay(self, moves: list[tuple[int | str, int]]) -> None:
        self.tree = Tree(self.problem, Run(trace=True), round_bounds=False)
        self._relaxations = Relaxations(self.tree, self._engine)
        self._solved: dict[int, tuple[Node, LPSolution]] = {}
        self._history: list[tuple[int | str, int]] = []
        self._solve(self.tree.root)
        for move in moves:
            self.branch(*move)

    def _solve(self, *nodes: Node) -> None:
        def keep(node: Node) -> None:
            self._solved[node.number] = node, self._relaxations.solve(node)

        tree = self.tree
        for node in nodes:
            known = tree.incumbent_value
            visit(tree, node, keep)
            if node.infeasible or tree.prunes(node.bound):
                tree.close(node, known)
        for node in [node for node in tree.open.values() if tree.prunes(node.bound)]:
            tree.close(node, tree.incumbent_value)

    def _node(self, number: int | None) -> Node:
        if number is None:
            if not self.tree.open:
                raise IllegalMove("no node is open: the search is over")
            return self.tree.lowest()
        if number not in self._solved:
            raise IllegalMove(f"there is no node {number!r}: the nodes are 0 to {self.tree.size - 1}")
        return self._solved[number][0]

    def _why_closed(self, node: Node) -> str:
        x = self.relaxation(node.number).x
        if node.branch is not None:
            return f"it is already split on {node.branch.name}"
        if x is None:
            return "its LP is infeasible"
        if not fractional_variables(self.problem, x):
            return "its LP solution is already integer"
        bound, best = (to_text(self.tree.own_sense(v)) for v in (node.bound, self.tree.incumbent_value))
        return f"its bound {bound} cannot beat the incumbent {best}"

    def __repr__(self) -> str:
        return f"<BranchAndBound: {self.tree.size} nodes, open {self.open_nodes}>"
