"""Problems from sympy expressions and relations."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from cgref.exact import InputError, Rational, rational
from cgref.formats.text import quoted
from cgref.model import Problem, Row

Linear = tuple[dict[Any, Rational], Rational]
"""The coefficient of each symbol, and the constant."""


def from_sympy(
    objective: Any,
    constraints: Iterable[Any] | Mapping[str, Any] = (),
    *,
    maximize: bool = False,
    integer: bool | Iterable[Any] = False,
    variables: Sequence[Any] | None = None,
) -> Problem:
    """Return the problem of minimising a linear expression subject to linear relations.

    As in sympy's own `lpmin`, a symbol is free unless a constraint bounds it. Its assumptions
    `nonnegative`, `nonpositive` and `integer` count too. Each relation becomes a row.

    Parameters
    ----------
    constraints
        Relations made with <=, >=, `Eq` or `And`: a sequence, or a mapping from the names of the rows.
    integer
        True for all symbols, or those that are integer.
    variables
        The order of the symbols. By default it is by name, with x2 before x10.

    >>> from sympy import symbols
    >>> x, y = symbols("x y", nonnegative=True)
    >>> from_sympy(3 * x + y, [x + y / 3 <= 4, x - y <= 1], maximize=True).row(0)
    Row(coefficients=(1, 1/3), lower=None, upper=4, name='r1')
    """
    cost, constant = _linear(objective, "the objective")
    relations = [(name, *_relation(relation, place)) for name, relation, place in _named(constraints)]
    used = {*cost, *(symbol for _, terms, _, _ in relations for symbol in terms)}
    symbols = sorted(used, key=_natural) if variables is None else _symbols(variables, "variables")
    marked = set(symbols if integer is True else _symbols(integer or (), "integer"))
    if missing := (used | marked) - set(symbols):
        raise InputError(f"{min(missing, key=_natural)} is not among the variables")
    position = {symbol: j for j, symbol in enumerate(symbols)}
    bounds = [_assumed_bounds(symbol) for symbol in symbols]
    return Problem.build(
        [cost.get(symbol, 0) for symbol in symbols],
        [
            Row({position[s]: a for s, a in terms.items()}, low, high, name)
            for name, terms, low, high in relations
        ],
        lower=[low for low, _ in bounds],
        upper=[high for _, high in bounds],
        integer=[symbol in marked or bool(symbol.is_integer) for symbol in symbols],
        maximize=maximize,
        constant=constant,
        variable_names=[str(symbol) for symbol in symbols],
    )


def _named(constraints: Any) -> Iterator[tuple[str | None, Any, str]]:
    """Yield each relation with its row's name, if it has one, and its place for a message."""
    import sympy

    if isinstance(constraints, str) or not isinstance(constraints, Iterable):
        constraints = [constraints]
    named = constraints.items() if isinstance(constraints, Mapping) else ((None, c) for c in constraints)
    for k, (name, constraint) in enumerate(named):
        parts = constraint.args if isinstance(constraint, sympy.And) else (constraint,)
        if isinstance(constraint, sympy.Equality) and constraint.lhs.is_Matrix and constraint.rhs.is_Matrix:
            left, right = (sympy.Matrix(side) for side in constraint.args)
            parts = tuple(sympy.Eq(a, b, evaluate=False) for a, b in zip(left, right))
        for number, part in enumerate(parts, 1):
            label = name if name is None or len(parts) == 1 else f"{name}_{number}"
            yield label, part, f"constraint {k if name is None else repr(name)}"


def _relation(relation: Any, place: str) -> tuple[dict[Any, Rational], Rational | None, Rational | None]:
    import sympy

    if relation is sympy.true or relation is sympy.false:  # The symbols' assumptions decided it.
        return {}, rational(0 if relation else 1), None
    if isinstance(relation, bool):
        raise InputError(f"{place} is {relation}, not a relation; write an equation as Eq(a, b), not a == b")
    if isinstance(relation, (sympy.StrictLessThan, sympy.StrictGreaterThan)):
        raise InputError(f"{place} is strict, so an optimum need not exist; use <= or >=")
    if not isinstance(relation, (sympy.LessThan, sympy.GreaterThan, sympy.Equality)):
        raise InputError(f"{place} is no relation made with <=, >= or Eq{_text_hint(relation)}")
    terms, constant = _linear(_exact(relation.lhs) - _exact(relation.rhs), place)
    return (
        terms,
        None if relation.rel_op == "<=" else -constant,
        None if relation.rel_op == ">=" else -constant,
    )


def _exact(expression: Any) -> Any:
    """Replace each float by the decimal that it prints as, before any arithmetic can round."""
    import sympy

    return expression.xreplace({number: rational(number) for number in expression.atoms(sympy.Float)})


def _linear(expression: Any, place: str) -> Linear:
    import sympy

    if getattr(expression, "is_Matrix", False) and expression.shape == (1, 1):  # Such as c.T * x.
        expression = expression[0, 0]
    if not isinstance(expression, sympy.Expr):
        if isinstance(expression, (str, sympy.Basic, sympy.MatrixBase, list, tuple)):
            raise InputError(f"{place} is no sympy expression{_text_hint(expression)}")
        return {}, rational(expression)
    terms, constant = {}, rational(0)
    written_out = _exact(expression).replace(sympy.Sum, _summed)
    for symbol, coefficient in sympy.expand_mul(written_out).as_coefficients_dict().items():
        if not (coefficient.is_Rational and (symbol == 1 or _is_symbol(symbol))):
            term = quoted(str(coefficient * symbol))
            raise InputError(f"{place} has the term {term}, which is no rational multiple of one symbol")
        if symbol == 1:
            constant = coefficient
        else:
            terms[symbol] = coefficient
    return terms, constant


def _summed(term: Any, *limits: Any) -> Any:
    """Return a `Sum` term by term, as far as its limits are numbers."""
    import sympy

    index, first, last = limits[-1]
    if not (first.is_Integer and last.is_Integer):
        return sympy.Sum(term, *limits)
    if last < first - 1:  # SymPy gives reversed limits the negated sum of the terms between them.
        return -_summed(term, *limits[:-1], (index, last + 1, first - 1))
    inner = sympy.Sum(term, *limits[:-1]) if limits[:-1] else term
    terms = (inner.subs(index, k).replace(sympy.Sum, _summed) for k in range(first, last + 1))
    return sympy.Add(*terms)


def _is_symbol(value: Any) -> bool:
    return getattr(value, "is_symbol", False) is True


def _symbols(values: Any, argument: str) -> list[Any]:
    symbols = list(values) if isinstance(values, Iterable) and not _is_symbol(values) else [values]
    if not all(map(_is_symbol, symbols)):
        raise InputError(f"{argument} must list sympy symbols")
    return symbols


def _assumed_bounds(symbol: Any) -> tuple[int | None, int | None]:
    strict = int(bool(symbol.is_positive or symbol.is_negative))
    if strict and not symbol.is_integer:
        raise InputError(
            f"{symbol} is assumed to differ from 0, a strict bound; declare it nonnegative or nonpositive"
        )
    return strict if symbol.is_nonnegative else None, -strict if symbol.is_nonpositive else None


def _natural(symbol: Any) -> list[Any]:
    return [int(part) if k % 2 else part for k, part in enumerate(re.split("([0-9]{1,18})", str(symbol)))]


def _text_hint(value: Any) -> str:
    return "; for a problem as text, use cgref.parse" if isinstance(value, str) else ""
