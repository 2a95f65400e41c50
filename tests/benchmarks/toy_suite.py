"""A suite whose peers misbehave in every way that the harness must notice."""

import importlib
import sys

import cgref
from benchmarks.suite import Answer, Instance, Solver, Suite


def exact(instance, job):
    return cgref.linprog([1], [[-3]], [-instance.source])


def forger(instance, job):
    certificate = exact(instance, job).certificate
    certificate["claim"]["objective"] = "0"
    return Answer("optimal", instance.expected, certificate=certificate)


def crasher(instance, job):
    raise RuntimeError("out of order")


def spinner(instance, job):
    while True:
        pass


def hog(instance, job):
    return Answer("optimal", instance.expected, notes={"bytes": len(b"x" * (150 << 20))})


def importer(instance, job):
    """Spend a while in each of two nested imports."""
    work = "import time\nend = time.process_time() + 0.1\nwhile time.process_time() < end: pass\n"
    (job.folder / "outer.py").write_text(work + "import inner")
    (job.folder / "inner.py").write_text(work)
    sys.path.append(str(job.folder))
    importlib.import_module("outer")
    return Answer("optimal", instance.expected)


SUITE = Suite(
    "Toy",
    "Thirds.",
    lambda data: [Instance("one", 1, "1/3", quick=True), Instance("two", 2), Instance("misprint", 4, "5/3")],
    [
        Solver("cgref", exact),
        Solver("third", lambda instance, job: Answer("optimal", 0.33333333), needs="math"),
        *(Solver(f.__name__, f, needs="math", patience=1) for f in (forger, crasher, spinner, hog, importer)),
        Solver("program", lambda _, job: job.command([sys.executable, "-c", "while 1: pass"]), needs="math"),
        Solver("absent", exact, needs="no-such-program"),
    ],
)
