"""Mutation testing: make one small change at a time to the code, and see whether a test notices.

    python -m benchmarks.mutants cgref/checker --tests tests/checker tests/formats/test_vipr.py

Everything happens in a copy of the repository. The tests run once to learn which lines each one reaches.
For each mutant a forked process swaps the changed function's code and runs the tests that reach the changed
line until one fails: first those that killed the latest mutants, then the quickest.
`--again LOG` tries only the changes that survived somewhere in the same file in an earlier run.

Only functions are mutated, and in them neither annotations, nor
the text of messages, nor the estimates of work that are passed to `spend`. It needs a system with fork.
"""

import argparse
import ast
import copy
import gc
import mmap
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import types
from collections import defaultdict
from itertools import takewhile
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).resolve().parent.parent
OPERATORS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.FloorDiv: [ast.Mult],
    ast.Mod: [ast.FloorDiv],
    ast.BitOr: [ast.BitAnd],
    ast.BitAnd: [ast.BitOr],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.GtE],
    ast.LtE: [ast.Lt, ast.Gt],
    ast.Gt: [ast.GtE, ast.LtE],
    ast.GtE: [ast.Gt, ast.Lt],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
}
PAIRS = [("min", "max"), ("any", "all"), ("floor", "ceil"), ("lower", "upper"), ("row_lower", "row_upper")]
NAMES = dict(PAIRS) | {second: first for first, second in PAIRS}


def changed(node, **parts):
    other = copy.copy(node)
    vars(other).update(parts)
    return other


def replacements(node):
    """Yield what a node may become."""
    if isinstance(node, (ast.BinOp, ast.BoolOp, ast.AugAssign)):
        yield from (changed(node, op=op()) for op in OPERATORS.get(type(node.op), ()))
    elif isinstance(node, ast.Compare):
        for k, old in enumerate(node.ops):
            yield from (
                changed(node, ops=[*node.ops[:k], op(), *node.ops[k + 1 :]]) for op in OPERATORS[type(old)]
            )
    elif isinstance(node, ast.UnaryOp):
        yield node.operand
    elif isinstance(node, ast.Constant) and isinstance(node.value, int):
        yield changed(node, value=not node.value if isinstance(node.value, bool) else node.value + 1)
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and node.id in NAMES:
        yield changed(node, id=NAMES[node.id])
    elif isinstance(node, ast.Attribute) and node.attr in NAMES:
        yield changed(node, attr=NAMES[node.attr])
    if isinstance(node, ast.BoolOp):
        yield from node.values
    if isinstance(node, (ast.Raise, ast.Delete)):
        yield ast.copy_location(ast.Pass(), node)
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        # The call stays in the code, so that the function keeps the free variables that `install` needs.
        skipped = ast.If(ast.Constant(False), [node], [])
        yield ast.fix_missing_locations(ast.copy_location(skipped, node))


def is_exempt(node):
    call = node.value if isinstance(node, ast.Expr) else None
    return isinstance(node, ast.JoinedStr) or getattr(getattr(call, "func", None), "attr", "") == "spend"


def sites(parent, statement=None):
    """Yield (parent, field, position, node, the statement that holds it) for the nodes inside functions."""
    inside = statement is not None or isinstance(parent, ast.FunctionDef)
    for field, value in ast.iter_fields(parent):
        if field in ("annotation", "returns", "decorator_list") or (field, type(parent)) == (
            "args",
            ast.FunctionDef,
        ):
            continue
        for k, node in enumerate(value) if isinstance(value, list) else [(None, value)]:
            if isinstance(node, ast.AST) and not is_exempt(node):
                holder = node if inside and isinstance(node, ast.stmt) else statement
                if inside:
                    yield parent, field, k, node, holder
                yield from sites(node, holder)


def code_objects(code):
    for item in code.co_consts:
        if isinstance(item, types.CodeType):
            yield item
            yield from code_objects(item)


def install(path, module, functions):
    """Give the live functions of a file the code of a changed syntax tree."""
    compiled = {(c.co_name, c.co_firstlineno): c for c in code_objects(compile(module, str(path), "exec"))}
    for function in functions:
        old = function.__code__
        new = compiled.get((old.co_name, old.co_firstlineno))
        if new is not None and new.co_freevars == old.co_freevars and old.co_name != "<lambda>":
            function.__code__ = new


def passes(item):
    return not any(report.failed for report in runtestprotocol(item, log=False))


