"""Ring network design against Tables 3 and 5 of Vanderbeck (1994), and against HiGHS."""

from __future__ import annotations

import time
from dataclasses import replace
from pathlib import Path

from benchmarks.suite import Answer, Instance, Job, Solver, Suite
from benchmarks.suites._highs import highs_model
from benchmarks.suites._rings import PRINTED, instances, network
from cgref.applications.ring import solve_rings

NDSA_LIMIT = 600


def _instances(data: Path) -> list[Instance]:
    listed = [replace(instance, expected=PRINTED[instance.name].optimum) for instance in instances(data)]
    split = [replace(instance, limit=NDSA_LIMIT) for instance in listed if instance.group == "NDSA"]
    return [
        *(instance for instance in listed if instance.group == "ND"),
        *(instance for instance in split if instance.expected),
        *(
            replace(instance, group="NDSA, left open by the thesis")
            for instance in split
            if not instance.expected
        ),
    ]


def _cgref(instance: Instance, job: Job) -> Answer:
    result, printed = solve_rings(network(instance), run=job.run), PRINTED[instance.name]
    notes = {key: result.statistics.get(key, 0) for key in ("nodes", "columns")}
    theirs = printed.optimum or f"{printed.lower} to {printed.upper}"
    return Answer(
        result.status, result.objective, result.bound, result.certificate, notes | {"thesis": theirs}
    )


def _compact(instance: Instance, folder: Path) -> Instance:
    if instance.group != "ND":
        return instance
    return replace(instance, source=highs_model(network(instance).compact_model()))


def _highs(instance: Instance, job: Job) -> Answer:
    if instance.group != "ND":
        return Answer("skipped")
    started, solver = time.process_time(), instance.source
    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(time.process_time() - started > job.limit))
    solver.run()
    info, is_done = solver.getInfo(), solver.modelStatusToString(solver.getModelStatus()) == "Optimal"
    if info.mip_node_count < 0:  # The limit struck inside the callback, and HiGHS kept no figures.
        return Answer("limit")
    values = info.objective_function_value, info.mip_dual_bound
    return Answer("optimal" if is_done else "limit", *values, notes={"nodes": info.mip_node_count})


SUITE = Suite(
    title="Ring network design",
    about="""\
The three networks of Vanderbeck (1994), Appendix C, at five capacities. The answers must equal the optima of its
Tables 3 and 5. HiGHS solves the compact model (6) to (10) of ND with one thread and a zero gap, and with
⌊2 Σd / (C + 1)⌋ rings, which no optimal design needs to exceed. It is not run on the harder NDSA.""",
    instances=_instances,
    solvers=[
        Solver("cgref", _cgref),
        Solver("HiGHS", _highs, needs="highspy", prepare=_compact),
    ],
    limit=120,
)
