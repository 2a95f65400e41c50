"""Generalised assignment: a master with a convexity row for each agent."""

from cgref.applications.assignment.instance import Assignment
from cgref.applications.assignment.solving import AssignmentResult, solve_assignment

__all__ = ["Assignment", "AssignmentResult", "solve_assignment"]
