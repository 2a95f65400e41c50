"""Judge answers and records: what is right, what is solved, and what a job counts for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import geometric_mean
from typing import Any

from benchmarks.suite import Answer, Record, Runs
from cgref.exact import InputError, to_float, to_pair

UNFINISHED = ("limit", "feasible", "unknown", "error", "skipped")


def agrees(answer: Answer, expected: str | None) -> bool | None:
    """Return whether an answer fits the known one, or None if there is nothing to compare."""
    if expected is None:
        return None
    finished = answer.status not in UNFINISHED
    if (number := _number(expected)) is None:
        return expected in (answer.status, str(answer.value)) if finished else None
    floating = isinstance(answer.value, float) or isinstance(answer.bound, float)
    slack = (1e-6 * max(1.0, abs(number))) if floating else 1e-8 * abs(number)
    value, bound = _number(answer.value), _number(answer.bound)
    if not finished:
        if value is None or bound is None:
            return None
        return min(value, bound) - slack <= number <= max(value, bound) + slack
    if value is None:
        return False
    if isinstance(answer.value, float) or expected.startswith("~"):
        return abs(value - number) <= slack
    return to_pair(answer.value) == to_pair(expected)


def _number(value: Any) -> float | None:
    if value is None or isinstance(value, float):
        return value
    try:
        return to_float(value.lstrip("~") if isinstance(value, str) else value)
    except InputError:
        return None


def cross_checked(row: Mapping[str, Record]) -> dict[str, Record]:
    """Where no answer is published, hold the solvers of an instance to one that the checker verified."""
    proved = [r for r in row.values() if r.get("verdict") == "verified" and r["status"] not in UNFINISHED]
    if not proved:
        return dict(row)
    expected, checked = proved[0].get("value", proved[0]["status"]), {}
    for solver, record in row.items():
        value, bound = (record.get(key) for key in ("value", "bound"))
        answer = Answer(record["status"], value if _number(value) is None else _number(value), _number(bound))
        checked[solver] = {"agrees": agrees(answer, expected)} | record
    return checked


def solved(record: Record) -> bool:
    """Return whether a job ended in time with an answer that nothing contradicts."""
    return record["status"] not in UNFINISHED and not faulty(record) and record["seconds"] <= record["limit"]


def faulty(record: Record) -> bool:
    """Return whether a job crashed, missed the known answer or had its certificate rejected."""
    return record["status"] == "error" or record.get("agrees") is False or record.get("verdict") == "rejected"


def charged(record: Record) -> float:
    """Return the seconds that a job counts for."""
    return max(record["seconds"], 1e-4) if solved(record) else record["limit"]


def speedup(pairs: Sequence[tuple[Record, Record]]) -> float:
    """Return how many times as fast the first of each pair is as the second, in the geometric mean."""
    return geometric_mean(charged(theirs) / charged(ours) for ours, theirs in pairs)


def share_within(solver: str, runs: Runs, factor: float) -> float:
    """Return the performance profile of a solver at a factor, over the instances that it ran."""
    rows = [row for row in runs.values() if solver in row]
    near = sum(
        solved(row[solver])
        and charged(row[solver]) <= factor * min(map(charged, filter(solved, row.values())))
        for row in rows
    )
    return near / len(rows)
