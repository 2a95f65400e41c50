"""Certificates written without any solver. Variables are x0, x1, ... and rows r0, r1, ..."""

from cgref.checker import check


def text(value):
    return None if value is None else str(value)


def vector(values=()):
    """A vector from a dictionary, in which a zero counts, or from a list."""
    pairs = values if isinstance(values, dict) else {k: a for k, a in enumerate(values) if a}
    return {"at": list(pairs), "values": [str(a) for a in pairs.values()]}


def problem(cost, *rows, lower=0, upper=None, integer=True, sense="min", constant=0, sets=()):
    """A problem whose rows are (lower, coefficients, upper)."""
    each = [item if isinstance(item, list) else [item] * len(cost) for item in (lower, upper, integer)]
    return {
        "name": "",
        "sense": sense,
        "objective": vector(cost),
        "constant": str(constant),
        "variables": [
            {"name": f"x{j}", "lower": text(low), "upper": text(high), "integer": mark}
            for j, (low, high, mark) in enumerate(zip(*each))
        ],
        "rows": [
            {"name": f"r{i}", "lower": text(low), "upper": text(high), "coefficients": vector(a)}
            for i, (low, a, high) in enumerate(rows)
        ],
        "column_sets": list(sets),
    }


def column_set(family, points, entries=None, offset=(), integer=True, **data):
    """A set named P, whose column is by default the point itself."""
    entries = entries or [{k: 1} for k in range(len(points["variables"]))]
    return {
        "name": "P",
        "family": family,
        "integer": integer,
        "points": points,
        "entries": [vector(row) for row in entries],
        "offset": vector(offset),
        "data": data,
    }


def tree(*moves, rows=(), columns=()):
    """A proof whose generated columns, c0, c1, ..., are the given points of the first set."""
    members = [{"name": f"c{k}", "set": 0, "point": vector(z)} for k, z in enumerate(columns)]
    return {"kind": "tree", "columns": members, "rows": list(rows), "tree": list(moves)}


def certificate(model, proof, status, objective=None, bound=None, solution=None):
    return {
        "format": "cgref-certificate",
        "version": 1,
        "problem": model,
        "claim": {"status": status, "objective": text(objective), "bound": text(bound)},
        "solution": solution and {name: str(value) for name, value in solution.items()},
        "proof": proof,
    }


def bounded(model, bound, *moves, **parts):
    """The claim that nothing is better than a bound, or with None that nothing is feasible."""
    return certificate(model, tree(*moves, **parts), "infeasible" if bound is None else "limit", bound=bound)


def leaf(*y, **more):
    return {"move": "leaf", "multipliers": vector(y), **more}


def ray(*y, **more):
    return leaf(*y, ray=True, **more)


def split(j, at, on="variable"):
    return {"move": "split", on: j, "at": str(at)}


def tighten(*y, lower=None, upper=None, **more):
    return leaf(*y, **more) | {"move": "tighten", "lower": vector(lower or {}), "upper": vector(upper or {})}


def cut(i):
    return {"move": "cut", "row": i}


def lemma(i, lower):
    return {"move": "lemma", "row": i, "lower": str(lower)}


def search():
    return {"move": "search"}


def rounding(*y, bounds=()):
    return {"kind": "rounding", "multipliers": vector(y), "bounds": vector(bounds)}


def total(*coefficients, classes=(), weights=None):
    """A `sum` row, whose classes are (lower, upper, weight) in the first set."""
    return {
        "kind": "sum",
        "coefficients": vector(coefficients),
        "classes": [
            {"set": 0, "lower": vector(a), "upper": vector(b), "weight": str(w)} for a, b, w in classes
        ],
        "weights": [] if weights is None else [{"set": 0, "vector": vector(weights)}],
    }


def accepted(document, model=None):
    """Return the claim in words, of a certificate that must verify."""
    verdict = check(document, model)
    assert (verdict.status, bool(verdict), verdict.is_certificate) == ("verified", True, True), verdict
    return verdict.reason


def refused(document, model=None, **options):
    """Return the reason for a certificate that must be rejected."""
    verdict = check(document, model, **options)
    assert (verdict.status, bool(verdict)) == ("rejected", False), verdict
    return verdict.reason
