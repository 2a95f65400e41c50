"""The frozen records that algorithms emit and `cgref.views` renders, in a module for each layer."""

from __future__ import annotations

from dataclasses import dataclass

__all__ = ["Step"]


@dataclass(frozen=True)
class Step:
    """One thing that an algorithm did. It holds data, with the names needed to show it, and no markup."""
