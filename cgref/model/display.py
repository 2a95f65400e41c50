"""Notebook display: the one place where a lower layer reaches up to `views`, and only when called."""

from __future__ import annotations


class Displayable:
    """An object that shows itself in Jupyter."""

    def _repr_html_(self) -> str | None:
        from cgref.views import notebook_html

        return notebook_html(self)