class Campaign:
    """A pytest plugin that takes the place of the usual run."""

    def __init__(self, files, sample, again):
        self.files, self.sample, self.again = files, sample, again
        self.reaching, self.seconds, self.killers = defaultdict(set), {}, []

    def learn(self, item):
        names = set(map(str, self.files))

        def trace(frame, event, _):
            if frame.f_code.co_filename not in names:
                return None
            self.reaching[frame.f_code.co_filename, frame.f_lineno].add(item)
            return trace

        start = time.process_time()
        sys.settrace(trace)
        good = passes(item)
        sys.settrace(None)
        self.seconds[item] = time.process_time() - start
        if not good:
            pytest.exit(f"{item.nodeid} fails without any mutation")

    def survives(self, path, module, site, new, functions):
        parent, field, k, _, statement = site
        body = getattr(statement, "body", None)
        lines = range(
            statement.lineno,
            max(body[0].lineno - 1, statement.lineno) + 1 if body else statement.end_lineno + 1,
        )
        reaching = {item for line in lines for item in self.reaching[str(path), line]}
        likely = [item for item in self.killers if item in reaching]
        items = [
            *dict.fromkeys(
                [*sorted(likely[:8], key=self.seconds.get), *likely, *sorted(reaching, key=self.seconds.get)]
            )
        ]
        with mmap.mmap(-1, 8) as passed:  # How many of the tests the child has passed.
            if not (child := os.fork()):
                try:
                    resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
                    setattr(parent, field, new) if k is None else getattr(parent, field).__setitem__(k, new)
                    install(path, module, functions)
                    for count, _ in enumerate(takewhile(self.passes_in_time, items), 1):
                        passed[:] = count.to_bytes(8, "little")
                finally:
                    os._exit(0)
            os.waitpid(child, 0)
            killer = items[int.from_bytes(passed[:], "little") :][:1]
        self.killers = [*dict.fromkeys(killer + self.killers)]
        return not killer

    def passes_in_time(self, item):
        item.repr_failure = lambda *_, **__: ""  # A report would take longer than the test.
        signal.setitimer(signal.ITIMER_PROF, 1 + 2 * self.seconds[item])  # A mutant that hangs is killed.
        return passes(item)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        if session.testsfailed or not session.items:
            pytest.exit("the tests could not be collected")
        for item in session.items:
            self.learn(item)
        live = [f for f in gc.get_objects() if type(f) is types.FunctionType]
        gc.freeze()
        rng, total, survivors = random.Random(0), 0, 0
        for path in self.files:
            module = ast.parse(path.read_text(encoding="utf-8"))
            functions = [f for f in live if f.__code__.co_filename == str(path)]
            mutants = [(site, new) for site in sites(module) for new in replacements(site[3])]
            mutants = [mutant for mutant in mutants if rng.random() < self.sample]
            before = survivors
            for site, new in mutants:
                shown = site[3], ast.Pass() if isinstance(new, ast.If) else new
                change = " -> ".join(" ".join(ast.unparse(node).split())[:90] for node in shown)
                is_open = self.again is None or (path.name, change) in self.again
                if is_open and self.survives(path, module, site, new, functions):
                    survivors += 1
                    print(f"survived {path.name}:{site[3].lineno}:{site[3].col_offset}  {change}", flush=True)
            total += len(mutants)
            print(f"{path.name}: {len(mutants) - survivors + before} of {len(mutants)} killed", flush=True)
        print(f"{total - survivors} of {total} mutants killed: {1 - survivors / max(total, 1):.1%}")
        return True


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("targets", nargs="+", help="files or folders to mutate, from the repository's root")
    parser.add_argument("--tests", nargs="+", required=True, help="the tests that should notice")
    parser.add_argument("--sample", type=float, default=1, help="the share of the mutants to try")
    parser.add_argument(
        "--again", type=Path, metavar="LOG", help="take for killed what this output does not list"
    )
    parser.add_argument("--in-copy", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if not args.in_copy:
        with tempfile.TemporaryDirectory() as folder:
            work = Path(folder) / "copy"
            shutil.copytree(ROOT, work, ignore=shutil.ignore_patterns(".*", "__pycache__", "*venv*"))
            command = [sys.executable, "-m", "benchmarks.mutants", *sys.argv[1:], "--in-copy"]
            command += [f"--again={args.again.resolve()}"] if args.again else []
            return subprocess.run(command, cwd=work, check=False).returncode
    targets = [ROOT / target for target in args.targets]
    if missing := [str(t.relative_to(ROOT)) for t in targets if not t.exists()]:
        parser.error(f"there is no {missing[0]}")
    files = [file for t in targets for file in (sorted(t.rglob("*.py")) if t.is_dir() else [t])]
    again = args.again and set(
        re.findall(r"survived (\S+?):\S+  (.*)", args.again.read_text(encoding="utf-8"))
    )
    options = ["-q", "-s", "--tb=no", "--assert=plain", "--no-summary", "-p", "no:cacheprovider"]
    return pytest.main([*options, *args.tests], plugins=[Campaign(files, args.sample, again)])


if __name__ == "__main__":
    sys.exit(main())
