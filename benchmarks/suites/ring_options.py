"""Tables 12 and 13 of Vanderbeck (1994): what each option of the one loop is worth on ND."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.report import figure, table
from benchmarks.scores import charged, solved
from benchmarks.suite import Answer, Instance, Job, Runs, Solver, Suite
from benchmarks.suites._rings import PRINTED, instances, network
from cgref.applications.ring import solve_rings
from cgref.colgen import Options

_BENCH = Options(heuristic_pricing=True)
_NO_SPB = replace(_BENCH, a_priori_cutoff=False)
_NO_ETC_II = replace(_NO_SPB, stop_when_known=False)
# Each version with its meaning, its arguments, and the thesis's time for it over that of its benchmark.
VERSIONS: dict[str, tuple[str, dict[str, Any], float]] = {
    "BENCH": ("Early termination, the a priori bound, several heuristic columns a round", {}, 1),
    "noSPB": ("No a priori bound on the subproblem", {"options": _NO_SPB}, 19411.7 / 18400.6),
    "noETCii": ("Nor the early termination (ii)", {"options": _NO_ETC_II}, 34108.9 / 18400.6),
    "noETC": ("Nor (iii)", {"options": replace(_NO_ETC_II, stop_when_pruned=False)}, 32580.1 / 18400.6),
    "PART": ("A partitioning master", {"partitioning": True}, 653 / 452),
    "IOC": ("An optimal design as the start", {}, 358 / 607),
    "IOV": ("The optimal value as the cut-off, which leaves only the bound to prove", {}, 327 / 607),
    "SOC": (
        "A single optimal column a round",
        {"options": Options(heuristic_pricing=False, columns_per_round=1)},
        1171 / 607,
    ),
}


def _instances(data: Path) -> list[Instance]:
    chosen = (instance for instance in instances(data) if instance.group == "ND")
    return [replace(instance, expected=PRINTED[instance.name].optimum, group="") for instance in chosen]


def _with_optimal_design(instance: Instance, folder: Path) -> Instance:
    return replace(instance, source=(*instance.source, solve_rings(network(instance)).rings))


def _solve(version: str, instance: Instance, job: Job) -> Answer:
    arguments: dict[str, Any] = {"options": _BENCH} | VERSIONS[version][1]
    if version == "IOC":
        arguments["start"] = instance.source[-1]
    if version == "IOV":
        arguments["cutoff"] = instance.expected
    result = solve_rings(network(instance), run=job.run, **arguments)
    notes = {key: result.statistics.get(key, 0) for key in ("nodes", "rounds")}
    if version == "IOV" and result.status != "limit":
        return Answer("optimal", result.bound, certificate=result.certificate, notes=notes)
    return Answer(result.status, result.objective, result.bound, result.certificate, notes)


def _summary(runs: Runs) -> str:
    lines = []
    for version, (meaning, _, theirs) in VERSIONS.items():
        if pairs := [(row[version], row["BENCH"]) for row in runs.values() if {version, "BENCH"} <= set(row)]:
            totals = [sum(map(charged, records)) for records in zip(*pairs)]
            mean = geometric_mean(charged(own) / charged(bench) for own, bench in pairs)
            count = f"{sum(solved(own) for own, _ in pairs)} of {len(pairs)}"
            ratios = (f"{ratio:.2f}" for ratio in (mean, totals[0] / totals[1], theirs))
            lines.append([version, meaning, count, figure(totals[0]), *ratios])
    heads = ["Version", "What it is", "Solved", "Total s", "Mean ratio", "Ratio of totals", "In the thesis"]
    return table(heads, lines)


SUITE = Suite(
    title="Ring network design: options",
    about="""\
The versions of Vanderbeck (1994), Tables 12 and 13, on the ND instances, with cgref's default branching. Each ratio
is the time over that of BENCH. The thesis's is that of its totals, on about twice as many instances and with a pricer
that took 90% of the time; for PART it is over FULLP, a setting of CPLEX that has no counterpart here.""",
    instances=_instances,
    solvers=[
        Solver(version, partial(_solve, version), prepare=_with_optimal_design if version == "IOC" else None)
        for version in VERSIONS
    ],
    summary=_summary,
)
