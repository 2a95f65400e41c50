from fractions import Fraction

import pytest

from cgref import InputError, InputWarning, parse, read
from cgref.formats import read_mop

pytestmark = pytest.mark.filterwarnings("error")


def mps(tail="", *, kind="L", columns=" x obj 1 r 2\n", head=""):
    return f"{head}ROWS\n N obj\n {kind} r\nCOLUMNS\n{columns}{tail}ENDATA\n"


MARKED = " m 'MARKER' 'INTORG'\n x obj 1\n m 'MARKER' 'INTEND'\n"


@pytest.mark.parametrize(
    "kind, size, sides",
    [
        ("L", 2, (3, 5)),
        ("L", -2, (3, 5)),
        ("G", 2, (5, 7)),
        ("G", -2, (5, 7)),
        ("E", 2, (5, 7)),
        ("E", -2, (3, 5)),
    ]
    + [("E", "-1e30", (None, 5)), ("G", "inf", (5, None))],
)
def test_ranges_follow_the_table(kind, size, sides):
    problem = parse(mps(f"RHS\n r 5\nRANGES\n set r {size}\n", kind=kind))
    assert (*problem.row_lower, *problem.row_upper) == sides


@pytest.mark.parametrize(
    "lines, lower, upper, integer",
    [
        (" UP b x 0", 0, 0, False),
        (" UP x -2\n LO x -5", -5, -2, False),
        (" UP b x 4\n MI b x", None, 4, False),
        (" FR x 0", None, None, False),
        (" BV b x 1", 0, 1, True),
        (" UI b x 2.5", 0, Fraction(5, 2), True),
        (" LO b x 3\n UP b x 1", 3, 1, False),
        (" fx b x 1.D-1", Fraction(1, 10), Fraction(1, 10), False),
        (" LO b x -Infinity\n UP b x 16/6 $ a remark", None, Fraction(8, 3), False),
    ],
)
def test_bounds_follow_the_table(lines, lower, upper, integer):
    problem = parse(mps(f"BOUNDS\n{lines}\n"))
    assert (*problem.lower, *problem.upper, *problem.integer) == (lower, upper, integer)


@pytest.mark.parametrize(
    "text, warning, part, value",
    [
        (mps("BOUNDS\n UP b x -1\n"), "line 7: 'x' has a negative upper", "lower", (None,)),
        (mps(columns=MARKED), "line 6: .* binary", "upper", (1,)),
        (mps(head="*SENSE:Maximize\n"), "SENSE", "maximize", True),
        (mps("RHS\n a r 1\n b r 2\n"), "first set of RHS", "row_upper", (1,)),
        (mps("BOUNDS\n UP b x 1\n UP b x 2\n"), "twice", "upper", (2,)),
        (mps("RHS\n r 1e20\n"), "'1e20' is taken as a number", "row_upper", (10**20,)),
        (mps() + "notes\n", "after ENDATA", "cost", (1,)),
    ],
)
def test_where_readers_differ_there_is_one_warning(text, warning, part, value):
    with pytest.warns(InputWarning, match=warning) as caught:
        assert getattr(parse(text), part) == value
    assert [record.filename for record in caught] == [__file__]


@pytest.mark.parametrize("head", ["OBJSENSE MAX\n", "OBJSENSE\nMAX\n", "OBJSENSE\n  maximize\nNAME n\n"])
def test_the_sense_may_stand_anywhere(head):
    assert parse(mps(head=head)).maximize


def test_a_huge_number_is_infinite_in_a_side_alone_and_the_threshold_can_change():
    text = mps("RHS\n r 1e30\n", columns=" x r 1e30\n")
    assert (parse(text).row_upper, parse(text).matrix.row(0)) == ((None,), (10**30,))
    assert parse(mps("RHS\n r 1e10\n"), infinity=1e10).row_upper == (None,)
    assert parse(text, infinity=None).row_upper == (10**30,)


def test_names_may_look_like_keywords_numbers_and_comments():
    problem = parse("ROWS\n N $c\n G 1\nCOLUMNS\n RHS 1 2\n y 1 3\n RHS $c 4\nRHS\n 1 5\nENDATA")
    assert (problem.cost, problem.matrix.row(0), problem.row_lower) == ((4, 0), (2, 3), (5,))


