"""The answer to a set partitioning problem."""

from __future__ import annotations

from dataclasses import dataclass

from cgref.applications.set_partitioning.instance import SetPartitioning
from cgref.exact import Rational, Vector
from cgref.model import Result


@dataclass(frozen=True, kw_only=True, repr=False)
class SetPartitioningResult(Result):
    """A result for `instance.problem`, so x has an entry for every column.

    Attributes
    ----------
    method
        The method that was asked for.
    columns
        The positions of the columns over which the integer program was solved, in the order of their arrival.
        The method "branch" takes all, and lists none.
    lp_value, lp_duals
        The optimum of the LP relaxation and its duals, if the method generated columns until it had them.
    """

    instance: SetPartitioning
    method: str
    columns: tuple[int, ...] = ()
    lp_value: Rational | None = None
    lp_duals: Vector | None = None

    @property
    def partition(self) -> dict[str, tuple[int, ...]] | None:
        """The rows of each chosen column by its name, in the order of the first rows."""
        if self.x is None:
            return None
        chosen = sorted(self.x.support(), key=self.instance.rows_of)
        return {self.instance.names[j]: self.instance.rows_of(j) for j in chosen}
