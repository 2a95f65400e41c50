"""Bases as callers hold them, with the inverses of the latest ones kept so that going back is cheap."""

from __future__ import annotations

import weakref
from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from cgref.exact import InputError
from cgref.exact.integers import FloatArray, IntArray
from cgref.simplex.engine import Basis
from cgref.simplex.guided.float_lp import FloatLP
from cgref.simplex.guided.inverse import Inverse

_FLOATS = 12_000_000  # in all kept inverses together


class _Kept(NamedTuple):
    basic: IntArray
    at_upper: IntArray
    inverse: Inverse | None = None
    norms: FloatArray | None = None
    owner: weakref.ref[Basis] | None = None


class BasisMemory:
    """What belongs to each `Basis` of one set of rows. An inverse goes when its basis does, or when it is oldest."""

    def __init__(self) -> None:
        self._kept: OrderedDict[int, _Kept] = OrderedDict()

    def take(self, lp: FloatLP) -> Basis:
        """Return the LP's basis."""
        marks = lp.at_upper.copy()
        marks[lp.basic] = False
        at_upper, kept = marks.nonzero()[0], self._kept
        basis = Basis(tuple(lp.basic.tolist()), tuple(at_upper.tolist()), lp.matrix.n)
        if lp.inverse is not None:
            key, memory = id(basis), weakref.ref(kept)

            def forget(_: object) -> None:
                if (alive := memory()) is not None:
                    alive.pop(key, None)

            owner = weakref.ref(basis, forget)
            kept[key] = _Kept(lp.basic.copy(), at_upper, lp.inverse.copy(), lp.norms, owner)
            while len(kept) > max(2, _FLOATS // (lp.inverse.size + 2000)):
                kept.popitem(last=False)
        return basis

    def restore(self, basis: Basis, lp: FloatLP) -> None:
        """Give the LP a basis, which may be from before rows and columns were added."""
        m, n, then = lp.matrix.m, lp.matrix.n, basis.variables
        basic, at_upper, inverse, norms, _ = self._kept.get(id(basis)) or _fitted(basis, m, n)
        if then != n:
            basic, at_upper = basic + (n - then) * (basic >= then), at_upper + (n - then) * (at_upper >= then)
        if inverse is None and np.array_equal(np.sort(basic), np.sort(lp.basic)):
            basic, inverse, norms = lp.basic, lp.inverse, lp.norms
        lp.basic, lp.at_upper = basic.copy(), np.zeros(n + m, dtype=bool)
        lp.inverse, lp.norms = inverse and inverse.copy(), norms
        lp.at_upper[at_upper] = True


def _fitted(basis: Basis, m: int, n: int) -> _Kept:
    """Return a basis as arrays, with the activities of later rows basic."""
    rows, members = len(basis.basic), (*basis.basic, *basis.at_upper)
    inside = not members or (min(members) >= 0 and max(members) < basis.variables + rows)
    if not (inside and rows <= m and basis.variables <= n and len(set(basis.basic)) == rows):
        raise InputError(f"the basis does not fit a problem with {m} rows and {n} variables")
    basic = np.concatenate([np.array(basis.basic, dtype=np.intp), basis.variables + np.arange(rows, m)])
    return _Kept(basic, np.array(basis.at_upper, dtype=np.intp))
