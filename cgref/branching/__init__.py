"""The one tree search, with the textbook branch-and-bound and the tuned mixed-integer solver on it."""

from cgref.branching.by_hand import BranchAndBound
from cgref.branching.mip import solve_mip
from cgref.branching.rules import first_fractional, most_fractional, prefer
from cgref.branching.saddle import Terminal, TreeSaddlePoint
from cgref.branching.search import best_bound, breadth_first, depth_first, depth_then_bound
from cgref.branching.textbook import TreeResult, branch_and_bound
from cgref.branching.tree import Node, Tree

__all__ = [
    "BranchAndBound",
    "Node",
    "Terminal",
    "Tree",
    "TreeResult",
    "TreeSaddlePoint",
    "best_bound",
    "branch_and_bound",
    "breadth_first",
    "depth_first",
    "depth_then_bound",
    "first_fractional",
    "most_fractional",
    "prefer",
    "solve_mip",
]
