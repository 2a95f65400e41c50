"""Seeded instances of an application, beside HiGHS on the compact model."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from benchmarks.suite import Answer, Instance, Job, Solver
from benchmarks.suites._highs import highs_answer


def _compact(instance: Instance, folder: Path) -> Instance:
    return replace(instance, source=instance.source.compact_model())


def _highs(instance: Instance, job: Job) -> Answer:
    return highs_answer(instance.source)


HIGHS = Solver("HiGHS", _highs, needs="highspy", prepare=_compact)
