"""Every feasible point of `points` is a member. There is no routine: the proof nests a tree."""

from cgref.checker.families import Family


class Members(Family):
    """The integer points of a polyhedron."""
