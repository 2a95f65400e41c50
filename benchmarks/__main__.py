"""Run cgref beside its peers, check every answer, and write docs/benchmarks.md."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path

from benchmarks.job import Task
from benchmarks.report import describe, details, page
from benchmarks.runner import Selection, plan, run_tasks
from benchmarks.scores import faulty
from benchmarks.store import locked, read_results
from benchmarks.suite import Instance, Record, load_suite, suite_names
from cgref.exact import InputError
from cgref.model.files import write_atomically

ROOT = Path(__file__).parent.parent


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="suite", help=f"any of {', '.join(suite_names())} (default: all)")
    add(
        "--quick",
        action="store_true",
        help="run a few small instances, and print the page instead of storing it",
    )
    add("--only", action="append", default=[], metavar="NAME", help="run this instance; may be repeated")
    add("--solver", action="append", default=[], metavar="NAME", help="run this solver; may be repeated")
    add("--limit", type=float, metavar="S", help="CPU seconds for each job (default: the suite's own)")
    add("--jobs", type=int, default=1, metavar="N", help="jobs at a time (default: 1)")
    add(
        "--resume", action="store_true", help="run only what has no record, or was left by an interrupted run"
    )
    add("--report", action="store_true", help="run nothing, and write the page from the stored records")
    add(
        "--output", type=Path, metavar="DIR", help="keep the records and the page here, not in the repository"
    )
    return parser


class _Progress:
    """A line for each job, and on a terminal a bar below them."""

    def __init__(self, total: int) -> None:
        self.total, self.count, self.faults = total, 0, 0
        self._bar()

    def __call__(self, task: Task, record: Record) -> None:
        self.count += 1
        self.faults += faulty(record) and task.solver == load_suite(task.suite).solvers[0].name
        facts = [
            describe(record).strip("*"),
            record.get("value"),
            record.get("verdict"),
            record.get("reason"),
        ]
        line = f"{task.suite} {task.instance.name}, {task.solver}: {'  '.join(filter(None, facts))}"
        print(("\r\033[K" if sys.stderr.isatty() else "") + line, file=sys.stderr)
        self._bar()

    def _bar(self) -> None:
        if sys.stderr.isatty() and self.count < self.total:
            bar = "#" * (30 * self.count // self.total)
            print(f"[{bar:-<30}] {self.count} of {self.total}", end="", file=sys.stderr, flush=True)


def _instances(parser: argparse.ArgumentParser, options: argparse.Namespace) -> dict[str, Sequence[Instance]]:
    """Return the instances of each chosen suite, or end with a usage error."""
    if options.jobs < 1 or not (options.limit is None or 0 < options.limit < 1e9):
        parser.error("--jobs and --limit must be positive")
    instances, solvers = {}, set()
    for name in [] if options.report else options.suites or suite_names():
        try:
            suite = load_suite(name)
        except (ImportError, AttributeError, TypeError):
            if name in suite_names():
                raise
            parser.error(f"there is no suite {name!r}: choose from {', '.join(suite_names())}")
        try:
            instances[name] = suite.instances(Path(os.environ.get("CGREF_DATA", "data")).resolve())
        except OSError as error:
            parser.error(f"{name} needs {error.filename}: set CGREF_DATA to the folder of public instances")
        solvers |= {solver.name for solver in suite.solvers}
        for solver in (solver for solver in suite.solvers if not solver.available):
            print(
                f"{name}: {solver.name} is left out, because {solver.needs} is not installed", file=sys.stderr
            )
    names = {instance.name for listed in instances.values() for instance in listed}
    for kind, unknown in (("instance", set(options.only) - names), ("solver", set(options.solver) - solvers)):
        if unknown:
            parser.error(f"there is no {kind} {min(unknown)!r} in these suites")
    return instances


def _write_pages(folder: Path, target: Path, chosen: Iterable[str]) -> None:
    """Write the page for all suites that have records in the folder, and the tables of the chosen ones."""
    with locked(folder):
        names = [n for n in dict.fromkeys([*suite_names(), *chosen]) if (folder / f"{n}.json").exists()]
        suites = {name: (load_suite(name), read_results(folder / f"{name}.json")) for name in names}
        for name in suites.keys() & chosen:
            write_atomically(folder / f"{name}.md", details(*suites[name]))
        write_atomically(target, page(suites, Path(os.path.relpath(folder, target.parent)).as_posix()))


def _run(
    instances: dict[str, Sequence[Instance]],
    options: argparse.Namespace,
    folder: Path,
    executor: Executor | None,
) -> int:
    selection = Selection(options.quick, options.only, options.solver, options.limit, options.resume)
    tasks = {
        name: plan(name, listed, selection, folder / f"{name}.json") for name, listed in instances.items()
    }
    progress = _Progress(sum(map(len, tasks.values())))
    try:
        with ThreadPoolExecutor(options.jobs) as threads:
            for name, listed in instances.items():
                run_tasks(tasks[name], listed, folder / f"{name}.json", executor or threads, progress)
    except KeyboardInterrupt:
        print("\nInterrupted. The same command with --resume goes on from here.", file=sys.stderr)
        return 130
    return int(progress.faults > 0)


def main(arguments: Sequence[str] | None = None, executor: Executor | None = None) -> int:
    """Run the command, on any executor. The status is 1 if cgref crashed or was wrong, and 130 after Ctrl-C."""
    parser = _parser()
    options = parser.parse_args(arguments)
    instances = _instances(parser, options)
    with tempfile.TemporaryDirectory() as scratch:
        output = options.output or (Path(scratch) if options.quick else None)
        folder, target = output or ROOT / "benchmarks/results", (output or ROOT / "docs") / "benchmarks.md"
        try:
            status = _run(instances, options, folder, executor)
            _write_pages(folder, target, [*instances] or suite_names())
        except (OSError, InputError) as error:
            parser.error(str(error))
        if options.quick:
            print(target.read_text(encoding="utf-8"))
    return status


if __name__ == "__main__":
    sys.exit(main())
