"""Damaged files for any reader. To join, add a line to READERS in test_fuzz.py."""

import gzip
import re
import warnings

from hypothesis import strategies as st

from cgref.exact import InputError, InputWarning

SPLINTERS = [
    *(
        b"",
        b" ",
        b"\t",
        b"\n",
        b"\r",
        b"\0",
        b"\xff",
        b"\xef\xbb\xbf",
        b"\xff\xfe",
        b"\x1f\x8b",
        b"\xc2\xb2",
        b"\xc2\xbd",
    ),
    *(
        b"0",
        b"-1",
        b".",
        b"-.",
        b"1/0",
        b"2/3",
        b"1e30",
        b"-1e30",
        b"1e999999999",
        b"1e-9999",
        b"9" * 5000,
        b"1,250",
    ),
    *(b"nan", b"inf", b"-inf", b"1d2", b"1_0", b"\xd9\xa3", b"1000000000000", b"1 1/0", b"1.2.3", b"{}"),
    *(bytes([symbol]) for symbol in b"+-*:<>=[]\\$#\"',;|"),
]


def damage(data, choose):
    """Return the bytes after one edit. `choose` picks an item of a sequence."""
    unit = choose(("byte", "word", "word", "word", "line", "line"))
    pieces = re.findall(
        {"byte": rb"(?s).", "word": rb"[\s,;]|[^\s,;]+", "line": rb".*\n|.+"}[unit], data
    ) or [b""]
    k, other = choose(range(len(pieces))), choose(range(len(pieces)))
    edit = choose(("replace", "replace", "insert", "delete", "copy", "copy", "swap", "cut"))
    if edit == "swap":
        pieces[k], pieces[other] = pieces[other], pieces[k]
    elif edit == "cut":
        del pieces[k:]
    else:
        new = {"delete": b"", "copy": pieces[other]}.get(edit, choose(SPLINTERS))
        pieces[k] = new + pieces[k] * (edit == "insert")
    return b"".join(pieces)


def damaged(samples, choose):
    """Return one of the samples after a few edits, now and then gzipped and perhaps damaged again."""
    data = choose(samples)
    for _ in range(choose((1, 1, 2, 3, 5))):
        data = damage(data, choose)
    if choose(range(20)) == 19:
        data = gzip.compress(data, mtime=0)
        return damage(data, choose) if choose((False, True)) else data
    return data


@st.composite
def damaged_files(draw, samples):
    """A strategy for the bytes of a damaged sample."""
    return damaged(samples, lambda items: items[draw(st.integers(0, len(items) - 1))])


def read_or_refused(reader, path):
    """Return what the reader makes of a file, or None if it refuses in a short message that names the file."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        try:
            return reader(path)
        except InputError as error:
            assert error.file == str(path) and 0 < len(error.cause) < 400
            return None
