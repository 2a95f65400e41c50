"""Any file gives a value or an InputError, and whatever is read can be written and read again."""

import os
import random
import re
import time
import tracemalloc
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cgref import InputError, Problem, Row, check
from cgref.applications.assignment import Assignment
from cgref.applications.clustering import Clustering
from cgref.applications.lot_sizing import LotSizing
from cgref.applications.ring import RingNetwork
from cgref.applications.routing import Routing
from cgref.applications.set_partitioning import SetPartitioning
from cgref.formats import parse, read, read_dec, read_mop, read_orders, unparse
from tests.formats.fuzzing import damaged, damaged_files, read_or_refused

pytestmark = pytest.mark.filterwarnings("ignore::cgref.InputWarning")

CASES = Path(__file__).parent.parent / "fixtures" / "cases"
MPS, LP = ([path.read_bytes() for path in sorted(CASES.glob(pattern))] for pattern in ("*.mps", "*.lp"))
BLOCKS = Problem.build([1, 1, 1], [Row([1, 0, 0], 1), Row([0, 1, 0], 1), Row([1, 1, 1], 3)])
DEC = b"PRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\nr1\nBLOCK 2\nr2\nMASTERCONSS\nr3\nBLOCKVARS 1 x1\nMASTERVARS x3\n"
CSV = [
    b"length,quantity,label\n45,97,door\n36.5,610,sill\n",
    b'Job 7\n\nName;Qty;Length (mm)\n"a;b";3;12,5\n;;\nc;2;30\nTotal;5;\n',
    b"45\t97\n36\t2\n",
]
VRP = [
    b"NAME : a-k1\nDIMENSION : 3\nCAPACITY : 9\n"
    + distances
    + b"DEMAND_SECTION\n1 0\n2 4\n3 5\nDEPOT_SECTION\n1\n-1\n"
    for distances in (
        b"EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 -1 2.5\n",
        b"EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nEDGE_WEIGHT_SECTION\n5 3 4\n",
    )
]
CERTIFICATES = CASES.parent / "certificates"
JSON, VIPR = (
    [path.read_bytes() for path in sorted(CERTIFICATES.glob(pattern))] for pattern in ("*.json", "*.vipr")
)


def accepted_certificate(path):
    verdict = check(path, work_limit=10**7)
    assert 0 < len(verdict.reason) < 2000
    return verdict or None


# The suffix, the reader and the samples.
READERS = {
    "ring": (
        ".txt",
        RingNetwork.read,
        [b"number of nodes: 3\nring capacity: 60\ndemand matrix:\n10 75\n\t30\n"],
    ),
    "assignment": (".txt", Assignment.read, [b"1\n2 2\n4 1\n2 5\n2 2\n3 1\n4 3\n", b"1 2\n7 0.5\n1 1\n2\n"]),
    "routing": (".vrp", Routing.read, VRP),
    "clustering": (
        ".txt",
        Clustering.read,
        [
            b"capacity 2\nclusters 1 2\nnode a 1\nnode b 0.5\na b 3\n",
            b'capacity 2\nto,from,cost\n"a b",c,3\n',
        ],
    ),
    "lot-sizing": (".txt", LotSizing.read, [b"periods 2\ncapacity 5\nitem a\ndemand 0 8\nholding 1 2\n"]),
    "set-partitioning": (
        ".txt",
        SetPartitioning.read,
        [b"3 4\n5 2 1 2\n4 1 3\n2 1 1\n8 2 2 3\n", b"2 1 0.5\n2 2 1"],
    ),
    "certificate": (".json", accepted_certificate, JSON),
    "vipr": (".vipr", accepted_certificate, VIPR),
    "mps": (".mps", read, MPS),
    "lp": (".lp", read, LP),
    "mop": (".mop", read_mop, MPS),
    "dec": (".dec", partial(read_dec, problem=BLOCKS), [DEC]),
    "csv": (".csv", partial(read_orders, stock=100), CSV),
    "bpplib": (".txt", read_orders, [b"2\n100\n45 97\n36 610\n", b"3\r\n100\r\n45\r\n36\r\n36\r\n"]),
}
FILES = int(os.environ.get("CGREF_FUZZED_FILES", 1800))
HANG = 5  # CPU seconds: thousands of times what a file of this size needs.


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


def survives(name, content, folder):
    """Return whether the file was read."""
    suffix, reader, _ = READERS[name]
    path = folder / f"fuzzed{suffix}"
    path.write_bytes(content)
    start = time.process_time()
    value = read_or_refused(reader, path)
    assert time.process_time() - start < HANG, content
    if isinstance(value, Problem):
        try:
            text = unparse(value, format=suffix[1:], fractions=True)
        except InputError as error:
            assert "cannot hold" in error.cause
        else:
            assert parse(text) == value
    return value is not None


@pytest.mark.parametrize("name", READERS)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused_in_little_memory(name, data, folder):
    content = data.draw(damaged_files(READERS[name][2]) | st.binary(max_size=200))
    tracemalloc.start()
    try:
        survives(name, content, folder)
        assert tracemalloc.get_traced_memory()[1] < 2**25
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", READERS)
def test_of_many_damaged_files_some_are_read_and_the_rest_refused(name, folder):
    choose = random.Random(name).choice
    files = (damaged(READERS[name][2], choose) for _ in range(-(-FILES // len(READERS))))
    assert {survives(name, content, folder) for content in files} == {True, False}


@pytest.mark.parametrize("name", sorted(set(READERS) - {"certificate", "mps", "lp", "mop"}))
def test_a_huge_number_in_any_place_is_read_or_refused(name, folder):
    for sample in READERS[name][2]:
        for number in re.finditer(rb"\d+", sample):
            survives(name, sample[: number.start()] + b"9" * 5000 + sample[number.end() :], folder)


numbers = st.one_of(
    st.integers(-3, 3),
    st.fractions(-9, 9, max_denominator=12),
    st.builds(lambda p, k: p * Fraction(10) ** k, st.integers(-999, 999), st.integers(-45, 45)),
)
sides = st.none() | numbers
names = st.text("xeE1_.[]$*' :é", min_size=1, max_size=4) | st.sampled_from(
    ["obj", "RHS", "BND", "end", "inf", "MAX"]
)


@st.composite
def problems(draw):
    m, n = draw(st.integers(0, 3)), draw(st.integers(0, 4))

    def each(strategy, size=n, **options):
        return draw(st.lists(strategy, min_size=size, max_size=size, **options))

    plain = draw(st.booleans())
    row_names = [None] * m if plain else each(names, m, unique=True)
    return Problem.build(
        each(numbers),
        [Row(each(numbers), draw(sides), draw(sides), name) for name in row_names],
        lower=each(sides),
        upper=each(sides),
        integer=each(st.booleans()),
        maximize=draw(st.booleans()),
        constant=draw(numbers),
        variable_names=None if plain else each(names, unique=True),
    )


@pytest.mark.parametrize("format", ["lp", "mps", "fixed-mps"])
@given(problem=problems())
def test_writing_then_reading_returns_the_same_problem(format, problem):
    try:
        text = unparse(problem, format=format, fractions=True)
    except InputError as error:
        assert "cannot hold" in error.cause
        assert format != "lp" or problem.variable_names[:1] != ("x1",) or problem.row_names[:1] != ("r1",)
    else:
        assert parse(text) == problem
