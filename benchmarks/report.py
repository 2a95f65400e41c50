"""Write the page of results from the stored records."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from statistics import geometric_mean, median

from benchmarks.job import UNFINISHED, Record
from benchmarks.store import Results
from benchmarks.suite import Suite

Runs = Mapping[str, Mapping[str, Record]]
"""The records by instance and then by solver."""

_FACTORS = (1, 2, 4, 10, 100, 1000)
_METHOD = """\
# Benchmarks

`python -m benchmarks` writes this page from the records in `benchmarks/results/`. Set `CGREF_DATA` to the
folder of public instances; `--quick` runs a few of each suite, and `--help` lists the other options.

## Method

Each job runs once, in a process of its own with one thread. Times are CPU seconds, and so are the limits.
A time covers reading, solving and, for cgref, writing the certificate. It leaves out the start of Python
and its imports, which is given apart. Memory is the peak of the job's process, Python included. An
outside program is charged its own process's time, and its memory is not measured.

An instance is *solved* if the solver finishes within the limit with the published answer, and the checker
does not reject its certificate. Any other job counts as the full limit in the means, which are geometric.
A ratio is taken over the instances that both solvers ran. The performance profile (Dolan and Moré 2002)
gives the share of the instances that a solver solves within a factor of the fastest solver's time.
"""


def solved(record: Record) -> bool:
    """Return whether a job ended in time with an answer that nothing contradicts."""
    return record["status"] not in UNFINISHED and not faulty(record) and record["seconds"] <= record["limit"]


def faulty(record: Record) -> bool:
    """Return whether a job crashed, missed the published answer or had its certificate rejected."""
    return record["status"] == "error" or record.get("agrees") is False or record.get("verdict") == "rejected"


def charged(record: Record) -> float:
    """Return the seconds that a job counts for."""
    return max(record["seconds"], 1e-4) if solved(record) else record["limit"]


def page(suites: Sequence[tuple[Suite, Results]]) -> str:
    """Return the whole page."""
    parts = [_METHOD]
    for suite, results in suites:
        groups: dict[str, dict[str, dict[str, Record]]] = {}
        for name, row in results["instances"].items():
            runs = {solver: run for solver, run in row["runs"].items() if run["status"] != "skipped"}
            groups.setdefault(row["group"], {})[name] = runs
        sections = [text for group, runs in groups.items() for text in _section(suite, group, runs)]
        if sections:
            parts += [f"## {suite.title}\n", suite.about.strip() + "\n", f"Machine: {results['machine']}.\n"]
            parts += sections
    return "\n".join(parts)


def _section(suite: Suite, group: str, everything: Runs) -> list[str]:
    runs = {name: row for name, row in everything.items() if row}
    solvers = [s.name for s in suite.solvers if any(s.name in row for row in runs.values())]
    if not solvers:
        return []
    parts = [f"### {group}\n"] if group else []
    if len(runs) < len(everything):
        parts.append(f"Measured on {len(runs)} of the {len(everything)} instances.\n")
    parts += [_summary(solvers, runs), *_remarks(solvers[0], runs)]
    if len(solvers) > 1:
        parts.append(_profile(solvers, runs))
    details = _details(solvers, runs)
    return [*parts, f"<details><summary>Each instance</summary>\n\n{details}\n</details>\n"]


def _summary(solvers: Sequence[str], runs: Runs) -> str:
    first, lines = solvers[0], []
    for solver in solvers:
        own = [row[solver] for row in runs.values() if solver in row]
        pairs = [(row[first], row[solver]) for row in runs.values() if first in row and solver in row]
        both = [pair for pair in pairs if solved(pair[0]) and solved(pair[1])]
        versus = ["", "", ""]
        if solver != first and pairs:
            wins = sum(charged(ours) < charged(theirs) for ours, theirs in pairs)
            losses = sum(charged(ours) > charged(theirs) for ours, theirs in pairs)
            versus = [_ratio(pairs), _ratio(both), f"{wins} : {losses}"]
        mean, memory = geometric_mean(map(charged, own)), max(record.get("memory", 0) for record in own)
        lines.append([solver, f"{sum(map(solved, own))} of {len(own)}", _figure(mean), memory or "", *versus])
    heads = [f"{first} is", "Where both solve", "Wins : losses"] if len(solvers) > 1 else []
    return _table(["Solver", "Solved", "Mean s", "Most MiB", *heads], lines)


def _ratio(pairs: Sequence[tuple[Record, Record]]) -> str:
    if not pairs:
        return ""
    ratio = geometric_mean(charged(theirs) / charged(ours) for ours, theirs in pairs)
    return f"{_figure(ratio)} times as fast" if ratio >= 1 else f"{_figure(1 / ratio)} times as slow"


def _remarks(solver: str, runs: Runs) -> list[str]:
    own = [row[solver] for row in runs.values() if solver in row]
    checked, remarks = [record for record in own if "verdict" in record], []
    if checked:
        verified = sum(record["verdict"] == "verified" for record in checked)
        finding, checking = (_figure(sum(record[key] for record in checked)) for key in ("seconds", "check"))
        remarks.append(
            f"The checker verified {verified} of {len(checked)} certificates in {checking} s; "
            f"finding them took {finding} s."
        )
    if starts := [record["start"] for record in own if "start" in record]:
        remarks.append(f"Python and the imports took {_figure(median(starts))} s a job.")
    return [" ".join(remarks) + "\n"] if remarks else []


def _profile(solvers: Sequence[str], runs: Runs) -> str:
    fastest = {name: min(map(charged, row.values())) for name, row in runs.items()}
    lines = []
    for solver in solvers:
        factors = [
            charged(row[solver]) / fastest[name]
            for name, row in runs.items()
            if solver in row and solved(row[solver])
        ]
        lines.append([solver, *(f"{sum(f <= most for f in factors) / len(runs):.0%}" for most in _FACTORS)])
    return _table(["Performance profile", "Fastest", *(f"Within {most}×" for most in _FACTORS[1:])], lines)


def _details(solvers: Sequence[str], runs: Runs) -> str:
    lines = []
    for name, row in runs.items():
        own = row.get(solvers[0], {})
        answer = own.get("value", own.get("status", ""))
        if "bound" in own:
            answer += f", bound {own['bound']}"
        check = f"{own['verdict']}, {_figure(own['check'])} s" if "verdict" in own else ""
        notes = ", ".join(f"{key} {value}" for key, value in own.get("notes", {}).items())
        times = [describe(row[solver]) if solver in row else "not run" for solver in solvers]
        lines.append([name, answer, *times, own.get("memory", ""), check, notes])
    return _table(
        ["Instance", "Answer", *(f"{solver}, s" for solver in solvers), "MiB", "Check", "Work"], lines
    )


def describe(record: Record) -> str:
    """Return a job's time, or why it has none."""
    if solved(record):
        return _figure(record["seconds"])
    if faulty(record):
        return "**error**" if record["status"] == "error" else "**wrong**"
    if record["status"] in ("feasible", "unknown"):
        return f"{_figure(record['seconds'])}, unproved"
    return "not run" if record["status"] == "skipped" else f"over {record['limit']:g}"


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 99.5 else f"{number:.3g}"


def _table(heads: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    rows = [heads, ["---"] * len(heads), *(line[: len(heads)] for line in lines)]
    return "".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |\n" for row in rows)
