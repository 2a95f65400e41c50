"""Reading a certificate's file, within limits."""

from __future__ import annotations

import gzip
import json
import os
import zlib
from collections import Counter
from typing import Any

from cgref.checker.audit import NotACertificate, quoted

MAX_BYTES = 2**30
MAX_EXPANSION = 200  # Real certificates unpack to less than 40 times their size, and bombs to 1,000 times.
_ALWAYS_UNPACKED = 2**26


def read_text(path: str | os.PathLike[str]) -> str:
    """Return the text of a file in UTF-8, UTF-16 or UTF-32, which may be gzipped."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            limit = min(MAX_BYTES, max(_ALWAYS_UNPACKED, MAX_EXPANSION * size)) if packed else MAX_BYTES
            stream, content = gzip.GzipFile(fileobj=file) if packed else file, bytearray()
            while max(size, len(content)) <= limit and (piece := stream.read(2**22)):
                content += piece
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise NotACertificate(f"cannot read the file: {getattr(error, 'strerror', None) or error}") from None
    if max(size, len(content)) > limit:
        raise NotACertificate(
            f"the file {'unpacks to' if packed else 'has'} more than the limit of {limit:,} bytes"
        )
    try:
        return content.decode(json.detect_encoding(bytes(content[:4])))
    except UnicodeDecodeError as error:
        raise NotACertificate(
            f"the file is not Unicode text, at byte {error.start}; save it as UTF-8"
        ) from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):  # Readers disagree on which of the two counts.
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise NotACertificate(f"an object has the key {quoted(key)} twice")
    return document


def parse_json(text: str) -> Any:
    """Return the JSON document in a text."""
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise NotACertificate(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from None
    except ValueError:
        raise NotACertificate("a JSON integer is too long: numbers are written as text") from None
    except RecursionError:
        raise NotACertificate("the JSON is nested too deeply") from None
