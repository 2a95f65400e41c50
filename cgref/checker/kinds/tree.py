"""A solution, a bound or infeasibility, shown by a tree of moves."""

from __future__ import annotations

from functools import partial
from typing import Any

from cgref.checker.audit import Audit, field
from cgref.checker.claims import verify_claim, walk
from cgref.checker.extension import Extension
from cgref.checker.problem import read_problem


def verify(certificate: Any, audit: Audit) -> str:
    """Return the claim in words, or reject it."""
    proof = field(certificate, "proof", dict)
    extension = Extension(read_problem(field(certificate, "problem", dict), audit), proof, audit)
    return verify_claim(extension.problem, certificate, partial(walk, extension, proof), audit)
