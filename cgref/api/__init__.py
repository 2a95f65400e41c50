"""The calls that choose the method: `solve`, `linprog` and `check`."""

from cgref.api.checking import check
from cgref.api.scipy_form import linprog
from cgref.api.scipy_result import LinprogResult
from cgref.api.solving import solve

__all__ = ["LinprogResult", "check", "linprog", "solve"]
