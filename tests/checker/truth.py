"""Whether a certificate's claim is true, by enumeration in `Fraction`, without a look at its tree.

A variable that lacks a bound is searched only as far as REACH, and column sets only up to MOST columns.
So every refutation is real, and for the bounded problems of these tests none is missed.
"""

import json
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from math import ceil, floor

from tests.oracles import dot, satisfies, solve_equations

REACH, MOST, FAR = 7, 4, 10**6
FAMILIES = {"polyhedron", "knapsack", "list"}


def number(word):
    value = None if word is None else Fraction(word)
    return value if value is None or value.denominator > 1 else int(value)


def dense(vector, size):
    values = dict(zip(vector["at"], vector["values"]))
    return [number(Fraction(values.get(k, 0)) / Fraction(vector.get("over", 1))) for k in range(size)]


def sides(item):
    return number(item["lower"]), number(item["upper"])


class Model:
    """A problem as dense lists, with the given (set, point) pairs as further variables."""

    def __init__(self, document, members=()):
        variables = document["variables"]
        n, m = len(variables), len(document["rows"])
        self.cost, self.constant = dense(document["objective"], n), number(document["constant"])
        self.box, self.integer = [sides(v) for v in variables], [v["integer"] for v in variables]
        self.rows = [(dense(row["coefficients"], n), *sides(row)) for row in document["rows"]]
        for columns, z in members:
            self.cost.append(Model(columns["points"]).value(z))
            self.box.append((0, None))
            self.integer.append(columns["integer"])
            for row, entry, offset in zip(self.rows, columns["entries"], dense(columns["offset"], m)):
                row[0].append(dot(dense(entry, len(z)), z) + offset)

    def value(self, x):
        return dot(self.cost, x) + self.constant

    def admits(self, x):
        within = all(satisfies([([1], *pair)], [v]) for v, pair in zip(x, self.box))
        return (
            within
            and all(v == int(v) for v, mark in zip(x, self.integer) if mark)
            and satisfies(self.rows, x)
        )

    def candidates(self):
        """Each choice of the integers, with each vertex of the continuous variables."""
        loose = [j for j, mark in enumerate(self.integer) if not mark]
        ranges = [
            range(-REACH if low is None else ceil(low), (REACH if high is None else floor(high)) + 1)[:30]
            if mark
            else [0]
            for (low, high), mark in zip(self.box, self.integer)
        ]
        for x in map(list, product(*ranges)):
            faces = {
                (tuple(a[j] for j in loose), s - dot(a, x))
                for a, *pair in self.rows
                for s in pair
                if s is not None
            }
            for j in loose:
                unit = tuple(int(j == k) for k in loose)
                faces |= {(unit, far if s is None else s) for s, far in zip(self.box[j], (-FAR, FAR))}
            for tight in combinations(faces, len(loose)):
                if (values := solve_equations(tight)) is not None:
                    yield [dict(zip(loose, values)).get(j, v) for j, v in enumerate(x)]


def members_of(columns):
    points = Model(columns["points"])
    if columns["family"] == "list":
        return [dense(z, len(points.cost)) for z in columns["data"]["points"]]
    return [z for z in points.candidates() if points.admits(z)]


def plans(document):
    """The model with all members written out, and its points that use few of them."""
    members = [(columns, z) for columns in document["column_sets"] for z in members_of(columns)[:14]]
    model, n = Model(document, members), len(document["variables"])
    size = len(members)
    counts = [
        [chosen.count(k) for k in range(size)]
        for chosen in combinations_with_replacement(range(size + 1), MOST)
    ]
    if not all(model.integer[n:]):
        counts += [[Fraction(count, 2) for count in plan] for plan in counts]
    return model, ([*x, *plan] for x in Model(document).candidates() for plan in counts)


@cache
def least(text):
    """The least value of sign * objective that the search finds, or None."""
    document = json.loads(text)
    model, points = plans(document) if document.get("column_sets") else (m := Model(document), m.candidates())
    sign = 1 if document["sense"] == "min" else -1
    return min((sign * model.value(x) for x in points if model.admits(x)), default=None)


def can_judge(certificate):
    """Whether the certificate is of a kind and a size that `is_true` can decide."""
    problem, sets = certificate["problem"], certificate["problem"].get("column_sets") or []
    if certificate["proof"]["kind"] not in ("tree", "ray") or any(s["family"] not in FAMILIES for s in sets):
        return False
    return all(len(part["variables"]) <= 4 for part in (problem, *(s["points"] for s in sets)))


def is_true(certificate):
    problem, claim, solution = certificate["problem"], certificate["claim"], certificate.get("solution")
    sign, status = 1 if problem["sense"] == "min" else -1, claim["status"]
    objective, bound = number(claim.get("objective")), number(claim.get("bound"))
    if solution is not None:
        generated = certificate["proof"].get("columns") or []
        sets = [problem["column_sets"][column["set"]] for column in generated]
        members = [(s, dense(c["point"], len(s["points"]["variables"]))) for s, c in zip(sets, generated)]
        if not all(
            Model(s["points"]).admits(z) and (s["family"] != "list" or z in members_of(s)) for s, z in members
        ):
            return False
        model = Model(problem, members)
        x = [number(solution.get(item["name"], 0)) for item in problem["variables"] + generated]
        if not model.admits(x) or objective not in (None, model.value(x)):
            return False
        if status == "unbounded":
            ray = dense(certificate["proof"]["ray"], len(x))
            far = [v + 720**9 * step for v, step in zip(x, ray)]
            return model.admits(far) and sign * model.value(far) < -FAR
    elif objective is not None or status in ("optimal", "feasible", "unbounded"):
        return False
    bound = objective if status == "optimal" else bound
    if bound is None and status != "infeasible":
        return True
    best = least(json.dumps(problem))
    return best is None or (status != "infeasible" and best >= sign * bound)
