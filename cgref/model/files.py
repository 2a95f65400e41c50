"""Writing a file so that a failure loses nothing."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cgref.exact import InputError


def write_atomically(path: str | os.PathLike[str], content: str | bytes | Iterable[str]) -> None:
    """Write text as UTF-8, or bytes. The old file stays whole until the new one is complete."""
    target = Path(path)
    pieces = [content] if isinstance(content, (str, bytes)) else content
    encoded = (piece if isinstance(piece, bytes) else piece.encode(errors="replace") for piece in pieces)
    try:
        if target.exists() and not target.is_file():  # A pipe or a device cannot be replaced.
            with open(target, "wb") as stream:
                stream.writelines(encoded)
        else:
            _replace(Path(os.path.realpath(target)), encoded)
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror or error}", file=str(path)) from None


def _replace(target: Path, pieces: Iterable[bytes]) -> None:
    draft = target.with_name(f".cgref-{secrets.token_hex(6)}.tmp")
    try:
        with open(draft, "xb") as stream:
            stream.writelines(pieces)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()
