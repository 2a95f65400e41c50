"""The exact root LPs of the ring instances, beside those of Vanderbeck (1994), Tables 3 and 5."""

from __future__ import annotations

from benchmarks.report import table
from benchmarks.scores import solved
from benchmarks.suite import Answer, Instance, Job, Runs, Solver, Suite
from benchmarks.suites._rings import PRINTED, instances, network
from cgref.colgen import generate_columns
from cgref.exact import ceil, rational


def _cgref(instance: Instance, job: Job) -> Answer:
    result = generate_columns(network(instance).problem, run=job.run)
    if result.status != "optimal":
        return Answer(result.status)
    value, printed = result.objective, rational(PRINTED[instance.name].root)
    standing = "equal" if 200 * abs(value - printed) <= 1 else "above" if printed > value else "below"
    if ceil(value) != ceil(printed):
        standing += ", and rounds up differently"
    notes = {"decimal": f"{float(value):.3f}", "printed": standing}
    return Answer(result.status, value, certificate=result.certificate, notes=notes)


def _summary(runs: Runs) -> str:
    records = {name: row["cgref"] for name, row in runs.items() if solved(row["cgref"])}
    lines = [
        [name, record["notes"]["decimal"], record["verdict"], PRINTED[name].root, record["notes"]["printed"]]
        for name, record in records.items()
    ]
    return table(["Instance", "Root LP", "Check", "Printed", "The printed one is"], lines)


SUITE = Suite(
    title="Ring network design: root LPs",
    about="""\
The master LPs (63) and (66) of Vanderbeck (1994), solved exactly. The thesis stops generating columns once the
rounded bound is known, so its printed value may lie above the optimum.""",
    instances=instances,
    solvers=[Solver("cgref", _cgref)],
    summary=_summary,
)
