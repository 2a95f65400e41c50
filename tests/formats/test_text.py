import gzip

import pytest

from cgref import InputError, InputWarning
from cgref.formats import text
from cgref.formats.text import Source, open_text
from cgref.formats.tokens import Tokens

TEXT = "Länge 12 €\n7 8\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_every_encoding_and_line_end_gives_the_same_text(saved, encoding, line_end, pack):
    assert open_text(saved(pack(TEXT.replace("\n", line_end).encode(encoding)))).text == TEXT


@pytest.mark.parametrize(
    "content, cause",
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n\n", "empty"),
        (b"PK\x03\x04abc", "save the sheet as CSV"),
        (b"one line\ntwo\0", "line 2: the file is not text"),
        (gzip.compress(b"abc" * 99, mtime=0)[:-9], "cut short"),
        (TEXT.encode("utf-16")[:-1], "line 2: the file is damaged"),
    ],
)
def test_what_is_not_text_is_refused_with_the_cause(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        open_text(saved(content))


def test_a_stray_byte_spoils_nothing_else_and_another_code_page_is_warned_of(saved):
    assert open_text(saved("Tür, Höhe, ".encode() + b"caf\xe9")).text == "Tür, Höhe, café"
    with pytest.warns(InputWarning, match="line 2: the file is not UTF-8"):
        assert open_text(saved("1\nдверь 2".encode("cp1251"))).text.endswith(" 2")


def test_a_missing_file_and_a_folder_are_input_errors(tmp_path):
    for path in (tmp_path / "absent", tmp_path, "a\0b"):
        with pytest.raises(InputError, match="cannot read the file"):
            open_text(path)


def test_the_limits_on_size_hold(saved, monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 2**20)
    monkeypatch.setattr(text, "MAX_UNPACKED_BYTES", 2**21)
    assert len(open_text(saved(gzip.compress(b"1" * 2**21))).text) == 2**21
    monkeypatch.setattr(text, "MAX_LINES", 9)
    with pytest.raises(InputError, match="more lines than the limit of 9"):
        open_text(saved(b"1\n" * 10))
    with pytest.raises(InputError, match="larger than the limit of 1 MiB"):
        open_text(saved(b"1" * (2**20 + 1)))
    with pytest.raises(InputError, match="unpacks to more than the limit of 2 MiB"):
        open_text(saved(gzip.compress(b"1" * (2**21 + 1))))


def test_tokens_cross_lines_and_know_where_they_are():
    tokens = Tokens(Source.of("3 # count\n\n1 2.0\n3e0 0.25 a b"), comment="#")
    assert tokens.integers(tokens.integer("a count"), "a cost") == [1, 2, 3]
    assert (tokens.number("a share") * 4, tokens.line, tokens.rest_of_line()) == (1, 4, ["a", "b"])
    tokens.end("the last word")


@pytest.mark.parametrize(
    "content, message",
    [
        ("999999999999\n1\n\n", "line 2: the file ends where a row should be"),
        ("2\n1\n1.5", "line 3: a row must be a whole number"),
        ("2\n1 10", "line 2: a row must be at most 9, not 10"),
        ("1\nNaN", "line 2: expected a row, but 'NaN' is not a finite number"),
        ("1\n1\n\nmore", "line 4: expected the end of the file after the rows, found 'more'"),
    ],
)
def test_a_bad_token_is_refused_at_its_line(content, message):
    tokens = Tokens(Source.of(content, "f"))
    with pytest.raises(InputError, match=f"f, {message}"):
        tokens.integers(tokens.integer("a count"), "a row", least=1, most=9)
        tokens.end("the rows")
