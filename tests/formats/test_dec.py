import pytest

from cgref import InputError, InputWarning, parse, read
from cgref.formats import Block, Decomposition, read_dec

PROBLEM = parse("min x + y + z + w\nst\na: x + z <= 1\nb: y + z <= 1\nlink_1: x + y + w >= 1")
HEAD = "NBLOCKS 2\nBLOCK 1 a\nBLOCK 2\nb\n"


@pytest.mark.parametrize(
    "text",
    [
        HEAD,
        "\\ note\npresolved\n0\nnblocks\n2\nblockconss 2 b \\ note\nblock 1\na\nmasterconss link_1 linkingvars z",
    ],
)
def test_rows_and_variables_are_sorted_into_blocks(saved, text):
    expected = Decomposition((Block((0,), (0,)), Block((1,), (1,))), (2,), (3,), (2,))
    assert read_dec(saved(text), PROBLEM) == expected


def test_a_listed_variable_joins_its_block(saved):
    assert read_dec(saved(HEAD + "BLOCKVARS 2 w"), PROBLEM).blocks[1].variables == (1, 3)


def test_a_block_that_is_never_listed_is_warned_of(saved):
    with pytest.warns(InputWarning, match="block 2 is never listed"):
        assert read_dec(saved("NBLOCKS 2 BLOCK 1 a"), PROBLEM).master_rows == (1, 2)


@pytest.mark.parametrize(
    "text, message",
    [
        (HEAD + "A", "line 5: the problem has no row named 'A'"),
        (HEAD + "MASTERCONSS a", "line 5: the row 'a' is already listed at line 2"),
        (
            HEAD + "MASTERVARS x",
            "line 5: the variable 'x' is listed for the master, but occurs in a row of block 1",
        ),
        (HEAD + "BLOCK 3", "line 5: the number of the block must be at most 2"),
        ("BLOCK 1 a", "line 1: NBLOCKS must come before"),
        ("NBLOCKS 2 3", "expected a keyword after NBLOCKS 2"),
        ("NBLOCKS 99999999999", "must be at most"),
        ("PRESOLVED 2", "must be at most 1"),
        ("PRESOLVED 0", "NBLOCKS is missing"),
    ],
)
def test_a_bad_file_is_refused_at_its_line(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_dec(saved(text), PROBLEM)


def test_a_public_decomposition_partitions_its_model(data):
    problem = read(data / "decomposed" / "gap8_4.txt.lp")
    parts = read_dec(data / "decomposed" / "gap8_4.txt.dec", problem)
    assert [(len(block.rows), len(block.variables)) for block in parts.blocks] == [(1, 48)] * 8
    assert len(parts.master_rows) == 48


def test_blocks_count_from_zero_if_there_is_a_block_zero_as_in_scip(saved):
    expected = read_dec(saved(HEAD), PROBLEM)
    assert read_dec(saved("NBLOCKS\n2\nBLOCK 1\nb\nBLOCK 0\na\nMASTERCONSS\nlink_1\n"), PROBLEM) == expected
    assert read_dec(saved("\\ there is no BLOCK 0\n" + HEAD), PROBLEM) == expected
    with pytest.raises(InputError, match="counted from 0, must be at most 1, not 2"):
        read_dec(saved("NBLOCKS 2 BLOCK 0 a BLOCK 2 b"), PROBLEM)
    with pytest.raises(InputError, match="listed for block 0, but occurs in a row of block 1"):
        read_dec(saved("NBLOCKS 2 BLOCK 0 a BLOCK 1 b BLOCKVARS 0 y"), PROBLEM)
