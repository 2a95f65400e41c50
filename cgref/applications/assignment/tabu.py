"""A first assignment by tabu search. It may overload agents, at a price that adapts. Integers test the answer."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cgref.applications.assignment.ascent import Tables
from cgref.exact.integers import IntArray
from cgref.model import Run

_TENURE = 5, 7, 11  # For so many moves, in turn, a job may not go back.


def improving(tables: Tables, agents: IntArray, moves: int, run: Run) -> Iterator[tuple[int, list[int]]]:
    """Yield ever cheaper assignments with their costs, from any agent for each job.

    A move gives one job to another agent or swaps two jobs. The search ends after so many without a gain.
    """
    c, r = tables.costs.astype(float), tables.resources.astype(float)
    agents, jobs = agents.copy(), np.arange(len(agents))
    price = np.full(len(c), (c.std() + 1) / (r.mean() + 1))
    barred, best, move, end = np.zeros(c.shape, dtype=np.int64), None, 0, moves
    while (move := move + 1) <= end:
        run.check()
        over = np.bincount(agents, r[agents, jobs], len(c)) - tables.capacities
        if (over <= 0).all():
            if best is None or int(tables.costs[agents, jobs].sum()) < best:
                best, end = int(tables.costs[agents, jobs].sum()), move + moves
                yield best, agents.tolist()
            price = np.maximum(price * 0.8, 1e-9)
        else:
            price = np.minimum(price * np.where(over > 0, 1.1, 0.995), 1e12)
        entering, paid = np.where(barred > move, np.inf, c), price * np.maximum(over, 0)
        saved, left, rate = c[agents, jobs] + paid[agents], over[agents] - r[agents, jobs], price[agents]
        shifts = entering + (price[:, None] * np.maximum(over[:, None] + r, 0) - paid[:, None])
        shifts += rate * np.maximum(left, 0) - saved
        shifts[agents, jobs] = np.inf
        # What it costs the agent of job j to do job k in its place.
        swaps = entering[agents] + rate[:, None] * np.maximum(left[:, None] + r[agents], 0) - saved[:, None]
        swaps = np.where(agents[:, None] == agents, np.inf, swaps + swaps.T)
        (i, j), (k, h) = divmod(int(shifts.argmin()), len(jobs)), divmod(int(swaps.argmin()), len(jobs))
        for job, agent in [(j, i)] if shifts[i, j] <= swaps[k, h] else [(k, agents[h]), (h, agents[k])]:
            barred[agents[job], job], agents[job] = move + _TENURE[move % len(_TENURE)], agent
