"""A problem's data under the papers' names, as plain lists."""

from cgref import Problem, Row


def dot(a, x):
    return sum(p * q for p, q in zip(a, x, strict=True))


def rows(problem):
    return [list(problem.matrix.row(i)) for i in range(problem.shape[0])]


def columns(problem):
    return [list(problem.matrix.column(j)) for j in range(problem.shape[1])]


def dual(problem):
    """Maximise b y subject to y A <= c, y >= 0: the dual of a problem in the form ">="."""
    constraints = [Row(a, upper=c) for a, c in zip(columns(problem), problem.cost)]
    return Problem.build(problem.row_lower, constraints, maximize=True)
