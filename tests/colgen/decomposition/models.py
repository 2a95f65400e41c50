"""Seeded random problems with blocks."""

import random
from dataclasses import replace
from fractions import Fraction

from cgref.model import Problem, Row


def random_blocks(seed, *, integer=True, bounded=True, knapsacks=False, most=7):
    """A problem in at most `most` shuffled variables, and the names of each block's rows.

    `integer` is True, False or "mixed". Blocks often come in identical copies. Some variables are in no
    block, and some in two. Most rows pass near one point, so that the problem is often feasible.
    """
    rng = random.Random(seed)
    variables, rows, blocks = (
        [],
        [],
        [],
    )  # A variable is (cost, lower, upper, integer, value, linking entries).
    height = rng.randint(1, 2)

    def variable():
        lower = rng.choice([0, 0, 0, -1, 1])
        upper = lower + rng.choice([1, 1, 2, 3])
        value, mark = rng.randint(lower, upper), rng.random() < 0.6 if integer == "mixed" else integer
        if not bounded and rng.random() < 0.6:
            lower, upper = rng.choice([(lower, None), (lower, None), (None, upper), (None, None)])
        cost = Fraction(rng.randint(-5, 5), rng.choice([1, 1, 1, 2]))
        return cost, lower, upper, mark, value, [rng.choice([0, 1, 2, 3, -2, 5]) for _ in range(height)]

    def sides(level, kinds):
        low, high = (level + way * rng.choice([0, 1, 1, 2, Fraction(3, 2), 3]) for way in (-1, 1))
        level += rng.random() < 0.2
        return {"<": (None, high), ">": (low, None), "=": (level, level), "r": (low, high)}[rng.choice(kinds)]

    while most - len(variables) >= 2 and (not blocks or rng.random() < 0.75):
        own = [variable() for _ in range(rng.randint(2, min(3, most - len(variables))))]
        borrowed = [rng.randrange(len(variables))] if variables and rng.random() < 0.25 else []
        values = [v[4] for v in (*own, *(variables[j] for j in borrowed))]
        lines = [
            [rng.choice([2, 3, 5, -3, 1, -2]) for _ in values]
            for _ in range(1 if knapsacks else rng.randint(1, 2))
        ]
        ends = [sides(sum(map(int.__mul__, a, values)), "<>" if knapsacks else "<<<>>>r=") for a in lines]
        for _ in range(min(rng.choice([1, 2, 3]), (most - len(variables)) // len(own))):
            at = [*range(len(variables), len(variables) + len(own)), *borrowed]
            blocks.append([f"own{len(rows) + k}" for k in range(len(lines))])
            rows += [Row(dict(zip(at, a)), *b, name) for a, b, name in zip(lines, ends, blocks[-1])]
            variables += own
    variables += [variable() for _ in range(min(rng.choice([0, 0, 1]), most - len(variables)))]
    cost, lower, upper, marks, point, entries = zip(*variables)
    for a in zip(*entries):
        rows.append(Row(a, *sides(sum(map(int.__mul__, a, point)), "<>=r")))
    rng.shuffle(rows)
    problem = Problem.build(
        cost, rows, lower=lower, upper=upper, integer=marks, constant=rng.choice([0, "7/2"])
    )
    problem = replace(problem, maximize=rng.random() < 0.5)
    return problem.select_columns(rng.sample(range(len(cost)), len(cost))), blocks
