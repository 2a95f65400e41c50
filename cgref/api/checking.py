"""Handing cgref's own objects to the checker, which knows only JSON."""

from __future__ import annotations

import os
from typing import Any

from cgref import checker
from cgref.checker.audit import WORK_LIMIT
from cgref.exact import InputError
from cgref.model import Problem, Result
from cgref.model.certificate import problem_json
from cgref.model.objectives import MultiProblem


def check(
    certificate: Any, problem: Problem | MultiProblem | None = None, *, work_limit: int = WORK_LIMIT
) -> checker.Verdict:
    """Verify a certificate with the independent checker. The verdict is true only if it is "verified".

    Parameters
    ----------
    certificate
        A certificate, a result or a front, or the path of a JSON or VIPR file.
    problem
        If given, the certificate must be about this problem.
    work_limit
        The most steps that the checker may spend.

    Examples
    --------
    >>> from cgref.api import linprog
    >>> result = linprog([1, 1], A_ub=[[-3, -1]], b_ub=[-1])
    >>> check(result.certificate).status, check(result, Problem.build([1, 1])).status
    ('verified', 'rejected')
    """
    document = getattr(certificate, "certificate", certificate)
    if not isinstance(document, (dict, str, os.PathLike)):
        raise InputError(f"expected a certificate, a result or a path, got {type(certificate).__name__}")
    if isinstance(certificate, Result) and isinstance(problem, MultiProblem):
        raise InputError("this result is about one objective, so compare it with its `.problem`")
    return checker.check(document, None if problem is None else _as_json(problem), work_limit=work_limit)


def _as_json(problem: Problem | MultiProblem) -> dict[str, Any]:
    if isinstance(problem, MultiProblem):
        return problem.to_json()
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem to compare with, got {type(problem).__name__}; see cgref.read")
    return problem_json(problem)
