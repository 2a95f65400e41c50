"""Run the jobs of a suite on an executor, and store each record as it comes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from pathlib import Path

from benchmarks.job import Task, measure
from benchmarks.store import read_results, updating
from benchmarks.suite import Instance, Record, Suite, load_suite


@dataclass(frozen=True)
class Selection:
    """Which jobs to run. With `resume`, only those that have no record or that a run left undone."""

    quick: bool = False
    only: Collection[str] = ()
    solvers: Collection[str] = ()
    limit: float | None = None
    resume: bool = False


def plan(name: str, instances: Sequence[Instance], selection: Selection, path: Path) -> list[Task]:
    """Return the selected tasks of a suite, for the solvers that are installed."""
    suite, stored = load_suite(name), read_results(path)
    solvers = [s.name for s in suite.solvers if s.available and s.name in (selection.solvers or [s.name])]
    chosen = [
        i for i in instances if i.name in (selection.only or [i.name]) and (i.quick or not selection.quick)
    ]

    def done(instance: str, solver: str) -> bool:
        runs = stored["instances"].get(instance, {}).get("runs", {})
        return solver in runs and [instance, solver] not in stored["pending"]

    return [
        Task(name, instance, solver, selection.limit or instance.limit or suite.limit)
        for instance in chosen
        for solver in solvers
        if not (selection.resume and done(instance.name, solver))
    ]


def run_tasks(
    tasks: Sequence[Task],
    instances: Sequence[Instance],
    path: Path,
    executor: Executor,
    finished: Callable[[Task, Record], None] = lambda task, record: None,
) -> None:
    """Measure tasks of one suite and keep their records in the file, whose other records stay."""
    if not tasks:
        return
    with updating(path) as results:
        old = results["instances"]
        results["instances"] = {
            i.name: {"group": i.group, "runs": old.get(i.name, {}).get("runs", {})} for i in instances
        }
        results["pending"] += [
            key for t in tasks if (key := [t.instance.name, t.solver]) not in results["pending"]
        ]

    def keep(task: Task, record: Record) -> None:
        with updating(path) as results:
            if "machine" in record:
                results["machines"] = machines = list(
                    dict.fromkeys([*results["machines"], record["machine"]])
                )
                record = record | {"machine": machines.index(record["machine"])}
            row = results["instances"].setdefault(
                task.instance.name, {"group": task.instance.group, "runs": {}}
            )
            row["runs"][task.solver] = record
            results["pending"] = [
                key for key in results["pending"] if key != [task.instance.name, task.solver]
            ]
        finished(task, record)

    _run_chains(_chains(load_suite(tasks[0].suite), tasks), executor, keep)


@dataclass
class _Chain:
    """Tasks that run one after the other, until `patience` of them in a row reach the limit."""

    tasks: list[Task]
    patience: int = 1
    misses: int = 0


def _chains(suite: Suite, tasks: Sequence[Task]) -> list[_Chain]:
    patience = {solver.name: solver.patience for solver in suite.solvers if solver.patience}
    long = [_Chain([task for task in tasks if task.solver == name], most) for name, most in patience.items()]
    return [_Chain([task]) for task in tasks if task.solver not in patience] + [c for c in long if c.tasks]


def _run_chains(chains: list[_Chain], executor: Executor, keep: Callable[[Task, Record], None]) -> None:
    running: dict[Future[Record], _Chain] = {executor.submit(measure, c.tasks[0]): c for c in chains}
    try:
        while running:
            done = wait(running, return_when=FIRST_COMPLETED).done
            for future in [future for future in running if future in done]:
                chain, record = running.pop(future), future.result()
                keep(chain.tasks.pop(0), record)
                chain.misses = chain.misses + 1 if record["status"] == "limit" else 0
                if chain.misses >= chain.patience:
                    for task in chain.tasks:
                        keep(task, {"status": "skipped"})
                elif chain.tasks:
                    running[executor.submit(measure, chain.tasks[0])] = chain
    finally:
        for future in running:
            future.cancel()
