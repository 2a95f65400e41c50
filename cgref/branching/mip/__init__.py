"""The tuned mixed-integer solver."""

from cgref.branching.mip.solve import solve_mip

__all__ = ["solve_mip"]