@pytest.mark.parametrize(
    "text, message",
    [
        (mps()[:-7], "line 5: the file ends without ENDATA"),
        (mps("QUADOBJ\n x x 1\n"), "line 6: section QUADOBJ: quadratic"),
        (mps() + "NAME q\nQMATRIX\n x x 1\nENDATA", "line 8: section QMATRIX"),
        (mps("SOS\n S1 s\n"), "special ordered sets"),
        (mps(" s 'MARKER' 'SOSORG'\n"), "special ordered sets"),
        (mps("INDICATORS\n IF r x 1\n"), "indicator"),
        (mps("BOUNDS\n SC b x 4\n"), "line 7: bound type SC: semi-continuous"),
        (mps(" x r 3\n"), "line 6: the entry of 'x' in row 'r' is given twice"),
        (mps("RHS\n s r 1 r 2\n"), "line 7: row 'r' is given twice"),
        (mps(" y q 3\n"), "line 6: row 'q' is not declared"),
        (mps("BOUNDS\n UP b y 1\n"), "line 7: column 'y' is not declared"),
        (mps("BOUNDS\n UP b x\n"), "line 7: expected a type, a set, a column and a number"),
        (mps(" y r 1e999999999\n"), "line 6: the exponent"),
        (mps(" y r nan\n"), "line 6: 'nan' is not a finite number"),
        (mps(" y r .-5\n"), "line 6: '.-5' is not a finite number"),
        (mps("RHS\n r -inf\n"), "line 7: 'r' cannot be at most -infinity"),
        (mps(head="OBJNAME r\n"), "line 1: OBJNAME names 'r'"),
        (mps("y r 1\n"), "line 6: 'y' is no MPS section"),
        ("NAME\nROWS\n N  A B\nCOLUMNS\n    X         A C       1\nENDATA", "line 5: row 'A C'"),
    ],
)
def test_a_bad_file_is_refused_at_its_line(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_the_form_can_be_prescribed():
    with pytest.raises(InputError, match="columns of fixed MPS"):
        parse(mps(), format="fixed-mps")


def test_a_short_file_cannot_fill_the_memory(monkeypatch):
    monkeypatch.setattr("cgref.formats.draft.MAX_BITS", 2**23)
    with pytest.raises(InputError, match="more than the limit of 1 MiB"):
        parse(mps("".join(f" y{k} r 1e9999\n" for k in range(300))))


def test_every_free_row_of_a_mop_file_is_an_objective(saved):
    text = "OBJSENSE MAX MIN\nROWS\n N a\n L r\n N b\nCOLUMNS\n x a 1 b 2\n y b 0.5 r 1\nRHS\n s b 7\nENDATA"
    several = read_mop(saved(text, "p.mop"))
    found = [(f.name, f.cost, f.constant, f.maximize) for f in several.objectives]
    assert found == [("a", (1, 0), 0, True), ("b", (2, 0.5), -7, False)]
    assert several.problem.row_names == ("r",)
    with pytest.warns(InputWarning, match="only the objective 'a'"):
        read(saved(text, "p.mop"))


@pytest.mark.parametrize("name", ["netlib/boeing2", "netlib/e226", "netlib/forplan", "miplib/bell3a"])
def test_public_models_read_as_highs_reads_them(data, name):
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    highs.readModel(str(data / f"{name}.mps"))
    theirs, ours = highs.getLp(), read(data / f"{name}.mps")

    def floats(bounds, infinity):
        return [float(infinity if bound is None else bound) for bound in bounds]

    assert floats(ours.lower + ours.row_lower, "-inf") == pytest.approx(
        [*theirs.col_lower_, *theirs.row_lower_]
    )
    assert floats(ours.upper + ours.row_upper, "inf") == pytest.approx(
        [*theirs.col_upper_, *theirs.row_upper_]
    )
    assert [*ours.cost.floats(), float(ours.constant)] == pytest.approx([*theirs.col_cost_, theirs.offset_])
    assert sorted(ours.matrix.floats()) == pytest.approx(sorted(theirs.a_matrix_.value_))
