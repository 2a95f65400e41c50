"""Tables 9 and 10 of Bredström, Jörnsten and Rönnqvist (2007), regenerated beside the printed ones."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.report import table
from benchmarks.suite import Answer, Instance, Job, Record, Runs, Solver, Suite
from benchmarks.suites.set_partitioning import airline_instances
from cgref.applications.set_partitioning import SetPartitioning, solve_set_partitioning
from cgref.colgen import IntegerQuality
from cgref.exact import to_float
from cgref.examples._bredstrom_tables import METHODS, TABLE_8, TABLE_9


def table_8(label: str) -> IntegerQuality:
    """Return Algorithm 1 with the paper's parameters for an instance."""
    alpha, t_max = TABLE_8[label[:2]]
    return IntegerQuality(alpha, t_max=t_max)


def _instances(data: Path) -> list[Instance]:
    return [
        replace(instance, group="", limit=None)
        for instance in airline_instances(data)
        if instance.name in TABLE_9
    ]


def _generate(method: str, instance: Instance, job: Job) -> Answer:
    duals = table_8(instance.name) if method == "iq" else method
    result = solve_set_partitioning(SetPartitioning.read(instance.source), duals, run=job.run)
    notes = {"columns": len(result.columns), "optimum": instance.expected}
    if result.lp_value is not None:
        notes["LP"] = f"{to_float(result.lp_value):.4f}".rstrip("0").rstrip(".")
    return Answer(result.status, result.objective, result.bound, result.certificate, notes)


def _note(records: Iterable[Record], key: str) -> str:
    """Return what the methods agree on, or all that they say."""
    return (
        " or ".join(dict.fromkeys(str(r["notes"][key]) for r in records if key in r.get("notes", ()))) or "?"
    )


def _value(value: object, optimum: str) -> str:
    return "–" if value is None else f"**{value}**" if str(value) == optimum else str(value)


def _table_9(runs: Runs) -> str:
    lines = []
    for label, row in runs.items():
        printed, optimum, values, counts = TABLE_9[label], _note(row.values(), "optimum"), [], []
        for method, value, count in zip(METHODS, printed.values, printed.generated):
            record, ours = row.get(method, {}), "not run"
            if record:
                ours = _value(record.get("value"), optimum) + "†" * (record["status"] in ("limit", "error"))
            values.append(f"{ours} ({_value(value, str(printed.optimum))})")
            counts.append(f"{_note([record], 'columns')} ({count})")
        lp = f"{_note(row.values(), 'LP')} ({printed.lp})"
        lines.append(
            [
                label,
                lp,
                optimum + f" ({printed.optimum})" * (optimum != str(printed.optimum)),
                *values,
                *counts,
            ]
        )
    return table(["Table 9", "LP", "Optimum", *METHODS, *(f"Columns, {method}" for method in METHODS)], lines)


def _table_10(title: str, runs: Runs) -> str:
    runs = {label: row for label, row in runs.items() if len(row) == len(METHODS)}
    lines: dict[str, list[str]] = {}
    for k, method in enumerate(METHODS):
        ours = [row[method] for row in runs.values()]
        theirs, notes = [TABLE_9[label] for label in runs], [record.get("notes", {}) for record in ours]
        optimal = sum("value" in r and r["value"] == n["optimum"] for r, n in zip(ours, notes))
        cells = {
            "With a partition": f"{sum('value' in r for r in ours)} ({sum(p.values[k] is not None for p in theirs)})",
            "With an optimal one": f"{optimal} ({sum(p.values[k] == p.optimum for p in theirs)})",
            "Columns in all": f"{sum(n.get('columns', 0) for n in notes)} ({sum(p.generated[k] for p in theirs)})",
            "Stopped at the limit": str(sum(r.get("status") == "limit" for r in ours)),
            "Certificates verified": str(sum(r.get("verdict") == "verified" for r in ours)),
        }
        for what, cell in cells.items():
            lines.setdefault(what, []).append(cell)
    return table(
        [f"{title}: {len(runs)} instances run by all", *METHODS],
        [[what, *cells] for what, cells in lines.items()],
    )


def _summary(runs: Runs) -> str:
    small = {label: row for label, row in runs.items() if "nw20" <= label <= "nw43"}
    limits = sorted({record["limit"] for row in runs.values() for record in row.values()})
    limit = f"Limit: {' or '.join(f'{limit:g}' for limit in limits)} s.\n"
    return "\n".join([_table_10("Table 10", runs), _table_10("nw20 to nw43", small), _table_9(runs), limit])


SUITE = Suite(
    title="Bredström et al., Tables 9 and 10",
    about="""\
Each method generates one column a round until the LP is solved, and then solves the integer program over its
columns. IQ has the parameters of Table 8. The paper's figures are in brackets, counted over the same instances;
its kl02, nw17, us01 and us04 are not among them. Bold is optimal, – is no partition, and † marks a run that the
limit stopped. The paper leaves the first columns and the ties open, so single instances differ.""",
    instances=_instances,
    solvers=[Solver(method, partial(_generate, method)) for method in METHODS],
    summary=_summary,
)
