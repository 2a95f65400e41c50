"""The independent checker: the standard library, plain integers, and nothing else of cgref.

docs/certificates.md states the rules. To audit them, read problem.py, extension.py, region.py, tree.py
and claims.py, and for column sets generated.py, pricing.py, family.py and families/.
"""

from cgref.checker.verdict import Verdict, check

__all__ = ["Verdict", "check"]
